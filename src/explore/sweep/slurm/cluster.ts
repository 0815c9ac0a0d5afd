// Does tasks as Slurm job arrays, and follows them until each has an outcome. Files tell of the tasks that start and finish.
// Slurm is asked, more and more rarely, only to find those that are lost or cannot start.
import { setTimeout as sleep } from "node:timers/promises";
import { GraftError } from "../../../reflect/diagnostics.js";
import { counted } from "../../../reflect/format.js";
import type { SweepOptions } from "../options.js";
import type { Store } from "../tasks/store.js";
import { keyOf } from "../tasks/task.js";
import type { Outcome, Runner, Task } from "../tasks/task.js";
import { Backoff } from "./backoff.js";
import { cancel, largestArray, listQueue, sbatchOption, submit } from "./commands.js";
import type { QueueEntry } from "./commands.js";
import { judgeWait, mayBeSubmitLimit } from "./reasons.js";
import { Submission } from "./submission.js";
import { SubmitLimit } from "./submit-limit.js";

type Options = Pick<SweepOptions, "sbatch" | "batch" | "jobs" | "timeout" | "signal" | "report">;
type OnDone = (task: Task, outcome: Outcome) => void;

/** One task of an array. */
interface Batch {
  readonly id: string;
  readonly array: number;
  readonly index: number;
  /** Those without an outcome, by key, in the order in which they run. */
  readonly tasks: Map<string, Task>;
  state: string;
  endedAt?: number;
}

const ATTEMPTS = 3;
/** For looking at files. */
const POLL_MS = { least: 250, most: 10_000 };
/** How long files may take to reach this host after their job has ended. */
const SETTLING_MS = { completed: 60_000, otherwise: 1000 };
const LONGEST_OUTAGE_MS = 5 * 60 * 1000;
const ENDED = /^(BOOT_FAIL|CANCELLED|COMPLETED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|REVOKED|SPECIAL_EXIT|TIMEOUT)$/;

/** What those jobs have finished is in the store already. */
export async function cancelAbandonedJobs(store: Store, model: string, report: Options["report"]): Promise<void> {
  for (const submission of Submission.abandoned(store, model)) {
    report?.("Cancelling any Slurm jobs that an earlier sweep left");
    await withdraw(submission, report);
  }
}

async function withdraw(submission: Submission, report: Options["report"]): Promise<void> {
  try {
    await cancel(submission.name);
    submission.remove();
  } catch (error) {
    report?.(`warning: Jobs may be left, which scancel --name=${submission.name} ends. ${(error as Error).message}`);
  }
}

export class Cluster implements Runner {
  private readonly sbatch: readonly string[];
  private readonly attempts = new Map<string, number>();
  private readonly reasonsTold = new Set<string>();
  private readonly queries = new Backoff();
  private readonly limit = new SubmitLimit((line) => this.tellOnce(line));
  private opened: { readonly submission: Submission; readonly arraySize: number } | undefined;
  private arrays = 0;
  private waiting: Task[][] = [];
  private active: Batch[] = [];
  private lastAnswer = Date.now();

  constructor(
    private readonly store: Store,
    private readonly model: string,
    private readonly options: Options,
  ) {
    this.sbatch = options.sbatch?.map(sbatchOption) ?? [];
  }

  async perform(tasks: readonly Task[], onDone: OnDone): Promise<void> {
    const { batch = 1, jobs, signal } = this.options;
    this.opened ??= { arraySize: await largestArray(), submission: Submission.create(this.store, this.model) };
    this.waiting = Array.from({ length: Math.ceil(tasks.length / batch) }, (_, i) => tasks.slice(i * batch, (i + 1) * batch));
    const started = (this.lastAnswer = Date.now());
    while (this.waiting.length + this.active.length > 0 && !signal?.aborted) {
      // One array waits at a time, which keeps the queue short. Slurm limits running tasks only within an array.
      const hasRoom = jobs === undefined ? this.active.every(({ state }) => state !== "PENDING") : this.active.length === 0;
      const wanted = Math.min(this.waiting.length, this.opened.arraySize);
      if (hasRoom && wanted > 0) await this.limit.offer(wanted, this.active.length, (size) => this.submitArray(size));
      const pause = Math.min(POLL_MS.most, Math.max(POLL_MS.least, (Date.now() - started) / 20));
      await sleep(pause, undefined, { signal }).catch(() => {});
      this.collect(onDone);
      if (!signal?.aborted && this.active.length > 0 && this.queries.isDue) await this.readQueue();
    }
  }

