// The unit of work that is sent to another process, and kept between sweeps.
import { createHash } from "node:crypto";
import type { BoardOptions } from "../../../flow/run/projection.js";
import type { InterfaceName } from "../../../interface/interfaces.js";
import type { Family } from "../../../platforms/yosys/families.js";
import type { Metrics, PointStatus } from "../results.js";
import type { Inputs } from "./inputs.js";

export const RUN_METRICS = [
  ...(["cycles", "exitCode", "fpgaCycles", "transplants", "projectedSpeed"] as const),
  ...(["link.roundTrips", "link.bytesToHardware", "link.bytesFromHardware"] as const),
];
export const AREA_METRICS = ["luts", "flipFlops", "blockRams", "dsps", "megahertz", "percentFull"] as const;
export const MEASURED_METRICS = ["buildSeconds", "runSeconds", "speed", "projectedSpeed"] as const;

/** Neither means software alone. */
export interface Cut {
  readonly hw?: string | undefined;
  readonly part?: string | undefined;
}

export interface Placement extends Cut {
  readonly interface?: InterfaceName | undefined;
}

export interface AreaTarget {
  readonly family: Family;
  readonly device: string | undefined;
  readonly bare: boolean;
}

/** What all the tasks of a sweep share. */
export interface Setting {
  readonly model: string;
  readonly probe?: readonly string[] | undefined;
  readonly probes?: string | undefined;
  readonly platform?: string | undefined;
  readonly cycles?: number | undefined;
  readonly project?: BoardOptions | undefined;
}

export interface Task extends Setting, Placement, Partial<AreaTarget> {
  /** `compile` only names the hardware, so that equal designs share one synthesis. */
  readonly kind: "run" | "compile" | "synthesise";
  readonly params: Readonly<Record<string, unknown>>;
  /** That name, for `synthesise`. */
  readonly hardware?: string;
}

export interface Outcome {
  readonly status: PointStatus;
  readonly error?: string | undefined;
  readonly metrics?: Metrics;
  readonly measured?: Metrics;
  readonly hardware?: string;
  /** The files that it follows from. Undefined where the cause may lie elsewhere, and then the next sweep tries again. */
  readonly inputs?: Inputs | undefined;
  /** The model cannot even be loaded, so no other task would fare better. */
  readonly isFatal?: boolean;
}

export interface Runner {
  /** Tells of each outcome once it is stored. After an interrupt it returns without the rest. */
  perform(tasks: readonly Task[], onDone: (task: Task, outcome: Outcome) => void): Promise<void>;
  close(): Promise<void>;
}

/** The order in which parameters were given makes no difference. */
export function keyOf(task: Task): string {
  const byName = (object: object): unknown =>
    Object.entries(object)
      .filter(([, value]) => value !== undefined)
      .sort(([a], [b]) => (a < b ? -1 : 1));
  const text = JSON.stringify(byName({ ...task, params: byName(task.params), project: byName(task.project ?? {}) }));
  return createHash("sha256").update(text).digest("hex").slice(0, 32);
}
