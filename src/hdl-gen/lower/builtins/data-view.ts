import { interval } from "../../ir/interval.js";
import type { Node } from "../../ir/program.js";
import { BYTE, ELEMENT_TYPES } from "../../state/elements.js";
import type { ElementType } from "../../state/elements.js";
import { nodeOf } from "../choose.js";
import { truthy } from "../comparisons.js";
import type { Lowering } from "../lowering.js";
import { loadElement, storeElement } from "../memories.js";
import { toNumeric, truncate } from "../operators.js";
import { toElement } from "../typed-elements.js";
import { UNDEFINED, isLiveObject, scalar } from "../values.js";
import type { Value } from "../values.js";
import type { Builtins } from "./table.js";

/** Calls `access` with the view and the positions of the value's bytes, lowest address first. */
function withBytes(l: Lowering, self: Value, offset: Value, { bytes }: ElementType, access: (view: DataView, positions: Node[]) => Value): Value {
  return l.each(self, (view) => l.each(offset, (option) => {
    if (!isLiveObject(view) || !(view.value instanceof DataView)) return l.refuseValue(view, "A DataView compiles only if it is a field");
    const outside = "RangeError: Offset is outside the bounds of the DataView";
    const bounds = interval(0n, BigInt(view.value.byteLength - bytes));
    const given = truncate(l, toNumeric(l, option));
    if (bounds.hi < 0n || l.graph.outside(given, bounds) === l.graph.true) l.fail(outside);
    const first = l.keepWithin(given, bounds, outside);
    return access(view.value, Array.from({ length: bytes }, (_, i) => l.graph.add(first, l.graph.constant(i))));
  }));
}

function accessorsFor(element: ElementType): Builtins {
  const name = element.maker.name.replace("Array", "");
  const { bytes, signed, type } = element;
  const shiftOf = ({ graph }: Lowering, byte: number): Node => graph.constant(8 * byte);
  return [
    [Reflect.get(DataView.prototype, `get${name}`), (l, self, [offset = UNDEFINED, littleEndian = UNDEFINED]) => withBytes(l, self, offset, element, (view, positions) => {
      const { graph } = l;
      const loaded = positions.map((position) => loadElement(l, view, BYTE, position));
      const joined = (parts: Node[]): Node => parts.reduce((low, part, i) => graph.or(low, graph.shl(part, shiftOf(l, i))));
      return scalar(type, graph.wrap(graph.mux(truthy(l, littleEndian), joined(loaded), joined(loaded.toReversed())), 8 * bytes, signed));
    })],
    [Reflect.get(DataView.prototype, `set${name}`), (l, self, [offset = UNDEFINED, value = UNDEFINED, littleEndian = UNDEFINED]) => {
      const { graph } = l;
      const word = nodeOf(graph, toElement(l, element, value));
      const byteAt = (i: number): Node => graph.wrap(graph.shr(word, shiftOf(l, i)), 8, false);
      return withBytes(l, self, offset, element, (view, positions) => {
        positions.forEach((position, i) => storeElement(l, view, BYTE, position, graph.mux(truthy(l, littleEndian), byteAt(i), byteAt(bytes - 1 - i))));
        return UNDEFINED;
      });
    }],
  ];
}

export const DATA_VIEW_BUILTINS: Builtins = ELEMENT_TYPES.filter(({ clamped }) => !clamped).flatMap(accessorsFor);
