import type { ModelOptions } from "../../flow/load/model.js";
import type { BoardOptions } from "../../flow/run/projection.js";
import type { InterfaceName } from "../../interface/interfaces.js";
import type { Family } from "../../platforms/yosys/families.js";
import type { ParameterValue } from "./results.js";

/** A list, or the numbers up to and including `to`: `step` apart, which is 1 unless given, or each `times` the last. */
export type Range =
  | readonly ParameterValue[]
  | { readonly from: number; readonly to: number; readonly step?: number | undefined; readonly times?: number | undefined };

export type SweepCut = "software" | { readonly hw: string } | { readonly part: string };

/** An amount, or a share such as `"5%"`. */
export type Margin = number | `${number}%`;

/** Each is a metric, or an expression of metrics and parameters. */
export interface Goals {
  readonly minimise?: readonly string[] | undefined;
  readonly maximise?: readonly string[] | undefined;
}

export interface ComponentOptions extends Goals {
  /** The parameters that are this component's. */
  readonly vary: readonly string[];
  /** Given to the model only while the component is evaluated. */
  readonly params?: Readonly<Record<string, unknown>> | undefined;
  /** The component's part of the model, for objectives that name area. */
  readonly hw?: string | undefined;
  /** The uncertainty of all its objectives, or of each. */
  readonly margin?: Margin | Readonly<Record<string, Margin>> | undefined;
}

/** What a sweep file holds. */
export interface DesignSpace extends Goals {
  readonly params?: Readonly<Record<string, unknown>> | undefined;
  readonly vary?: Readonly<Record<string, Range>> | undefined;
  readonly cuts?: readonly SweepCut[] | undefined;
  readonly interfaces?: readonly InterfaceName[] | undefined;
  /** Conditions on the parameters, `cut` and `interface`. A point must meet them all. */
  readonly where?: readonly string[] | undefined;
  /** Further metrics, as expressions. Each may use those before it. */
  readonly metrics?: Readonly<Record<string, string>> | undefined;
  readonly components?: Readonly<Record<string, ComponentOptions>> | undefined;
  /** For components that have none of their own. */
  readonly margin?: Margin | undefined;
  readonly cycles?: number | undefined;
  /** Counts a run as a success whatever code it stops with. */
  readonly anyExitCode?: boolean | undefined;
  /** Either of these two asks for area. */
  readonly family?: Family | undefined;
  readonly device?: string | undefined;
  readonly bare?: boolean | undefined;
}

export interface SweepOptions extends DesignSpace, Pick<ModelOptions, "probe" | "report"> {
  readonly params?: Readonly<Record<string, unknown>> | undefined;
  /** The path of a sweep file. `where` adds to it, and the other options override it. */
  readonly space?: string | undefined;
  /** These two are given by name or path, since points run in other processes. */
  readonly probes?: string | undefined;
  readonly platform?: string | undefined;
  readonly project?: BoardOptions | undefined;
  /** Evaluates every valid point, and no components. */
  readonly exhaustive?: boolean | undefined;
  readonly maxPoints?: number | undefined;
  /** Where finished work is kept. */
  readonly folder?: string | undefined;
  /** Reuses nothing from the folder. */
  readonly fresh?: boolean | undefined;
  /** How many points are evaluated at once. */
  readonly jobs?: number | undefined;
  /** The seconds that one run or synthesis may take. */
  readonly timeout?: number | undefined;
  readonly slurm?: boolean | undefined;
  /** Options for `sbatch`, such as `partition=short`. */
  readonly sbatch?: readonly string[] | undefined;
  /** How many points each Slurm task takes. */
  readonly batch?: number | undefined;
  /** Ends the sweep, which then returns the points that have finished. */
  readonly signal?: AbortSignal | undefined;
  readonly onProgress?: ((progress: SweepProgress) => void) | undefined;
}

export interface SweepProgress {
  readonly stage: string;
  readonly done: number;
  readonly total: number;
}
