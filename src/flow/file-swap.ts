// Replaces several files as one. The new ones are written in full under temporary names. Then the old ones are renamed
// away, and only then are the new ones renamed into place, so that even a killed process never leaves some of each.
// If a step fails, those before it are undone in reverse.
import { randomUUID } from "node:crypto";
import { closeSync, mkdirSync, openSync, realpathSync, rmSync, rmdirSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { renamePatiently } from "../platforms/system/rename.js";

export interface NewFile {
  readonly path: string;
  readonly contents: string | Uint8Array;
}

/** Runs one step, and may explain its failure in terms of the file that it concerns. */
type Attempt = (path: string, step: () => void) => void;

export const temporaryNameBeside = (path: string): string => join(dirname(path), `.graft-${randomUUID()}.tmp`);

/** The first of `files` is the first to go and the last to come back, so the set is whole whenever that one is there. */
export function swapFiles(files: readonly NewFile[], obsolete: readonly string[], attempt: Attempt): void {
  const swap = new Swap();
  try {
    for (const file of files) attempt(file.path, () => swap.stage(file));
    // The obsolete ones too, since a file system that ignores case may know a new file by an obsolete name.
    for (const path of [...files.map((file) => file.path), ...obsolete]) attempt(path, () => swap.retire(path));
    for (const { path } of files.toReversed()) attempt(path, () => swap.install(path));
  } catch (error) {
    swap.rollBack();
    throw error;
  }
  swap.deleteRetired();
}

class Swap {
  private readonly staged = new Map<string, { readonly temporary: string; readonly target: string }>();
  private readonly retired: string[] = [];
  private readonly undoSteps: (() => void)[] = [];

  stage({ path, contents }: NewFile): void {
    const existing = statSync(path, { throwIfNoEntry: false });
    const target = existing ? realpathSync(path) : resolve(path);
    this.makeFolder(dirname(target));
    const temporary = temporaryNameBeside(target);
    const descriptor = openSync(temporary, "wx", existing?.mode);
    this.undoSteps.push(() => rmSync(temporary));
    try {
      writeFileSync(descriptor, contents);
    } finally {
      closeSync(descriptor);
    }
    this.staged.set(path, { temporary, target });
  }

  retire(path: string): void {
    const target = this.staged.get(path)?.target ?? path;
    if (!statSync(target, { throwIfNoEntry: false })) return;
    const temporary = temporaryNameBeside(target);
    this.move(target, temporary);
    this.retired.push(temporary);
  }

  install(path: string): void {
    const { temporary, target } = this.staged.get(path)!;
    this.move(temporary, target);
  }

  /** It stops at a step that fails, since going on could put an old file beside a new one. */
  rollBack(): void {
    try {
      for (const undo of this.undoSteps.toReversed()) undo();
    } catch {
      // The first failure is the one to report.
    }
  }

  deleteRetired(): void {
    for (const path of this.retired) rmSync(path, { force: true, maxRetries: 3 });
  }

  private makeFolder(folder: string): void {
    if (dirname(folder) === folder || statSync(folder, { throwIfNoEntry: false })) return;
    this.makeFolder(dirname(folder));
    // Another process may make it at the same moment.
    mkdirSync(folder, { recursive: true });
    this.undoSteps.push(() => rmdirSync(folder));
  }

  private move(from: string, to: string): void {
    renamePatiently(from, to);
    this.undoSteps.push(() => renamePatiently(to, from));
  }
}
