import type { Interval } from "../../ir/interval.js";
import type { Lowering } from "../lowering.js";
import { scalarTypeOfPrimitive } from "../values/values.js";

/** Software does not check `bounded()`, so a constructor or a checkpoint may have left any value there. */
export function requireStartWithin(l: Lowering, name: string, value: unknown, { lo, hi }: Interval): void {
  if (scalarTypeOfPrimitive(value) && ((value as number) < lo || (value as number) > hi))
    l.refuse(`${name} starts as ${String(value)}, outside the range that bounded() gives it, ${lo} to ${hi}`, "Widen the range.");
}
