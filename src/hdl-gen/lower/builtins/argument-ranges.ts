// The host computes text only if it is printed, but Node throws for a bad argument whether or not the result is used.
import type { AnyFunction } from "../../../reflect/inspector.js";
import { interval } from "../../ir/interval.js";
import { nodeOf } from "../choose.js";
import type { Lowering } from "../lowering.js";
import { scalarTypeOf } from "../values.js";
import type { Value } from "../values.js";

const RANGES = new Map<unknown, [number, number]>([
  [Number.prototype.toString, [2, 36]],
  [BigInt.prototype.toString, [2, 36]],
  [Number.prototype.toFixed, [0, 100]],
  [Number.prototype.toExponential, [0, 100]],
  [Number.prototype.toPrecision, [1, 100]],
  [String.prototype.repeat, [0, Number.MAX_SAFE_INTEGER]],
  [String.fromCodePoint, [0, 0x10ffff]],
]);

export function guardArgument(l: Lowering, fn: AnyFunction, argument: Value | undefined): void {
  const [least, most] = RANGES.get(fn) ?? [];
  if (least === undefined || !argument || !scalarTypeOf(argument)) return;
  const isOutside = l.graph.outside(nodeOf(l.graph, argument), interval(BigInt(least), BigInt(most!)));
  l.guard(isOutside, `RangeError: The argument of ${fn.name}() is out of range`);
}
