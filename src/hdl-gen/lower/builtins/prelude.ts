// Array methods, written in the subset that compiles. They are never run: the compiler reads them as it reads a model.

type List = unknown[];
type Visitor<T = unknown> = (value: unknown, index: number, list: List) => T;
type Reducer = (total: unknown, value: unknown, index: number, list: List) => unknown;

/** A new array of the same kind as `model`. The compiler supplies the body. */
export function blankLike(model: List, length: number): List {
  return new (model.constructor as ArrayConstructor)(length);
}

/** Where an argument of `slice` or `fill` points. */
function clampIndex(index: number | undefined, length: number, fallback: number): number {
  if (index === undefined) return fallback;
  return index < 0 ? Math.max(length + Math.trunc(index), 0) : Math.min(Math.trunc(index), length);
}

function sortInPlace(list: List, compare: ((a: never, b: never) => number) | undefined): List {
  // A stable sorting network: every comparison is of two neighbours, at positions that are known.
  for (let round = 0; round < list.length; round++) {
    for (let i = round % 2; i + 1 < list.length; i += 2) {
      const [a, b] = [list[i], list[i + 1]] as never[];
      const isAfter = compare ? compare(a!, b!) > 0 : ArrayBuffer.isView(list) ? a! > b! : `${a}` > `${b}`;
      if (isAfter) [list[i], list[i + 1]] = [b, a];
    }
  }
  return list;
}

function copyOf(list: List, start: number, end: number): List {
  const copy = blankLike(list, Math.max(end - start, 0));
  for (let i = 0; i < copy.length; i++) copy[i] = list[start + i];
  return copy;
}

