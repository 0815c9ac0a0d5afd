// What the prelude is written in terms of. These are never run: the compiler supplies their bodies.

export type List = unknown[];
export type Visitor = (value: unknown, index: number, list: List) => unknown;
export type Comparator = (a: unknown, b: unknown) => number;
export type SortMethod = "sort" | "toSorted" | "typed";

export interface EngineSort {
  /** The most values for which the prelude's algorithm is the engine's. */
  readonly longest: number;
  /** The fewest among which the engine looks for a run. */
  readonly findsRunFrom: number;
}

function primitive<F>(): F {
  return (() => undefined) as F;
}

/** A new plain array, every element of which the caller sets. */
export const blank = primitive<(length: number) => List>();
/** A new typed array with the same kind of element as `model`. */
export const blankLike = primitive<(model: List, length: number) => List>();
/** Stored in an array, it makes that element not exist. */
export const hole = primitive<() => unknown>();
export const isHole = primitive<(stored: unknown) => boolean>();
/** An element, or a hole. The index is inside the list. */
export const storedAt = primitive<(list: List, index: number) => unknown>();
/** Whether `concat` takes the value apart. */
export const isSpreadable = primitive<(value: unknown) => value is List>();
export const isIterable = primitive<(value: unknown) => boolean>();
/** Whether it is an array with the usual iterator, and a loop over it may be too long to unroll. */
export const isLongArray = primitive<(value: unknown) => boolean>();
export const append = primitive<(list: List, value: unknown) => void>();
/** Shortens the list. */
export const setCount = primitive<(list: List, length: number) => void>();
/** The distance between two run-time indices, if that is a constant. They must then lie in the list. */
export const fixedSpan = primitive<(list: List, start: unknown, end: unknown) => number | undefined>();
/** A view of part of a typed array. */
export const windowOf = primitive<(list: List, offset: number, length: number) => List>();
/** Ends the run with a fault. */
export const unsupported = primitive<(message: string) => never>();

export const engineSorts = primitive<(method: SortMethod) => EngineSort>();
/** These three are answered when compiling, for all paths at once. */
export const mostElements = primitive<(list: List) => number>();
export const hasFixedLength = primitive<(list: List) => boolean>();
export const mayLackValues = primitive<(list: List) => boolean>();
/** A plain array of all the elements that the list may have. */
export const fixedCopyOf = primitive<(list: List) => List>();
/** Calls the comparator, and refuses it if the number or the order of its calls could show. */
export const comparePurely = primitive<(list: List, compare: Comparator, a: unknown, b: unknown) => number>();
