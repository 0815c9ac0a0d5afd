// What a page carries as JSON, for its script in browser/ to show.
import type { GraphShare, GraphSignal } from "../../flow/report/module-graph.js";

export type Cell = string | number | null;

export interface Table {
  /** An `l` or an `r` for each column. */
  readonly alignment: string;
  readonly headings: readonly string[];
  readonly rows: readonly (readonly Cell[])[];
}

/** A paragraph, or a table. The rows of a `sequence` mean something only in their order. */
export type Content = string | (Table & { readonly isSequence?: boolean });

export interface Section {
  readonly heading: string;
  readonly content: readonly Content[];
}

export interface Headline {
  readonly label: string;
  readonly value: string;
  readonly note?: string;
  /** How full a meter is. Above 100 it shows an overflow. */
  readonly percent?: number;
}

export interface PageData<Figure> {
  readonly title: string;
  readonly summary: readonly string[];
  readonly headlines: readonly Headline[];
  readonly figure: Figure;
  readonly sections: readonly Section[];
}

/** A node of the hierarchy as it is shown. Each comes after its parent. */
export interface TreeEntry {
  readonly name: string;
  /** The name within the module above it. */
  readonly label: string;
  readonly parent: number | null;
  /** A `repeat` holds siblings that differ only in their indices, a `group` any others. `own` is a module's own part. */
  readonly kind: "module" | "own" | "repeat" | "group";
  /** The siblings that it stands for. */
  readonly count: number;
  readonly type: string;
}

export interface PartitionFigure {
  /** Each share is a leaf. */
  readonly tree: readonly (TreeEntry & { readonly share?: number })[];
  readonly shares: readonly GraphShare[];
  readonly signals: readonly GraphSignal[];
  readonly reasons: readonly { readonly process: string; readonly message: string }[];
}

export interface AreaFigure {
  readonly resources: readonly string[];
  /** Only leaves have amounts, one for each resource. */
  readonly tree: readonly (TreeEntry & { readonly amounts?: readonly number[] })[];
}

export interface SweepColumn {
  readonly name: string;
  /** Only an objective has one. */
  readonly goal?: "minimise" | "maximise";
}

export interface SweepRow {
  readonly id: number;
  /** `front`, or the point's status. */
  readonly standing: "front" | "ok" | "rejected" | "unfit" | "failed";
  readonly error: string | null;
  /** One for each column. */
  readonly cells: readonly Cell[];
}

export interface SweepFigure {
  /** First what varies, then the metrics. */
  readonly columns: readonly SweepColumn[];
  readonly varied: number;
  readonly rows: readonly SweepRow[];
}
