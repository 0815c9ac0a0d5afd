import type { Node } from "../../ir/program.js";
import type { Diagnostic } from "../../reflect/diagnostics.js";
import type { AnyFunction } from "../../reflect/inspector.js";
import { findProperty, ownProperty, prototypeOf, prototypesOf } from "../../reflect/lookup.js";
import { hasProperty, methodOrGetterOf } from "../heap/properties.js";
import { guardSymbols } from "../host/host-values.js";
import { fractionRefusal, onHost, textRefusal } from "../host/on-host.js";
import type { Lowering } from "../lowering.js";
import { standInOperand } from "../recovery/poison.js";
import { requirePublicKey } from "../syntax/private-names.js";
import { choose, keepOptions, nodeOf } from "./choose.js";
import { equals, facing, less, test, truthy } from "./comparisons.js";
import { toPrimitive } from "./conversions.js";
import { describe } from "./describe.js";
import {
  bitwise32,
  exactQuotient,
  isBitwise,
  keepSafe,
  power,
  quotient,
  remainder,
  requireBuildable,
  shiftBigint,
  truncate,
} from "./integers.js";
import type { Rounding } from "./integers.js";
import { mayHaveSign, signOf, signedResult, withZeroSign } from "./negative-zero.js";
import { isFixed, isKnownPrimitive, isLiveObject, known, optionsOf, scalar, scalarTypeOf } from "./values.js";
import type { HostValue, Known, Value } from "./values.js";

type Native = (a: number, b: number) => unknown;

/** JavaScript's own operators, for operands that are known. They are typed as numbers only to satisfy the checker. */
const NATIVE: Record<string, Native> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a % b,
  "**": (a, b) => a ** b,
  "&": (a, b) => a & b,
  "|": (a, b) => a | b,
  "^": (a, b) => a ^ b,
  "<<": (a, b) => a << b,
  ">>": (a, b) => a >> b,
  ">>>": (a, b) => a >>> b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};
const isOrdering = (operator: string): boolean => ["<", "<=", ">", ">="].includes(operator);

/** Joining strings from two sets gives every pair. Past this many, the result is left to the host. */
const MOST_JOINED_STRINGS = 64;
/** A constant that is squared in a loop would take the engine minutes to outgrow. */
const WIDEST_CONSTANT = 2 ** 22;
const MOST_FRACTION_OPTIONS = 4;
const MIXED = "TypeError: Cannot mix BigInt and other types, use explicit conversions";

/** Computes with known operands. If the result is an integer and an operand is a parameter, it is one too. */
export function fold(l: Lowering, operands: readonly Known[], compute: (values: unknown[]) => unknown): Known {
  let result: Known;
  try {
    result = l.block.parameters.fold(operands, compute);
  } catch (error) {
    l.fail(String(error));
  }
  if (scalarTypeOf(result) === "bigint" && ![0n, -1n].includes((result.value as bigint) >> BigInt(WIDEST_CONSTANT)))
    l.refuse(`This bigint is wider than the limit of ${WIDEST_CONSTANT} bits for a constant`, "Mask it with BigInt.asUintN.");
  return result;
}

/** Divisors and shift amounts shape the hardware, so they are built in even if instances differ in them. */
export const builtIn = (value: Value): Value => (value.kind === "known" && value.parameter ? known(value.value) : value);

