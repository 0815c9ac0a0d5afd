// Elements of every kind of array: the model's own, plain or typed, and those that a process makes.
import { interval } from "../../ir/interval.js";
import { constantOf } from "../../ir/program.js";
import type { Node } from "../../ir/program.js";
import { selectable } from "../../ir/transfer.js";
import { noteSize } from "../../reflect/lookup.js";
import { elementTypeOf } from "../facts/elements.js";
import type { ElementType } from "../facts/elements.js";
import type { ArrayRegion } from "../facts/region.js";
import { GROWTH_HINT } from "../hint-texts.js";
import type { Lowering } from "../lowering.js";
import { Refusal } from "../refusal.js";
import { choose, either, fillHole, nodeOf } from "../values/choose.js";
import { test } from "../values/comparisons.js";
import { toElement } from "../values/typed-elements.js";
import { ABSENT, HOLE, UNDEFINED, isLiveObject, known, scalar, scalarTypeOf } from "../values/values.js";
import type { Known, Temporary, Value } from "../values/values.js";
import { fixedIndices, guardFixedElements } from "./fixed-elements.js";
import { loadElement, loadWord, storeElement, storeWord, useRegion } from "./memories.js";
import { LONGEST_TEMPORARY, VARYING_LENGTH, countOf, setCount, setOwn } from "./temporaries.js";

const MOST_ELEMENTS_IN_REGISTERS = 16_384;

export interface ArrayAccess {
  /** The most elements that it can have here, and how many it does have. */
  readonly length: number;
  readonly count: Node;
  readonly element: ElementType | undefined;
  readonly name: string;
  /** The index is in bounds wherever these run. */
  load(index: Node): Value;
  store(index: Node, value: Value): void;
  /** Only plain arrays have this. The caller fills any elements that it adds. */
  setCount?(count: Node): void;
}

const watchers = new WeakMap<Lowering, Value[]>();

/** Runs `action`, and lists the values that it used as arrays. */
export function watchingArrays<T>(l: Lowering, action: () => T): { result: T; used: Value[] } {
  const [outer, used] = [watchers.get(l), new Array<Value>()];
  watchers.set(l, used);
  try {
    return { result: action(), used };
  } finally {
    if (outer)
      watchers
        .set(l, outer)
        .get(l)!
        .push(...new Set(used));
    else watchers.delete(l);
  }
}

/** Undefined if the value is not an array. */
export function accessTo(l: Lowering, value: Value): ArrayAccess | undefined {
  watchers.get(l)?.push(value);
  if (value.kind === "temporary") return value.isArray ? temporaryAccess(l, value) : undefined;
  if (value.kind === "known" && typeof value.value === "string") {
    const text = value.value;
    return {
      ...byElement(
        l,
        l.graph.constant(text.length),
        (i) => known(text[i]),
        () => l.fail("TypeError: a string cannot be changed"),
      ),
      name: "the string",
    };
  }
  if (!isLiveObject(value)) return undefined;
  const object = value.value;
  if (Array.isArray(object)) return plainAccess(l, object);
  if (!ArrayBuffer.isView(object) || object instanceof DataView) return undefined;
  noteSize(object);
  const name = l.block.model.nameOf(object);
  const element = elementTypeOf(object) ?? l.refuse(`${name} holds floating-point numbers, and hardware has only integers`);
  return {
    length: object.byteLength / element.bytes,
    count: l.graph.constant(object.byteLength / element.bytes),
    element,
    name,
    load: (index) => scalar(element.type, loadElement(l, object, element, index)),
    store: (index, stored) => storeElement(l, object, element, index, nodeOf(l.graph, stored)),
  };
}

