// Array methods, written in the subset that compiles: the compiler reads them as it reads a model. They follow the steps
// of the ECMAScript standard. Each reads the length once, and none calls a method, which a subclass could override.
import { clampIndex, relativeIndex, requireFunction, spanOf, toInteger } from "./prelude-indices.js";
import { sortArray } from "./prelude-sort.js";
import { append, blank, hole, isHole, isSpreadable, setCount, storedAt } from "./primitives.js";
import type { Comparator, List, Visitor } from "./primitives.js";

type Reducer = (total: unknown, value: unknown, index: number, list: List) => unknown;

function copyOf(list: List, start: number, count: number): List {
  const copy = blank(count);
  for (let i = 0; i < count; i++) copy[i] = storedAt(list, start + i);
  return copy;
}

/** A copy in which each hole has become `undefined`. */
function denseCopyOf(list: List): List {
  const { length } = list;
  const copy = blank(length);
  for (let i = 0; i < length; i++) copy[i] = list[i];
  return copy;
}

/** Puts `items` in the place of `count` elements. Its loops have known bounds, so that each index is known too. */
function replace(list: List, start: number, count: number, items: List): void {
  const [before, growth] = [list.length, items.length - count];
  if (growth > 0) {
    for (let i = 0; i < growth; i++) append(list, items[0]);
    for (let i = before - 1; i >= 0; i--) if (i >= start + count) list[i + growth] = storedAt(list, i);
  } else if (growth < 0) {
    for (let i = 0; i < before + growth; i++) if (i >= start + items.length) list[i] = storedAt(list, i - growth);
    setCount(list, before + growth);
  }
  for (let i = 0; i < items.length; i++) list[start + i] = items[i];
}

/** Where `reduce` finds its first value when it is given none. `step` is 1 or -1. */
function seedIndex(list: List, from: number, step: number): number {
  const { length } = list;
  if (length > 0 && !isHole(storedAt(list, from))) return from;
  for (let i = 1; i < length; i++) if (!isHole(storedAt(list, from + step * i))) return from + step * i;
  throw new TypeError("Reduce of empty array with no initial value");
}

function flatten(result: List, value: unknown, depth: number): void {
  if (!(depth > 0 && Array.isArray(value))) return append(result, value);
  const { length } = value;
  for (let i = 0; i < length; i++) if (i in value) flatten(result, value[i], depth - 1);
}

function appendAll(result: List, value: unknown): void {
  if (!isSpreadable(value)) return append(result, value);
  const { length } = value;
  for (let i = 0; i < length; i++) append(result, storedAt(value, i));
}