/** `truncated` says that the result goes straight into a bit operator, which makes zero of `NaN`. */
export function binary(l: Lowering, operator: string, left: Value, right: Value, truncated: boolean = false): Value {
  const { graph } = l;
  switch (operator) {
    case "===":
    case "==":
      return scalar("boolean", equals(l, left, right, operator === "==="));
    case "!==":
    case "!=":
      return scalar("boolean", graph.not(equals(l, left, right, operator === "!==")));
    case "instanceof":
      if (optionsOf(right).some(hasOwnInstanceTest))
        return l.each(right, (maker) =>
          hasOwnInstanceTest(maker)
            ? scalar("boolean", truthy(l, l.callMethod(maker, Symbol.hasInstance, [left])))
            : binary(l, operator, left, maker),
        );
      return scalar(
        "boolean",
        test(l, right, (maker) => test(l, left, (object) => isInstance(l, object, maker))),
      );
    case "in":
      requirePublicKey(l, left);
      return l.each(right, (object) => l.each(left, (key) => hasProperty(l, object, key, false)));
  }
  if (operator === "+" && [left, right].flatMap(optionsOf).some(hasOwnValueOf))
    l.refuse("+ would call this object's valueOf()", "Call it yourself, or use a template literal.");
  if (operator === "+" && [left, right].some((operand) => optionsOf(operand).every(isTextual))) return join(l, left, right);
  const [first, second] = l.recovery
    ? [standInOperand(l, operator, left, right), standInOperand(l, operator, right, left)]
    : [left, right];
  const [x, y] = isBitwise(operator) ? [first, second] : [mergeFractions(l, first), mergeFractions(l, second)];
  return l.each(x, (a) => l.each(y, (b) => binaryOnOptions(l, operator, a, b, truncated)));
}

function hasOwnValueOf(value: Value): boolean {
  if (value.kind !== "temporary" && !isLiveObject(value)) return false;
  return (
    (value.kind === "temporary" && value.properties.has("valueOf")) ||
    (methodOrGetterOf(value, "valueOf") ?? Object.prototype.valueOf) !== Object.prototype.valueOf
  );
}

const isTextual = (value: Value): boolean =>
  (isFixed(value) && typeof value.value === "string") || (value.kind === "host" && value.type === "string");

/** String concatenation. */
export function join(l: Lowering, left: Value, right: Value): Value {
  const [a, b] = [l.printable(left), l.printable(right)];
  for (const part of [a, b]) guardSymbols(l, part);
  const isPlain = (value: Value): boolean => isKnownPrimitive(value) && !value.parameter;
  const concatenate = ([x, y]: unknown[]): string => `${x as string}${y as string}`;
  const pairs = optionsOf(a).length * optionsOf(b).length;
  if (pairs > MOST_JOINED_STRINGS || ![a, b].flatMap(optionsOf).every(isPlain))
    return onHost(l, [a, b], concatenate, "string", () => textRefusal(l));
  return l.each(a, (x) => l.each(b, (y) => fold(l, [], () => concatenate([(x as Known).value, (y as Known).value]))));
}

function hasOwnInstanceTest(maker: Value): boolean {
  const found = isLiveObject(maker) ? findProperty(maker.value, Symbol.hasInstance) : undefined;
  return !!found && found.owner !== Function.prototype && !!(found.value ?? found.get);
}

function isInstance(l: Lowering, value: Value, maker: Value): boolean {
  if (!isLiveObject(maker) || typeof maker.value !== "function")
    return l.refuseValue(maker, "The right side of instanceof must be one of the model's classes");
  if (value.kind === "scalar" || (value.kind === "known" && !isLiveObject(value))) return false;
  const prototype =
    value.kind === "temporary" || value.kind === "host"
      ? value.prototype
      : value.kind === "closure"
        ? Function.prototype
        : isLiveObject(value)
          ? prototypeOf(value.value)
          : undefined;
  if (prototype === undefined) l.refuseValue(value, "instanceof cannot be used on a generator in hardware");
  // These are the questions that `instanceof` asks, which must be on record.
  ownProperty(l.block.model.reflector.boundCall(maker.value as AnyFunction)?.target ?? maker.value, "prototype");
  if (prototype) prototypesOf(prototype);
  return Object.create(prototype) instanceof maker.value;
}

/** Leaves a choice among many fractions to the host. Trying every pair of options would square their number in each step. */
function mergeFractions(l: Lowering, value: Value): Value {
  const isFraction = (option: Value): option is HostValue => option.kind === "host" && option.type === "number";
  const fractions = value.kind === "choice" ? value.options.filter(isFraction) : [];
  if (value.kind !== "choice" || fractions.length <= MOST_FRACTION_OPTIONS) return value;
  const picked = keepOptions(l, value, isFraction);
  const merged = onHost(
    l,
    [picked],
    ([chosen]) => chosen,
    "number",
    () => fractions[0]!.refusal,
  );
  return choose(
    l.graph,
    value.index,
    value.options.map((option) => (isFraction(option) ? merged : option)),
  );
}

