import {
  closeSync,
  constants,
  existsSync,
  fstatSync,
  lstatSync,
  openSync,
  realpathSync,
  renameSync,
  statSync,
  unlinkSync,
} from "node:fs";
import { basename, dirname, isAbsolute, join, relative, sep } from "node:path";
import { GraftError } from "../../../sim/api.js";
import { failure } from "./errno.js";

/** The one part of the host's file system that a program can reach. A name that leads anywhere else fails with EACCES. */
export class Folder {
  private readonly root: string;

  constructor(path: string) {
    if (!existsSync(path) || !statSync(path).isDirectory())
      throw new GraftError(`files must name a folder, and ${JSON.stringify(path)} is not one`);
    this.root = realpathSync(path);
  }

  /** Opens a regular file for the length of `action`. */
  withFile<T>(name: string, flags: number, action: (descriptor: number) => T): T {
    const entry = this.entry(name);
    const path = existsSync(entry) ? this.confined(realpathSync(entry)) : entry;
    // A dangling link must not create its target, and Windows has no O_NOFOLLOW to see to that.
    if (lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) throw failure("ELOOP");
    // A pipe must not block the run.
    const descriptor = openSync(path, flags | constants.O_NOFOLLOW | constants.O_NONBLOCK, 0o644);
    try {
      const status = fstatSync(descriptor);
      if (!status.isFile()) throw failure(status.isDirectory() ? "EISDIR" : "EACCES");
      return action(descriptor);
    } finally {
      closeSync(descriptor);
    }
  }

  remove(name: string): void {
    unlinkSync(this.entry(name));
  }

  rename(from: string, to: string): void {
    renameSync(this.entry(from), this.entry(to));
  }

  /** The real path of a directory entry, which may itself be a link or not exist yet. */
  private entry(name: string): string {
    if (name === "") throw failure("ENOENT");
    if (name.includes("\0")) throw failure("EINVAL");
    if (isAbsolute(name)) throw failure("EACCES");
    const path = this.confined(join(this.root, name));
    return this.confined(join(realpathSync(dirname(path)), basename(path)));
  }

  private confined(path: string): string {
    // On Windows, the way to another drive is an absolute path.
    const way = relative(this.root, path);
    if (way === "" || way.split(sep)[0] === ".." || isAbsolute(way)) throw failure("EACCES");
    return path;
  }
}
