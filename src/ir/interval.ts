/** The integers from `lo` to `hi`, both included. Empty when `lo > hi`. */
export interface Interval {
  readonly lo: bigint;
  readonly hi: bigint;
}

export const interval = (lo: bigint, hi: bigint): Interval => ({ lo, hi });
export const point = (value: bigint): Interval => ({ lo: value, hi: value });

export const EMPTY: Interval = interval(1n, 0n);
export const BOOLEAN: Interval = interval(0n, 1n);
export const SAFE: Interval = interval(BigInt(Number.MIN_SAFE_INTEGER), BigInt(Number.MAX_SAFE_INTEGER));

export const min = (a: bigint, b: bigint): bigint => (a < b ? a : b);
export const max = (a: bigint, b: bigint): bigint => (a > b ? a : b);

export const isEmpty = ({ lo, hi }: Interval): boolean => lo > hi;
export const contains = (outer: Interval, inner: Interval): boolean =>
  isEmpty(inner) || (outer.lo <= inner.lo && inner.hi <= outer.hi);
export const intersect = (a: Interval, b: Interval): Interval =>
  a === b ? a : { lo: a.lo > b.lo ? a.lo : b.lo, hi: a.hi < b.hi ? a.hi : b.hi };

export function union(a: Interval, b: Interval): Interval {
  return contains(a, b) ? a : isEmpty(a) ? b : interval(min(a.lo, b.lo), max(a.hi, b.hi));
}

export function spanning(...values: bigint[]): Interval {
  return interval(values.reduce(min), values.reduce(max));
}

export function rangeOfBits(bits: number, signed: boolean): Interval {
  const size = 1n << BigInt(signed ? bits - 1 : bits);
  return interval(signed ? -size : 0n, size - 1n);
}

/** Zero for zero. */
export function bitLength(magnitude: bigint): number {
  if (magnitude <= 0xffffffffn) return 32 - Math.clz32(Number(magnitude));
  const digits = magnitude.toString(16);
  return 4 * (digits.length - 1) + 32 - Math.clz32(parseInt(digits[0]!, 16));
}

export const isSigned = ({ lo }: Interval): boolean => lo < 0n;

/** Bits that hold every member: two's complement if any is negative, and unsigned if none is. */
export function widthOf({ lo, hi }: Interval): number {
  return lo < 0n ? bitLength(max(~lo, hi)) + 1 : Math.max(1, bitLength(max(hi, 0n)));
}

/** The exponent, if the value is a power of two. */
export function exactLog2(value: bigint): number | undefined {
  return value > 0n && (value & (value - 1n)) === 0n ? bitLength(value) - 1 : undefined;
}
