// JavaScript's arithmetic on integers, in terms of the IR's.
import { divideDirectly, divisionRanges } from "../../ir/division.js";
import { SAFE, exactLog2, interval, widthOf } from "../../ir/interval.js";
import { constantOf } from "../../ir/program.js";
import type { Node } from "../../ir/program.js";
import { WIDEST_TYPE } from "../../sim/types.js";
import type { Lowering } from "../lowering.js";
import { nodeOf } from "./choose.js";
import { isFixed } from "./values.js";
import type { Value } from "./values.js";

/** A `bigint` shifted left by a run-time amount needs a bound on that amount. */
const LONGEST_VARIABLE_SHIFT = 1024n;
const LARGEST_EXPONENT = 64n;

export type Rounding = "trunc" | "floor" | "ceil" | "round";

/** Node rounds a `number` outside this range, and the hardware would not. */
export function keepSafe(l: Lowering, node: Node, what: string): Node {
  const hint =
    what === "product"
      ? "For the low 32 bits use Math.imul(a, b); for all of them use BigInt."
      : "Mask the value (| 0, >>> 0, & mask) before it grows so far, or use BigInt.";
  return l.keepWithin(node, SAFE, `This ${what} is beyond 2^53, where Node rounds it`, hint);
}

export function requireBuildable(l: Lowering, node: Node): Node {
  const width = widthOf(node.range);
  return width <= WIDEST_TYPE
    ? node
    : l.refuse(`This bigint may be ${width} bits wide, and the limit is ${WIDEST_TYPE}`, "Mask it with BigInt.asUintN.");
}

export function bitwise32(l: Lowering, operator: string, a: Node, b: Node): Node {
  const { graph } = l;
  const int32 = (node: Node): Node => graph.wrap(node, 32, true);
  const amount = (): Node => graph.wrap(b, 5, false);
  switch (operator) {
    // Wrapping afterwards gives the same bits, and keeps the range of a value that is masked.
    case "&":
      return int32(graph.and(a, b));
    case "|":
      return int32(graph.or(a, b));
    case "^":
      return int32(graph.xor(a, b));
    case "<<":
      return int32(graph.shl(a, amount()));
    case ">>":
      return graph.shr(int32(a), amount());
    default:
      return graph.shr(graph.wrap(a, 32, false), amount());
  }
}

/** A negative amount shifts the other way. */
export function shiftBigint(l: Lowering, value: Node, leftBy: Node): Node {
  const { graph } = l;
  const isRight = graph.isNegative(leftBy);
  const magnitude = (amount: Node): Node => graph.assume(amount, interval(0n, amount.range.hi > 0n ? amount.range.hi : 0n));
  const right = graph.shr(value, magnitude(graph.negate(leftBy)));
  if (isRight === graph.true || leftBy.range.hi === 0n) return right;
  const longest = constantOf(leftBy) === undefined ? LONGEST_VARIABLE_SHIFT : BigInt(WIDEST_TYPE);
  l.guard(
    graph.lt(graph.constant(longest), leftBy),
    `This shifts a bigint left by more than ${longest} bits`,
    "Mask the amount.",
  );
  return requireBuildable(l, graph.mux(isRight, right, graph.shl(value, graph.assume(leftBy, interval(0n, longest)))));
}

/** Quotient and remainder of the magnitudes. They mean nothing if the divisor is zero. */
function divideMagnitudes(l: Lowering, a: Node, b: Node): [Node, Node] {
  const { graph } = l;
  const [dividend, divisor] = [graph.abs(a), graph.abs(b)];
  const direct = divideDirectly(graph, dividend, divisor);
  if (direct) return direct;
  const when = graph.not(graph.is(b, 0));
  const same = l.steps
    .slice(-16)
    .find(
      ({ path, statement: step }) =>
        step.kind === "divide" && step.operands[0] === dividend && step.operands[1] === divisor && path.when(graph) === l.when,
    );
  if (same) return same.statement.results as [Node, Node];
  const [quotients, remainders] = divisionRanges(dividend.range, divisor.range);
  const results: [Node, Node] = [graph.result(quotients, "quotient"), graph.result(remainders, "remainder")];
  l.emit({ kind: "divide", when, operands: [dividend, divisor], results, position: l.position });
  return results;
}

/** Has the sign of the dividend. The caller deals with a divisor of zero. */
export function remainder(l: Lowering, a: Node, b: Node): Node {
  const { graph } = l;
  const [, magnitude] = divideMagnitudes(l, a, b);
  return graph.mux(graph.isNegative(a), graph.negate(magnitude), magnitude);
}

