// The integer parts of Math, Number and BigInt.
import type { Node } from "../../ir/program.js";
import { WIDEST_TYPE } from "../../sim/types.js";
import type { Lowering } from "../lowering.js";
import { nodeOf } from "../values/choose.js";
import { less, truthy } from "../values/comparisons.js";
import { keepSafe, truncate } from "../values/integers.js";
import type { Rounding } from "../values/integers.js";
import { mayBeMinusZero, signOf, withZeroSign } from "../values/negative-zero.js";
import { binary, round } from "../values/operators.js";
import { UNDEFINED, isKnownPrimitive, known, scalar, scalarTypeOf } from "../values/values.js";
import type { Scalar, Value } from "../values/values.js";
import type { Builtin, Builtins } from "./table.js";

function numberArgument(l: Lowering, value: Value = UNDEFINED): Value {
  if (scalarTypeOf(value) === "bigint") l.fail("TypeError: Cannot convert a BigInt value to a number");
  return value.kind === "host" ? value : l.toNumeric(value);
}

/** For a function of one integer. Anything else is left to the host. */
const onInteger =
  (compute: (l: Lowering, node: Node) => Node): Builtin =>
  (l, _, [first]) => {
    const value = numberArgument(l, first);
    return value.kind === "scalar" ? scalar("number", compute(l, value.node)) : undefined;
  };

const rounding =
  (mode: Rounding): Builtin =>
  (l, _, [first]) => {
    const value = numberArgument(l, first);
    return value.kind !== "host" ? value : value.quotient && round(l, value.quotient, mode);
  };

const extreme =
  (isMax: boolean): Builtin =>
  (l, _, args) => {
    const values = args.map((arg) => numberArgument(l, arg));
    const isFraction = (value: Value): boolean =>
      value.kind === "known" && Number.isFinite(value.value) && !Number.isSafeInteger(value.value);
    if (values.some((value) => value.kind === "host" || isFraction(value))) return undefined;
    if (values.some((value) => value.kind === "known" && Number.isNaN(value.value))) return known(NaN);
    const pick = (a: Value, b: Value): Value => {
      const { graph } = l;
      if (a.kind === "known" && b.kind === "known") return (a.value as number) < (b.value as number) === isMax ? b : a;
      const takesSecond = truthy(l, isMax ? less(l, a, b, false) : less(l, b, a, false));
      if (takesSecond.op === "constant") return takesSecond === graph.true ? b : a;
      const [x, y] = [nodeOf(graph, a), nodeOf(graph, b)];
      const end = (p: bigint, q: bigint): bigint => (p < q === isMax ? q : p);
      return scalar(
        "number",
        graph.assume(graph.mux(takesSecond, y, x), { lo: end(x.range.lo, y.range.lo), hi: end(x.range.hi, y.range.hi) }),
      );
    };
    const result = values.reduce(pick);
    // To these functions, -0 is less than 0.
    const sign = (): Node =>
      values.map((value) => signOf(l.graph, value)).reduce((a, b) => (isMax ? l.graph.and(a, b) : l.graph.or(a, b)));
    return values.some(mayBeMinusZero) ? withZeroSign(result, sign) : result;
  };

const sign: Builtin = (l, _, [first]) => {
  const [{ graph }, value] = [l, numberArgument(l, first)];
  if (value.kind !== "scalar") return undefined;
  const result = scalar("number", graph.sub(graph.lt(graph.false, value.node), graph.isNegative(value.node)));
  return value.zeroSign ? withZeroSign(result, value.zeroSign) : result;
};

/** For a function whose arguments are taken as 32-bit integers. */
const on32Bits =
  (compute: (l: Lowering, a: Node, b: Node) => Node): Builtin =>
  (l, _, [first, second]) => {
    const values = [numberArgument(l, first), numberArgument(l, second)];
    if (values.some((value) => value.kind === "host" && !value.quotient)) return undefined;
    return scalar("number", compute(l, truncate(l, values[0]!), truncate(l, values[1]!)));
  };

const wrapBigint =
  (signed: boolean): Builtin =>
  (l, _, [bits = UNDEFINED, value = UNDEFINED]) => {
    if (!isKnownPrimitive(bits))
      return l.refuseValue(
        bits,
        "The width must be known when the model is compiled",
        "Make the width a constant, or build the mask yourself with a shift.",
      );
    if (value.kind !== "scalar") return undefined;
    if (value.type === "number") l.fail("TypeError: Cannot convert a number to a BigInt");
    const width = Number(bits.value);
    if (!Number.isInteger(width) || width < 0 || width > WIDEST_TYPE) l.refuse(`A width is a whole number up to ${WIDEST_TYPE}`);
    return scalar("bigint", width === 0 ? l.graph.false : l.graph.wrap(value.node, width, signed));
  };

const ifScalar =
  (compute: (l: Lowering, value: Scalar) => Value): Builtin =>
  (l, _, [value]) =>
    value?.kind === "scalar" ? compute(l, value) : undefined;
const isNumber = ifScalar((_, { type }) => known(type === "number"));

/** Each character becomes an input of a mux. */
const LONGEST_INDEXED_STRING = 2 ** 20;

/** These are given no choices, and at least one argument that is not a known primitive. */
export const NUMBER_BUILTINS: Builtins = [
  [Math.floor, rounding("floor")],
  [Math.ceil, rounding("ceil")],
  [Math.trunc, rounding("trunc")],
  [Math.round, rounding("round")],
  [Math.min, extreme(false)],
  [Math.max, extreme(true)],
  [Math.abs, onInteger(({ graph }, node) => graph.abs(node))],
  [Math.sign, sign],
  [Math.imul, on32Bits(({ graph }, a, b) => graph.wrap(graph.mul(a, b), 32, true))],
  [Math.clz32, on32Bits(({ graph }, a) => graph.sub(graph.constant(32), graph.apply("bitLength", [graph.wrap(a, 32, false)])))],
  [Math.pow, (l, _, [base, exponent]) => binary(l, "**", numberArgument(l, base), numberArgument(l, exponent))],
  [
    Number,
    (l, _, [value]) =>
      value?.kind === "scalar"
        ? value.zeroSign
          ? value
          : scalar("number", keepSafe(l, value.node, "bigint"))
        : value?.kind === "host" && value.quotient
          ? value
          : undefined,
  ],
  [BigInt, ifScalar((_, { node }) => scalar("bigint", node))],
  [BigInt.asIntN, wrapBigint(true)],
  [BigInt.asUintN, wrapBigint(false)],
  [Number.isInteger, isNumber],
  [Number.isSafeInteger, isNumber],
  [Number.isFinite, isNumber],
  [Number.isNaN, ifScalar(() => known(false))],
  [isNaN, ifScalar((l, value) => (numberArgument(l, value), known(false)))],
  [isFinite, ifScalar((l, value) => (numberArgument(l, value), known(true)))],
  [
    String.prototype.charCodeAt,
    (l, text, [index]) => {
      if (!isKnownPrimitive(text) || index?.kind !== "scalar" || text.value === "") return undefined;
      numberArgument(l, index);
      const reachable = String(text.value).slice(0, Math.max(1, Number(index.node.range.hi) + 1));
      if (reachable.length > LONGEST_INDEXED_STRING) return undefined;
      const codes = reachable.split("").map((character) => l.graph.constant(character.charCodeAt(0)));
      const inside = l.keepWithin(
        index.node,
        { lo: 0n, hi: BigInt(codes.length - 1) },
        "This index is outside the string, so charCodeAt gives NaN",
      );
      return scalar("number", l.graph.select(inside, codes));
    },
  ],
];