function hostOperation(l: Lowering, operator: string, left: Value, right: Value): HostValue {
  const refusal = (): Diagnostic => fractionRefusal(l, operator === "/" ? "This division" : `This ${operator}`);
  // A sum with anything else may be text.
  const isNumeric = (operand: Value): boolean =>
    operator !== "+" ||
    operand.kind === "scalar" ||
    isKnownPrimitive(operand) ||
    (operand.kind === "host" && operand.type === "number");
  const mayBeBig = (operand: Value): boolean => (operand.kind === "host" ? !operand.type : scalarTypeOf(operand) === "bigint");
  return onHost(
    l,
    [left, right].map((operand) => toPrimitive(l, operand, "number")),
    ([x, y]) => NATIVE[operator]!(x as number, y as number),
    isOrdering(operator) || ![left, right].every(isNumeric) || [left, right].every(mayBeBig) ? undefined : "number",
    refusal,
    true,
  );
}

function binaryOnOptions(l: Lowering, operator: string, left: Value, right: Value, truncated: boolean): Value {
  const native = NATIVE[operator]!;
  if (operator === "+" && (isTextual(left) || isTextual(right))) return join(l, left, right);
  if (isKnownPrimitive(left) && isKnownPrimitive(right))
    return fold(l, [left, right], ([a, b]) => native(a as number, b as number));
  const leaveToHost = (): Value => hostOperation(l, operator, left, right);
  const needsHost = (value: Value): boolean => value.kind === "host" && !(value.quotient && isBitwise(operator));
  if (needsHost(left) || needsHost(right)) {
    const isTyped = [left, right].some((operand) => operand.kind === "host" && ["number", "string"].includes(operand.type ?? ""));
    if (isTyped && !isOrdering(operator) && [left, right].some((operand) => scalarTypeOf(operand) === "bigint")) l.fail(MIXED);
    for (const operand of [left, right]) guardSymbols(l, operand);
    return leaveToHost();
  }

  const [a, b] = isOrdering(operator)
    ? [toNumeric(l, facing(left, right)), toNumeric(l, facing(right, left))]
    : [toNumeric(l, left), toNumeric(l, right)];
  if (isOrdering(operator)) return operator.startsWith("<") ? less(l, a, b, operator === "<=") : less(l, b, a, operator === ">=");
  const isBig = scalarTypeOf(a) === "bigint";
  if (isBig !== (scalarTypeOf(b) === "bigint")) l.fail(MIXED);
  if (isBig) return scalar("bigint", bigintOperation(l, operator, nodeOf(l.graph, a), nodeOf(l.graph, b)));
  if (isBitwise(operator))
    return scalar("number", bitwise32(l, operator, truncate(l, a), truncate(l, operator.length > 1 ? builtIn(b) : b)));

  const odd = [a, b].find((value) => isFixed(value) && !Number.isInteger(value.value)) as Known | undefined;
  if (!odd) return signedResult(l.graph, operator, a, b, numberOperation(l, operator, a, b, truncated) ?? leaveToHost());
  const absorbs = Number.isNaN(odd.value)
    ? operator !== "**"
    : !Number.isFinite(odd.value) && (operator === "+" || operator === "-");
  return absorbs ? known(native(a === odd ? (odd.value as number) : 0, b === odd ? (odd.value as number) : 0)) : leaveToHost();
}

/** A number or a bigint. A quotient stays as it is. */
export function toNumeric(l: Lowering, value: Value): Value {
  if (value.kind === "scalar") return value.type === "boolean" ? { ...value, type: "number" } : value;
  if (isKnownPrimitive(value))
    return value.parameter || typeof value.value === "bigint" || typeof value.value === "number"
      ? value
      : fold(l, [], () => Number(value.value));
  return value.kind === "host" && value.quotient
    ? value
    : l.refuseValue(value, `Arithmetic on ${describe(value)} does not compile`, "Use one of its integer fields.");
}

export function round(l: Lowering, { dividend, divisor, sign }: NonNullable<HostValue["quotient"]>, rounding: Rounding): Value {
  l.guard(
    l.graph.is(divisor, 0),
    "Division by zero gives Infinity or NaN, which hardware cannot hold",
    "Test the divisor first.",
  );
  const result = scalar("number", quotient(l, dividend, divisor, rounding));
  return sign ? withZeroSign(result, sign) : result;
}

