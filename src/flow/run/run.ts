import { setImmediate } from "node:timers/promises";
import type { SiteCount } from "../../host-runtime/site-counts.js";
import type { InterfaceName } from "../../interface/interfaces.js";
import { UsageError } from "../../reflect/diagnostics.js";
import { explainInternal, whileAt } from "../../reflect/internal-error.js";
import type { Simulation, SoftwareSimulation } from "../../sim/simulation.js";
import { buildDesign } from "../load/model.js";
import type { Model } from "../load/model.js";
import type { RunOptions } from "../options.js";
import { checkBoard, project } from "./projection.js";
import type { Projection } from "./projection.js";
import { hasCut, preloadFor, startHybrid, startSoftware } from "./start.js";
import type { DeviceOpener, Hybrid } from "./start.js";
import { gatherStatistics } from "./statistics.js";
import type { Statistics } from "./statistics.js";
import { openVcd } from "./vcd.js";

/** Counts cover the target cycles alone, without start-up and the readback for `final`. */
export interface Figures {
  readonly fpgaCycles: number;
  readonly transplants: number;
  readonly seconds: { readonly build: number; readonly simulate: number };
  readonly link: { readonly roundTrips: number; readonly bytesToHardware: number; readonly bytesFromHardware: number };
}

export interface DeviceFigures extends Figures {
  readonly id: number;
  readonly platform: string;
  readonly interface: InterfaceName;
  /** Accesses to arrays on the host that had to wait for it. */
  readonly misses: number;
  readonly sites: readonly SiteCount[];
  readonly projection: Projection;
}

/** Its counts are the sums of the devices'. */
export interface RunResult extends Figures {
  readonly cycles: number;
  readonly exitCode: number;
  /** `idle`: there was no limit, and no process can ever run again. */
  readonly endedBy: "stop" | "limit" | "interrupt" | "idle";
  readonly devices: readonly DeviceFigures[];
  readonly statistics: Statistics;
}

/** Runs a model in software or, given a cut, with part of it in hardware. Throws a `Fault` if the model does. */
export function run(model: Model, options: RunOptions = {}): Promise<RunResult> {
  return runWith(model, options, undefined);
}

export async function runWith(model: Model, options: RunOptions, opener: DeviceOpener | undefined): Promise<RunResult> {
  checkCounts(options);
  if (options.dumpIr !== undefined && !hasCut(options))
    throw new UsageError({ message: "A run in software compiles nothing, so it has no IR to dump", hint: "Add --hw or --part." });
  const started = performance.now();
  await preloadFor(options);
  const built = await buildDesign(model, options);
  const checkpoints =
    (options.save ?? options.restore) === undefined
      ? undefined
      : new (await import("./checkpoints.js")).Checkpoints(built, options);
  const design = checkpoints?.design ?? built;
  const hybrid = hasCut(options) ? await startHybrid(design, options, options.vcd !== undefined, opener) : undefined;
  try {
    const simulation = hybrid?.simulation ?? (await startSoftware(design, options));
    checkpoints?.arrangeSaving(hybrid ?? (simulation as SoftwareSimulation));
    return await withWaveforms(simulation, options, hybrid, () => drive(simulation, options, started, hybrid));
  } finally {
    await hybrid?.close();
  }
}

/** Records waveforms while `action` runs, if the options ask for them. The file is written even after a fault. */
export async function withWaveforms<T>(
  simulation: Simulation,
  { vcd: path }: RunOptions,
  hybrid: Hybrid | undefined,
  action: () => Promise<T>,
): Promise<T> {
  if (path === undefined) return action();
  const open = (): ReturnType<typeof openVcd> => openVcd(path, simulation.design);
  const vcd = hybrid ? hybrid.simulation.withFieldsOpen(open) : open();
  const { onSettled } = simulation;
  simulation.onSettled = () => (vcd.sample(simulation.cycle), onSettled?.());
  try {
    return await action();
  } finally {
    vcd.close(simulation.cycle);
  }
}