/** Those that typed arrays do not replace serve them too. */
export const ARRAY_METHODS = {
  push(this: List, ...items: List): number {
    for (const item of items) append(this, item);
    return this.length;
  },
  pop(this: List): unknown {
    if (!(this.length > 0)) return undefined;
    const last = this[this.length - 1];
    setCount(this, this.length - 1);
    return last;
  },
  shift(this: List): unknown {
    if (!(this.length > 0)) return undefined;
    const first = this[0];
    replace(this, 0, 1, []);
    return first;
  },
  unshift(this: List, ...items: List): number {
    replace(this, 0, 0, items);
    return this.length;
  },
  splice(this: List, ...args: List): List {
    const start = clampIndex(args[0], this.length, 0);
    const left = this.length - start;
    // Clamping last shows that a splice which only removes cannot lengthen the array.
    const count = Math.max(args.length === 1 ? left : Math.min(toInteger(args[1]), left), 0);
    const removed = copyOf(this, start, count);
    replace(this, start, count, copyOf(args, 2, Math.max(args.length - 2, 0)));
    return removed;
  },
  at(this: List, index: unknown): unknown {
    const position = relativeIndex(index, this.length);
    return position >= 0 && position < this.length ? this[position] : undefined;
  },
  forEach(this: List, visit: Visitor, self?: unknown): void {
    const { length } = this;
    requireFunction(visit);
    for (let i = 0; i < length; i++) if (i in this) visit.call(self, this[i], i, this);
  },
  map(this: List, visit: Visitor, self?: unknown): List {
    const { length } = this;
    requireFunction(visit);
    const result = blank(length);
    for (let i = 0; i < length; i++) result[i] = i in this ? visit.call(self, this[i], i, this) : hole();
    return result;
  },
  filter(this: List, keep: Visitor, self?: unknown): List {
    const { length } = this;
    requireFunction(keep);
    const kept: List = [];
    for (let i = 0; i < length; i++) {
      if (!(i in this)) continue;
      const value = this[i];
      if (keep.call(self, value, i, this)) append(kept, value);
    }
    return kept;
  },
  flatMap(this: List, visit: Visitor, self?: unknown): List {
    const { length } = this;
    requireFunction(visit);
    const result: List = [];
    for (let i = 0; i < length; i++) if (i in this) flatten(result, visit.call(self, this[i], i, this), 1);
    return result;
  },
  flat(this: List, depth: unknown = 1): List {
    const [{ length }, levels] = [this, toInteger(depth)];
    const result: List = [];
    for (let i = 0; i < length; i++) if (i in this) flatten(result, this[i], levels);
    return result;
  },
  reduce(this: List, step: Reducer, ...first: List): unknown {
    const { length } = this;
    requireFunction(step);
    const seed = first.length > 0 ? -1 : seedIndex(this, 0, 1);
    let total = first.length > 0 ? first[0] : this[seed];
    for (let i = 0; i < length; i++) if (i > seed && i in this) total = step(total, this[i], i, this);
    return total;
  },
  reduceRight(this: List, step: Reducer, ...first: List): unknown {
    const { length } = this;
    requireFunction(step);
    const seed = first.length > 0 ? length : seedIndex(this, length - 1, -1);
    let total = first.length > 0 ? first[0] : this[seed];
    for (let i = seed - 1; i >= 0; i--) if (i in this) total = step(total, this[i], i, this);
    return total;
  },
  some(this: List, holds: Visitor, self?: unknown): boolean {
    const { length } = this;
    requireFunction(holds);
    for (let i = 0; i < length; i++) if (i in this && holds.call(self, this[i], i, this)) return true;
    return false;
  },
  every(this: List, holds: Visitor, self?: unknown): boolean {
    const { length } = this;
    requireFunction(holds);
    for (let i = 0; i < length; i++) if (i in this && !holds.call(self, this[i], i, this)) return false;
    return true;
  },
  find(this: List, holds: Visitor, self?: unknown): unknown {
    const { length } = this;
    requireFunction(holds);
    for (let i = 0; i < length; i++) {
      const value = i < this.length ? this[i] : undefined;
      if (holds.call(self, value, i, this)) return value;
    }
    return undefined;
  },
  findLast(this: List, holds: Visitor, self?: unknown): unknown {
    const { length } = this;
    requireFunction(holds);
    for (let i = length - 1; i >= 0; i--) {
      const value = this.length === length || i < this.length ? this[i] : undefined;
      if (holds.call(self, value, i, this)) return value;
    }
    return undefined;
  },
  findIndex(this: List, holds: Visitor, self?: unknown): number {
    const { length } = this;
    requireFunction(holds);
    for (let i = 0; i < length; i++) if (holds.call(self, i < this.length ? this[i] : undefined, i, this)) return i;
    return -1;
  },
  findLastIndex(this: List, holds: Visitor, self?: unknown): number {
    const { length } = this;
    requireFunction(holds);
    for (let i = length - 1; i >= 0; i--)
      if (holds.call(self, this.length === length || i < this.length ? this[i] : undefined, i, this)) return i;
    return -1;
  },
  indexOf(this: List, wanted: unknown, from?: unknown): number {
    const first = clampIndex(from, this.length, 0);
    for (let i = 0; i < this.length; i++) if (i >= first && i in this && this[i] === wanted) return i;
    return -1;
  },
  lastIndexOf(this: List, wanted: unknown, ...from: List): number {
    const last = from.length > 0 ? relativeIndex(from[0], this.length) : Infinity;
    for (let i = this.length - 1; i >= 0; i--) if (i <= last && i in this && this[i] === wanted) return i;
    return -1;
  },
  includes(this: List, wanted: unknown, from?: unknown): boolean {
    const first = clampIndex(from, this.length, 0);
    for (let i = 0; i < this.length; i++) {
      const value = this[i];
      if (i >= first && (value === wanted || (value !== value && wanted !== wanted))) return true;
    }
    return false;
  },
  fill(this: List, value: unknown, start?: unknown, end?: unknown): List {
    const last = clampIndex(end, this.length, this.length);
    for (let i = clampIndex(start, this.length, 0); i < last; i++) this[i] = value;
    return this;
  },
  copyWithin(this: List, target: unknown, start: unknown, end?: unknown): List {
    const to = clampIndex(target, this.length, 0);
    const from = clampIndex(start, this.length, 0);
    const count = Math.min(clampIndex(end, this.length, this.length) - from, this.length - to);
    if (to < from) for (let i = 0; i < count; i++) this[to + i] = storedAt(this, from + i);
    else for (let i = count - 1; i >= 0; i--) this[to + i] = storedAt(this, from + i);
    return this;
  },
  reverse(this: List): List {
    for (let i = 0, j = this.length - 1; i < j; i++, j--) {
      const lower = storedAt(this, i);
      const upper = storedAt(this, j);
      this[i] = upper;
      this[j] = lower;
    }
    return this;
  },
  sort(this: List, compare?: Comparator): List {
    return sortArray(this, compare, "sort");
  },
  slice(this: List, start?: unknown, end?: unknown): List {
    return copyOf(this, clampIndex(start, this.length, 0), spanOf(this, start, end));
  },
  toReversed(this: List): List {
    const { length } = this;
    const copy = blank(length);
    for (let i = 0; i < length; i++) copy[i] = this[length - 1 - i];
    return copy;
  },
  toSorted(this: List, compare?: Comparator): List {
    return sortArray(denseCopyOf(this), compare, "toSorted");
  },
  with(this: List, index: unknown, value: unknown): List {
    const position = relativeIndex(index, this.length);
    if (position < 0 || position >= this.length) throw new RangeError(`Invalid index : ${index as number}`);
    const copy = denseCopyOf(this);
    copy[position] = value;
    return copy;
  },
  concat(this: List, ...others: List): List {
    const result = isSpreadable(this) ? copyOf(this, 0, this.length) : [this];
    for (const other of others) appendAll(result, other);
    return result;
  },
  *keys(this: List): Generator<number> {
    for (let i = 0; i < this.length; i++) yield i;
  },
  *values(this: List): Generator<unknown> {
    for (let i = 0; i < this.length; i++) yield this[i];
  },
  *entries(this: List): Generator<[number, unknown]> {
    for (let i = 0; i < this.length; i++) yield [i, this[i]];
  },
};

export function bind(this: (...args: List) => unknown, self: unknown, ...first: List): (...rest: List) => unknown {
  return (...rest) => this.call(self, ...first, ...rest);
}
