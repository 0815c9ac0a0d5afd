import { interval, rangeOfBits } from "../../ir/interval.js";
import type { Node } from "../../ir/program.js";
import { noteSize } from "../../reflect/lookup.js";
import { BYTE, ELEMENT_TYPES } from "../facts/elements.js";
import type { ElementType } from "../facts/elements.js";
import { loadElement, storeElement } from "../heap/memories.js";
import type { Lowering } from "../lowering.js";
import { callFunction } from "../syntax/calls.js";
import { nodeOf } from "../values/choose.js";
import { test, truthy } from "../values/comparisons.js";
import { binary } from "../values/operators.js";
import { toElement } from "../values/typed-elements.js";
import { UNDEFINED, isLiveObject, known, scalar, scalarTypeOf } from "../values/values.js";
import type { Value } from "../values/values.js";
import { toInteger } from "./prelude-indices.js";
import type { Builtin, Builtins } from "./table.js";

/** Calls `access` with the view and the positions of the value's bytes, lowest address first. */
function withBytes(
  l: Lowering,
  self: Value,
  offset: Value,
  { bytes }: ElementType,
  access: (view: ArrayBufferView, positions: Node[]) => Value,
): Value {
  return l.each(self, (view) =>
    l.each(offset, (option) => {
      if (!isLiveObject(view) || !ArrayBuffer.isView(view.value))
        return l.refuseValue(view, "A DataView or a Buffer compiles only if it is a field");
      noteSize(view.value);
      const outside = `RangeError: Offset is outside the bounds of the ${view.value.constructor.name}`;
      const bounds = interval(0n, BigInt(view.value.byteLength - bytes));
      const whole = callFunction(l, toInteger, UNDEFINED, [option]);
      if (whole.kind === "host") l.refuseValue(whole, "");
      const given = scalarTypeOf(whole) ? nodeOf(l.graph, whole) : l.fail(outside);
      if (bounds.hi < 0n || l.graph.outside(given, bounds) === l.graph.true) l.fail(outside);
      const first = l.keepWithin(given, bounds, outside);
      return access(
        view.value,
        Array.from({ length: bytes }, (_, i) => l.graph.add(first, l.graph.constant(i))),
      );
    }),
  );
}

function accessorsFor(element: ElementType): Builtins {
  const name = element.maker.name.replace("Array", "");
  const { bytes, signed, type } = element;
  const shiftOf = ({ graph }: Lowering, byte: number): Node => graph.constant(8 * byte);
  return [
    [
      Reflect.get(DataView.prototype, `get${name}`),
      (l, self, [offset = UNDEFINED, littleEndian = UNDEFINED]) =>
        withBytes(l, self, offset, element, (view, positions) => {
          const { graph } = l;
          const loaded = positions.map((position) => loadElement(l, view, BYTE, position));
          const joined = (parts: Node[]): Node => parts.reduce((low, part, i) => graph.or(low, graph.shl(part, shiftOf(l, i))));
          return scalar(
            type,
            graph.wrap(graph.mux(truthy(l, littleEndian), joined(loaded), joined(loaded.toReversed())), 8 * bytes, signed),
          );
        }),
    ],
    [
      Reflect.get(DataView.prototype, `set${name}`),
      (l, self, [offset = UNDEFINED, value = UNDEFINED, littleEndian = UNDEFINED]) => {
        const { graph } = l;
        const word = nodeOf(graph, toElement(l, element, value));
        const byteAt = (i: number): Node => graph.wrap(graph.shr(word, shiftOf(l, i)), 8, false);
        return withBytes(l, self, offset, element, (view, positions) => {
          positions.forEach((position, i) =>
            storeElement(l, view, BYTE, position, graph.mux(truthy(l, littleEndian), byteAt(i), byteAt(bytes - 1 - i))),
          );
          return UNDEFINED;
        });
      },
    ],
  ];
}

/** `readUInt32LE` and its like, in terms of the `DataView` methods. They also reject a value that does not fit. */
function bufferAccessors(element: ElementType, get: Builtin, set: Builtin): Builtins {
  const { maker, bytes, signed, type } = element;
  const name = maker.name.replace("Array", "").replace("Uint", "UInt");
  const offsetOf = (l: Lowering, offset: Value = UNDEFINED): Value =>
    l.each(offset, (option) => {
      if (option.kind === "known" && option.value === undefined) return known(0);
      return scalarTypeOf(option) === "number"
        ? option
        : l.refuseValue(option, "The offset into a Buffer must be an integer", "Pass an integer.");
    });
  return (bytes === 1 ? [""] : ["LE", "BE"]).flatMap((order): Builtins => [
    [
      Reflect.get(Buffer.prototype, `read${name}${order}`),
      (l, self, [offset]) => get(l, self, [offsetOf(l, offset), known(order === "LE")]),
    ],
    [
      Reflect.get(Buffer.prototype, `write${name}${order}`),
      (l, self, [value = UNDEFINED, offset]) => {
        l.each(value, (option) => {
          if (scalarTypeOf(option) !== type)
            l.refuseValue(option, `write${name}${order}() needs a ${type} in hardware`, `Pass a ${type}.`);
          l.keepWithin(
            nodeOf(l.graph, option),
            rangeOfBits(8 * bytes, signed),
            'RangeError: The value of "value" is out of range',
          );
        });
        set(l, self, [offsetOf(l, offset), value, known(order === "LE")]);
        return binary(l, "+", offsetOf(l, offset), known(bytes));
      },
    ],
  ]);
}

function onlyOn(kind: typeof DataView | typeof Uint8Array, methods: Builtins): Builtins {
  return methods.map(([fn, method]) => [
    fn,
    (l, self, args) => {
      const isOtherKind = test(l, self, (view) => isLiveObject(view) && !(view.value instanceof kind));
      l.guard(isOtherKind, `TypeError: This method needs a ${kind.name}`);
      return method(l, self, args);
    },
  ]);
}

export const DATA_VIEW_BUILTINS: Builtins = ELEMENT_TYPES.filter(({ clamped }) => !clamped).flatMap((element) => {
  const accessors = accessorsFor(element);
  return [...onlyOn(DataView, accessors), ...onlyOn(Uint8Array, bufferAccessors(element, accessors[0]![1], accessors[1]![1]))];
});
