// Array, typed array, Object and Function.
import type { AnyFunction } from "../../../reflect/inspector.js";
import { elementTypeOf } from "../../state/elements.js";
import { accessTo } from "../arrays.js";
import { callFunction, callValue } from "../calls.js";
import { equals, test } from "../comparisons.js";
import { spread } from "../iteration.js";
import type { Lowering } from "../lowering.js";
import { GROWTH_HINT } from "../packing.js";
import { getProperty, hasProperty, keysOf, setProperty } from "../properties.js";
import { HOLE, define, elementsOf, newArray, newObject, requireShort, resize, setOwn } from "../temporaries.js";
import { UNDEFINED, isKnownPrimitive, isLiveObject, isNullish, known, scalar } from "../values.js";
import type { Known, Value } from "../values.js";
import { ARRAY_METHODS, arrayFrom, blankLike, typedArrayFrom, typedArrayOf } from "./prelude.js";
import { TYPED_ARRAY, methodsOf } from "./table.js";
import type { Builtin, Builtins } from "./table.js";

const fromPrelude = (fn: unknown): Builtin => (l, self, args) => callFunction(l, fn as AnyFunction, self, args);

export function fixedCount(l: Lowering, count: Value): number {
  if (!isKnownPrimitive(count)) return l.refuseValue(count, "The length of this array depends on run-time values, and arrays cannot grow in hardware", GROWTH_HINT);
  if (!Number.isInteger(count.value) || (count.value as number) < 0) l.fail("RangeError: Invalid array length");
  requireShort(l, count.value as number);
  return count.value as number;
}

export function blankArray(l: Lowering, length: number, element: ReturnType<typeof elementTypeOf>): Value {
  return newArray(l, new Array<Value>(length).fill(element ? known(element.type === "bigint" ? 0n : 0) : HOLE), element);
}

/** A method that changes the length. It works on an array that the process made, so long as every path agrees. */
const resizing = (name: "push" | "pop" | "shift" | "unshift" | "splice"): Builtin => (l, self, args) => l.each(self, (array) => {
  if (array.kind !== "temporary" || array.signature) {
    return l.refuse(`${name}() changes the length of ${accessTo(l, array)?.name ?? "an array"}, and arrays cannot grow or shrink in hardware`, GROWTH_HINT);
  }
  const elements = elementsOf(l, array);
  const before = [...elements];
  const bounds = name === "splice" ? args.slice(0, 2).map((bound) => (isKnownPrimitive(bound) ? bound.value : fixedCount(l, bound))) : [];
  const result: unknown = Reflect.apply(Array.prototype[name], elements, [...bounds, ...args.slice(bounds.length)]);
  resize(l, array, elements.length);
  elements.forEach((value, i) => value !== before[i] && setOwn(l, array, String(i), value));
  return Array.isArray(result) ? newArray(l, result as Value[]) : typeof result === "object" ? (result as Value) : known(result);
});

const subarrays = new WeakMap<object, Map<string, object>>();

const subarray: Builtin = (l, self, args) => l.each(self, (view) => {
  if (!isLiveObject(view) || !args.every(isKnownPrimitive)) return l.refuse("subarray() compiles only on a field, with bounds that are constants", "Add the offset to each index.");
  const bounds = args.map((bound) => (bound as Known).value as number);
  // The same view each time, or every lowering would meet a new one.
  const made = subarrays.get(view.value) ?? new Map<string, object>();
  subarrays.set(view.value, made);
  if (!made.has(bounds.join())) made.set(bounds.join(), (view.value as Uint8Array).subarray(...bounds));
  l.block.model.nickname(made.get(bounds.join()), l.block.model.nameOf(view.value));
  return known(made.get(bounds.join()));
});

const listing = (entry: (l: Lowering, object: Value, key: string) => Value): Builtin => (l, _, [object = UNDEFINED]) =>
  newArray(l, keysOf(l, object).map((key) => entry(l, object, key)));

const isKind = (holds: (value: Value) => boolean): Builtin => (l, _, [value = UNDEFINED]) =>
  scalar("boolean", test(l, value, (option) => (option.kind === "absent" || option.kind === "host" ? l.refuseValue(option, "") : holds(option))));

export const COLLECTION_BUILTINS: Builtins = [
  ...[Array.prototype, TYPED_ARRAY.prototype].flatMap(methodsOf).flatMap(([name, native]): Builtins => {
    return Object.hasOwn(ARRAY_METHODS, name) ? [[native, fromPrelude(Reflect.get(ARRAY_METHODS, name))]] : [];
  }),
  ...(["push", "pop", "shift", "unshift", "splice"] as const).map((name): Builtins[0] => [Array.prototype[name], resizing(name)]),
  [Uint8Array.prototype.subarray, subarray],
  [Array.from, fromPrelude(arrayFrom)], [Uint8Array.from, fromPrelude(typedArrayFrom)], [Uint8Array.of, fromPrelude(typedArrayOf)],
  [Array.of, (l, _, args) => newArray(l, args)],
  [blankLike, (l, _, [model, length]) => l.each(model!, (array) => blankArray(l, fixedCount(l, length!), accessTo(l, array)?.element))],
  [Array.isArray, isKind((value) => (value.kind === "temporary" ? value.isArray && !value.element : value.kind === "known" && Array.isArray(value.value)))],
  [ArrayBuffer.isView, isKind((value) => (value.kind === "temporary" ? !!value.element : value.kind === "known" && ArrayBuffer.isView(value.value)))],
  [Object.keys, listing((_, __, key) => known(key))],
  [Object.values, listing((l, object, key) => getProperty(l, object, known(key)))],
  [Object.entries, listing((l, object, key) => newArray(l, [known(key), getProperty(l, object, known(key))]))],
  [Object.fromEntries, (l, _, [entries = UNDEFINED]) => {
    const object = newObject(l);
    for (const [key = UNDEFINED, value = UNDEFINED] of spread(l, entries).map((entry) => spread(l, entry))) {
      define(object, isKnownPrimitive(key) ? String(key.value) : l.refuseValue(key, "An object that a process makes needs fixed keys"), value);
    }
    return object;
  }],
  [Object.assign, (l, _, [target = UNDEFINED, ...sources]) => {
    for (const source of sources) for (const key of keysOf(l, source)) setProperty(l, target, known(key), getProperty(l, source, known(key)));
    return target;
  }],
  [Object.hasOwn, (l, _, [object = UNDEFINED, key = UNDEFINED]) => l.each(object, (option) => hasProperty(l, option, key, true))],
  [Object.prototype.hasOwnProperty, (l, self, [key = UNDEFINED]) => l.each(self, (option) => hasProperty(l, option, key, true))],
  [Object.is, (l, _, [a = UNDEFINED, b = UNDEFINED]) => l.each(a, (x) => l.each(b, (y) => {
    return x.kind === "known" && y.kind === "known" ? known(Object.is(x.value, y.value)) : scalar("boolean", equals(l, x, y, true));
  }))],
  // Bundlers keep the names of functions this way.
  [Object.defineProperty, (_, __, [target, key]) => (target?.kind === "closure" && key?.kind === "known" && key.value === "name" ? target : undefined)],
  [Function.prototype.call, (l, self, [receiver = UNDEFINED, ...args]) => callValue(l, self, receiver, args)],
  [Function.prototype.apply, (l, self, [receiver = UNDEFINED, list = UNDEFINED]) => callValue(l, self, receiver, isNullish(list) ? [] : spread(l, list))],
];
