// What `area` returns, and how the reports of several devices become one.
import type { CircuitRole } from "../../hdl-gen/netlist/netlist.js";
import type { AreaEstimate, ModuleArea } from "../../platforms/yosys/area.js";
import { eachResource, sumOf } from "../../platforms/yosys/families.js";
import type { Resources } from "../../platforms/yosys/families.js";
import { fitOf } from "../../platforms/yosys/parts.js";
import type { Fit, Part } from "../../platforms/yosys/parts.js";

/** What the logic is for. The five add up to the total. */
export interface Breakdown {
  readonly model: Resources;
  readonly wrapper: Resources;
  readonly controller: Resources;
  readonly readback: Resources;
  /** What changes when the modules are synthesised together. Mostly negative. */
  readonly acrossModules: Resources;
}

/** One of the model's modules, or a process that is a unit of its own, with all that is inside it. */
export interface InstanceArea extends Resources {
  readonly name: string;
  readonly parent: string | null;
  readonly device: number;
  /** Without the instances inside it. */
  readonly own: Resources;
  /** The multiplexed instances that this one copy of the logic serves, itself first. */
  readonly sharedBy?: readonly string[];
}

/** The state at either end of a path, or the logic of one source line on it. */
export interface Hop {
  readonly kind: "start" | "logic" | "end";
  /** Since the clock edge, at the end of this hop. */
  readonly nanoseconds: number;
  /** Null outside the model: in the controller, or at the top's ports. */
  readonly instance: string | null;
  readonly role: CircuitRole;
  /** Of the state, or of a value that the logic computes. */
  readonly name: string | null;
  /** Null for state, and for logic that Graft adds. */
  readonly source: { readonly file: string; readonly line: number; readonly text: string } | null;
}

export interface Timing {
  readonly nanoseconds: number;
  /** Null for a design with no path. */
  readonly megahertz: number | null;
  /** The `clock` that the design was scheduled for. */
  readonly targetMegahertz: number;
  readonly path: readonly Hop[];
  /** Where `path` passes through no source line: the path that spends longest in them. */
  readonly modelPath?: readonly Hop[];
}

export interface AreaFigures extends AreaEstimate {
  /** Absent with `perModule: false`. */
  readonly breakdown?: Breakdown;
  readonly instances: readonly InstanceArea[];
  readonly timing: Timing;
  /** Only where a part was named. */
  readonly fit?: Fit;
}

export interface DeviceArea extends AreaFigures {
  readonly id: number;
}

/** Areas are summed over the devices. `timing` is the slowest one's, and `fit` has the fullest for each resource. */
export interface AreaReport extends AreaFigures {
  readonly devices: readonly DeviceArea[];
}

export function joinDevices(devices: readonly DeviceArea[], part: Part | undefined): AreaReport {
  const breakdowns = devices.flatMap(({ breakdown }) => breakdown ?? []);
  const fullest = eachResource((resource) => Math.max(...devices.map(({ total }) => total[resource])));
  return {
    family: devices[0]!.family,
    total: sumOf(devices.map(({ total }) => total)),
    modules: joinModules(devices.flatMap(({ modules }) => modules)),
    ...(breakdowns.length > 0 && { breakdown: breakdowns.reduce(addBreakdowns) }),
    instances: devices.flatMap(({ instances }) => instances),
    timing: devices.map(({ timing }) => timing).reduce((a, b) => (b.nanoseconds > a.nanoseconds ? b : a)),
    ...(part && { fit: fitOf(fullest, part) }),
    devices,
  };
}

function addBreakdowns(a: Breakdown, b: Breakdown): Breakdown {
  const shares = Object.keys(a) as (keyof Breakdown)[];
  return { ...a, ...Object.fromEntries(shares.map((share) => [share, sumOf([a[share], b[share]])])) };
}

function joinModules(modules: readonly ModuleArea[]): ModuleArea[] {
  const rows = new Map<string, ModuleArea>();
  for (const row of modules) {
    const earlier = rows.get(row.name);
    rows.set(row.name, earlier ? { ...row, instances: earlier.instances + row.instances, ...sumOf([earlier, row]) } : row);
  }
  return [...rows.values()].sort((a, b) => b.luts - a.luts);
}
