// Sorting. The standard leaves the calls of the comparator to the engine, and they show if it has effects or is not
// consistent, as `(a, b) => a.age < b.age ? -1 : 1` is not. So a short array is sorted by V8's own algorithm, call for
// call. A long one is sorted in place by insertion, which checks that no algorithm could have given another result.
import {
  append,
  comparePurely,
  engineSorts,
  fixedCopyOf,
  hasFixedLength,
  hole,
  isHole,
  mayLackValues,
  mostElements,
  storedAt,
  unsupported,
} from "./primitives.js";
import type { Comparator, List } from "./primitives.js";

/**
 * TimSort as it is for fewer than 64 values. It finds the run at the start, which rises or strictly falls, and places each
 * later value by binary search. Here each value of a falling run goes to the front, in place of one reversal.
 */
export function timSort(work: List, count: number, compare: Comparator, findsRun: boolean): void {
  let [inRun, falls, previous] = [findsRun, false, work[0]];
  for (let next = 1; next < count; next++) {
    const value = work[next];
    if (inRun) {
      const isLower = +compare(value, previous) < 0;
      if (next === 1) falls = isLower;
      else inRun = isLower === falls;
    }
    const place = inRun ? (falls ? 0 : next) : search(work, next, value, compare);
    // The bounds are fixed, so that each index is known even when the outer loop is rolled.
    for (let i = work.length - 1; i >= 0; i--) if (i <= next && i >= place) work[i] = i > 0 && i > place ? work[i - 1] : value;
    previous = value;
  }
}

function search(work: List, count: number, value: unknown, compare: Comparator): number {
  let [left, right] = [0, count];
  for (let reach = 1; reach < work.length; reach *= 2) {
    if (!(reach <= count && left < right)) continue;
    const middle = (left + right) >> 1;
    if (+compare(value, work[middle]) < 0) right = middle;
    else left = middle + 1;
  }
  return left;
}

/** What V8 does with a typed array and a comparator. */
export function mergeSort(work: List, from: number, to: number, compare: Comparator): List {
  const merged = work.slice(from, to);
  if (to - from < 2) return merged;
  const middle = (from + to) >> 1;
  const lower = mergeSort(work, from, middle, compare);
  const upper = mergeSort(work, middle, to, compare);
  let [i, j] = [0, 0];
  for (let k = 0; k < merged.length; k++) {
    const a = lower[Math.min(i, lower.length - 1)];
    const b = upper[Math.min(j, upper.length - 1)];
    const takesUpper = i === lower.length || (j < upper.length && +compare(a, b) > 0);
    merged[k] = takesUpper ? b : a;
    if (takesUpper) j++;
    else i++;
  }
  return merged;
}

/**
 * V8 only ever asks whether a value goes before one that stood earlier. This asks that of every pair, and faults unless
 * the answers describe one order, which any algorithm would then find.
 */
function checkedSort(list: List, overtakes: (later: unknown, earlier: unknown) => boolean): void {
  const { length } = list;
  for (let next = 1; next < length; next++) {
    const value = storedAt(list, next);
    let place = next;
    for (let i = next - 1; i >= 0; i--) {
      const earlier = storedAt(list, i);
      if (!overtakes(value, earlier)) continue;
      if (place !== i + 1) unsupported("This comparator contradicts itself, so the order depends on the engine's algorithm");
      list[place] = earlier;
      place = i;
    }
    list[place] = value;
  }
}

function requireComparator(compare: unknown): void {
  if (compare !== undefined && typeof compare !== "function")
    unsupported("TypeError: The comparison function must be either a function or undefined");
}

const byText: Comparator = (a, b) => (`${a as string}` < `${b as string}` ? -1 : 0);

/** Values come first, then `undefined`, then holes. */
const rankOf = (stored: unknown): number => (stored !== undefined ? 0 : isHole(stored) ? 2 : 1);

export function sortArray(list: List, given: Comparator | undefined, method: "sort" | "toSorted"): List {
  requireComparator(given);
  const compare = given ?? byText;
  const { longest, findsRunFrom } = engineSorts(method);
  const { length } = list;
  if (mostElements(list) < 2) return list;
  if (mostElements(list) > longest) {
    checkedSort(list, (a, b) => (rankOf(a) + rankOf(b) > 0 ? rankOf(a) < rankOf(b) : +comparePurely(list, compare, a, b) < 0));
    return list;
  }
  let [work, count, holes] = [fixedCopyOf(list), length, 0];
  const isSparse = mayLackValues(work);
  if (isSparse) {
    const values: List = [];
    for (let i = 0; i < length; i++) {
      if (work[i] !== undefined) append(values, work[i]);
      else if (!(i in work)) holes++;
    }
    work = fixedCopyOf(values);
    count = values.length;
  }
  timSort(work, count, compare, findsRunFrom <= 2 || count >= findsRunFrom);
  for (let i = 0; i < length; i++) {
    if (!isSparse || i < count) list[i] = work[i];
    else if (i < length - holes) list[i] = undefined;
    else if (i < list.length) list[i] = hole();
  }
  return list;
}

export function sortTypedArray(list: List, compare: Comparator | undefined): List {
  requireComparator(compare);
  const { length } = list;
  if (compare === undefined) {
    // Equal integers cannot be told apart, so a sorting network will do. It compares neighbours at known positions.
    for (let round = 0; round < length; round++) {
      for (let i = round % 2; i + 1 < length; i += 2) {
        const [a, b] = [list[i], list[i + 1]] as [number, number];
        if (a > b) [list[i], list[i + 1]] = [b, a];
      }
    }
  } else if (!hasFixedLength(list) || length > engineSorts("typed").longest) {
    checkedSort(list, (later, earlier) => +comparePurely(list, compare, earlier, later) > 0);
  } else {
    const sorted = mergeSort(fixedCopyOf(list), 0, length, compare);
    for (let i = 0; i < length; i++) list[i] = sorted[i];
  }
  return list;
}
