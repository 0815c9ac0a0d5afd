// What the prelude is written in terms of. Like the prelude these are never run: the compiler supplies their bodies.

export type List = unknown[];

function primitive<F>(): F {
  return (() => undefined) as F;
}

/** A new array of the same kind as `model`, every element of which the caller sets. */
export const blankLike = primitive<(model: List, length: number) => List>();
/** Stored in an array, it makes that element not exist. */
export const hole = primitive<() => unknown>();
export const append = primitive<(list: List, value: unknown) => void>();
/** Shortens the list. */
export const setCount = primitive<(list: List, length: number) => void>();
/** The distance between two run-time indices, if that is a constant. They must then lie in the list. */
export const fixedSpan = primitive<(list: List, start: number | undefined, end: number | undefined) => number | undefined>();
/** A view of part of a typed array. */
export const windowOf = primitive<(list: List, offset: number, length: number) => List>();
/** Ends the run with a fault. */
export const unsupported = primitive<(message: string) => never>();
