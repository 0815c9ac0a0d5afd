import { spawnSync } from "node:child_process";
import { accessSync, constants } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** Runs a command in the project's root, on this terminal, and returns its exit status. */
export function run(command, ...args) {
  // On Windows npm is a batch file, which only a shell can start. It tells its scripts where its JavaScript is.
  const { npm_execpath: npm } = process.env;
  if (command === "npm" && process.platform === "win32" && npm) return run(process.execPath, npm, ...args);
  const { status, error } = spawnSync(command, args, { cwd: ROOT, stdio: "inherit" });
  if (error) console.error(`Cannot run ${command}: ${error.message}`);
  return status ?? 1;
}

export function runOrExit(command, ...args) {
  const status = run(command, ...args);
  if (status !== 0) process.exit(status);
}

/** What a command prints, or undefined if it is missing or fails. */
export function outputOf(command, ...args) {
  const { status, stdout } = spawnSync(command, args, { encoding: "utf8" });
  return status === 0 ? stdout.trim() : undefined;
}

export function isOnPath(command) {
  return (process.env.PATH ?? "").split(delimiter).some((folder) => {
    try {
      accessSync(join(folder, process.platform === "win32" ? `${command}.exe` : command), constants.X_OK);
      return true;
    } catch {
      return false;
    }
  });
}
