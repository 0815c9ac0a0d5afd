// Results appear whole or not at all, and never in place of a file that the user wrote.
import {
  accessSync,
  closeSync,
  constants,
  fsyncSync,
  mkdirSync,
  openSync,
  readSync,
  readdirSync,
  realpathSync,
  rmSync,
  rmdirSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { renamePatiently } from "../platforms/system/rename.js";
import { GraftError } from "../reflect/diagnostics.js";
import { swapFiles, temporaryNameBeside } from "./file-swap.js";
import type { NewFile } from "./file-swap.js";

/** Says whether a file is an earlier result. It is shown at most the first `MOST_BYTES_EXAMINED` bytes. */
export type Recogniser = (existing: string) => boolean;

const MOST_BYTES_EXAMINED = 2 ** 24;
const OPEN_DESCRIPTOR = /^\/(dev\/(stdout|stderr|fd\/\d+)|proc\/self\/fd\/\d+)$/;

const SYSTEM_REASONS: Partial<Record<string, string>> = {
  EACCES: "permission is denied",
  EEXIST: "part of its path is a file",
  ENOTDIR: "part of its path is a file",
  EBUSY: "another program has it open",
  EDQUOT: "the disk quota is used up",
  ENOSPC: "the disk is full",
  EROFS: "the file system is read-only",
  ENAMETOOLONG: "its name is too long",
};

/** A result that is written piece by piece, and takes its name on `commit`. */
export class PendingFile {
  private descriptor: number | undefined;
  /** Undefined for a pipe or a device, which is written directly. */
  private move: { readonly from: string; readonly to: string } | undefined;

  constructor(
    private readonly path: string,
    private readonly isOurs: Recogniser,
  ) {
    checkResultFile(path, isOurs);
    this.attempt(() => {
      if (isStream(path)) return void (this.descriptor = openSync(path, "a"));
      const existing = statSync(path, { throwIfNoEntry: false });
      const to = existing ? realpathSync(path) : resolve(path);
      mkdirSync(dirname(to), { recursive: true });
      this.move = { from: temporaryNameBeside(to), to };
      this.descriptor = openSync(this.move.from, "wx", existing?.mode);
    });
    process.on("exit", this.discard);
  }

  write(text: string | Uint8Array): void {
    this.attempt(() => writeFileSync(this.descriptor!, text));
  }

  /** Waits until what was written is on the disk. */
  flush(): void {
    if (this.move) this.attempt(() => fsyncSync(this.descriptor!));
  }

  commit(): void {
    this.attempt(() => {
      this.release();
      if (!this.move) return;
      // A long run leaves time for someone to save a file under that name.
      checkResultFile(this.path, this.isOurs);
      renamePatiently(this.move.from, this.move.to);
    });
  }

  readonly discard = (): void => {
    this.release();
    if (this.move) rmSync(this.move.from, { force: true });
  };

  private release(): void {
    process.off("exit", this.discard);
    const { descriptor } = this;
    this.descriptor = undefined;
    if (descriptor !== undefined) closeSync(descriptor);
  }

  private attempt(action: () => void): void {
    try {
      explainFailure(this.path, action);
    } catch (error) {
      this.discard();
      throw error;
    }
  }
}

/** Throws if a result could not be written to `path`. It changes nothing, so it can go before the work that makes the result. */
export function checkResultFile(path: string, isOurs: Recogniser): void {
  if (path === "") throw new GraftError("Cannot write a file with an empty name");
  explainFailure(path, () => {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing?.isDirectory() || path.endsWith("/") || path.endsWith(sep))
      throw new GraftError(`Cannot write ${path}: it is a folder`);
    if (!existing) return accessSync(nearestExistingFolder(path), constants.W_OK);
    accessSync(path, constants.W_OK);
    if (isStream(path) || existing.size === 0 || isOurs(startOf(path))) return;
    throw new GraftError({
      message: `Will not overwrite ${path}: it is not an earlier result of this kind from Graft`,
      hint: "Choose another name, or delete the file.",
    });
  });
}