export function checkCounts({ cycles, stalls, project: board = {} }: RunOptions): void {
  checkBoard(board);
  if (cycles !== undefined && !(Number.isSafeInteger(cycles) && cycles >= 0))
    throw new UsageError(`The number of cycles must be a whole number, but is ${cycles}`);
  if (stalls !== undefined && !Number.isSafeInteger(stalls))
    throw new UsageError(`The seed for stalls must be an integer, but is ${stalls}`);
}

const FIRST_BURST = 256;
const LONGEST_BURST_MS = 100;

/** Runs in bursts that grow to a tenth of a second, so that signals and progress get their turn. */
export async function drive(
  simulation: Pick<Simulation, "design" | "cycle" | "exitCode" | "idle" | "advance" | "finish">,
  options: RunOptions,
  started: number,
  hybrid?: Hybrid,
): Promise<RunResult> {
  const { cycles = Infinity, signal, onProgress } = options;
  const built = performance.now();
  const explained = async (stage: () => void | Promise<void>): Promise<void> => {
    try {
      await stage();
    } catch (thrown) {
      throw hybrid ? explainInternal(thrown, () => whileAt("running", hybrid.placements[0]!.target.processes)) : thrown;
    }
  };
  for (
    let burst = FIRST_BURST;
    simulation.cycle < cycles && simulation.exitCode === undefined && !signal?.aborted && !simulation.idle;
  ) {
    const before = performance.now();
    await explained(() => simulation.advance(Math.min(cycles, simulation.cycle + burst)));
    const took = performance.now() - before;
    burst = took < LONGEST_BURST_MS / 4 ? 4 * burst : Math.ceil((burst * LONGEST_BURST_MS) / took);
    onProgress?.(simulation.cycle);
    await setImmediate();
  }
  const ranFor = (performance.now() - built) / 1000;
  const hadStopped = simulation.exitCode !== undefined;
  await explained(() => simulation.finish());
  const seconds = { build: (built - started) / 1000, simulate: (performance.now() - built) / 1000 };
  const stopped = hadStopped || hybrid?.simulation.hasStopped;
  const endedBy = stopped ? "stop" : simulation.idle ? "idle" : simulation.cycle >= cycles ? "limit" : "interrupt";
  const devices = hybrid ? deviceFigures(hybrid, seconds, ranFor, options) : [];
  const total = (figure: (device: DeviceFigures) => number): number => devices.reduce((sum, device) => sum + figure(device), 0);
  return {
    cycles: simulation.cycle,
    exitCode: simulation.exitCode ?? 0,
    endedBy,
    fpgaCycles: total(({ fpgaCycles }) => fpgaCycles),
    transplants: total(({ transplants }) => transplants),
    seconds,
    link: {
      roundTrips: total(({ link }) => link.roundTrips),
      bytesToHardware: total(({ link }) => link.bytesToHardware),
      bytesFromHardware: total(({ link }) => link.bytesFromHardware),
    },
    devices,
    statistics: gatherStatistics(simulation.design),
  };
}

function deviceFigures(
  { simulation, placements }: Hybrid,
  seconds: Figures["seconds"],
  ranFor: number,
  options: RunOptions,
): DeviceFigures[] {
  const hostSeconds = Math.max(0, ranFor - simulation.usage.reduce((sum, { deviceSeconds }) => sum + deviceSeconds, 0));
  return placements.map(({ target, platform }, i) => {
    const usage = simulation.usage[i]!;
    const sites = simulation.drivers[i]!.session.counts.list();
    const { fpgaCycles, roundTrips, bytesToHardware, bytesFromHardware } = usage;
    const total = (wanted: SiteCount["kind"]): number =>
      sites.reduce((sum, { kind, count }) => sum + (kind === wanted ? count : 0), 0);
    return {
      id: target.id,
      platform: platform.name,
      interface: target.interfaceName,
      fpgaCycles,
      transplants: total("transplant"),
      misses: total("miss"),
      sites,
      seconds,
      link: { roundTrips, bytesToHardware, bytesFromHardware },
      projection: project(usage, simulation.cycle, hostSeconds, target.megahertz, options.project),
    };
  });
}
