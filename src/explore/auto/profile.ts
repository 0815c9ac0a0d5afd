// Where a software run spends its time.
import { buildDesign } from "../../flow/load/model.js";
import type { Model } from "../../flow/load/model.js";
import type { RunOptions } from "../../flow/options.js";
import { startImports } from "../../flow/run/imports.js";
import { startSoftware } from "../../flow/run/start.js";
import { dependenceOracle } from "../../hdl-gen/comb-dependences.js";
import type { Design } from "../../sim/elaborate.js";
import type { ProcessPart } from "../../sim/processes.js";
import { SoftwareSimulation } from "../../sim/simulation.js";
import { runBriefly, withoutFinals } from "./brief-run.js";

/** For each target cycle, on average. */
export interface ProcessProfile {
  readonly seconds: number;
  readonly runs: number;
  /** The names of the signals that it wrote. */
  readonly drives: readonly string[];
}

export interface Profile {
  readonly cycles: number;
  readonly cyclesPerSecond: number;
  /** By name. */
  readonly processes: ReadonlyMap<string, ProcessProfile>;
}

interface Stopwatch {
  milliseconds: number;
  runs: number;
}

/** A process can take less time than reading the clock does, and still takes some. */
const LEAST_MILLISECONDS = 2e-6;
const WARM_UP = { runs: 20, milliseconds: 500 };
/** A model that goes idle sooner is given this limit, so that there is something to measure. */
const FEWEST_CYCLES = 256;

/** One plain run gives the speed. A second, with a stopwatch on each process, says how that time is shared. */
export async function profileModel(model: Model, options: RunOptions): Promise<Profile> {
  const { cycles, secondsPerCycle } = await timePlainRun(model, options);
  const design = withoutFinals(await buildDesign(model, options));
  const stopwatches = new Map(design.processes.map((process) => [process, { milliseconds: 0, runs: 0 }]));
  const timed = await runBriefly(await startWithStopwatches(design, stopwatches), { ...options, cycles }, { isTimed: false });
  const overhead = stopwatchOverhead();
  const timeOf = ({ milliseconds, runs }: Stopwatch): number =>
    Math.max(milliseconds - runs * overhead, runs * LEAST_MILLISECONDS);
  const total = [...stopwatches.values()].reduce((sum, stopwatch) => sum + timeOf(stopwatch), Number.MIN_VALUE);
  const processes = Array.from(stopwatches, ([{ name, drives }, stopwatch]): [string, ProcessProfile] => [
    name,
    {
      seconds: (timeOf(stopwatch) / total) * secondsPerCycle,
      runs: stopwatch.runs / Math.max(1, timed.cycles),
      drives: drives.map((net) => net.name),
    },
  ]);
  return { cycles, cyclesPerSecond: 1 / secondsPerCycle, processes: new Map(processes) };
}

/** A model that stops early runs again, until the engine has warmed to it. */
async function timePlainRun(model: Model, options: RunOptions): Promise<{ cycles: number; secondsPerCycle: number }> {
  const end = performance.now() + WARM_UP.milliseconds;
  for (let runs = 1, secondsPerCycle = Infinity; ; runs++) {
    const simulation = await startSoftware(withoutFinals(await buildDesign(model, options)), options);
    // Finding the drivers is no part of a cycle.
    simulation.advance(0);
    const { cycles, seconds, processorShare } = await runBriefly(simulation, options, { isTimed: options.cycles === undefined });
    if (simulation.idle && cycles < FEWEST_CYCLES) return timePlainRun(model, { ...options, cycles: FEWEST_CYCLES });
    secondsPerCycle = Math.min(secondsPerCycle, (seconds.simulate * processorShare) / Math.max(1, cycles));
    if (runs === WARM_UP.runs || performance.now() > end) return { cycles, secondsPerCycle };
  }
}

async function startWithStopwatches(
  design: Design,
  stopwatches: ReadonlyMap<ProcessPart, Stopwatch>,
): Promise<SoftwareSimulation> {
  const bodies = new Map(design.processes.map((process) => [process, process.body]));
  for (const [process, body] of bodies) {
    const stopwatch = stopwatches.get(process)!;
    const startThread = (): unknown => {
      const generator = body() as Generator;
      return Object.assign(generator, { next: timing(generator.next.bind(generator), stopwatch) });
    };
    Object.assign(process, { body: process.kind === "thread" ? startThread : timing(body, stopwatch) });
  }
  const oracle = dependenceOracle(design);
  await startImports(design.processes, {});
  // To open a loop of processes, the compiler must see their own code.
  return new SoftwareSimulation(
    design,
    () => {},
    (process) => {
      const { body } = process;
      Object.assign(process, { body: bodies.get(process) });
      try {
        return oracle(process);
      } finally {
        Object.assign(process, { body });
      }
    },
  );
}

function timing(action: () => unknown, stopwatch: Stopwatch): () => unknown {
  return () => {
    const start = performance.now();
    const result = action();
    stopwatch.milliseconds += performance.now() - start;
    stopwatch.runs++;
    return result;
  };
}

function stopwatchOverhead(): number {
  const samples = Array.from({ length: 20 }, () => {
    const stopwatch = { milliseconds: 0, runs: 0 };
    for (const idle = timing(() => undefined, stopwatch); stopwatch.runs < 5000;) idle();
    return stopwatch.milliseconds / stopwatch.runs;
  });
  return Math.min(...samples);
}