/** An array whose elements are separate values. */
function byElement(
  l: Lowering,
  count: Node,
  get: (index: number) => Value,
  set: (index: number, value: Value) => void,
): Omit<ArrayAccess, "name"> {
  const { graph } = l;
  const length = Number(count.range.hi);
  const reachable = (index: Node): number[] => {
    const fixed = constantOf(index);
    if (fixed !== undefined) return [Number(fixed)];
    if (length > MOST_ELEMENTS_IN_REGISTERS)
      l.refuse(
        `This array has ${length} elements, and registers can hold ${MOST_ELEMENTS_IN_REGISTERS}`,
        "Use typed arrays, one for each field.",
      );
    return selectable(
      index.range,
      Array.from({ length }, (_, i) => i),
    );
  };
  return {
    length,
    count,
    element: undefined,
    load(index) {
      const indices = reachable(index);
      return indices.length === 1
        ? get(indices[0]!)
        : choose(graph, index, [...new Array<Value>(indices[0]!).fill(ABSENT), ...indices.map(get)]);
    },
    store(index, value) {
      const indices = reachable(index);
      for (const i of indices) set(i, indices.length === 1 ? value : either(graph, graph.is(index, i), value, get(i)));
    },
  };
}

function temporaryAccess(l: Lowering, array: Temporary): ArrayAccess {
  const get = (index: number): Value => l.read(array.properties.get(String(index))!);
  const access = {
    ...byElement(l, countOf(l, array), get, (index, value) => setOwn(l, array, String(index), value)),
    element: array.element,
    name: "the array",
  };
  if (!array.window) return array.element ? access : { ...access, setCount: (count) => setCount(l, array, count) };
  const whole = accessTo(l, array.window.target)!;
  const place = (index: Node): Node => l.graph.assume(l.graph.add(array.window!.offset, index), boundsOf(whole));
  return { ...access, load: (index) => whole.load(place(index)), store: (index, value) => whole.store(place(index), value) };
}

