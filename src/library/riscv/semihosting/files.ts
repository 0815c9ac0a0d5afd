import { constants, fstatSync, readSync, writeSync } from "node:fs";
import { GraftError } from "../../../sim/api.js";
import { failure } from "./errno.js";
import type { Folder } from "./folder.js";
import type { Terminal } from "./terminal.js";

const { O_APPEND, O_CREAT, O_RDONLY, O_RDWR, O_TRUNC, O_WRONLY } = constants;

/** `fopen`'s r, r+, w, w+, a and a+. A mode is twice the index, plus one for a "b" that changes nothing. */
const FLAGS_BY_MODE = [
  O_RDONLY,
  O_RDWR,
  O_WRONLY | O_CREAT | O_TRUNC,
  O_RDWR | O_CREAT | O_TRUNC,
  O_WRONLY | O_CREAT | O_APPEND,
  O_RDWR | O_CREAT | O_APPEND,
];

const TERMINAL_FILE = ":tt";
const FEATURES_FILE = ":semihosting-features";
/** A magic number, then one bit each for the extended exit and for standard error through `:tt`. */
const FEATURES = Buffer.from("SHFB\x03");

export function opensForWriting(name: string, mode: number): boolean {
  return name !== TERMINAL_FILE && name !== FEATURES_FILE && (FLAGS_BY_MODE[mode >>> 1] ?? O_RDONLY) !== O_RDONLY;
}

/** Plain data, with no descriptor, so that a checkpoint can hold it. Each call opens the file afresh. */
interface OpenFile {
  readonly name: string;
  readonly flags: number;
  position: number;
}

/** A program's open files. A call that fails throws an error with an errno code. */
export class Files {
  private readonly byHandle = new Map<number, OpenFile>();

  constructor(
    private readonly terminal: Terminal,
    private readonly allowed: Folder | undefined,
  ) {}

  open(name: string, mode: number): number {
    const flags = FLAGS_BY_MODE[mode >>> 1];
    if (flags === undefined) throw failure("EINVAL");
    if (name === FEATURES_FILE && flags !== O_RDONLY) throw failure("EACCES");
    // Opening it once creates or empties the file, or shows that it cannot be opened.
    if (name !== TERMINAL_FILE && name !== FEATURES_FILE) this.folderFor(name).withFile(name, flags, () => undefined);
    let handle = 1;
    while (this.byHandle.has(handle)) handle++;
    this.byHandle.set(handle, { name, flags: flags & ~(O_CREAT | O_TRUNC), position: 0 });
    return handle;
  }

  close(handle: number): void {
    if (!this.byHandle.delete(handle)) throw failure("EBADF");
  }

  /** Returns the number of bytes read. */
  read(handle: number, destination: Buffer): number {
    const file = this.file(handle);
    if (file.name === TERMINAL_FILE) throw new GraftError("reading standard input is not supported");
    const count =
      file.name === FEATURES_FILE
        ? FEATURES.subarray(file.position).copy(destination)
        : this.onHost(file, (descriptor) => readSync(descriptor, destination, 0, destination.length, file.position));
    file.position += count;
    return count;
  }

  /** Returns the number of bytes written. */
  write(handle: number, data: Buffer): number {
    const file = this.file(handle);
    if (file.name === FEATURES_FILE) throw failure("EBADF");
    if (file.name === TERMINAL_FILE) {
      // The specification gives the terminal's modes for appending to standard error.
      if (file.flags & O_APPEND) this.terminal.writeError(data);
      else this.terminal.write(data);
      return data.length;
    }
    if (file.flags & O_APPEND) file.position = this.length(handle);
    const count = this.onHost(file, (descriptor) => writeSync(descriptor, data, 0, data.length, file.position));
    file.position += count;
    return count;
  }

  seek(handle: number, position: number): void {
    if (this.isTerminal(handle)) throw failure("ESPIPE");
    this.file(handle).position = position;
  }

  length(handle: number): number {
    const file = this.file(handle);
    if (file.name === TERMINAL_FILE) return 0;
    return file.name === FEATURES_FILE ? FEATURES.length : this.onHost(file, (descriptor) => fstatSync(descriptor).size);
  }

  isTerminal(handle: number): boolean {
    return this.file(handle).name === TERMINAL_FILE;
  }

  remove(name: string): void {
    this.folderFor(name).remove(name);
  }

  rename(from: string, to: string): void {
    this.folderFor(from).rename(from, to);
    for (const [handle, file] of this.byHandle) if (file.name === from) this.byHandle.set(handle, { ...file, name: to });
  }

  private file(handle: number): OpenFile {
    const file = this.byHandle.get(handle);
    if (!file) throw failure("EBADF");
    return file;
  }

  private onHost<T>({ name, flags }: OpenFile, action: (descriptor: number) => T): T {
    return this.folderFor(name).withFile(name, flags, action);
  }

  private folderFor(name: string): Folder {
    if (this.allowed) return this.allowed;
    throw new GraftError(
      `the host file ${JSON.stringify(name)} is out of reach; --param files=FOLDER gives the program a folder`,
    );
  }
}