/** How many low bits are plainly zero. */
function alignmentOf(node: Node, depth: number = 6): number {
  const value = constantOf(node);
  if (value !== undefined) return value === 0n ? Infinity : (value & -value).toString(2).length - 1;
  if (depth === 0) return 0;
  const of = (position: number): number => alignmentOf(node.operands[position]!, depth - 1);
  switch (node.op) {
    case "assume":
      return of(0);
    case "wrap":
      return Math.min(of(0), widthOf(node.bounds!) - 1);
    case "and":
      return Math.max(of(0), of(1));
    case "mul":
      return of(0) + of(1);
    case "shl":
      return of(0) + Number(constantOf(node.operands[1]!) ?? 0n);
    case "add":
    case "sub":
    case "or":
    case "xor":
      return Math.min(of(0), of(1));
    default:
      return 0;
  }
}

/** `(address & ~3) / 4` is an integer as it stands. Undefined unless that is plain. */
export function exactQuotient({ graph }: Lowering, a: Node, b: Node): Node | undefined {
  const shift = exactLog2(constantOf(b) ?? 0n);
  return shift !== undefined && alignmentOf(a) >= shift ? graph.shr(a, graph.constant(shift)) : undefined;
}

/** The caller deals with a divisor of zero. */
export function quotient(l: Lowering, a: Node, b: Node, rounding: Rounding): Node {
  const { graph } = l;
  const by = constantOf(b) ?? 0n;
  if (rounding === "floor" && by > 0n && (by & (by - 1n)) === 0n) return graph.shr(a, graph.constant(widthOf(b.range) - 1));
  const [magnitude, rest] = divideMagnitudes(l, a, b);
  const isNegative = graph.xor(graph.isNegative(a), graph.isNegative(b));
  const inexact = graph.not(graph.is(rest, 0));
  let awayFromZero = graph.false;
  if (rounding === "floor" || rounding === "ceil")
    awayFromZero = graph.and(inexact, rounding === "floor" ? isNegative : graph.not(isNegative));
  if (rounding === "round") {
    // Above 2^52, the rounding of the division itself can move a quotient onto a half.
    l.guard(
      graph.outside(a, interval(-(2n ** 52n), 2n ** 52n)),
      "This quotient is too large for Math.round to be exact",
      "Use Math.floor, or BigInt.",
    );
    const twice = graph.add(rest, rest);
    awayFromZero = graph.mux(isNegative, graph.lt(graph.abs(b), twice), graph.not(graph.lt(twice, graph.abs(b))));
  }
  const rounded = graph.assume(graph.add(magnitude, awayFromZero), interval(0n, graph.abs(a).range.hi));
  return graph.mux(isNegative, graph.negate(rounded), rounded);
}

/** Undefined unless the exponent is a small constant, or the base a constant. */
export function power(l: Lowering, base: Node, exponent: Node, isBig: boolean): Node | undefined {
  const { graph } = l;
  const times = constantOf(exponent);
  const fits = (node: Node): Node => (isBig ? requireBuildable(l, node) : keepSafe(l, node, "power"));
  if (times !== undefined) {
    if (times < 0n || times > LARGEST_EXPONENT) return undefined;
    let result = graph.true;
    for (let i = 0n; i < times; i++) result = fits(graph.mul(result, base));
    return result;
  }
  const radix = constantOf(base);
  if (radix === undefined) return undefined;
  l.guard(graph.isNegative(exponent), "The exponent is negative, so the power is not an integer");
  if (isBig && radix === 2n) return shiftBigint(l, graph.true, exponent);
  const small = l.keepWithin(exponent, interval(0n, LARGEST_EXPONENT), `The exponent is above ${LARGEST_EXPONENT}`);
  if (radix === 2n) return fits(graph.shl(graph.true, small));
  // The engine's own results, which need not be exact even where they are safe integers.
  const powerOf = (i: number): bigint =>
    isBig || !Number.isFinite(Number(radix) ** i) ? radix ** BigInt(i) : BigInt(Number(radix) ** i);
  return fits(
    graph.select(
      small,
      Array.from({ length: Number(small.range.hi) + 1 }, (_, i) => graph.constant(powerOf(i))),
    ),
  );
}

export const isBitwise = (operator: string): boolean => ["&", "|", "^", "<<", ">>", ">>>"].includes(operator);

/** The integer that a bit operator or a typed array takes a number as, before wrapping. */
export function truncate(l: Lowering, number: Value): Node {
  const { graph } = l;
  if (isFixed(number) && !Number.isSafeInteger(number.value)) return graph.constant((number.value as number) | 0);
  if (number.kind !== "host") return nodeOf(graph, number);
  const { dividend, divisor } = number.quotient!;
  return graph.mux(graph.is(divisor, 0), graph.false, quotient(l, dividend, divisor, "trunc"));
}
