import type { PartitionFigure } from "graft-source/explore/html/page-data.js";
import type { GraphShare, GraphSignal, Side } from "graft-source/flow/report/module-graph.js";
import { linkTree, pathTo } from "../tree.js";
import type { Linked } from "../tree.js";

export type Node = Linked<PartitionFigure["tree"][number]>;

/** A signal, and one of its readers. */
export interface Wire {
  readonly signal: GraphSignal;
  readonly from: Node;
  readonly to: Node;
  /** How it crosses the cut, if it does. */
  readonly way: string | undefined;
}

export const sideName = (side: Side): string => (side === "software" ? side : `device ${side}`);

/** The tree and its wires, with what is known of each node. */
export class Model {
  readonly nodes: readonly Node[];
  readonly wires: readonly Wire[];
  /** Software first. */
  readonly sides: readonly Side[];
  readonly reasons: ReadonlyMap<string, string>;
  private readonly inside: GraphShare[][];

  constructor({ tree, shares, signals, reasons }: PartitionFigure) {
    this.nodes = linkTree(tree);
    this.reasons = new Map(reasons.map(({ process, message }) => [process, message]));
    const devices = new Set(shares.flatMap(({ side }) => (side === "software" ? [] : side)));
    this.sides = ["software", ...[...devices].sort((a, b) => a - b)];
    this.inside = this.nodes.map(() => []);
    const leaves = new Map(this.nodes.flatMap((node) => (node.share === undefined ? [] : [[node.share, node]])));
    for (const [share, leaf] of leaves) for (const { id } of pathTo(leaf)) this.inside[id]!.push(shares[share]!);
    this.wires = signals.flatMap((signal) =>
      signal.to.map((reader) => {
        const [from, to] = [shares[signal.from]!.side, shares[reader]!.side];
        const way = from !== to ? `${sideName(from)} → ${sideName(to)}` : signal.relayed && "by way of the host";
        return { signal, from: leaves.get(signal.from)!, to: leaves.get(reader)!, way };
      }),
    );
  }

  sharesIn(node: Node): readonly GraphShare[] {
    return this.inside[node.id]!;
  }

  sidesOf(node: Node): Side[] {
    return this.sides.filter((wanted) => this.sharesIn(node).some(({ side }) => side === wanted));
  }

  /** The class that colours what is on these sides. */
  classOf(sides: readonly Side[]): string {
    if (sides.length !== 1) return sides.length === 0 ? "idle" : "mixed";
    return sides[0] === "software" ? "software" : `device d${(this.sides.indexOf(sides[0]!) - 1) % DEVICE_COLOURS}`;
  }
}

/** As in page.css. */
const DEVICE_COLOURS = 5;
