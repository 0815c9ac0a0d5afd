import {
  BOOLEAN,
  EMPTY,
  bitLength,
  contains,
  intersect,
  interval,
  isEmpty,
  isSigned,
  max,
  min,
  point,
  rangeOfBits,
  spanning,
  union,
  widthOf,
} from "./interval.js";
import type { Interval } from "./interval.js";
import type { Operation } from "./program.js";

const FALSE = point(0n);
const TRUE = point(1n);

/** A range that holds the result for all operands in their ranges. It is exact for single values. */
export function transfer(op: Operation, operands: readonly Interval[], bounds: Interval | undefined): Interval {
  const a = operands[0]!;
  const b = operands[1]!;
  if (op === "mux") return isEmpty(a) ? EMPTY : a.lo > 0n ? b : a.hi < 1n ? operands[2]! : union(b, operands[2]!);
  if (op === "select") return selectable(a, operands.slice(1)).reduce(union, EMPTY);
  if (operands.some(isEmpty)) return EMPTY;
  switch (op) {
    case "add":
      return interval(a.lo + b.lo, a.hi + b.hi);
    case "sub":
      return interval(a.lo - b.hi, a.hi - b.lo);
    case "mul":
      return spanning(a.lo * b.lo, a.lo * b.hi, a.hi * b.lo, a.hi * b.hi);
    case "and":
    case "or":
    case "xor":
      return bitwise(op, a, b);
    case "not":
      return interval(1n - a.hi, 1n - a.lo);
    case "shl":
      return spanning(a.lo << b.lo, a.lo << b.hi, a.hi << b.lo, a.hi << b.hi);
    case "shr":
      return spanning(a.lo >> max(b.lo, 0n), a.lo >> max(b.hi, 0n), a.hi >> max(b.lo, 0n), a.hi >> max(b.hi, 0n));
    case "lt":
      return a.hi < b.lo ? TRUE : a.lo >= b.hi ? FALSE : BOOLEAN;
    case "eq":
      return isEmpty(intersect(a, b)) ? FALSE : a.lo === a.hi && b.lo === b.hi ? TRUE : BOOLEAN;
    case "wrap":
      return wrapped(a, bounds!);
    // Where the guard is sure to fail, any value will do.
    case "assume":
      return isEmpty(intersect(a, bounds!)) ? point(a.hi < bounds!.lo ? bounds!.lo : bounds!.hi) : intersect(a, bounds!);
    case "bitLength":
      return interval(BigInt(bitLength(max(a.lo, 0n))), BigInt(bitLength(max(a.hi, 0n))));
  }
}

/** The options that an index in this range can mean; never none. */
export function selectable<T>(index: Interval, options: readonly T[]): T[] {
  const clamp = (value: bigint): number => Number(max(0n, min(value, BigInt(options.length - 1))));
  return options.slice(clamp(index.lo), clamp(index.hi) + 1);
}

function bitwise(op: "and" | "or" | "xor", a: Interval, b: Interval): Interval {
  if (a.lo === a.hi && b.lo === b.hi) return point(op === "and" ? a.lo & b.lo : op === "or" ? a.lo | b.lo : a.lo ^ b.lo);
  if (op === "and" && !(isSigned(a) && isSigned(b)))
    return interval(0n, isSigned(a) ? b.hi : isSigned(b) ? a.hi : min(a.hi, b.hi));
  const both = union(a, b);
  if (isSigned(both)) return rangeOfBits(widthOf(both), true);
  return interval(op === "or" ? max(a.lo, b.lo) : 0n, min(rangeOfBits(widthOf(both), false).hi, a.hi + b.hi));
}

function wrapped(a: Interval, bounds: Interval): Interval {
  if (contains(bounds, a)) return a;
  const mask = bounds.hi - bounds.lo;
  const lo = ((a.lo - bounds.lo) & mask) + bounds.lo;
  const moved = interval(lo, lo + a.hi - a.lo);
  return contains(bounds, moved) ? moved : bounds;
}
