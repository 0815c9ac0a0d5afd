// Runs that only measure. They may end early, so `final` must not see them.
import type { RunOptions } from "../../flow/options.js";
import { drive } from "../../flow/run/run.js";
import type { RunResult } from "../../flow/run/run.js";
import type { Hybrid } from "../../flow/run/start.js";
import type { Design } from "../../sim/elaborate.js";
import type { Simulation } from "../../sim/simulation.js";

export interface BriefRun extends RunResult {
  /** How much of the time the run had a processor. Times are multiplied by it, so that a busy machine misleads less. */
  readonly processorShare: number;
}

const MILLISECONDS = 1000;

export function withoutFinals(design: Design): Design {
  return { ...design, processes: design.processes.filter(({ kind }) => kind !== "final") };
}

/** Ends at `options.cycles`, when the model stops, or after a second unless `isTimed` is false. */
export async function runBriefly(
  simulation: Simulation,
  options: RunOptions,
  { hybrid, isTimed = true }: { readonly hybrid?: Hybrid; readonly isTimed?: boolean } = {},
): Promise<BriefRun> {
  const [started, usage] = [performance.now(), process.cpuUsage()];
  const timeUp = new AbortController();
  const onProgress = (): void => void (isTimed && performance.now() - started > MILLISECONDS && timeUp.abort());
  const result = await drive(simulation, { ...options, signal: timeUp.signal, onProgress }, started, hybrid);
  const { user, system } = process.cpuUsage(usage);
  return { ...result, processorShare: Math.min(1, (user + system + 1) / 1000 / (performance.now() - started)) };
}
