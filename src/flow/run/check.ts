import type { HybridSimulation } from "../../host-runtime/hybrid.js";
import { UsageError } from "../../reflect/diagnostics.js";
import type { Design } from "../../sim/elaborate.js";
import { Fault } from "../../sim/faults.js";
import type { SoftwareSimulation } from "../../sim/simulation.js";
import { divertingWrites } from "../../sim/standard-streams.js";
import { buildDesign, writeToStandardOutput } from "../load/model.js";
import type { Model } from "../load/model.js";
import type { RunOptions } from "../options.js";
import type { Comparison } from "./comparison.js";
import { Difference } from "./difference.js";
import { checkCounts, drive, withWaveforms } from "./run.js";
import type { RunResult } from "./run.js";
import { hasCut, preloadFor, startHybrid, startSoftware } from "./start.js";
import type { DeviceOpener } from "./start.js";

export interface CheckResult extends RunResult {
  readonly compared: { readonly signals: number; readonly fields: number };
}

/** Runs the hybrid beside the software model. Throws a `Difference` at the first signal, field or output that differs. */
export function check(model: Model, options: RunOptions): Promise<CheckResult> {
  return checkWith(model, options, undefined);
}

export async function checkWith(model: Model, options: RunOptions, opener: DeviceOpener | undefined): Promise<CheckResult> {
  checkCounts(options);
  if (!hasCut(options)) throw new UsageError("A check needs a cut: a PartLang file (--part) or a filter (--hw)");
  if ((options.save ?? options.restore) !== undefined) throw new UsageError("Only run can save or restore a checkpoint");
  const started = performance.now();
  await preloadFor(options);
  const printed = { expected: "", actual: "" };
  const { output = writeToStandardOutput } = options;
  const { params, probe, probes, cycles, signal } = options;
  const forReference = { params, probe, probes, cycles, output: (text: string): void => void (printed.expected += text) };
  const forHybrid = { ...options, output: (text: string): void => ((printed.actual += text), output(text)) };
  const reference = await startSoftware(await buildDesign(model, forReference), { ...forReference, signal });
  const hybrid = await startHybrid(await buildDesign(model, forHybrid), forHybrid, true, opener);
  try {
    const { Comparison } = await import("./comparison.js");
    const comparison = new Comparison(reference.design, hybrid);
    const lockstep = new Lockstep(reference, hybrid.simulation, comparison, printed);
    const result = await withWaveforms(hybrid.simulation, options, hybrid, () => drive(lockstep, options, started, hybrid));
    return { ...result, compared: comparison.counts };
  } finally {
    await hybrid.close();
  }
}

/** Takes the hybrid through each step first, then software, which compares as it gets to the same point. */
class Lockstep {
  constructor(
    private readonly reference: SoftwareSimulation,
    private readonly hybrid: HybridSimulation,
    private readonly comparison: Comparison,
    private readonly printed: { expected: string; actual: string },
  ) {
    hybrid.onSettled = () => comparison.capture({ signals: true, memories: hybrid.memoriesAreCurrent });
    hybrid.onFinalState = () => comparison.capture({ signals: false, memories: true });
    reference.onSettled = () => comparison.verify(reference.cycle);
  }

  get design(): Design {
    return this.hybrid.design;
  }

  get cycle(): number {
    return this.hybrid.cycle;
  }

  get exitCode(): number | undefined {
    return this.hybrid.exitCode;
  }

  get idle(): boolean {
    return this.hybrid.idle;
  }

  async advance(limit: number): Promise<void> {
    while (this.cycle < limit && this.exitCode === undefined && !this.idle) {
      const next = this.cycle + 1;
      await this.step(
        () => this.hybrid.advance(next),
        () => this.reference.advance(next),
      );
    }
  }

  finish(): Promise<void> {
    return this.step(
      () => this.hybrid.finish(),
      () => (this.comparison.verify(this.cycle), this.reference.finish()),
    );
  }

  private async step(inHybrid: () => void | Promise<void>, inSoftware: () => void): Promise<void> {
    const { cycle, printed, reference } = this;
    this.comparison.forget();
    const actual = await faultOf(inHybrid);
    // The hybrid has made the same writes to the standard streams.
    const expected = await faultOf(() => divertingWrites(() => {}, inSoftware));
    // A guard is hardware's own way of refusing to go on, and software has no counterpart.
    if (actual) throw actual;
    if (expected)
      throw new Difference(cycle, "the outcome", expected.diagnostics[0]!.message, "no fault", expected.diagnostics[0]!.position);
    if (printed.expected !== printed.actual) throw new Difference(cycle, "the output", printed.expected, printed.actual);
    if (reference.exitCode !== this.exitCode) throw new Difference(cycle, "the exit status", reference.exitCode, this.exitCode);
    if (reference.idle !== this.idle) throw new Difference(cycle, "whether the model is idle", reference.idle, this.idle);
    printed.expected = printed.actual = "";
  }
}

async function faultOf(action: () => void | Promise<void>): Promise<Fault | undefined> {
  try {
    await action();
    return undefined;
  } catch (error) {
    if (error instanceof Fault) return error;
    throw error;
  }
}