  async close(): Promise<void> {
    if (this.arrays > 0) await withdraw(this.submission, this.options.report);
    else this.opened?.submission.remove();
  }

  private get submission(): Submission {
    return this.opened!.submission;
  }

  private async submitArray(size: number): Promise<void> {
    const { timeout, jobs, report } = this.options;
    const array = this.arrays;
    const batches = this.waiting.slice(0, size);
    const script = this.submission.writeArray(array, { cwd: process.cwd(), timeout, batches });
    const indices = `0-${batches.length - 1}${jobs === undefined ? "" : `%${jobs}`}`;
    const ours = ["--no-requeue", `--job-name=${this.submission.name}`, `--array=${indices}`, script];
    const job = await submit(["--output=/dev/null", ...this.sbatch, ...ours]).catch(async (error: unknown) => {
      // A submission that timed out may have got through.
      if (!mayBeSubmitLimit((error as Error).message)) await cancel(this.submission.name).catch(() => {});
      throw error;
    });
    if (this.arrays++ === 0) this.queries.restart();
    this.waiting.splice(0, size);
    report?.(`Submitted Slurm job ${job}, an array of ${counted(batches.length, "task")}`);
    for (const [index, tasks] of batches.entries())
      this.active.push({
        id: `${job}_${index}`,
        array,
        index,
        tasks: new Map(tasks.map((task) => [keyOf(task), task])),
        state: "PENDING",
      });
  }

  private async readQueue(): Promise<void> {
    this.queries.postpone();
    let queue: Map<string, QueueEntry>;
    try {
      queue = await listQueue(this.submission.name);
    } catch (error) {
      if (Date.now() - this.lastAnswer > LONGEST_OUTAGE_MS) throw error;
      return this.tellOnce(`warning: ${(error as Error).message}`);
    }
    this.lastAnswer = Date.now();
    for (const batch of this.active) {
      const { state, reason } = queue.get(batch.id) ?? { state: batch.state === "PENDING" ? "CANCELLED" : "GONE", reason: "" };
      if (batch.endedAt === undefined || queue.has(batch.id)) batch.state = state;
      batch.endedAt = !queue.has(batch.id) || ENDED.test(state) ? (batch.endedAt ?? Date.now()) : undefined;
      const wait = state === "PENDING" ? judgeWait(reason) : undefined;
      if (wait === "unusual") this.tellOnce(`Slurm keeps tasks waiting: ${reason}`);
      if (wait === "hopeless")
        throw new GraftError({ message: `Slurm will not start job ${batch.id}: ${reason}`, hint: "Check the --sbatch options." });
    }
  }

  private collect(onDone: OnDone): void {
    this.submission.showSignOfLife();
    const finished = this.submission.finished();
    const hasStarted = this.submission.started();
    this.active = this.active.filter((batch) => {
      if (batch.state === "PENDING" && hasStarted(batch.array, batch.index)) batch.state = "RUNNING";
      for (const [key, task] of batch.tasks) {
        const outcome = finished.has(key) ? this.submission.readOutcome(key) : undefined;
        if (!outcome) continue;
        batch.tasks.delete(key);
        onDone(task, outcome);
      }
      if (batch.tasks.size === 0) return false;
      const settling = batch.state === "COMPLETED" ? SETTLING_MS.completed : SETTLING_MS.otherwise;
      if (batch.endedAt === undefined || Date.now() - batch.endedAt < settling) return true;
      this.retry(batch, onDone);
      return false;
    });
  }

  /** Each task goes again alone, so that one which ends its job cannot take others with it. */
  private retry({ id, array, index, tasks, state }: Batch, onDone: OnDone): void {
    this.options.report?.(`Slurm task ${id} ended as ${state} before it had finished`);
    // One loss makes another likely.
    this.queries.restart();
    const log = this.submission.readLog(array, index);
    for (const [key, task] of tasks) {
      const attempts = (this.attempts.get(key) ?? 0) + 1;
      this.attempts.set(key, attempts);
      if (attempts < ATTEMPTS) {
        this.waiting.push([task]);
        continue;
      }
      const unreached = state === "FAILED" ? `\n  hint: The nodes must be able to write to ${this.store.folder}.` : "";
      const detail = log === undefined ? unreached : log.trim() && `\n${log.trim().slice(-1000)}`;
      onDone(task, {
        status: "failed",
        error: `Its Slurm task did not finish in ${ATTEMPTS} attempts. The last ended as ${state}${detail}`,
      });
    }
  }

  private tellOnce(line: string): void {
    if (!this.reasonsTold.has(line)) this.options.report?.(line);
    this.reasonsTold.add(line);
  }
}
