// Elements of every kind of array: the model's own, plain or typed, and those that a process makes.
import { interval } from "../ir/interval.js";
import { constantOf } from "../ir/program.js";
import type { Node } from "../ir/program.js";
import { selectable } from "../ir/transfer.js";
import { elementTypeOf } from "../state/elements.js";
import type { ElementType } from "../state/elements.js";
import type { ArrayRegion } from "../state/region.js";
import { choose, either, nodeOf } from "./choose.js";
import type { Lowering } from "./lowering.js";
import { loadElement, loadWord, storeElement, storeWord, useRegion } from "./memories.js";
import { GROWTH_HINT } from "./packing.js";
import { LONGEST_TEMPORARY, lengthOf, resize, setOwn } from "./temporaries.js";
import { toElement } from "./typed-elements.js";
import { ABSENT, UNDEFINED, isLiveObject, known, scalar, scalarTypeOf } from "./values.js";
import type { Known, Temporary, Value } from "./values.js";

const MOST_ELEMENTS_IN_REGISTERS = 16_384;

export interface ArrayAccess {
  readonly length: number;
  readonly element: ElementType | undefined;
  readonly name: string;
  /** The index is in bounds wherever these run. */
  load(index: Node): Value;
  store(index: Node, value: Value): void;
}

/** Undefined if the value is not an array. */
export function accessTo(l: Lowering, value: Value): ArrayAccess | undefined {
  if (value.kind === "temporary") return value.isArray ? temporaryAccess(l, value) : undefined;
  if (value.kind === "known" && typeof value.value === "string") {
    const text = value.value;
    return { ...byElement(l, text.length, (i) => known(text[i]), () => l.fail("TypeError: a string cannot be changed")), name: "the string" };
  }
  if (!isLiveObject(value)) return undefined;
  const object = value.value;
  if (Array.isArray(object)) return plainAccess(l, object);
  if (!ArrayBuffer.isView(object) || object instanceof DataView) return undefined;
  const name = l.block.model.nameOf(object);
  const element = elementTypeOf(object) ?? l.refuse(`${name} holds floating-point numbers, and hardware has only integers`);
  return {
    length: object.byteLength / element.bytes, element, name,
    load: (index) => scalar(element.type, loadElement(l, object, element, index)),
    store: (index, stored) => storeElement(l, object, element, index, nodeOf(l.graph, stored)),
  };
}

/** An array whose elements are separate values. */
function byElement(l: Lowering, length: number, get: (index: number) => Value, set: (index: number, value: Value) => void): Omit<ArrayAccess, "name"> {
  const { graph } = l;
  const reachable = (index: Node): number[] => {
    const fixed = constantOf(index);
    if (fixed !== undefined) return [Number(fixed)];
    if (length > MOST_ELEMENTS_IN_REGISTERS) l.refuse(`This array has ${length} elements, and registers can hold ${MOST_ELEMENTS_IN_REGISTERS}`, "Use typed arrays, one for each field.");
    return selectable(index.range, Array.from({ length }, (_, i) => i));
  };
  return {
    length, element: undefined,
    load(index) {
      const indices = reachable(index);
      return indices.length === 1 ? get(indices[0]!) : choose(graph, index, [...new Array<Value>(indices[0]!).fill(ABSENT), ...indices.map(get)]);
    },
    store(index, value) {
      const indices = reachable(index);
      for (const i of indices) set(i, indices.length === 1 ? value : either(graph, graph.is(index, i), value, get(i)));
    },
  };
}

function temporaryAccess(l: Lowering, array: Temporary): ArrayAccess {
  const get = (index: number): Value => l.read(array.properties.get(String(index))!);
  return { ...byElement(l, lengthOf(l, array), get, (index, value) => setOwn(l, array, String(index), value)), element: array.element, name: "the array" };
}

function plainAccess(l: Lowering, array: unknown[]): ArrayAccess {
  const { model, measured } = l.block;
  if (!measured.has(array)) measured.set(array, l.position);
  const slotAt = (index: number): ReturnType<typeof model.field> => model.field(array, String(index), array[index]);
  const separate = byElement(l, array.length, (index) => l.slots.read(slotAt(index)), (index, value) => l.slots.write(slotAt(index), value));
  const regionFor = (index: Node): ArrayRegion | undefined => {
    const region = model.arrayRegion(array, index.op !== "constant");
    return region && useRegion(l, region);
  };
  return {
    ...separate,
    name: model.nameOf(array),
    load(index) {
      const region = regionFor(index);
      return region ? scalar(region.type, loadWord(l, region, index)) : separate.load(index);
    },
    store(index, value) {
      if (Object.isFrozen(array)) l.fail(`TypeError: ${model.nameOf(array)} is frozen`);
      const region = regionFor(index);
      if (region && scalarTypeOf(value) === region.type) {
        const message = `An element of ${region.name} left the range that bounded() gives it`;
        return storeWord(l, region, index, l.keepWithin(nodeOf(l.graph, value), region.limit, message));
      }
      if (value.kind === "host" || value.kind === "absent") l.refuseValue(value, "");
      if (region) model.dissolve(region);
      return separate.store(index, value);
    },
  };
}

const boundsOf = ({ length }: ArrayAccess): ReturnType<typeof interval> => interval(0n, BigInt(length - 1));

export function readElement(l: Lowering, access: ArrayAccess, index: Node): Value {
  const fixed = constantOf(index);
  if (fixed !== undefined) return fixed >= 0n && fixed < access.length ? access.load(index) : UNDEFINED;
  if (access.length === 0) return UNDEFINED;
  const message = `This read is outside ${access.name}, whose length is ${access.length}`;
  return access.load(l.keepWithin(index, boundsOf(access), message, "Software gets undefined here. Test or mask the index first."));
}

export function writeElement(l: Lowering, array: Known | Temporary, access: ArrayAccess, index: Node, value: Value): void {
  const { graph } = l;
  const fixed = constantOf(index);
  if (access.element) {
    const converted = toElement(l, access.element, value);
    if (access.length > 0) l.branch(graph.outside(index, boundsOf(access)), () => {}, () => access.store(graph.assume(index, boundsOf(access)), converted));
  } else if (array.kind === "temporary" && fixed !== undefined && fixed >= access.length) {
    resize(l, array, Number(fixed) + 1);
    setOwn(l, array, String(fixed), value);
  } else {
    const message = `This write is outside ${access.name}, whose length is ${access.length}, and arrays cannot grow in hardware`;
    // A loop whose end is known only at run time may be unrolled past the last turn that it can take.
    const mayBeUnreachable = l.loopDepth > 0 && l.when !== graph.true;
    if (access.length === 0 || (graph.outside(index, boundsOf(access)) === graph.true && !mayBeUnreachable)) l.refuse(message, GROWTH_HINT);
    access.store(l.keepWithin(index, boundsOf(access), message, GROWTH_HINT), value);
  }
}

/** Undefined if the value is not an array. */
export function elementsOfArray(l: Lowering, value: Value): Value[] | undefined {
  const access = accessTo(l, value);
  if (access && access.length > LONGEST_TEMPORARY) l.refuse(`This uses all ${access.length} elements of ${access.name} at once, and the limit is ${LONGEST_TEMPORARY}`, "Use a loop.");
  return access && Array.from({ length: access.length }, (_, index) => access.load(l.graph.constant(index)));
}