/** False for a file that cannot be read. */
export function isResultFile(path: string, isOurs: Recogniser): boolean {
  try {
    return statSync(path).isFile() && isOurs(startOf(path));
  } catch {
    return false;
  }
}

export function writeResultFile(path: string, text: string | Uint8Array, isOurs: Recogniser): void {
  const file = new PendingFile(path, isOurs);
  file.write(text);
  file.commit();
}

/** Writes all of the files and deletes the `obsolete` ones, or else changes nothing. */
export function writeResultFiles(files: readonly NewFile[], isOurs: Recogniser, obsolete: readonly string[] = []): void {
  for (const { path } of files) checkResultFile(path, isOurs);
  const streams = files.filter(({ path }) => isStream(path));
  for (const { path, contents } of streams) writeResultFile(path, contents, isOurs);
  const ordinary = files.filter((file) => !streams.includes(file));
  swapFiles(ordinary, obsolete, explainFailure);
}

/** Where one of several devices has its Verilog. */
export const deviceFolder = (id: number): string => `device${id}`;

/** Writes one design into `folder`, and removes the modules that only an earlier design had. A name may start with a `deviceFolder`. */
export function writeVerilogFolder(folder: string, files: readonly { readonly name: string; readonly text: string }[]): void {
  if (folder === "") throw new GraftError("Cannot write to a folder with an empty name");
  const wanted = new Set(files.map(({ name }) => name));
  const stale = explainFailure(folder, () => [...earlierModules(folder), ...earlierDeviceModules(folder)]).filter(
    (name) => !wanted.has(name),
  );
  writeResultFiles(
    files.map(({ name, text }) => ({ path: join(folder, name), contents: text })),
    isGeneratedVerilog,
    stale.map((name) => join(folder, name)),
  );
  for (const inner of new Set(stale.map((name) => join(folder, dirname(name)))))
    explainFailure(inner, () => readdirSync(inner).length === 0 && rmdirSync(inner));
}

function earlierDeviceModules(folder: string): string[] {
  if (!statSync(folder, { throwIfNoEntry: false })) return [];
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && /^device\d+$/.test(entry.name))
    .flatMap(({ name }) => earlierModules(join(folder, name)).map((module) => `${name}/${module}`));
}

/** Graft names each file after its module, so a copy under another name is one that the user means to keep. */
function earlierModules(folder: string): string[] {
  if (!statSync(folder, { throwIfNoEntry: false })) return [];
  const candidates = readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isFile() && entry.name.endsWith(".v"));
  return candidates
    .map(({ name }) => name)
    .filter((name) => isResultFile(join(folder, name), (text) => generatedModuleName(text) === basename(name, ".v")));
}

function generatedModuleName(text: string): string | undefined {
  return /^(?:\/\/.*\r?\n)*?\/\/ Generated by Graft\.\r?\n`default_nettype none\s+module ([\w$]+)/.exec(text)?.[1];
}

function isGeneratedVerilog(text: string): boolean {
  return generatedModuleName(text) !== undefined;
}

function isStream(path: string): boolean {
  const status = statSync(path, { throwIfNoEntry: false });
  return OPEN_DESCRIPTOR.test(path) || (status !== undefined && (status.isFIFO() || status.isCharacterDevice()));
}

function nearestExistingFolder(path: string): string {
  let folder = dirname(resolve(path));
  // On Windows even the root may be missing.
  while (folder !== dirname(folder) && !statSync(folder, { throwIfNoEntry: false })) folder = dirname(folder);
  // The slash makes a plain file fail the caller's check.
  return `${folder}/`;
}

function startOf(path: string): string {
  const bytes = Buffer.alloc(Math.min(statSync(path).size, MOST_BYTES_EXAMINED));
  const descriptor = openSync(path, "r");
  try {
    return bytes.toString("utf8", 0, readSync(descriptor, bytes));
  } finally {
    closeSync(descriptor);
  }
}

function explainFailure<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw code === undefined ? error : new GraftError(`Cannot write ${path}: ${SYSTEM_REASONS[code] ?? message}`);
  }
}
