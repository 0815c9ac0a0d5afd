import type { Node } from "../../ir/program.js";
import type { Lowering } from "../lowering.js";
import { testOrGuess } from "../recovery/recovery.js";
import { nodeOf } from "./choose.js";
import { isSameObject, requireOwnIdentity } from "./identity.js";
import { isMinusZero } from "./negative-zero.js";
import { isFixed, isKnownPrimitive, isNullish, known, knownTo, scalar, scalarTypeOf } from "./values.js";
import type { Value } from "./values.js";

/** Evaluates a test on each option of a choice. It changes nothing, so the paths need not be split. */
export function test(l: Lowering, value: Value, holds: (option: Value) => Node | boolean): Node {
  const { graph } = l;
  const asNode = (option: Value): Node => {
    const result = l.recovery ? testOrGuess(l, () => holds(option)) : holds(option);
    return typeof result === "boolean" ? graph.constant(result) : result;
  };
  if (value.kind !== "choice") return asNode(value);
  const results = value.options.map(asNode);
  // Written as a comparison of the index where it can be, since later branches on the same choice recognise those.
  for (const [odd, usual] of [
    [graph.true, graph.false],
    [graph.false, graph.true],
  ] as const) {
    if (results.filter((result) => result !== usual).length !== 1 || !results.includes(odd)) continue;
    const isOdd = graph.is(value.index, results.indexOf(odd));
    return odd === graph.true ? isOdd : graph.not(isOdd);
  }
  return graph.select(value.index, results);
}

export function truthy(l: Lowering, value: Value): Node {
  return test(l, value, (option) => {
    if (option.kind === "known") return knownTo(option, Boolean);
    if (option.kind === "scalar") return l.graph.not(l.graph.is(option.node, 0));
    return option.kind === "absent" || (option.kind === "host" && option.type !== "object") ? l.refuseValue(option, "") : true;
  });
}

export function nullish(l: Lowering, value: Value): Node {
  return test(l, value, (option) =>
    option.kind === "absent" || (option.kind === "host" && (!option.type || option.mayBeUndefined))
      ? l.refuseValue(option, "")
      : isNullish(option),
  );
}

export function equals(l: Lowering, left: Value, right: Value, strict: boolean): Node {
  return test(l, left, (a) => test(l, right, (b) => equalOptions(l, a, b, strict)));
}

function equalOptions(l: Lowering, a: Value, b: Value, strict: boolean): Node | boolean {
  if (isNullish(a) || isNullish(b)) {
    if (strict && a.kind === "known" && b.kind === "known") return a.value === b.value;
    return l.graph.and(nullish(l, a), nullish(l, b));
  }
  for (const operand of [a, b]) if (operand.kind === "absent" || operand.kind === "host") l.refuseValue(operand, "");
  const isPrimitive = (value: Value): boolean => value.kind === "scalar" || isKnownPrimitive(value);
  if (isPrimitive(a) !== isPrimitive(b))
    return strict
      ? false
      : l.refuse("== would convert an object to a primitive here", "Call the object's valueOf() or toString() yourself.");
  if (a.kind === "known" && b.kind === "known") requireOwnIdentity(l, a, b);
  // eslint-disable-next-line eqeqeq -- this evaluates the model's own ==
  const areEqual = ([x, y]: unknown[]): boolean => (strict ? x === y : x == y);
  if (a.kind === "known" && b.kind === "known") return l.block.parameters.fold([a, b], areEqual).value as boolean;
  if (!isPrimitive(a)) return a.kind === "temporary" && b.kind === "temporary" ? isSameObject(l, a, b) : a === b;
  const typeOf = (value: Value): string => (isFixed(value) ? typeof value.value : scalarTypeOf(value)!);
  if (strict && typeOf(a) !== typeOf(b)) return false;
  const [x, y] = [facing(a, b), facing(b, a)];
  if (x.kind === "scalar" && y.kind === "known") x.node.enumeration ??= y.enumeration;
  const isInteger = (value: Value): boolean =>
    scalarTypeOf(value) !== undefined || (value.kind === "known" && Number.isInteger(value.value));
  return isInteger(x) && isInteger(y) && l.graph.eq(nodeOf(l.graph, x), nodeOf(l.graph, y));
}

/** The number that a string stands for when it is compared with `other`. A `bigint` takes only the text of an integer. */
export function facing(value: Value, other: Value): Value {
  if (!isFixed(value) || typeof value.value !== "string") return value;
  try {
    return known(scalarTypeOf(other) === "bigint" ? BigInt(value.value) : Number(value.value));
  } catch {
    return known(NaN);
  }
}

/** `Object.is`. */
export function isSameValue(l: Lowering, a: Value, b: Value): Node {
  const { graph } = l;
  const isNaN = (value: Value): Node => test(l, value, (option) => option.kind === "known" && Number.isNaN(option.value));
  const hasSameSign = graph.not(graph.xor(isMinusZero(graph, a), isMinusZero(graph, b)));
  return graph.or(graph.and(equals(l, a, b, true), hasSameSign), graph.and(isNaN(a), isNaN(b)));
}

/** `a < b`, or `a <= b`, where at least one is a scalar and the other is numeric. */
export function less(l: Lowering, a: Value, b: Value, orEqual: boolean): Value {
  const { graph } = l;
  const [x, y] = [a, b].map((value) =>
    isFixed(value) && typeof value.value === "number" && !Number.isInteger(value.value) ? value.value : undefined,
  );
  if (Number.isNaN(x) || Number.isNaN(y)) return known(false);
  if (x !== undefined) return Number.isFinite(x) ? less(l, known(Math.floor(x)), b, false) : known(x < 0);
  if (y !== undefined) return Number.isFinite(y) ? less(l, a, known(Math.ceil(y)), false) : known(y > 0);
  const [left, right] = [nodeOf(graph, a), nodeOf(graph, b)];
  return scalar("boolean", orEqual ? graph.not(graph.lt(right, left)) : graph.lt(left, right));
}
