// Makes a simulation of a design, in software or across a cut.
import type { Circuit } from "../../hdl-gen/netlist/netlist.js";
import type { Device, FrameWidths } from "../../host-runtime/device.js";
import type { Attached, HybridSimulation } from "../../host-runtime/hybrid.js";
import { allFinished } from "../../platforms/all-finished.js";
import { explainInternal, whileAt } from "../../reflect/internal-error.js";
import type { Design } from "../../sim/elaborate.js";
import { IdleRule, mayGoIdle } from "../../sim/idle.js";
import type { DependenceOracle } from "../../sim/settler.js";
import { SoftwareSimulation } from "../../sim/simulation.js";
import { writeToStandardOutput } from "../load/model.js";
import type { RunOptions } from "../options.js";
import { refuseImportsOnWasm, startImports } from "./imports.js";
import type { Placement } from "./open-device.js";

/** Supplies the hardware in place of a platform. */
export type DeviceOpener = (design: { top: Circuit; widths: FrameWidths }) => Device | Promise<Device>;

export interface Hybrid {
  readonly simulation: HybridSimulation;
  /** In the order of the simulation's device drivers. */
  readonly placements: readonly Placement[];
  close(): Promise<void>;
}

export const hasCut = ({ part, hw }: RunOptions): boolean => part !== undefined || hw !== undefined;

// The compiler is loaded on demand, to keep it out of the start-up of runs that never need it.
async function oracleFor(design: Design): Promise<DependenceOracle> {
  if (!design.processes.some(({ kind }) => kind === "comb")) return () => undefined;
  return (await import("../../hdl-gen/comb-dependences.js")).dependenceOracle(design);
}

/** A run with a limit always reaches it, unless it stops. */
async function idleRuleFor(design: Design, { cycles }: RunOptions): Promise<IdleRule | undefined> {
  if (cycles !== undefined || !mayGoIdle(design)) return undefined;
  const hasCombs = design.processes.some(({ kind }) => kind === "comb");
  const combs = hasCombs ? (await import("./comb-signals.js")).findCombSignals(design) : new Map();
  return combs && new IdleRule(design, combs);
}

export async function startSoftware(design: Design, options: RunOptions): Promise<SoftwareSimulation> {
  const { output = writeToStandardOutput } = options;
  await startImports(design.processes, options);
  return new SoftwareSimulation(design, output, await oracleFor(design), await idleRuleFor(design, options));
}

/** Call it before loading the model. From then on, every import makes a round trip to the thread that reads TypeScript. */
export async function preloadFor(options: RunOptions): Promise<void> {
  if (!hasCut(options)) return;
  await Promise.all([import("./hybrid-tools.js"), options.platform !== "wasm" && import("./open-verilator.js")]);
}

export async function startHybrid(
  design: Design,
  options: RunOptions,
  observed: boolean,
  opener?: DeviceOpener,
): Promise<Hybrid> {
  const { buildHardware, resolveMapping, choosePlacements, openDevice, HybridSimulation } = await import("./hybrid-tools.js");
  const mapping = resolveMapping(design, options);
  const placements = await choosePlacements(mapping.targets, options);
  refuseImportsOnWasm(placements);
  const built = buildHardware(design, mapping, { stalls: options.stalls !== undefined, observed });
  await startImports(mapping.cut.software, options);
  const oracle = await oracleFor(design);
  const idleRule = await idleRuleFor(design, options);
  const attached: Attached[] = [];
  const closeDevices = async (): Promise<void> => void (await allFinished(attached.map(async ({ device }) => device.close())));
  try {
    for (const [i, hardware] of built.entries()) {
      const placement = placements[i]!;
      const widths = { downWords: hardware.layout.downWords, upWords: hardware.layout.upWords };
      const device = await (opener ? opener({ top: hardware.top, widths }) : openDevice(placement, hardware, options));
      attached.push({ hardware, device, overlaps: placement.onWorker });
    }
    const { output: print = writeToStandardOutput, stalls: stallSeed = 0, runAhead = true } = options;
    const simulation = new HybridSimulation(attached, { print, oracle, idleRule, stallSeed, runAhead });
    return { simulation, placements, close: () => (simulation.close(), closeDevices()) };
  } catch (error) {
    await closeDevices();
    throw explainInternal(error, () => whileAt("starting", mapping.cut.hardware));
  }
}