function numberOperation(l: Lowering, operator: string, left: Value, right: Value, truncated: boolean): Value | undefined {
  const { graph } = l;
  const a = nodeOf(graph, operator === "**" ? builtIn(left) : left);
  const b = nodeOf(graph, "+-*".includes(operator) ? right : builtIn(right));
  switch (operator) {
    case "+":
      return scalar("number", keepSafe(l, graph.add(a, b), "sum"));
    case "-":
      return scalar("number", keepSafe(l, graph.sub(a, b), "difference"));
    case "*":
      return scalar("number", keepSafe(l, graph.mul(a, b), "product"));
    case "/": {
      const dividend = keepSafe(l, a, "dividend");
      const exact = exactQuotient(l, dividend, b);
      if (exact) return scalar("number", exact);
      const sign = [left, right].some(mayHaveSign) ? (): Node => graph.xor(signOf(graph, left), signOf(graph, right)) : undefined;
      return { ...hostOperation(l, operator, left, right), quotient: { dividend, divisor: b, sign } };
    }
    case "%":
      if (truncated) return scalar("number", graph.mux(graph.is(b, 0), graph.false, remainder(l, a, b)));
      l.guard(
        graph.is(b, 0),
        "The remainder of a division by zero is NaN, which hardware cannot hold",
        "Test the divisor first, or follow % with | 0.",
      );
      return scalar("number", keepSafe(l, remainder(l, a, b), "remainder"));
    default: {
      const result = power(l, a, b, false);
      return result && scalar("number", result);
    }
  }
}

function bigintOperation(l: Lowering, operator: string, a: Node, b: Node): Node {
  const { graph } = l;
  switch (operator) {
    case "+":
      return graph.add(a, b);
    case "-":
      return graph.sub(a, b);
    case "*":
      return requireBuildable(l, graph.mul(a, b));
    case "&":
      return graph.and(a, b);
    case "|":
      return graph.or(a, b);
    case "^":
      return graph.xor(a, b);
    case "<<":
      return shiftBigint(l, a, b);
    case ">>":
      return b.range.lo >= 0n ? graph.shr(a, b) : shiftBigint(l, a, graph.negate(b));
    case ">>>":
      return l.fail("TypeError: BigInts have no unsigned right shift, use >> instead");
    case "**":
      return (
        power(l, a, b, true) ??
        l.refuse("A power needs a constant base, or a constant exponent of at most 64", "Multiply in a loop.")
      );
    default:
      l.guard(graph.is(b, 0), "RangeError: Division by zero");
      return operator === "/" ? quotient(l, a, b, "trunc") : remainder(l, a, b);
  }
}

export function unary(l: Lowering, operator: string, operand: Value): Value {
  if (operator === "!") return scalar("boolean", l.graph.not(truthy(l, operand)));
  if (operator === "void") return known(undefined);
  return l.each(operand, (value) => {
    if (operator === "typeof") return known(typeNameOf(l, value));
    const isBig = scalarTypeOf(value) === "bigint";
    if (operator === "~") return binary(l, "^", value, known(isBig ? -1n : -1));
    if (operator === "+") return binary(l, "*", value, known(1));
    if (value.kind === "host" && value.quotient) {
      const { dividend, divisor, sign: before } = value.quotient;
      const sign = (): Node => (before ? l.graph.not(before()) : l.graph.true);
      return { ...hostOperation(l, "*", value, known(-1)), quotient: { dividend: l.graph.negate(dividend), divisor, sign } };
    }
    return isKnownPrimitive(value)
      ? fold(l, [value], ([operand]) => -(operand as number))
      : binary(l, "-", known(isBig ? 0n : -0), value);
  });
}

function typeNameOf(l: Lowering, value: Value): string {
  if (value.kind === "known") return typeof value.value;
  if (value.kind === "host" && value.mayBeUndefined) l.refuseValue(value, "");
  if (value.kind === "scalar" || value.kind === "host" || value.kind === "absent")
    return ("type" in value && value.type) || l.refuseValue(value, "");
  return value.kind === "closure" ? "function" : "object";
}
