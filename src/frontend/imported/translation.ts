// Turns the gates behind some bits of an imported module into IR.
import { divideDirectly, divisionRanges } from "../../ir/division.js";
import { Graph } from "../../ir/graph.js";
import type { Node, Step, Register } from "../../ir/program.js";
import { postOrder } from "../../reflect/collections.js";
import { computeGate, wrapIndex } from "./gates.js";
import type { Operands } from "./gates.js";
import { operandsOf } from "./logic.js";
import type { Bit, Bits, Gate, ImportedLogic, ImportedMemory } from "./logic.js";

/** Bits that no gate drives: an input's or a register's. Their node is made when it is first needed. */
export type Source = readonly [Bits, (graph: Graph) => Node];

/** Gives the word at an address that is within the memory whenever `when` holds. */
export type Loader = (into: Translation, memory: ImportedMemory, address: Node, when: Node) => Node;

export class Translation implements Operands {
  readonly graph = new Graph();
  readonly steps: Step[] = [];
  readonly updates = new Map<Register, Node>();
  private readonly places = new Map<Bit, { readonly node: Source[1]; readonly position: number }>();
  private readonly pendingGates = new Map<Bit, Gate>();

  /** Of two sources that hold one bit, the later is used. */
  constructor(
    { gates }: ImportedLogic,
    sources: readonly Source[],
    private readonly loader: Loader,
  ) {
    for (const source of sources) this.place(source);
    for (const gate of gates) for (const bit of gate.y) this.pendingGates.set(bit, gate);
  }

  private place([bits, node]: Source): void {
    bits.forEach((bit, position) => bit > 1 && this.places.set(bit, { node, position }));
  }

  valueOf(bits: Bits, signed: boolean = false): Node {
    const gatesOf = (wanted: Bits): Gate[] => [...new Set(wanted.flatMap((bit) => this.pendingGates.get(bit) ?? []))];
    for (const gate of postOrder(gatesOf(bits), (user) => gatesOf(operandsOf(user)), unrefusedLoop)) this.compute(gate);
    if (!signed) return this.join(bits);
    let width = bits.length;
    while (width > 1 && bits[width - 1] === bits[width - 2]) width--;
    return this.graph.wrap(this.join(bits.slice(0, width)), Math.max(width, 1), true);
  }

  private compute(gate: Gate): void {
    const { graph } = this;
    const { position } = graph;
    graph.position = gate.position ?? position;
    const node = gate.memory ? this.load(gate.memory, gate.a) : computeGate(gate, this);
    if (node.op !== "constant") node.name ??= gate.name;
    graph.position = position;
    for (const bit of gate.y) this.pendingGates.delete(bit);
    this.place([gate.y, () => node]);
  }

  /** Takes the bits in runs, each of which is a slice of one node or copies of one bit. */
  private join(bits: Bits): Node {
    const { graph, places } = this;
    let constant = 0n;
    let joined = graph.false;
    for (let start = 0, end = 1; start < bits.length; start = end++) {
      const first = places.get(bits[start]!);
      if (!first) {
        if (bits[start] === 1) constant |= 1n << BigInt(start);
        continue;
      }
      const repeats = bits[end] === bits[start];
      const continues = (next = places.get(bits[end]!)): boolean =>
        next?.node === first.node && next.position === first.position + (repeats ? 0 : end - start);
      while (continues()) end++;
      const slice = graph.wrap(graph.shr(first.node(graph), graph.constant(first.position)), repeats ? 1 : end - start, false);
      const run = repeats ? graph.mux(slice, graph.constant((1n << BigInt(end - start)) - 1n), graph.false) : slice;
      joined = graph.or(graph.shl(run, graph.constant(start)), joined);
    }
    return graph.or(joined, graph.constant(constant));
  }

  addressIn({ depth, offset }: ImportedMemory, index: Bits): { address: Node; isInside: Node } {
    const { graph } = this;
    const address = wrapIndex(graph, graph.sub(this.valueOf(index), graph.constant(offset)), offset + depth);
    return { address, isInside: graph.lt(address, graph.constant(depth)) };
  }

  load(memory: ImportedMemory, index: Bits): Node {
    const { graph } = this;
    const { address, isInside } = this.addressIn(memory, index);
    return isInside === graph.false
      ? graph.false
      : graph.mux(isInside, this.loader(this, memory, address, isInside), graph.false);
  }

  divide(dividend: Node, divisor: Node): readonly [Node, Node] {
    const { graph } = this;
    const direct = divideDirectly(graph, dividend, divisor);
    if (direct) return direct;
    const when = graph.not(graph.is(divisor, 0));
    const results = divisionRanges(dividend.range, divisor.range).map((range) => graph.result(range));
    this.steps.push({ kind: "divide", when, operands: [dividend, divisor], results, position: graph.position });
    return [graph.mux(when, results[0]!, graph.false), graph.mux(when, results[1]!, graph.false)];
  }
}

function unrefusedLoop(): never {
  throw new Error("Internal error: a loop in imported Verilog was not refused");
}
