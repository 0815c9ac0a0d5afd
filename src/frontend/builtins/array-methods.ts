// Sends a call of an array's method to the prelude, once the receiver's kind and class are settled.
import type { AnyFunction } from "../../reflect/inspector.js";
import { ELEMENT_TYPES } from "../facts/elements.js";
import { requireLength } from "../heap/array-kinds.js";
import { accessTo } from "../heap/arrays.js";
import { guardFixedLength } from "../heap/fixed-elements.js";
import { newArray } from "../heap/temporaries.js";
import type { Lowering } from "../lowering.js";
import { callFunction } from "../syntax/calls.js";
import { construct } from "../syntax/classes.js";
import { UNDEFINED, isLiveObject, known, optionsOf } from "../values/values.js";
import type { Value } from "../values/values.js";
import { arrayFrom, subclassFrom, subclassOf, typedValuesFrom, withSpecies } from "./prelude-making.js";
import { TYPED_ARRAY_METHODS } from "./prelude-typed.js";
import { ARRAY_METHODS } from "./prelude.js";
import { speciesOf } from "./species.js";
import { TYPED_ARRAY, methodsOf } from "./table.js";
import type { Builtin, Builtins } from "./table.js";

const MAKE_SPECIES = ["map", "filter", "slice", "splice", "concat", "flat", "flatMap"];
const SET_LENGTH = ["push", "pop", "shift", "unshift", "splice"];

const call = (l: Lowering, fn: unknown, args: readonly Value[], self: Value = UNDEFINED): Value =>
  callFunction(l, fn as AnyFunction, self, args);

function method(name: string, body: unknown, isTyped: boolean): Builtin {
  return (l, self, args) => {
    if (SET_LENGTH.includes(name)) guardFixedLength(l, self);
    // A method of plain arrays that is borrowed for a typed array makes a plain array.
    const speciesFor = (array: Value): AnyFunction | undefined =>
      MAKE_SPECIES.includes(name) && isTyped === !!accessTo(l, array)?.element ? speciesOf(l, array) : undefined;
    const isUsual = (array: Value): boolean =>
      !!(isTyped ? accessTo(l, array)?.element : accessTo(l, array)) && !speciesFor(array);
    // Sorting needs to know the array's capacity.
    if (optionsOf(self).every(isUsual) && !/sort/i.test(name)) return call(l, body, args, self);
    return l.each(self, (array) => {
      if (isTyped && !accessTo(l, array)?.element) l.fail("TypeError: this is not a typed array.");
      requireLength(l, array);
      const species = speciesFor(array);
      return species
        ? call(l, withSpecies, [known(species), known(name), known(body), ...args], array)
        : call(l, body, args, array);
    });
  };
}

function methodsFor(prototype: object, bodies: object, isTyped: boolean): Builtins {
  return methodsOf(prototype).flatMap(([name, native]): Builtins =>
    Object.hasOwn(bodies, name) ? [[native, method(name, Reflect.get(bodies, name), isTyped)]] : [],
  );
}

const isSubclass = (maker: Value): boolean => isLiveObject(maker) && typeof maker.value === "function" && maker.value !== Array;

function typedArrayOf(l: Lowering, self: Value, values: Value): Value {
  return l.each(self, (maker) =>
    ELEMENT_TYPES.some((type) => maker.kind === "known" && type.maker === maker.value)
      ? construct(l, maker, [values])
      : call(l, subclassOf, [maker, values]),
  );
}

export const arrayBuiltins = (): Builtins => [
  ...methodsFor(Array.prototype, ARRAY_METHODS, false),
  ...methodsFor(TYPED_ARRAY.prototype, { ...ARRAY_METHODS, ...TYPED_ARRAY_METHODS }, true),
  [Buffer.prototype.subarray, method("subarray", TYPED_ARRAY_METHODS.subarray, true)],
  [
    Array.from,
    (l, self, args) =>
      l.each(self, (maker) => (isSubclass(maker) ? call(l, subclassFrom, [maker, ...args]) : call(l, arrayFrom, args))),
  ],
  [
    Array.of,
    (l, self, args) =>
      l.each(self, (maker) => (isSubclass(maker) ? call(l, subclassOf, [maker, newArray(l, args)]) : newArray(l, args))),
  ],
  [Uint8Array.from, (l, self, args) => typedArrayOf(l, self, call(l, typedValuesFrom, args))],
  [Uint8Array.of, (l, self, args) => typedArrayOf(l, self, newArray(l, args))],
];
