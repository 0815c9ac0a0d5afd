// Object, Function, and the tests for arrays.
import type { AnyFunction } from "../../reflect/inspector.js";
import { argumentsFrom, isPlainArray, namedKeysOf } from "../heap/array-kinds.js";
import { accessTo, append, possibleElements } from "../heap/arrays.js";
import { eachKeyOf, listEntries, requireStringKeys } from "../heap/listing.js";
import { getProperty, hasProperty, keysOf, setProperty } from "../heap/properties.js";
import { define, isError, newArray, newObject, publicKeys } from "../heap/temporaries.js";
import type { Lowering } from "../lowering.js";
import { callFunction } from "../syntax/calls.js";
import { yieldEach } from "../syntax/iteration.js";
import { choose } from "../values/choose.js";
import { isSameValue, nullish, test } from "../values/comparisons.js";
import { describe } from "../values/describe.js";
import { UNDEFINED, identityOf, isKnownPrimitive, isLiveObject, isNullish, known, scalar } from "../values/values.js";
import type { Value } from "../values/values.js";
import { bind } from "./prelude.js";
import type { Builtin, Builtins } from "./table.js";

/** The same for all views of the same bytes. Undefined for other values. */
function bufferOf(value: Value): unknown {
  if (value.kind === "temporary") return value.window ? bufferOf(value.window.target) : value.element && value.properties;
  return value.kind === "known" && ArrayBuffer.isView(value.value) ? value.value.buffer : undefined;
}

/** Objects that the original reaches twice are copied once, as `structuredClone` does. */
function clone(l: Lowering, value: Value, copies: Map<unknown, Value>): Value {
  if (value.kind === "choice")
    return choose(
      l.graph,
      value.index,
      value.options.map((option) => clone(l, option, copies)),
    );
  if (value.kind === "known" && typeof value.value === "symbol")
    l.refuse("structuredClone() cannot copy a symbol", "Use a string.");
  if (value.kind === "scalar" || (value.kind === "known" && Object(value.value) !== value.value)) return value;
  const isData =
    (value.kind === "temporary" && !isError(value)) ||
    (isLiveObject(value) && (accessTo(l, value) || Object.prototype.toString.call(value.value) === "[object Object]"));
  if (!isData) return l.refuseValue(value, `structuredClone() cannot copy ${describe(value)} in hardware`);
  if (copies.has(identityOf(value))) return copies.get(identityOf(value))!;
  const buffer = bufferOf(value);
  if (buffer) {
    if (copies.has(buffer))
      l.refuse("structuredClone() cannot copy two views of one buffer in hardware", "Copy each with slice().");
    copies.set(buffer, value);
  }
  const access = accessTo(l, value);
  const copy = access ? newArray(l, [], access.element, access.count) : newObject();
  copies.set(identityOf(value), copy);
  if (access) {
    possibleElements(l, access).forEach((element, i) => define(copy, String(i), clone(l, element, copies)));
    for (const key of access.element ? [] : namedKeysOf(value))
      define(copy, key, clone(l, getProperty(l, value, known(key)), copies));
  } else if (value.kind === "temporary")
    for (const key of publicKeys(l, value)) define(copy, key, clone(l, l.read(value.properties.get(key)!), copies));
  else for (const key of keysOf(l, value)) define(copy, key, clone(l, getProperty(l, value, known(key)), copies));
  return copy;
}

const listing =
  (entry: (l: Lowering, key: string, read: () => Value) => Value): Builtin =>
  (l, _, [object = UNDEFINED]) => {
    l.guard(nullish(l, object), "TypeError: Cannot convert undefined or null to object");
    return listEntries(l, object, (key, read) => entry(l, key, read));
  };

const isKind =
  (holds: (value: Value) => boolean): Builtin =>
  (l, _, [value = UNDEFINED]) =>
    scalar(
      "boolean",
      test(l, value, (option) =>
        option.kind === "absent" || option.kind === "host" ? l.refuseValue(option, "") : holds(option),
      ),
    );

export const COLLECTION_BUILTINS: Builtins = [
  [structuredClone, (l, _, [value]) => clone(l, value ?? l.fail("TypeError: structuredClone() needs an argument"), new Map())],
  [Array.isArray, isKind((value) => isPlainArray(value))],
  [
    ArrayBuffer.isView,
    isKind((value) => (value.kind === "temporary" ? !!value.element : value.kind === "known" && ArrayBuffer.isView(value.value))),
  ],
  [Object.keys, listing((_, key) => known(key))],
  [Object.values, listing((_, __, read) => read())],
  [Object.entries, listing((l, key, read) => newArray(l, [known(key), read()]))],
  [
    Object.fromEntries,
    (l, _, [entries = UNDEFINED]) => {
      const object = newObject();
      const pairs = newArray(l, []);
      yieldEach(l, entries, (entry) => {
        l.guard(
          test(l, entry, (option) => option.kind === "scalar" || isKnownPrimitive(option)),
          "TypeError: This is not an entry object",
        );
        append(
          l,
          pairs,
          newArray(
            l,
            [0, 1].map((i) => getProperty(l, entry, known(i))),
          ),
        );
      });
      for (const [key, value] of l.spread(pairs).map((pair) => l.spread(pair))) {
        const isFixed = isKnownPrimitive(key!) && typeof key.value !== "symbol";
        define(
          object,
          isFixed ? String(key.value) : l.refuseValue(key!, "An object that a process makes needs fixed keys"),
          value!,
        );
      }
      return object;
    },
  ],
  [
    Object.assign,
    (l, _, [target = UNDEFINED, ...sources]) => {
      l.guard(nullish(l, target), "TypeError: Cannot convert undefined or null to object");
      for (const source of sources) requireStringKeys(l, source);
      for (const source of sources) eachKeyOf(l, source, (key, read) => setProperty(l, target, known(key), read()));
      return target;
    },
  ],
  [Object.hasOwn, (l, _, [object = UNDEFINED, key = UNDEFINED]) => l.each(object, (option) => hasProperty(l, option, key, true))],
  [Object.prototype.hasOwnProperty, (l, self, [key = UNDEFINED]) => l.each(self, (option) => hasProperty(l, option, key, true))],
  [Object.is, (l, _, [a = UNDEFINED, b = UNDEFINED]) => scalar("boolean", isSameValue(l, a, b))],
  // Bundlers keep the names of functions this way.
  [
    Object.defineProperty,
    (_, __, [target, key]) => (target?.kind === "closure" && key?.kind === "known" && key.value === "name" ? target : undefined),
  ],
  [Function.prototype.bind, (l, self, args) => callFunction(l, bind as AnyFunction, self, args)],
  [Function.prototype.call, (l, self, [receiver = UNDEFINED, ...args]) => l.call(self, receiver, args)],
  [
    Function.prototype.apply,
    (l, self, [receiver = UNDEFINED, list = UNDEFINED]) => l.call(self, receiver, isNullish(list) ? [] : argumentsFrom(l, list)),
  ],
];
