// Makes a simulation of a design, in software or across a cut.
import type { Circuit } from "../hdl-gen/netlist/netlist.js";
import type { Device, FrameWidths } from "../host-runtime/device.js";
import type { Hardware } from "../host-runtime/hardware.js";
import type { HybridSimulation } from "../host-runtime/hybrid.js";
import type { Design } from "../sim/elaborate.js";
import type { DependenceOracle } from "../sim/settler.js";
import { SoftwareSimulation } from "../sim/simulation.js";
import { writeToStandardOutput } from "./model.js";
import type { PlatformName, RunOptions } from "./options.js";

/** Supplies the hardware in place of a platform. */
export type DeviceOpener = (design: { top: Circuit; widths: FrameWidths }) => Device | Promise<Device>;

export interface Hybrid {
  readonly simulation: HybridSimulation;
  readonly hardware: Hardware;
  readonly platform: PlatformName;
  readonly megahertz: number;
  close(): Promise<void>;
}

export const hasCut = ({ part, hw }: RunOptions): boolean => part !== undefined || hw !== undefined;

// The compiler is loaded on demand, to keep it out of the start-up of runs that never need it.
async function oracleFor(design: Design): Promise<DependenceOracle> {
  if (!design.processes.some(({ kind }) => kind === "comb")) return () => undefined;
  return (await import("../hdl-gen/comb-dependences.js")).dependenceOracle(design);
}

export async function startSoftware(design: Design, { output = writeToStandardOutput }: RunOptions): Promise<SoftwareSimulation> {
  return new SoftwareSimulation(design, output, await oracleFor(design));
}

export async function startHybrid(
  design: Design,
  options: RunOptions,
  observed: boolean,
  opener?: DeviceOpener,
): Promise<Hybrid> {
  const [{ buildHardware, resolveTarget }, { choosePlatform, openDevice }, { HybridSimulation }] = await Promise.all([
    import("./build.js"),
    import("./open-device.js"),
    import("../host-runtime/hybrid.js"),
  ]);
  const target = resolveTarget(design, options);
  const hardware = buildHardware(design, target, { stalls: options.stalls !== undefined, observed });
  const platform = await choosePlatform(target.platform, options);
  const widths = { downWords: hardware.layout.downWords, upWords: hardware.layout.upWords };
  const oracle = await oracleFor(design);
  const device = await (opener ? opener({ top: hardware.top, widths }) : openDevice(platform, hardware.top, widths, options));
  try {
    const { output: print = writeToStandardOutput, stalls: stallSeed = 0, runAhead = true, worker: overlaps = false } = options;
    const simulation = new HybridSimulation(hardware, device, { print, oracle, stallSeed, runAhead, overlaps });
    return {
      simulation,
      hardware,
      platform,
      megahertz: target.megahertz,
      close: async () => (simulation.close(), device.close()),
    };
  } catch (error) {
    await device.close();
    throw error;
  }
}
