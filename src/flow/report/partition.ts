import type { InterfaceName } from "../../interface/interfaces.js";
import { buildDesign } from "../load/model.js";
import type { Model } from "../load/model.js";
import type { CutOptions } from "../options.js";
import type { ModuleGraph } from "./module-graph.js";

export interface Crossing {
  readonly signal: string;
  readonly type: string;
  readonly bits: number;
  readonly direction: "toHardware" | "fromHardware";
  readonly latency: number;
  /** The other devices that drive or read it, by way of the host. Left out if there are none. */
  readonly peers?: readonly number[];
}

export interface DevicePartition {
  readonly id: number;
  readonly interface: InterfaceName;
  readonly platform: string;
  /** In MHz. */
  readonly clock: number;
  readonly processes: readonly string[];
  /** Processes that became one piece of hardware, and the FPGA cycles that it takes in each target cycle. */
  readonly blocks: readonly {
    readonly name: string;
    readonly processes: readonly string[];
    readonly fpgaCycles: number | "varies";
  }[];
  /** Instances that take turns on fewer physical copies. */
  readonly multiplexed: readonly { readonly instances: readonly string[]; readonly copies: number }[];
  readonly crossings: readonly Crossing[];
  /** Predicted for a run without run-ahead. Bytes leave out logs and transplants. Waiting for other devices can add to both. */
  readonly interfaces: readonly {
    readonly name: InterfaceName;
    readonly roundTripsPerCycle: number;
    readonly bytesPerCycle: number;
  }[];
  /** The signals on the combinational path that forces the most crossings. */
  readonly longestPath: readonly string[];
  /** How far the two sides can run apart under `nb-mc`, and why. */
  readonly runAhead: string;
}

export interface PartitionReport {
  readonly software: readonly string[];
  readonly devices: readonly DevicePartition[];
  /** What the page draws. */
  readonly graph: ModuleGraph;
}

/** Says what goes where, what crosses the cut, and what that will cost. It builds and runs nothing. */
export async function partition(model: Model, options: CutOptions): Promise<PartitionReport> {
  const { describePartition } = await import("./describe-partition.js");
  return describePartition(await buildDesign(model, options), options);
}
