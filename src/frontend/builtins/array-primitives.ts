// The bodies of the functions in primitives.ts.
import { interval } from "../../ir/interval.js";
import { constantOf } from "../../ir/program.js";
import type { Node } from "../../ir/program.js";
import type { ElementType } from "../facts/elements.js";
import { hasIterator, isPlainArray, iteratesByIndex, requireLength } from "../heap/array-kinds.js";
import { accessTo, append, resizable } from "../heap/arrays.js";
import { getProperty, hasProperty } from "../heap/properties.js";
import { VARYING_LENGTH, capacityFor, define, newArray, newObject } from "../heap/temporaries.js";
import { GROWTH_HINT } from "../hint-texts.js";
import type { Lowering } from "../lowering.js";
import { nodeOf } from "../values/choose.js";
import { equals, test, truthy } from "../values/comparisons.js";
import { ABSENT, HOLE, UNDEFINED, isLiveObject, known, optionsOf, scalar, scalarTypeOf } from "../values/values.js";
import type { Known, Value } from "../values/values.js";
import * as primitives from "./primitives.js";
import { viewPrototype } from "./species.js";
import type { Builtin, Builtins } from "./table.js";
import { liveView } from "./views.js";

function countNode(l: Lowering, count: Value): Node {
  if (scalarTypeOf(count) !== "number") l.refuseValue(count, VARYING_LENGTH, GROWTH_HINT);
  const node = count.kind === "known" ? l.graph.constant(count.value as number) : nodeOf(l.graph, count);
  return l.graph.assume(node, interval(0n, node.range.hi > 0n ? node.range.hi : 0n));
}

/** `base * scale + offset`. */
function linearForm(node: Node): { base: Node; scale: bigint; offset: bigint } {
  const [first, second] = node.operands;
  const by = second && constantOf(second);
  if (node.op === "assume") return linearForm(first!);
  if (by === undefined || !["add", "mul", "shl"].includes(node.op)) return { base: node, scale: 1n, offset: 0n };
  const { base, scale, offset } = linearForm(first!);
  const factor = node.op === "shl" ? 1n << by : by;
  return node.op === "add" ? { base, scale, offset: offset + by } : { base, scale: scale * factor, offset: offset * factor };
}

const fixedSpan: Builtin = (l, _, [list, start, end]) => {
  if (start?.kind !== "scalar" || end?.kind !== "scalar" || start.type === "bigint") return UNDEFINED;
  const [from, to] = [linearForm(start.node), linearForm(end.node)];
  if (from.base !== to.base || from.scale !== to.scale || to.offset < from.offset) return UNDEFINED;
  return l.each(list!, (array) => {
    const access = accessTo(l, array);
    if (!access) return UNDEFINED;
    const { count, name } = access;
    l.guard(
      l.graph.or(l.graph.isNegative(start.node), l.graph.lt(count, end.node)),
      `This range is partly outside ${name}`,
      "Software gets a shorter array here. Test or mask the index first.",
    );
    return known(Number(to.offset - from.offset));
  });
};

const windowOf: Builtin = (l, _, [list, start, length]) =>
  l.each(list!, (target) => {
    const [offset, count] = [countNode(l, start!), countNode(l, length!)];
    const { element } = accessTo(l, target)!;
    const prototype = viewPrototype(l, target);
    if (isLiveObject(target) && offset.op === "constant" && count.op === "constant") {
      const { buffer, byteOffset } = target.value as ArrayBufferView;
      return liveView(
        l,
        element!.maker,
        buffer,
        [byteOffset + Number(offset.range.lo) * element!.bytes, Number(count.range.lo)],
        l.block.model.nameOf(target.value),
        prototype,
      );
    }
    const view = { ...newObject(prototype, true, element), window: { target, offset } };
    define(view, "length", scalar("number", count));
    return view;
  });

function blank(l: Lowering, length: Value, element?: ElementType): Value {
  const count = countNode(l, length);
  const filler = element ? known(element.type === "bigint" ? 0n : 0) : ABSENT;
  return newArray(l, new Array<Value>(capacityFor(l, count)).fill(filler), element, count);
}

const storedAt: Builtin = (l, _, [list, index]) =>
  l.each(list!, (array) => {
    const access = accessTo(l, array);
    if (!access)
      return l.branch(
        truthy(l, hasProperty(l, array, index!, false)),
        () => getProperty(l, array, index!),
        () => HOLE,
      );
    const position = nodeOf(l.graph, index!);
    const bounds = interval(0n, BigInt(access.length - 1));
    // A loop may be unrolled past the last iteration that it can take.
    if (access.length === 0 || l.graph.outside(position, bounds) === l.graph.true) l.fail(`This read is outside ${access.name}`);
    return access.load(l.graph.assume(position, bounds));
  });

const isSpreadable: Builtin = (l, _, [value]) =>
  l.each(value!, (option) => {
    if (option.kind !== "temporary" && !isLiveObject(option)) return known(false);
    const mark = getProperty(l, option, known(Symbol.isConcatSpreadable));
    const spreads = l.graph.mux(equals(l, mark, UNDEFINED, true), l.graph.constant(isPlainArray(option)), truthy(l, mark));
    if (spreads !== l.graph.false) requireLength(l, option);
    return scalar("boolean", spreads);
  });

const LONGEST_UNROLLED = 32;

const isLongArray: Builtin = (l, _, [value]) =>
  known(optionsOf(value!).every((option) => iteratesByIndex(l, option) && accessTo(l, option)!.length > LONGEST_UNROLLED));

export const ARRAY_PRIMITIVES: Builtins = [
  [primitives.blank, (l, _, [length]) => blank(l, length!)],
  [primitives.blankLike, (l, _, [model, length]) => l.each(model!, (array) => blank(l, length!, accessTo(l, array)!.element))],
  [primitives.storedAt, storedAt],
  [primitives.isSpreadable, isSpreadable],
  [primitives.isIterable, (l, _, [value]) => scalar("boolean", test(l, value!, hasIterator))],
  [primitives.isLongArray, isLongArray],
  [
    primitives.isHole,
    (l, _, [stored]) =>
      scalar(
        "boolean",
        test(l, stored!, (option) => option === HOLE),
      ),
  ],
  [primitives.fixedSpan, fixedSpan],
  [primitives.windowOf, windowOf],
  [primitives.hole, () => HOLE],
  [primitives.append, (l, _, [list, value]) => (l.each(list!, (array) => append(l, array, value!)), UNDEFINED)],
  [
    primitives.setCount,
    (l, _, [list, length]) => (l.each(list!, (array) => resizable(l, array).setCount(countNode(l, length!))), UNDEFINED),
  ],
  [primitives.unsupported, (l, _, [message]) => l.fail(String((message as Known).value))],
];
