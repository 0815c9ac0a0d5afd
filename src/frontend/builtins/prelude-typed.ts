// The methods in which typed arrays differ from plain ones. Like the rest of the prelude, the compiler reads them.
import { clampIndex, relativeIndex, requireFunction, spanOf, toInteger, toLength } from "./prelude-indices.js";
import { sortTypedArray } from "./prelude-sort.js";
import { ARRAY_METHODS } from "./prelude.js";
import { blankLike, windowOf } from "./primitives.js";
import type { Comparator, List, Visitor } from "./primitives.js";

/** Against the standard, V8 before Node 24 takes no notice of where `fill` should end unless it is told where to start. */
const IGNORES_LONE_END = Uint8Array.of(0).fill(1, undefined, 0)[0] === 1;

function copyOf(model: List, source: List, start: number, count: number): List {
  const copy = blankLike(model, count);
  for (let i = 0; i < count; i++) copy[i] = source[start + i];
  return copy;
}

/** What the list would keep of the value. A `bigint` in the place of a number fails here, even if nothing is to be written. */
function converted(list: List, value: unknown): unknown {
  const one = blankLike(list, 1);
  one[0] = value;
  return one[0];
}

export const TYPED_ARRAY_METHODS = {
  fill(this: List, value: unknown, start?: unknown, end?: unknown): List {
    return ARRAY_METHODS.fill.call(
      this,
      converted(this, value),
      start,
      IGNORES_LONE_END && start === undefined ? undefined : end,
    );
  },
  map(this: List, visit: Visitor, self?: unknown): List {
    const { length } = this;
    requireFunction(visit);
    const result = blankLike(this, length);
    for (let i = 0; i < length; i++) result[i] = visit.call(self, this[i], i, this);
    return result;
  },
  filter(this: List, keep: Visitor, self?: unknown): List {
    const kept = ARRAY_METHODS.filter.call(this, keep, self);
    return copyOf(this, kept, 0, kept.length);
  },
  set(this: List, source: List, position?: unknown): void {
    const offset = toInteger(position);
    const count = toLength(source.length);
    if (offset < 0 || offset + count > this.length) throw new RangeError("offset is out of bounds");
    if (ArrayBuffer.isView(source as unknown)) converted(this, blankLike(source, 1)[0]);
    // The source may overlap the target.
    const values: List = ArrayBuffer.isView(source as unknown) ? copyOf(source, source, 0, count) : source;
    for (let i = 0; i < count; i++) this[offset + i] = values[i];
  },
  slice(this: List, start?: unknown, end?: unknown): List {
    return copyOf(this, this, clampIndex(start, this.length, 0), spanOf(this, start, end));
  },
  subarray(this: List, start?: unknown, end?: unknown): List {
    return windowOf(this, clampIndex(start, this.length, 0), spanOf(this, start, end));
  },
  sort(this: List, compare?: Comparator): List {
    return sortTypedArray(this, compare);
  },
  toSorted(this: List, compare?: Comparator): List {
    return sortTypedArray(copyOf(this, this, 0, this.length), compare);
  },
  toReversed(this: List): List {
    const { length } = this;
    const copy = blankLike(this, length);
    for (let i = 0; i < length; i++) copy[i] = this[length - 1 - i];
    return copy;
  },
  with(this: List, index: unknown, value: unknown): List {
    const position = relativeIndex(index, this.length);
    if (position < 0 || position >= this.length) throw new RangeError("Invalid typed array index");
    const copy = copyOf(this, this, 0, this.length);
    copy[position] = value;
    return copy;
  },
};
