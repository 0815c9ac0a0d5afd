// The standard's conversions of arguments, for the rest of the prelude.
import { fixedSpan, unsupported } from "./primitives.js";
import type { List } from "./primitives.js";

/** ToIntegerOrInfinity. It adds no hardware for a value that is an integer already. */
export function toInteger(value: unknown): number {
  const whole = Math.trunc(value as number);
  return whole !== whole ? 0 : whole;
}

export function toLength(value: unknown): number {
  return Math.max(toInteger(value), 0);
}

/** Where an argument of `slice` or `fill` points. */
export function clampIndex(index: unknown, length: number, fallback: number): number {
  if (index === undefined) return fallback;
  const whole = toInteger(index);
  // Each arm is bounded on both sides, so that the range of the result is as small as it can be.
  return whole < 0 ? Math.max(length + Math.min(whole, -1), 0) : Math.min(Math.max(whole, 0), length);
}

/** Where an argument of `at` or `with` points, which may be outside the list. */
export function relativeIndex(index: unknown, length: number): number {
  const whole = toInteger(index);
  return whole < 0 ? whole + length : whole;
}

/** How many elements lie between the arguments of `slice` or `subarray`. */
export function spanOf(list: List, start: unknown, end: unknown): number {
  const { length } = list;
  return fixedSpan(list, start, end) ?? Math.max(clampIndex(end, length, length) - clampIndex(start, length, 0), 0);
}

/** A callback is checked even if the list is empty. */
export function requireFunction(callback: unknown): void {
  if (typeof callback !== "function") unsupported("TypeError: The callback is not a function");
}
