// The model's hierarchy and signals, with the side of the cut that each end is on. Lists refer to each other by position.

/** Software, or the number of a device. */
export type Side = "software" | number;

export interface GraphModule {
  readonly name: string;
  /** Its class. */
  readonly type: string;
  /** It comes earlier in the list. Null for the top. */
  readonly parent: number | null;
}

/** What one module has on one side, without the modules inside it. */
export interface GraphShare {
  readonly module: number;
  readonly side: Side;
  readonly processes: readonly string[];
}

export interface GraphSignal {
  /** Of the port that is written. */
  readonly name: string;
  readonly bits: number;
  readonly latency: number;
  /** The share that drives it, and those that read it. Software is judged by its code, which errs towards too many readers. */
  readonly from: number;
  readonly to: readonly number[];
  /** Set if it goes by way of the host even between two units of one device. */
  readonly relayed?: true;
}

export interface ModuleGraph {
  readonly modules: readonly GraphModule[];
  readonly shares: readonly GraphShare[];
  readonly signals: readonly GraphSignal[];
}