export const ARRAY_METHODS = {
  at(this: List, index: number): unknown {
    const position = index < 0 ? index + this.length : index;
    return position >= 0 && position < this.length ? this[position] : undefined;
  },
  forEach(this: List, visit: Visitor, self?: unknown): void {
    for (let i = 0; i < this.length; i++) if (i in this) visit.call(self, this[i], i, this);
  },
  map(this: List, visit: Visitor, self?: unknown): List {
    const result = blankLike(this, this.length);
    for (let i = 0; i < this.length; i++) if (i in this) result[i] = visit.call(self, this[i], i, this);
    return result;
  },
  filter(this: List, keep: Visitor, self?: unknown): List {
    const kept: List = [];
    this.forEach((value, i) => keep.call(self, value, i, this) && kept.push(value));
    const result = blankLike(this, kept.length);
    for (let i = 0; i < kept.length; i++) result[i] = kept[i];
    return result;
  },
  flatMap(this: List, visit: Visitor, self?: unknown): List {
    return this.map(visit, self).flat();
  },
  flat(this: List, depth: number = 1): List {
    const result: List = [];
    this.forEach((value) => (depth > 0 && Array.isArray(value) ? result.push(...value.flat(depth - 1)) : result.push(value)));
    return result;
  },
  reduce(this: List, step: Reducer, ...first: List): unknown {
    if (first.length + this.length === 0) throw new TypeError("Reduce of empty array with no initial value");
    let total = first.length > 0 ? first[0] : this[0];
    for (let i = first.length > 0 ? 0 : 1; i < this.length; i++) if (i in this) total = step(total, this[i], i, this);
    return total;
  },
  reduceRight(this: List, step: Reducer, ...first: List): unknown {
    if (first.length + this.length === 0) throw new TypeError("Reduce of empty array with no initial value");
    let total = first.length > 0 ? first[0] : this[this.length - 1];
    for (let i = this.length - (first.length > 0 ? 1 : 2); i >= 0; i--) if (i in this) total = step(total, this[i], i, this);
    return total;
  },
  some(this: List, holds: Visitor, self?: unknown): boolean {
    for (let i = 0; i < this.length; i++) if (i in this && holds.call(self, this[i], i, this)) return true;
    return false;
  },
  every(this: List, holds: Visitor, self?: unknown): boolean {
    for (let i = 0; i < this.length; i++) if (i in this && !holds.call(self, this[i], i, this)) return false;
    return true;
  },
  find(this: List, holds: Visitor, self?: unknown): unknown {
    for (let i = 0; i < this.length; i++) {
      const value = this[i];
      if (holds.call(self, value, i, this)) return value;
    }
    return undefined;
  },
  findLast(this: List, holds: Visitor, self?: unknown): unknown {
    for (let i = this.length - 1; i >= 0; i--) {
      const value = this[i];
      if (holds.call(self, value, i, this)) return value;
    }
    return undefined;
  },
  findIndex(this: List, holds: Visitor, self?: unknown): number {
    for (let i = 0; i < this.length; i++) if (holds.call(self, this[i], i, this)) return i;
    return -1;
  },
  findLastIndex(this: List, holds: Visitor, self?: unknown): number {
    for (let i = this.length - 1; i >= 0; i--) if (holds.call(self, this[i], i, this)) return i;
    return -1;
  },
  indexOf(this: List, wanted: unknown, from?: number): number {
    const first = clampIndex(from, this.length, 0);
    return this.findIndex((value, i) => i >= first && i in this && value === wanted);
  },
  lastIndexOf(this: List, wanted: unknown, from: number = this.length): number {
    const last = from < 0 ? from + this.length : from;
    return this.findLastIndex((value, i) => i <= last && i in this && value === wanted);
  },
  includes(this: List, wanted: unknown, from?: number): boolean {
    const first = clampIndex(from, this.length, 0);
    return this.findIndex((value, i) => i >= first && (value === wanted || (value !== value && wanted !== wanted))) >= 0;
  },
  fill(this: List, value: unknown, start?: number, end?: number): List {
    const last = clampIndex(end, this.length, this.length);
    for (let i = clampIndex(start, this.length, 0); i < last; i++) this[i] = value;
    return this;
  },
  set(this: List, source: List, offset: number = 0): void {
    if (offset < 0 || offset + source.length > this.length) throw new RangeError("offset is out of bounds");
    // The source may overlap the target.
    const values = [...source];
    for (let i = 0; i < values.length; i++) this[offset + i] = values[i];
  },
  copyWithin(this: List, target: number, start: number, end?: number): List {
    const to = clampIndex(target, this.length, 0);
    const from = clampIndex(start, this.length, 0);
    const count = Math.min(clampIndex(end, this.length, this.length) - from, this.length - to);
    if (to < from) for (let i = 0; i < count; i++) this[to + i] = this[from + i];
    else for (let i = count - 1; i >= 0; i--) this[to + i] = this[from + i];
    return this;
  },
  reverse(this: List): List {
    for (let i = 0, j = this.length - 1; i < j; i++, j--) [this[i], this[j]] = [this[j], this[i]];
    return this;
  },
  sort(this: List, compare?: (a: never, b: never) => number): List {
    return sortInPlace(this, compare);
  },
  slice(this: List, start?: number, end?: number): List {
    return copyOf(this, clampIndex(start, this.length, 0), clampIndex(end, this.length, this.length));
  },
  toReversed(this: List): List {
    return copyOf(this, 0, this.length).reverse();
  },
  toSorted(this: List, compare?: (a: never, b: never) => number): List {
    return sortInPlace(copyOf(this, 0, this.length), compare);
  },
  with(this: List, index: number, value: unknown): List {
    const position = index < 0 ? index + this.length : index;
    if (position < 0 || position >= this.length) throw new RangeError(`Invalid index : ${index}`);
    const copy = copyOf(this, 0, this.length);
    copy[position] = value;
    return copy;
  },
  concat(this: List, ...others: List): List {
    return [this, ...others].flat();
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

export function arrayFrom(source: ArrayLike<unknown>, visit?: (value: unknown, index: number) => unknown): List {
  const isIterable = typeof (source as List)[Symbol.iterator] === "function";
  const values = isIterable ? [...(source as List)] : [...new Array<unknown>(source.length ?? 0)].map((_, i) => source[i]);
  return visit ? values.map((value, i) => visit(value, i)) : values;
}

export function typedArrayFrom(this: new (values: List) => List, source: ArrayLike<unknown>, visit?: (value: unknown, index: number) => unknown): List {
  return new this(arrayFrom(source, visit));
}

export function typedArrayOf(this: new (values: List) => List, ...values: List): List {
  return new this(values);
}
