// What the prelude's sorting needs from the compiler.
import { accessTo, possibleElements, watchingArrays } from "../arrays.js";
import { callValue } from "../calls.js";
import type { Lowering } from "../lowering.js";
import { ifPure } from "../purity.js";
import { define, newArray, newObject } from "../temporaries.js";
import { UNDEFINED, identityOf, isNullish, known, optionsOf } from "../values.js";
import type { Known, Value } from "../values.js";
import { mergeSort, timSort } from "./prelude-sort.js";
import * as primitives from "./primitives.js";
import type { Comparator, EngineSort, List, SortMethod } from "./primitives.js";
import type { Builtin, Builtins } from "./table.js";

/** From here on TimSort merges runs, and a copy of the array would take many registers. */
const LONGEST_EXACT_SORT = 63;

/** The calls that a sort makes of a comparator whose answers follow no order, and its result. */
function traceOf(length: number, seed: number, sort: (values: number[], compare: Comparator) => Iterable<unknown>): string {
  const calls: List = [];
  const compare: Comparator = (a, b) => {
    seed = (Math.imul(seed, 1103515245) + 12345) >>> 0;
    calls.push(a, b);
    return ((seed >>> 16) % 3) - 1;
  };
  const sorted = sort([...new Array<unknown>(length).keys()], compare);
  return [...calls, ...sorted].join();
}

/**
 * Tries the engine that is running, since versions differ: Node 26's `sort`, unlike its `toSorted`, looks for no run among
 * fewer than 8 values. From the first length at which the prelude's algorithm is not the engine's, it is not used.
 */
function probe(method: SortMethod): EngineSort {
  const engine = (values: number[], compare: Comparator): Iterable<unknown> =>
    method === "typed" ? Uint8Array.from(values).sort(compare) : values[method](compare);
  const matches = (length: number, findsRun: boolean): boolean => {
    const own = (values: List, compare: Comparator): List =>
      method === "typed" ? mergeSort(values, 0, length, compare) : (timSort(values, length, compare, findsRun), values);
    const seeds = length < 16 ? [1, 2, 3, 4, 5, 6] : [length];
    return seeds.every((seed) => traceOf(length, seed, own) === traceOf(length, seed, engine));
  };
  let findsRunFrom = 3;
  while (findsRunFrom <= LONGEST_EXACT_SORT && !matches(findsRunFrom, true)) findsRunFrom++;
  let longest = 1;
  while (longest < LONGEST_EXACT_SORT && matches(longest + 1, longest + 1 >= findsRunFrom)) longest++;
  // With two values, both ways make the same call.
  return { longest, findsRunFrom: findsRunFrom === 3 ? 0 : findsRunFrom };
}

const probed = new Map<SortMethod, EngineSort>();

export function engineSort(method: SortMethod): EngineSort {
  if (!probed.has(method)) probed.set(method, probe(method));
  return probed.get(method)!;
}

/** What holds an array's elements. */
function storageOf(array: Value): unknown {
  if (array.kind === "temporary" && array.window) return optionsOf(array.window.target).map(storageOf)[0];
  return array.kind === "known" && ArrayBuffer.isView(array.value) ? array.value.buffer : identityOf(array);
}

const comparePurely: Builtin = (l, _, [list, compare, ...pair]) => {
  const { result, used } = watchingArrays(l, () => ifPure(l, () => callValue(l, compare!, UNDEFINED, pair)));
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
