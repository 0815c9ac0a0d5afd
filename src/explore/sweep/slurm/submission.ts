// The folder through which one sweep and its Slurm tasks talk. Its name is also that of the sweep's jobs.
import { randomUUID } from "node:crypto";
import { mkdirSync, readFileSync, readdirSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { basename, join } from "node:path";
import { explained, readJson, writeJson } from "../tasks/store.js";
import type { Store } from "../tasks/store.js";
import { keyOf } from "../tasks/task.js";
import type { Outcome, Task } from "../tasks/task.js";
import { nodeArguments } from "../tasks/worker-process.js";

/** All that the tasks of one array need. It is data, so nothing of the user's is in the job script. */
export interface ArrayFile {
  readonly cwd: string;
  readonly timeout: number | undefined;
  readonly batches: readonly (readonly Task[])[];
}

interface Owner {
  readonly host: string;
  readonly pid: number;
  readonly model: string;
}

/** A sweep on another host cannot be asked whether it is alive, so it must show signs this often. */
const LONGEST_SILENCE_MS = 10 * 60 * 1000;

const logName = (array: number, index: number): string => `${array}-${index}.log`;

const quoted = (word: string): string => `'${word.replaceAll("'", `'\\''`)}'`;

export class Submission {
  constructor(readonly folder: string) {}

  static create(store: Store, model: string): Submission {
    const submission = new Submission(join(store.folder, "slurm", `graft-${randomUUID()}`));
    explained(submission.folder, () => mkdirSync(submission.path("outcomes"), { recursive: true }));
    writeJson(submission.path("owner.json"), { host: hostname(), pid: process.pid, model } satisfies Owner);
    return submission;
  }

  /** Those that sweeps of this model left when they were killed. */
  static abandoned(store: Store, model: string): Submission[] {
    const parent = join(store.folder, "slurm");
    const names = statSync(parent, { throwIfNoEntry: false })?.isDirectory() ? readdirSync(parent) : [];
    return names
      .filter((name) => /^graft-[\da-f-]{36}$/.test(name))
      .map((name) => new Submission(join(parent, name)))
      .filter((submission) => submission.isAbandoned(model));
  }

  get name(): string {
    return basename(this.folder);
  }

  get storeFolder(): string {
    return join(this.folder, "../..");
  }

  showSignOfLife(): void {
    explained(this.folder, () => utimesSync(this.path("owner.json"), new Date(), new Date()));
  }

  /** Gives the path of the job script. The script opens its own log, since Slurm would read a % in the path as a pattern. */
  writeArray(array: number, contents: ArrayFile): string {
    writeJson(this.path(`${array}.json`), contents);
    const command = [process.execPath, ...nodeArguments(new URL("array-task", import.meta.url)), this.folder, String(array)];
    const index = '"$SLURM_ARRAY_TASK_ID"';
    const script = this.path(`${array}.sh`);
    const text = `#!/bin/sh\nexec ${command.map(quoted).join(" ")} ${index} >${quoted(this.path(`${array}-`))}${index}.log 2>&1\n`;
    explained(script, () => writeFileSync(script, text));
    return script;
  }

  readArray(array: number): ArrayFile | undefined {
    return readJson(this.path(`${array}.json`));
  }

  writeOutcome(task: Task, outcome: Outcome): void {
    writeJson(this.path("outcomes", keyOf(task)), outcome);
  }

  /** The keys of the tasks that have an outcome. Listing the folder makes a network file system look again. */
  finished(): Set<string> {
    return new Set(readdirSync(this.path("outcomes")));
  }

  /** Says whether a task has started, and so has opened its log. */
  started(): (array: number, index: number) => boolean {
    const names = new Set(readdirSync(this.folder));
    return (array, index) => names.has(logName(array, index));
  }

  readOutcome(key: string): Outcome | undefined {
    return readJson(this.path("outcomes", key));
  }

  /** Undefined if the task never started, or could not reach the folder. */
  readLog(array: number, index: number): string | undefined {
    try {
      return readFileSync(this.path(logName(array, index)), "utf8");
    } catch {
      return undefined;
    }
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }

  private isAbandoned(model: string): boolean {
    const owner = readJson<Owner>(this.path("owner.json"));
    if (owner?.model !== model) return false;
    if (owner.host === hostname()) return !isRunning(owner.pid);
    return Date.now() - (statSync(this.path("owner.json"), { throwIfNoEntry: false })?.mtimeMs ?? 0) > LONGEST_SILENCE_MS;
  }

  private path(...names: string[]): string {
    return join(this.folder, ...names);
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "ESRCH";
  }
}
