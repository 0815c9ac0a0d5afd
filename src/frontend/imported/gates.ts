// What each of Yosys's combinational cells computes. Where Verilog gives x, they give what Verilator does.
import type { Graph } from "../../ir/graph.js";
import { bitLength } from "../../ir/interval.js";
import type { Node } from "../../ir/program.js";
import { reduceTree } from "../../reflect/collections.js";
import type { Bits, Gate } from "./logic.js";

export interface Operands {
  readonly graph: Graph;
  valueOf(bits: Bits, signed?: boolean): Node;
  /** Quotient and remainder of operands that are not negative. Both are 0 for a divisor of 0. */
  divide(dividend: Node, divisor: Node): readonly [Node, Node];
}

/** Only as many low bits of the result count as the gate has outputs. */
type Rule = (graph: Graph, a: Node, b: Node, gate: Gate, operands: Operands) => Node;

const isSet = (graph: Graph, a: Node): Node => graph.not(graph.is(a, 0));
const ones = (graph: Graph, width: number): Node => graph.constant((1n << BigInt(width)) - 1n);
const inverse = (graph: Graph, a: Node, width: number): Node => graph.xor(graph.wrap(a, width, false), ones(graph, width));

/** An index keeps only the bits that it takes to tell `count` places apart. */
export const wrapIndex = (graph: Graph, index: Node, count: number): Node =>
  graph.wrap(index, Math.max(1, bitLength(BigInt(count - 1))), false);

function shiftLeft(graph: Graph, a: Node, amount: Node, width: number): Node {
  const shifted = graph.wrap(graph.shl(a, wrapIndex(graph, amount, width)), width, false);
  return graph.mux(graph.lt(amount, graph.constant(width)), shifted, graph.false);
}

function shiftRight(graph: Graph, a: Node, amount: Node, width: number): Node {
  const shifted = graph.shr(a, wrapIndex(graph, amount, width));
  return graph.mux(graph.lt(amount, graph.constant(width)), shifted, graph.negate(graph.isNegative(a)));
}

function quotient(graph: Graph, a: Node, b: Node, { y }: Gate, operands: Operands): Node {
  const [magnitude] = operands.divide(graph.abs(a), graph.abs(b));
  const signed = graph.mux(graph.xor(graph.isNegative(a), graph.isNegative(b)), graph.negate(magnitude), magnitude);
  if (y.length !== 32 && y.length !== 64) return signed;
  // Verilator gives 0 where the processor's own division would trap.
  return graph.mux(graph.and(graph.is(a, -(1n << BigInt(y.length - 1))), graph.is(b, -1)), graph.false, signed);
}

function remainder(graph: Graph, a: Node, b: Node, _: Gate, operands: Operands): Node {
  const [, magnitude] = operands.divide(graph.abs(a), graph.abs(b));
  return graph.mux(graph.isNegative(a), graph.negate(magnitude), magnitude);
}

function power(graph: Graph, a: Node, b: Node, { y: { length: width } }: Gate): Node {
  if (a === graph.constant(2)) return shiftLeft(graph, graph.true, b, width);
  let [product, square] = [graph.true, a];
  for (let bit = 0; bit < bitLength(b.range.hi); bit++) {
    const isUsed = graph.wrap(graph.shr(b, graph.constant(bit)), 1, false);
    product = graph.mux(isUsed, graph.wrap(graph.mul(product, square), width, false), product);
    square = graph.wrap(graph.mul(square, square), width, false);
  }
  return product;
}

function parity(graph: Graph, { a }: Gate, operands: Operands): Node {
  const bits = a.map((bit) => operands.valueOf([bit]));
  return reduceTree(bits, (x, y) => graph.xor(x, y)) ?? graph.false;
}

/** At most one of a `$pmux`'s conditions holds, so a tree can choose among them. */
function choose(graph: Graph, fallback: Node, { b, s, y: { length: width } }: Gate, operands: Operands): Node {
  const cases = s.map((bit, i) => ({
    holds: operands.valueOf([bit]),
    value: operands.valueOf(b.slice(i * width, (i + 1) * width)),
  }));
  const { holds, value } = reduceTree(cases, (x, y) => ({
    holds: graph.or(x.holds, y.holds),
    value: graph.mux(x.holds, x.value, y.value),
  }))!;
  return graph.mux(holds, value, fallback);
}

const RULES: Readonly<Record<string, Rule>> = {
  $pos: (_, a) => a,
  $neg: (g, a) => g.negate(a),
  $not: (g, a, _, { y }) => inverse(g, a, y.length),
  $and: (g, a, b) => g.and(a, b),
  $or: (g, a, b) => g.or(a, b),
  $xor: (g, a, b) => g.xor(a, b),
  $xnor: (g, a, b, { y }) => inverse(g, g.xor(a, b), y.length),
  $add: (g, a, b) => g.add(a, b),
  $sub: (g, a, b) => g.sub(a, b),
  $mul: (g, a, b) => g.mul(a, b),
  $div: quotient,
  $mod: remainder,
  $pow: (g, a, b, gate) => power(g, a, b, gate),
  $eq: (g, a, b) => g.eq(a, b),
  $ne: (g, a, b) => g.not(g.eq(a, b)),
  $lt: (g, a, b) => g.lt(a, b),
  $gt: (g, a, b) => g.lt(b, a),
  $le: (g, a, b) => g.not(g.lt(b, a)),
  $ge: (g, a, b) => g.not(g.lt(a, b)),
  $logic_not: (g, a) => g.is(a, 0),
  $logic_and: (g, a, b) => g.and(isSet(g, a), isSet(g, b)),
  $logic_or: (g, a, b) => g.or(isSet(g, a), isSet(g, b)),
  $reduce_or: (g, a) => isSet(g, a),
  $reduce_and: (g, _a, _b, { a }, operands) => g.eq(operands.valueOf(a), ones(g, a.length)),
  $reduce_xor: (g, _a, _b, gate, operands) => parity(g, gate, operands),
  $reduce_xnor: (g, _a, _b, gate, operands) => g.not(parity(g, gate, operands)),
  $shl: (g, a, b, { y }) => shiftLeft(g, a, b, y.length),
  $sshr: (g, a, b, gate) => shiftRight(g, a, b, gate.a.length),
  $shr: (g, a, b, gate) => {
    const width = Math.max(gate.a.length, gate.y.length);
    return shiftRight(g, g.wrap(a, width, false), b, width);
  },
  // `a[b +: n]`, and the same on the left of an assignment, where `b` is minus the index.
  $shiftx: (g, _a, b, { a, indexLimit }, operands) => g.shr(operands.valueOf(a), wrapIndex(g, b, indexLimit!)),
  $shift: (g, a, b, { y, indexLimit }) => shiftLeft(g, a, wrapIndex(g, g.negate(b), indexLimit!), y.length),
  $pmux: (g, a, _, gate, operands) => choose(g, a, gate, operands),
};

export const isKnownGate = (type: string): boolean => Object.hasOwn(RULES, type);

export function computeGate(gate: Gate, operands: Operands): Node {
  const { graph } = operands;
  const a = operands.valueOf(gate.a, gate.aSigned);
  const b = gate.type === "$pmux" ? graph.false : operands.valueOf(gate.b, gate.bSigned);
  return graph.wrap(RULES[gate.type]!(graph, a, b, gate, operands), gate.y.length, false);
}
