// The host computes text only if it is printed, but Node throws for a bad argument whether or not the result is used.
import { interval } from "../../ir/interval.js";
import type { AnyFunction } from "../../reflect/inspector.js";
import type { Lowering } from "../lowering.js";
import { nodeOf } from "../values/choose.js";
import { scalarTypeOf } from "../values/values.js";
import type { Value } from "../values/values.js";

const RANGES = new Map<unknown, [number, number]>([
  [Number.prototype.toString, [2, 36]],
  [BigInt.prototype.toString, [2, 36]],
  [Number.prototype.toFixed, [0, 100]],
  [Number.prototype.toExponential, [0, 100]],
  [Number.prototype.toPrecision, [1, 100]],
  [String.prototype.repeat, [0, Number.MAX_SAFE_INTEGER]],
  [String.fromCodePoint, [0, 0x10ffff]],
]);

/** These take a locale, a pattern or the like, which hardware cannot check. */
const TAKES_TEXT = /locale|^(normalize|match|matchAll|search|replaceAll|BigInt|asU?intN)$/i;

/** Says whether the call may still throw. */
export function guardArguments(l: Lowering, fn: AnyFunction, args: readonly Value[]): boolean {
  const [least, most] = RANGES.get(fn) ?? [];
  if (least === undefined) return args.length > 0 && TAKES_TEXT.test(fn.name);
  for (const argument of (fn === String.fromCodePoint ? args : args.slice(0, 1)).filter(scalarTypeOf)) {
    const isOutside = l.graph.outside(nodeOf(l.graph, argument), interval(BigInt(least), BigInt(most!)));
    l.guard(isOutside, `RangeError: The argument of ${fn.name}() is out of range`);
  }
  return !args.every(scalarTypeOf);
}
