// Finds out for which lengths the prelude's sorting algorithms are those of the engine.
import { mergeSort, timSort } from "./prelude-sort.js";
import type { Comparator, EngineSort, List, SortMethod } from "./primitives.js";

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
