// Slurm's commands. None goes through a shell, and none can hang the sweep.
import { GraftError, UsageError } from "../../../reflect/diagnostics.js";

const TIMEOUT_SECONDS = 90;
/** Slurm's default MaxArraySize allows this many, and it is far below the default MaxJobCount. */
const LARGEST_ARRAY = 1000;
const RESERVED = ["array", "job-name", "wrap", "wait", "hold", "test-only", "clusters", "chdir", "parsable", "quiet", "requeue"];

/** A task of an array, as the queue shows it. */
export interface QueueEntry {
  readonly state: string;
  readonly reason: string;
}

async function slurm(command: string, args: readonly string[]): Promise<string> {
  const { execa } = await import("execa");
  // A user's defaults for these would hide our jobs, or make a command wait.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(SQUEUE_|SCANCEL_|SBATCH_WAIT$)/.test(name)));
  // Detached, so that Ctrl-C cannot cut a submission or a cancellation short.
  const options = {
    env,
    extendEnv: false,
    detached: true,
    stdin: "ignore",
    timeout: 1000 * TIMEOUT_SECONDS,
    reject: false,
  } as const;
  const { failed, code, timedOut, stdout, stderr, shortMessage } = await execa(command, args, options);
  if (!failed) return stdout;
  if (code === "ENOENT") {
    const hint = "Run the sweep on a host that can submit to the cluster, or leave out --slurm.";
    throw new GraftError({ message: `Slurm's ${command} is not on the PATH`, hint });
  }
  throw new GraftError(
    timedOut ? `${command} gave no answer in ${TIMEOUT_SECONDS} s` : `${command} failed: ${stderr.trim() || shortMessage}`,
  );
}

/** `partition=short` and `--partition=short` are the same. */
export function sbatchOption(text: string): string {
  const [, name, value = ""] = /^(?:--)?([a-z][a-z-]+)(=.*)?$/s.exec(text) ?? [];
  if (name === undefined) {
    const hint = "Give each in its long form, as in --sbatch partition=short --sbatch time=30.";
    throw new UsageError({ message: `"${text}" is not one option of sbatch`, hint });
  }
  if (RESERVED.includes(name)) throw new UsageError(`A sweep cannot follow its jobs if it passes --${name} to sbatch`);
  return `--${name}${value}`;
}

/** How many tasks one array may have. */
export async function largestArray(): Promise<number> {
  const config = await slurm("scontrol", ["show", "config"]).catch(() => "");
  const limits = [/^MaxArraySize\s*=\s*(\d+)/m, /\bmax_array_tasks=(\d+)/].map((limit) =>
    Number(limit.exec(config)?.[1] ?? Infinity),
  );
  if (limits.includes(0)) throw new GraftError("This cluster does not allow job arrays: its MaxArraySize is 0");
  return Math.min(LARGEST_ARRAY, ...limits);
}

/** Gives the job's number. */
export async function submit(args: readonly string[]): Promise<string> {
  const answer = await slurm("sbatch", ["--parsable", ...args]);
  const job = /^(\d+)(;.*)?$/m.exec(answer)?.[1];
  if (job === undefined) throw new GraftError(`sbatch gave no job number, but said: ${answer}`);
  return job;
}

/** By `JOB_INDEX`. Tasks that have ended stay for a while. */
export async function listQueue(name: string): Promise<Map<string, QueueEntry>> {
  const text = await slurm("squeue", [
    "--noheader",
    "--all",
    "--array",
    "--states=all",
    `--name=${name}`,
    "--format=%F_%K|%T|%r",
  ]);
  const rows = text.split("\n").map((line) => line.trim().split("|"));
  return new Map(rows.map(([id = "", state = "", reason = ""]) => [id, { state, reason }]));
}

/** Whether the user has a job that is pending, running or completing, from this sweep or not. */
export async function userHasJobs(): Promise<boolean> {
  return (await slurm("squeue", ["--noheader", "--all", `--user=${process.getuid!()}`, "--format=%F"])).trim() !== "";
}

export async function cancel(name: string): Promise<void> {
  await slurm("scancel", [`--name=${name}`]);
}
