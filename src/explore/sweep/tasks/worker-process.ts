import { spawn } from "node:child_process";
import type { ChildProcess } from "node:child_process";
import { extname } from "node:path";
import { fileURLToPath } from "node:url";
import { killTree } from "../../../platforms/system/process-tree.js";
import type { Outcome, Task } from "./task.js";
import type { Reply } from "./worker.js";

const KEPT_CHARACTERS = 2 ** 14;
/** For a process that has ended to empty its pipe, or for an idle one to tidy up. */
const GRACE_MILLISECONDS = 1000;
const LONGEST_TIMER = 2 ** 31 - 1;

/** Node's arguments for running one of Graft's modules, given by its URL without the extension. */
export function nodeArguments(module: URL): string[] {
  const extension = extname(import.meta.url);
  const loader = extension === ".ts" ? ["--import", import.meta.resolve("tsx")] : [];
  return [...loader, fileURLToPath(module) + extension];
}

/** The parent's side of a worker. However a task ends, it has an outcome. */
export class WorkerProcess {
  isUsable = true;
  private readonly child: ChildProcess;
  private readonly ready: Promise<Reply | undefined>;
  private readonly ended: Promise<string>;
  private onReply: (reply: Reply | undefined) => void = () => {};
  private complaints = "";

  constructor() {
    const args = [...nodeArguments(new URL("worker", import.meta.url)), String(process.pid)];
    // In a group of its own, so that it can be ended with its tools, and Ctrl-C does not look like a crash.
    const child = (this.child = spawn(process.execPath, args, {
      stdio: ["ignore", "ignore", "pipe", "ipc"],
      detached: true,
      windowsHide: true,
    }));
    child.stderr?.setEncoding("utf8").on("data", (text) => (this.complaints = (this.complaints + text).slice(-KEPT_CHARACTERS)));
    child.on("message", (message) => (message as Reply | null)?.graftWorker && this.onReply(message as Reply));
    this.ended = new Promise<string>((resolve) => {
      child.on("error", ({ message }) => resolve(`could not be started: ${message}`));
      child.on("close", (code, signal) => resolve(signal ? `was killed by ${signal}` : `exited with status ${code}`));
      child.on("exit", () => {
        this.kill();
        setTimeout(() => child.stderr?.destroy(), GRACE_MILLISECONDS).unref();
      });
    }).finally(() => {
      this.isUsable = false;
      this.onReply(undefined);
    });
    this.ready = this.nextReply();
  }

  async perform(task: Task, seconds: number | undefined): Promise<Outcome> {
    if (!(await this.ready) || !this.isUsable) return this.crash();
    this.complaints = "";
    let isLate = false;
    const giveUp = (): void => {
      isLate = true;
      this.kill();
    };
    const timer = seconds === undefined ? undefined : setTimeout(giveUp, Math.min(1000 * seconds, LONGEST_TIMER));
    this.child.send(task, () => {});
    const reply = await this.nextReply();
    clearTimeout(timer);
    if (reply?.isSpent) await this.close();
    return (
      reply?.outcome ?? (isLate ? { status: "failed", error: `It took longer than the limit of ${seconds} s` } : this.crash())
    );
  }

  async close(): Promise<void> {
    if (this.child.connected) this.child.send("close", () => {});
    const timer = setTimeout(() => this.kill(), GRACE_MILLISECONDS);
    await this.ended;
    clearTimeout(timer);
  }

  kill(): void {
    if (!this.isUsable) return;
    this.isUsable = false;
    killTree(this.child);
  }

  private nextReply(): Promise<Reply | undefined> {
    return new Promise((resolve) => (this.onReply = resolve));
  }

  private async crash(): Promise<Outcome> {
    const how = await this.ended;
    if (this.complaints.includes("heap out of memory")) return { status: "failed", error: "Its process ran out of memory" };
    const cause = /^\w*Error\b.*/m.exec(this.complaints)?.[0] ?? this.complaints.trim().split("\n").at(-1);
    return { status: "failed", error: `Its process ${how}${cause ? `: ${cause}` : ""}` };
  }
}
