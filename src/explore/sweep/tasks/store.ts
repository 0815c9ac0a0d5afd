// Finished tasks, one to a file. A file is named after its task and appears whole, so sweeps share a folder without locks.
import { randomUUID } from "node:crypto";
import { accessSync, constants, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { renamePatiently } from "../../../platforms/system/rename.js";
import { GraftError } from "../../../reflect/diagnostics.js";
import { areUnchanged } from "./inputs.js";
import { keyOf } from "./task.js";
import type { Outcome, Task } from "./task.js";

interface Entry extends Outcome {
  readonly origin: string;
}

/** Paths in a task are relative, and another release may compile differently. */
function origin(): string {
  const { version } = readJson<{ version: string }>(new URL("../../../../package.json", import.meta.url))!;
  return `${version} in ${process.cwd()}`;
}

/** Undefined if it is missing or damaged. */
export function readJson<T>(path: string | URL): T | undefined {
  try {
    return (JSON.parse(readFileSync(path, "utf8")) as T | null) ?? undefined;
  } catch {
    return undefined;
  }
}

/** The temporary name is unique among all the hosts that share the folder. */
export function writeJson(path: string, value: unknown): void {
  const temporary = `${path}.${randomUUID()}.tmp`;
  explained(path, () => {
    writeFileSync(temporary, JSON.stringify(value));
    renamePatiently(temporary, path);
  });
}

export function explained(path: string, action: () => void): void {
  try {
    action();
  } catch (cause) {
    const message = `Cannot keep the sweep's work in ${path} (${(cause as NodeJS.ErrnoException).code})`;
    throw new GraftError({ message, hint: "Give --folder a folder that you may write to." }, { cause });
  }
}

export class Store {
  readonly folder: string;
  private readonly origin = origin();

  constructor(folder: string) {
    this.folder = resolve(folder);
    explained(folder, () => {
      if (mkdirSync(this.folder, { recursive: true }) !== undefined) writeFileSync(join(this.folder, ".gitignore"), "*\n");
      mkdirSync(join(this.folder, "finished"), { recursive: true });
      accessSync(join(this.folder, "finished"), constants.W_OK);
    });
  }

  find(task: Task): Outcome | undefined {
    const entry = readJson<Entry>(this.pathOf(task));
    return entry?.origin === this.origin && entry.inputs && areUnchanged(entry.inputs) ? entry : undefined;
  }

  keep(task: Task, outcome: Outcome): void {
    if (outcome.inputs) writeJson(this.pathOf(task), { ...outcome, origin: this.origin } satisfies Entry);
  }

  private pathOf(task: Task): string {
    return join(this.folder, "finished", `${keyOf(task)}.json`);
  }
}
