import { BOOLEAN, point, rangeOfBits } from "../../ir/interval.js";
import type { Interval } from "../../ir/interval.js";
import type { SourcePosition } from "../../reflect/diagnostics.js";
import type { AnyFunction } from "../../reflect/inspector.js";
import type { Type } from "../../sim/types.js";
import { HOLE, known, scalarTypeOfPrimitive } from "../values/values.js";
import type { Region } from "./region.js";
import { scalarOption } from "./shape.js";
import type { Shape } from "./shape.js";
import { shapeHolding } from "./siblings.js";
import { Tracked } from "./tracked.js";

/** Where a slot's value lives while the model runs in software. */
export type Home =
  | { readonly kind: "field"; readonly holder: object; readonly key: string }
  | { readonly kind: "private"; readonly holder: object; readonly key: string }
  | { readonly kind: "captured"; readonly fn: AnyFunction; readonly key: string }
  | { readonly kind: "word"; readonly region: Region; readonly index: number }
  /** Part of a thread's state machine. The host reads it only for a checkpoint, unless it is polled. */
  | { readonly kind: "local"; readonly isPolled?: boolean };

/** A field, element or variable that hardware reads or writes. */
export class Slot extends Tracked {
  readonly shape: Shape = [];
  /** The first place in hardware that uses it. */
  position: SourcePosition | undefined;
  /** For a `#private` field: a function that can name it. */
  namedIn: AnyFunction | undefined;
  /** For a key that hardware adds: whether it may be there with `undefined` as its value. */
  mayBeSetToUndefined = false;
  /** Whether it is an element that its array lacks at first. */
  readonly startsAsHole: boolean = false;
  /** What it starts as in the instances that it is multiplexed with, if they differ. */
  siblingValues: readonly unknown[] | undefined;

  /** A `local` slot with no `initial` is always written before it is read. */
  constructor(
    name: string,
    readonly home: Home,
    readonly initial: { readonly value: unknown } | undefined,
    readonly bound?: Interval,
  ) {
    super(name);
    if (!initial) return;
    const type = scalarTypeOfPrimitive(initial.value);
    this.startsAsHole = home.kind === "field" && Array.isArray(home.holder) && !(home.key in home.holder);
    const option = type && scalarOption(type, point(BigInt(initial.value as number)));
    this.shape.push(
      option
        ? { ...option, ...(bound && { limit: bound, raises: 0 }) }
        : { kind: "exact", value: this.startsAsHole ? HOLE : known(initial.value) },
    );
  }

  /** Gives it the shape that it has in each of the instances that start with these values. */
  alignWith(values: readonly unknown[], keepsConstants: boolean = false): void {
    this.siblingValues = values;
    const { bound } = this;
    const options = shapeHolding(values, keepsConstants).map((option) =>
      this.startsAsHole && option.kind === "exact" && option.value.kind === "known" && option.value.value === undefined
        ? { ...option, value: HOLE }
        : option,
    );
    this.shape.splice(
      0,
      Infinity,
      ...options.map((option) => (option.kind === "scalar" && bound ? { ...option, limit: bound, raises: 0 } : option)),
    );
  }
}

export function rangeOfType({ layout }: Type<unknown>): Interval | undefined {
  return layout.kind === "bool" ? BOOLEAN : layout.kind === "integer" ? rangeOfBits(layout.bits, layout.signed) : undefined;
}
