// `from`, `of`, and the methods that make an instance of a subclass. Like the rest of the prelude, the compiler reads them.
import { requireFunction, toLength } from "./prelude-indices.js";
import { append, blank, isIterable, isLongArray, unsupported } from "./primitives.js";
import type { List } from "./primitives.js";

type Maker = new (...args: List) => List;
type Mapper = (value: unknown, index: number) => unknown;

/** CreateListFromArrayLike. */
export function listOf(source: List): List {
  const length = toLength(source.length);
  const values = blank(length);
  for (let i = 0; i < length; i++) values[i] = source[i];
  return values;
}

function mapByIndex(source: List, visit: Mapper, self: unknown): List {
  const length = toLength(source.length);
  const values = blank(length);
  for (let i = 0; i < length; i++) {
    values[i] = visit.call(self, source[i], i);
    if (Array.isArray(source) && source.length !== length) unsupported("This callback changes the length of a long array");
  }
  return values;
}

export function arrayFrom(source: List, visit?: Mapper, self?: unknown): List {
  if (visit === undefined) return isIterable(source) ? [...source] : listOf(source);
  requireFunction(visit);
  // A loop that appends cannot be rolled.
  if (!isIterable(source) || isLongArray(source)) return mapByIndex(source, visit, self);
  const values: List = [];
  for (const value of source) append(values, visit.call(self, value, values.length));
  return values;
}

/** Unlike `Array.from`, a typed array's runs an iterator to its end before the first callback. */
export function typedValuesFrom(source: List, visit?: Mapper, self?: unknown): List {
  if (visit === undefined) return arrayFrom(source);
  requireFunction(visit);
  return mapByIndex(isIterable(source) ? [...source] : source, visit, self);
}

/** Gives `values` to an array that a subclass's constructor has made, and may have filled. */
function fill(made: List, values: List, setsLength: boolean): List {
  const { length } = values;
  if (!Array.isArray(made as unknown)) {
    if (made.length < length) unsupported("TypeError: Derived TypedArray constructor created an array which was too small");
  } else if (setsLength) {
    made.length = length;
  } else {
    for (let i = 0; i < length; i++) if (i in values && made.length <= i) made.length = i + 1;
  }
  for (let i = 0; i < length; i++) if (i in values) made[i] = values[i];
  return made;
}

export function subclassOf(Subclass: Maker, values: List): List {
  return fill(new Subclass(values.length), values, true);
}

export function subclassFrom(Subclass: Maker, source: List, visit?: Mapper, self?: unknown): List {
  const made = isIterable(source) ? new Subclass() : new Subclass(toLength(source.length));
  return fill(made, arrayFrom(source, visit, self), true);
}

/** Calls `method`, and gives its result as a `Species`. The standard says for each method when that is made, and how long. */
export function withSpecies(this: List, Species: Maker, name: string, method: (...args: List) => List, ...args: List): List {
  if (name === "slice" || name === "splice" || (name === "filter" && ArrayBuffer.isView(this)))
    return subclassOf(Species, method.call(this, ...args));
  const made = new Species(name === "map" ? this.length : 0);
  return fill(made, method.call(this, ...args), name === "concat");
}
