// Each task of an array counts against a cluster's limits on queued jobs, such as MaxSubmitJobs. Several limits may apply,
// and the user's other jobs count too, so the room is found by trial: an array that is refused is halved. From then on,
// more is offered once half of the sweep's tasks have finished.
import { GraftError } from "../../../reflect/diagnostics.js";
import { Backoff } from "./backoff.js";
import { userHasJobs } from "./commands.js";
import { mayBeSubmitLimit } from "./reasons.js";

export class SubmitLimit {
  /** The most of the sweep's tasks that have been queued at once. Undefined until Slurm refuses some. */
  private capacity: number | undefined;
  private readonly retry = new Backoff();
  private wasHopeless = false;

  constructor(private readonly tell: (line: string) => void) {}

  /** Calls `submit` with up to `wanted` tasks, or not at all while there is no room. `queued` is how many the sweep has there. */
  async offer(wanted: number, queued: number, submit: (tasks: number) => Promise<void>): Promise<void> {
    const { capacity } = this;
    if (capacity !== undefined && (2 * queued > capacity || !this.retry.isDue)) return;
    let refusal: GraftError | undefined;
    for (const tasks of sizesToTry(wanted, queued, capacity)) {
      try {
        await submit(tasks);
      } catch (error) {
        if (!(error instanceof GraftError && mayBeSubmitLimit(error.message))) throw error;
        refusal = error;
        continue;
      }
      if (refusal) this.tell("Slurm limits how many tasks may be queued, so the rest will follow as these finish");
      if (refusal || capacity !== undefined) this.capacity = Math.max(capacity ?? 0, queued + tasks);
      this.wasHopeless = false;
      return this.retry.restart();
    }
    this.capacity ??= queued;
    this.retry.postpone();
    if (queued === 0) await this.requireOtherJobs(refusal!);
  }

  /** With no job in the queue, no room will come. It takes two refusals, since the last job may have ended just after one. */
  private async requireOtherJobs(refusal: GraftError): Promise<void> {
    const isHopeless = !(await userHasJobs());
    if (isHopeless && this.wasHopeless)
      throw new GraftError({ message: refusal.message, hint: "It refuses even one task. Check the --sbatch options." });
    this.wasHopeless = isHopeless;
    if (!isHopeless) this.tell(`Slurm takes no more tasks until some of your jobs end. ${refusal.message}`);
  }
}

/** A little more than is known to fit comes first, to find the room that other jobs have left since. */
function* sizesToTry(wanted: number, queued: number, capacity: number | undefined): Generator<number> {
  let tasks = capacity ? Math.min(wanted, capacity - queued) : wanted;
  if (tasks < wanted) yield Math.min(wanted, tasks + Math.ceil(capacity! / 4));
  for (; tasks > 0; tasks >>= 1) yield tasks;
}
