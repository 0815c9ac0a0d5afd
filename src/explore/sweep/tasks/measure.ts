// In a worker: what each kind of task finds out about a model.
import { generate } from "../../../flow/build/generate.js";
import { buildDesign } from "../../../flow/load/model.js";
import type { Model } from "../../../flow/load/model.js";
import type { RunOptions } from "../../../flow/options.js";
import { area } from "../../../flow/report/area.js";
import { drive } from "../../../flow/run/run.js";
import type { RunResult } from "../../../flow/run/run.js";
import { hasCut, startHybrid, startSoftware } from "../../../flow/run/start.js";
import type { Statistics } from "../../../flow/run/statistics.js";
import type { Design } from "../../../sim/elaborate.js";
import type { Metrics } from "../results.js";
import type { AREA_METRICS, MEASURED_METRICS, Outcome, RUN_METRICS, Task } from "./task.js";

type Named<Names extends readonly string[]> = Record<Names[number], number | null>;
type Options = Omit<Task, "kind" | "model" | "hardware"> & RunOptions;
type OnDesign = (design: Design) => void;

const BURST = 2 ** 20;

export function measure(model: Model, task: Task, onDesign: OnDesign): Promise<Outcome> {
  const { kind, model: _path, hardware: _name, ...given } = task;
  const options = { ...given, output: (): void => {} };
  return { run: measureRun, compile: nameHardware, synthesise: measureArea }[kind](model, options, onDesign);
}

async function measureRun(model: Model, options: Options, onDesign: OnDesign): Promise<Outcome> {
  const started = performance.now();
  const design = await buildDesign(model, options);
  onDesign(design);
  const result = hasCut(options)
    ? await runInEvenBursts(design, options, started)
    : await drive(await startSoftware(design, options), options, started);
  const { cycles, exitCode, fpgaCycles, transplants, link, devices, seconds } = result;
  const slowest = (speeds: number[]): number | null => {
    const speed = Math.min(...speeds);
    return Number.isFinite(speed) ? speed : null;
  };
  const figures: Named<typeof RUN_METRICS> = {
    cycles,
    exitCode,
    fpgaCycles,
    transplants,
    "link.roundTrips": link.roundTrips,
    "link.bytesToHardware": link.bytesToHardware,
    "link.bytesFromHardware": link.bytesFromHardware,
    projectedSpeed: slowest(
      devices.map(({ projection }) => Math.round(cycles / (projection.seconds.fpga + projection.seconds.link))),
    ),
  };
  const speed = slowest([cycles / seconds.simulate]);
  const measured: Named<typeof MEASURED_METRICS> = {
    buildSeconds: seconds.build,
    runSeconds: seconds.simulate,
    speed,
    projectedSpeed: slowest(devices.map(({ projection }) => projection.cyclesPerSecond)) ?? speed,
  };
  return { status: "ok", metrics: { ...figures, ...flatten(result.statistics) }, measured };
}

/** `run` sizes its bursts by the clock, and the two sides meet after each, so its link figures differ from run to run. */
async function runInEvenBursts(design: Design, options: Options, started: number): Promise<RunResult> {
  const hybrid = await startHybrid(design, options, false);
  const { simulation } = hybrid;
  const evenly = {
    design: simulation.design,
    get cycle(): number {
      return simulation.cycle;
    },
    get exitCode(): number | undefined {
      return simulation.exitCode;
    },
    get idle(): boolean {
      return simulation.idle;
    },
    advance: () => simulation.advance(Math.min(options.cycles ?? Infinity, simulation.cycle + BURST)),
    finish: () => simulation.finish(),
  };
  try {
    return await drive(evenly, options, started, hybrid);
  } finally {
    await hybrid.close();
  }
}

/** A histogram becomes one metric for each bucket. */
function flatten(statistics: Statistics): Metrics {
  return Object.fromEntries(
    Object.entries(statistics).flatMap(([name, value]): [string, number | null][] =>
      value !== null && typeof value === "object" ? value.counts.map((count, i) => [`${name}.${i}`, count]) : [[name, value]],
    ),
  );
}

async function nameHardware(model: Model, options: Options, onDesign: OnDesign): Promise<Outcome> {
  const devices = await generate(model, options);
  for (const { design } of devices) onDesign(design);
  return { status: "ok", hardware: devices.map(({ hash }) => hash).join() };
}

async function measureArea(model: Model, options: Options): Promise<Outcome> {
  const { total, timing, fit } = await area(model, { ...options, perModule: false });
  const percents = fit ? Object.values(fit.percent) : [null];
  const percentFull = percents.includes(null) ? null : Math.max(...(percents as number[]));
  const metrics: Named<typeof AREA_METRICS> = { ...total, megahertz: timing.megahertz, percentFull };
  if (!fit || fit.fits) return { status: "ok", metrics };
  return { status: "unfit", metrics, error: `It needs more ${fit.overflows.join(" and ")} than the ${fit.device} has` };
}