function plainAccess(l: Lowering, array: unknown[]): ArrayAccess {
  const { model, measured } = l.block;
  fixedIndices(l, array);
  if (!measured.has(array)) measured.set(array, l.position);
  const slotAt = (index: number): ReturnType<typeof model.field> => model.field(array, String(index), array[index]);
  const separate = byElement(
    l,
    l.resized.countOf(array),
    (index) => (index < array.length ? l.slots.read(slotAt(index)) : l.read(l.resized.extraElement(array, index))),
    (index, value) =>
      index < array.length ? l.slots.write(slotAt(index), value) : l.write(l.resized.extraElement(array, index), value),
  );
  const regionFor = (index: Node): ArrayRegion | undefined => {
    const region = model.arrayRegion(array, index.op !== "constant");
    if (region && separate.length > array.length) return void model.dissolve(region);
    return region && useRegion(l, region);
  };
  return {
    length: separate.length,
    count: separate.count,
    element: undefined,
    name: model.nameOf(array),
    setCount: (count) => l.resized.setCount(array, count),
    load(index) {
      const region = regionFor(index);
      return region ? scalar(region.type, loadWord(l, region, index)) : separate.load(index);
    },
    store(index, value) {
      guardFixedElements(l, array, index);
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

function isInside({ graph }: Lowering, { count }: ArrayAccess, index: Node): Node {
  return graph.and(graph.not(graph.isNegative(index)), graph.lt(index, count));
}

/** Runs `inside` on the paths where the index is in bounds, and gives `outside` on the others. */
function ifInside(l: Lowering, access: ArrayAccess, index: Node, inside: (index: Node) => Value | void, outside: Value): Value {
  return access.length === 0
    ? outside
    : l.branch(
        isInside(l, access, index),
        () => inside(l.graph.assume(index, boundsOf(access))),
        () => outside,
      );
}

function keepInside(l: Lowering, access: ArrayAccess, index: Node, verb: string, hint: string): Node {
  const isFixed = access.count.op === "constant";
  const message = `This ${verb} is outside ${access.name}${isFixed ? `, whose length is ${access.length}` : ""}`;
  if (!isFixed) l.guard(l.graph.not(isInside(l, access, index)), message, hint);
  return l.keepWithin(index, boundsOf(access), message, hint);
}

/** `hasFallback` says that the code is ready for undefined, as in `list[i] ?? 0`. */
export function readElement(l: Lowering, access: ArrayAccess, index: Node, hasFallback: boolean = false): Value {
  const load = (position: Node): Value => fillHole(l.graph, access.load(position));
  if (hasFallback || index.op === "constant" || access.length === 0) return ifInside(l, access, index, load, UNDEFINED);
  return load(
    keepInside(
      l,
      access,
      index,
      "read",
      "Software gets undefined here. Test or mask the index first, or add a fallback with ??.",
    ),
  );
}

export function hasElement(l: Lowering, access: ArrayAccess, index: Node): Value {
  const isSet = (position: Node): Value =>
    scalar(
      "boolean",
      test(l, access.load(position), (option) => option !== HOLE),
    );
  return ifInside(l, access, index, access.element ? () => known(true) : isSet, known(false));
}

export function writeElement(l: Lowering, array: Known | Temporary, access: ArrayAccess, index: Node, value: Value): void {
  const { graph } = l;
  const fixed = constantOf(index);
  if (access.element) {
    const converted = toElement(l, access.element, value);
    ifInside(l, access, index, (position) => access.store(position, converted), ABSENT);
  } else if (array.kind === "temporary" && (index === access.count || (fixed !== undefined && fixed >= access.length))) {
    if (index !== access.count) setLength(l, array, Number(fixed));
    append(l, array, value);
  } else {
    // A loop whose end is known only at run time may be unrolled past the last turn that it can take.
    const mayBeUnreachable = l.loopDepth > 0 && l.when !== graph.true;
    const isBeyond = access.length === 0 || graph.outside(index, boundsOf(access)) === graph.true;
    const message = `This write is outside ${access.name}, whose length is ${access.length}, and arrays cannot grow in hardware`;
    if (isBeyond && mayBeUnreachable && access.length > 0) l.fail(message, GROWTH_HINT);
    const isEcho = array.kind === "known" && l.resized.wasRefused(array.value);
    if (isBeyond) throw new Refusal(l.diagnose(message, GROWTH_HINT), isEcho ? "echo" : "normal");
    access.store(keepInside(l, access, index, "write", `Arrays cannot grow in hardware. ${GROWTH_HINT}`), value);
  }
}

export function append(l: Lowering, array: Value, value: Value): void {
  const { count, setCount: setTo } = resizable(l, array);
  setTo(l.graph.add(count, l.graph.true));
  accessTo(l, array)!.store(count, value);
}

export function resizable(l: Lowering, array: Value): Required<ArrayAccess> {
  const access = accessTo(l, array);
  return access?.setCount
    ? (access as Required<ArrayAccess>)
    : l.refuseValue(array, "Only a plain array can change its length", GROWTH_HINT);
}

/** `array.length = length`. */
export function setLength(l: Lowering, array: Value, length: number): void {
  if (!Number.isInteger(length) || length < 0) l.fail("RangeError: Invalid array length");
  setVaryingLength(l, array, l.graph.constant(length));
}

export function setVaryingLength(l: Lowering, array: Value, length: Node): void {
  const { graph } = l;
  const { count, setCount: setTo } = resizable(l, array);
  if (length.range.hi < 0n) l.fail("RangeError: Invalid array length");
  setTo(l.keepWithin(length, interval(0n, length.range.hi), "RangeError: Invalid array length"));
  const access = accessTo(l, array)!;
  for (let i = Number(count.range.lo); i < access.length; i++) {
    const index = graph.constant(i);
    l.branch(
      graph.lt(index, count),
      () => {},
      () => access.store(index, HOLE),
    );
  }
}

/** Every element that the array may have, holes included. */
export function possibleElements(l: Lowering, access: ArrayAccess): Value[] {
  if (access.length > LONGEST_TEMPORARY)
    l.refuse(
      `This uses all ${access.length} elements of ${access.name} at once, and the limit is ${LONGEST_TEMPORARY}`,
      "Use a loop.",
    );
  return Array.from({ length: access.length }, (_, index) => access.load(l.graph.constant(index)));
}

/** Undefined if the value is not an array. */
export function elementsOfArray(l: Lowering, value: Value): Value[] | undefined {
  const access = accessTo(l, value);
  if (access && access.count.op !== "constant") l.refuse(VARYING_LENGTH, GROWTH_HINT);
  return access && possibleElements(l, access).map((element) => fillHole(l.graph, element));
}
