// What the prelude's sorting needs from the compiler.
import { accessTo, possibleElements, watchingArrays } from "../heap/arrays.js";
import { define, newArray, newObject } from "../heap/temporaries.js";
import type { Lowering } from "../lowering.js";
import { ifPure } from "../paths/purity.js";
import { UNDEFINED, identityOf, isNullish, known, optionsOf } from "../values/values.js";
import type { Known, Value } from "../values/values.js";
import { engineSort } from "./engine-sort.js";
import * as primitives from "./primitives.js";
import type { SortMethod } from "./primitives.js";
import type { Builtin, Builtins } from "./table.js";

/** What holds an array's elements. */
function storageOf(array: Value): unknown {
  if (array.kind === "temporary" && array.window) return optionsOf(array.window.target).map(storageOf)[0];
  return array.kind === "known" && ArrayBuffer.isView(array.value) ? array.value.buffer : identityOf(array);
}

const comparePurely: Builtin = (l, _, [list, compare, ...pair]) => {
  const { result, used } = watchingArrays(l, () => ifPure(l, () => l.call(compare!, UNDEFINED, pair)));
  const sorted = new Set(optionsOf(list!).map(storageOf));
  if (result && !used.some((array) => sorted.has(storageOf(array)))) return result;
  return l.refuse(
    "Hardware cannot call this comparator in Node's order, so it must not change anything, print, throw or use the array",
    `Make it depend on its arguments alone, or sort a plain array of at most ${engineSort("sort").longest} elements.`,
  );
};

const sortable = (l: Lowering, array: Value): NonNullable<ReturnType<typeof accessTo>> =>
  accessTo(l, array) ?? l.refuseValue(array, "Only an array can be sorted in hardware", "Use an array.");

export const SORT_PRIMITIVES: Builtins = [
  [primitives.comparePurely, comparePurely],
  [
    primitives.engineSorts,
    (_, __, [method]) => {
      const facts = newObject();
      for (const [key, value] of Object.entries(engineSort((method as Known).value as SortMethod)))
        define(facts, key, known(value));
      return facts;
    },
  ],
  [primitives.mostElements, (l, _, [list]) => known(sortable(l, list!).length)],
  [primitives.hasFixedLength, (l, _, [list]) => known(sortable(l, list!).count.op === "constant")],
  [primitives.fixedCopyOf, (l, _, [list]) => newArray(l, possibleElements(l, sortable(l, list!)))],
  [
    primitives.mayLackValues,
    (l, _, [list]) => {
      const options = possibleElements(l, sortable(l, list!)).flatMap(optionsOf);
      return known(options.some((option) => isNullish(option) && (option as Known).value === undefined));
    },
  ],
];
