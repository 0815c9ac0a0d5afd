// Ending a program together with those that it has started. A compiler's driver does not pass a signal on to its passes.
import { spawn, spawnSync } from "node:child_process";
import type { ChildProcess } from "node:child_process";
import { constants } from "node:os";

/** The command that kills a process and its descendants on Windows, which has no process groups to signal. */
export const taskkill = (pid: number): [string, string[]] => ["taskkill", ["/pid", String(pid), "/t", "/f"]];

/** Kills a child and its descendants. Except on Windows, it must have been started `detached`, to lead a process group. */
export function killTree(child: ChildProcess): void {
  if (child.pid === undefined) return;
  if (process.platform === "win32") {
    // The id of a process that has ended may be another's by now.
    if (child.exitCode !== null || child.signalCode !== null) return;
    spawnSync(...taskkill(child.pid), { stdio: "ignore", windowsHide: true });
    child.kill("SIGKILL");
    return;
  }
  try {
    process.kill(-child.pid, "SIGKILL");
  } catch {
    // The whole group has ended already.
  }
}

/**
 * Runs its arguments beside a watcher, which kills the process group when standard input ends. This process holds the
 * other end of that pipe, and the system closes it however the process dies, even by SIGKILL.
 */
const SUPERVISOR = `
  exec 3<&0 </dev/null
  { read -r _ <&3; kill -s KILL 0; } >/dev/null 2>&1 &
  "$@" 3<&-
  status=$?
  { kill -s KILL $!; wait; } 2>/dev/null
  exit $status`;

/** A shell adds this to the number of the signal that ended a command. */
const SIGNALLED = 128;

export interface Ending {
  readonly status: number | null;
  readonly signal: string | undefined;
  /** Standard output and error, in the order in which they arrived. */
  readonly output: string;
}

export interface TreeOptions {
  readonly cwd: string;
  readonly env: NodeJS.ProcessEnv;
  /** Kills the program. The result is then rejected with the signal's reason. */
  readonly signal?: AbortSignal | undefined;
}

/** Runs a program such that neither it nor its descendants outlive this process. */
export async function runSupervised(program: string, args: readonly string[], options: TreeOptions): Promise<Ending> {
  const { cwd, env, signal } = options;
  signal?.throwIfAborted();
  // On Windows, Node itself ends the children that are not detached, and Ctrl-C reaches all that share the console.
  const child =
    process.platform === "win32"
      ? spawn(program, args, { cwd, env, stdio: ["ignore", "pipe", "pipe"], windowsHide: true })
      : spawn("/bin/sh", ["-c", SUPERVISOR, "sh", program, ...args], { cwd, env, detached: true });
  const kill = (): void => killTree(child);
  signal?.addEventListener("abort", kill);
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream?.setEncoding("utf8").on("data", (text) => (output += text));
  const ending = await new Promise<Ending>((resolve) => {
    child.on("error", ({ message }) => resolve({ status: null, signal: undefined, output: message }));
    child.on("close", (status, ownSignal) => resolve({ status, signal: ownSignal ?? signalBehind(status!), output }));
  });
  signal?.removeEventListener("abort", kill);
  if (ending.status !== 0) signal?.throwIfAborted();
  return ending;
}

function signalBehind(status: number): string | undefined {
  return Object.entries(constants.signals).find(([, number]) => number === status - SIGNALLED)?.[0];
}
