import { renameSync } from "node:fs";

/** What Windows says while another program, such as a virus scanner, has the file open. */
const IN_USE = ["EACCES", "EBUSY", "EPERM"];
const PAUSES_MS = [10, 20, 50, 100, 200, 500, 1000];

/** Renames a file or a folder. On Windows it waits a while for others to let go of it. */
export function renamePatiently(from: string, to: string): void {
  for (const pause of process.platform === "win32" ? PAUSES_MS : []) {
    try {
      return renameSync(from, to);
    } catch (error) {
      if (!IN_USE.includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
  renameSync(from, to);
}
