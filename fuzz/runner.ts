import { fork } from "node:child_process";
import type { ChildProcess } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { FuzzPlatform } from "./devices.js";
import type { Trial } from "./run-case.js";
import type { Request } from "./worker.js";

const WORKER = fileURLToPath(new URL("worker.ts", import.meta.url));

/** A case that takes longer has hung. These are far beyond what a busy machine needs. */
const SECONDS_PER_CASE: Record<FuzzPlatform, number> = { wasm: 60, passes: 120, verilator: 120, icarus: 240, yosys: 900 };

/** The inspector keeps every script that a process has loaded, so an old process grows large and slow. */
const CASES_PER_PROCESS = 1000;

/** Sends cases to a worker process, one request at a time, and replaces the process when it hangs, dies or grows old. */
export class Runner {
  private readonly folder: string = mkdtempSync(join(tmpdir(), "graft-fuzz-"));
  private worker: ChildProcess | undefined;
  private served = 0;

  /** `preload` is the URL of a module for the worker to import first. */
  constructor(private readonly preload?: string) {}

  async run(sources: readonly string[], platform: FuzzPlatform): Promise<Trial[]> {
    const answer = await this.ask({ sources, platform });
    if (typeof answer !== "string") return answer;
    await this.stopWorker();
    if (sources.length === 1) return [{ outcome: "differed", reason: answer, detail: `The case ended with a ${answer}` }];
    const trials: Trial[] = [];
    for (const source of sources) trials.push(...(await this.run([source], platform)));
    return trials;
  }

  async close(): Promise<void> {
    await this.stopWorker();
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }

  private async ask(request: Request): Promise<Trial[] | "hang" | "crash"> {
    if (this.served >= CASES_PER_PROCESS) await this.stopWorker();
    const imports = [import.meta.resolve("tsx"), ...(this.preload ? [this.preload] : [])];
    // Cases are short, so V8's background threads would only take time from the other workers.
    const execArgv = [
      "--max-semi-space-size=64",
      "--liftoff-only",
      "--single-threaded-gc",
      ...imports.flatMap((url) => ["--import", url]),
    ];
    const worker = (this.worker ??= fork(WORKER, [this.folder], { execArgv }));
    this.served += request.sources.length;
    return new Promise((resolve) => {
      const finish = (answer: Trial[] | "hang" | "crash"): void => {
        clearTimeout(timer);
        worker.off("message", finish).off("exit", onExit);
        resolve(answer);
      };
      const onExit = (): void => finish("crash");
      const timer = setTimeout(finish, 1000 * SECONDS_PER_CASE[request.platform] * request.sources.length, "hang");
      worker.on("message", finish).on("exit", onExit).send(request);
    });
  }

  private async stopWorker(): Promise<void> {
    const { worker } = this;
    this.worker = undefined;
    this.served = 0;
    if (worker?.exitCode === null && worker.signalCode === null)
      await new Promise((ended) => worker.once("exit", ended).kill("SIGKILL"));
  }
}
