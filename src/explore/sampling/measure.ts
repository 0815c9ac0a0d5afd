// The pass through the timing model.
import type { Model } from "../../flow/load/model.js";
import type { CutOptions } from "../../flow/options.js";
import { hasCut, startHybrid, startSoftware } from "../../flow/run/start.js";
import { GraftError } from "../../reflect/diagnostics.js";
import { counted } from "../../reflect/format.js";
import type { Simulation } from "../../sim/simulation.js";
import { findContract } from "./contract.js";
import { Meter } from "./meter.js";
import type { Layout, Sample } from "./plan.js";
import type { Pause } from "./profile.js";
import { Program } from "./program.js";
import { buildTimed } from "./timed-model.js";
import type { Hooks } from "./timed-model.js";

const CYCLES_BETWEEN_PAUSES = 8192;

export interface Schedule {
  readonly samples: readonly Sample[];
  readonly layout: Pick<Layout, "warmUp" | "warming">;
  /** Whether the program sees the model's own cycles, as in `run`. */
  readonly hasTrueClock: boolean;
  /** A process in hardware. */
  readonly warmsBeside: string | undefined;
}

/** No `final` runs, since it would see only pieces of a run. */
export async function measure(
  model: Model,
  options: CutOptions,
  { samples, layout, hasTrueClock, warmsBeside }: Schedule,
  pause: Pause,
): Promise<{ meter: Meter; program: Program }> {
  const hooks: Hooks = {};
  const design = await buildTimed(model, options, hooks, warmsBeside);
  const hybrid = hasCut(options) ? await startHybrid(design, options, false) : undefined;
  try {
    const simulation: Simulation = hybrid?.simulation ?? (await startSoftware(design, options));
    const program = new Program(findContract(design.places).harts, { clock: hasTrueClock ? () => simulation.cycle : undefined });
    const meter = new Meter(program, samples, layout);
    hooks.afterCycle = (cycles) => meter.afterCycle(cycles);
    hooks.skipAhead = (warm) => meter.skipAhead(warm);
    while (simulation.exitCode === undefined) {
      await simulation.advance(simulation.cycle + CYCLES_BETWEEN_PAUSES);
      await pause("Timing", program.position);
    }
    if (!meter.isDone) {
      throw new GraftError({
        message: `The model called stop() after ${counted(program.position, "instruction")}, before its program had ended`,
        hint: "Let the program's exit end the run. To sample only its start, use --instructions N.",
      });
    }
    return { meter, program };
  } finally {
    await hybrid?.close();
  }
}
