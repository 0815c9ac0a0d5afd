// Arrays, typed arrays, `arguments` and objects with a length look alike to some built-ins, and not to others.
import { findProperty, listNames } from "../../reflect/lookup.js";
import { listOf } from "../builtins/prelude-making.js";
import type { Lowering } from "../lowering.js";
import { nodeOf } from "../values/choose.js";
import { describe } from "../values/describe.js";
import { UNDEFINED, isKnownPrimitive, isLiveObject, known, optionsOf, scalarTypeOf } from "../values/values.js";
import type { Temporary, Value } from "../values/values.js";
import { accessTo, elementsOfArray } from "./arrays.js";
import { getProperty, hasMember } from "./properties.js";
import { fieldsOfArray, newArray } from "./temporaries.js";

const USUAL_ITERATORS: readonly unknown[] = [Array.prototype.values, Uint8Array.prototype.values];

/** Holds what an `arguments` object has beyond its elements. */
export const ARGUMENTS_PROTOTYPE: object = Object.create(Object.prototype, {
  [Symbol.iterator]: { value: Array.prototype.values },
  [Symbol.toStringTag]: { value: "Arguments" },
}) as object;

export const argumentsObject = (l: Lowering, args: readonly Value[]): Temporary => ({
  ...newArray(l, args),
  prototype: ARGUMENTS_PROTOTYPE,
});

/** What `Array.isArray` says. */
export function isPlainArray(value: Value): boolean {
  return value.kind === "temporary"
    ? value.isArray && !value.element && value.prototype !== ARGUMENTS_PROTOTYPE
    : value.kind === "known" && Array.isArray(value.value);
}

export const hasIterator = (value: Value): boolean => value.kind === "generator" || hasMember(value, Symbol.iterator);

/** Whether it is an array whose iterator no subclass has replaced. */
export function iteratesByIndex(l: Lowering, value: Value): boolean {
  const start = value.kind === "temporary" ? value.prototype : isLiveObject(value) ? value.value : null;
  return !!start && !!accessTo(l, value) && USUAL_ITERATORS.includes(findProperty(start, Symbol.iterator)?.value);
}

/** An array's enumerable keys that are not indices. */
export function namedKeysOf(array: Value): string[] {
  if (array.kind === "temporary") return fieldsOfArray(array).filter((key) => !key.startsWith("#"));
  return isLiveObject(array) ? listNames(array.value) : [];
}

/** The prelude takes a `length` as it is, so one that would need converting is refused. */
export function requireLength(l: Lowering, value: Value): void {
  if (accessTo(l, value)) return;
  const length = getProperty(l, value, known("length"));
  if (scalarTypeOf(length) !== "number")
    l.refuseValue(length, `The length of ${describe(value)} is not an integer`, "Use an array.");
  l.guard(l.graph.isNegative(nodeOf(l.graph, length)), "The length of this object is negative");
}

/** The values at an object's indices, as `apply` takes them, without its iterator. */
export function argumentsFrom(l: Lowering, list: Value): Value[] {
  if (optionsOf(list).every((option) => iteratesByIndex(l, option))) return l.spread(list);
  if (optionsOf(list).some((option) => option.kind === "scalar" || isKnownPrimitive(option)))
    l.refuse("A list of arguments must be an array", "Pass an array.");
  return (list.kind !== "choice" && elementsOfArray(l, list)) || l.spread(l.call(known(listOf), UNDEFINED, [list]));
}
