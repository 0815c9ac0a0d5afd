// Objects and arrays that a process creates. They cost no hardware of their own: each property is just a value.
import { constantOf } from "../ir/program.js";
import type { ElementType } from "../state/elements.js";
import type { Lowering } from "./lowering.js";
import { GROWTH_HINT, relyOnIdentity } from "./packing.js";
import { Cell } from "./store.js";
import { toElement } from "./typed-elements.js";
import { UNDEFINED, known, nextBirth } from "./values.js";
import type { Temporary, Value } from "./values.js";

export const LONGEST_TEMPORARY = 4096;

/** An element that was never set. It reads as undefined, and methods such as `map` skip it. */
export const HOLE: Value = known(undefined);

export function newObject(l: Lowering, prototype: object | null = Object.prototype, isArray: boolean = false, element?: ElementType): Temporary {
  return { kind: "temporary", prototype, isArray, element, birth: nextBirth(), path: l.alive.path, properties: new Map(), ragged: false };
}

export function newArray(l: Lowering, elements: readonly Value[], element?: ElementType): Temporary {
  requireShort(l, elements.length);
  const array = newObject(l, element?.maker.prototype ?? Array.prototype, true, element);
  elements.forEach((value, i) => define(array, String(i), element ? toElement(l, element, value) : value));
  define(array, "length", known(elements.length));
  return array;
}

export function requireShort(l: Lowering, length: number): void {
  if (length <= LONGEST_TEMPORARY) return;
  l.refuse(`An array that a process makes holds at most ${LONGEST_TEMPORARY} elements, but this one has ${length}`, "Make it a field, so that it can become a memory.");
}

/** Sets a property of an object that nothing else has seen yet. */
export function define(object: Temporary, key: string, value: Value): void {
  object.properties.set(key, new Cell(key === "length" || /^\d/.test(key) ? "" : key, value, object.birth));
}

export function lengthOf(l: Lowering, array: Temporary): number {
  const length = l.read(array.properties.get("length")!);
  if (length.kind === "known") return length.value as number;
  const fixed = length.kind === "scalar" ? constantOf(length.node) : undefined;
  return fixed === undefined ? l.refuse("The length of this array depends on run-time values, and arrays cannot grow in hardware", GROWTH_HINT) : Number(fixed);
}

export function elementsOf(l: Lowering, array: Temporary): Value[] {
  return Array.from({ length: lengthOf(l, array) }, (_, i) => l.read(array.properties.get(String(i))!));
}

/** In JavaScript's order: indices first. */
export function ownKeys(l: Lowering, object: Temporary): string[] {
  if (object.isArray) return Array.from({ length: lengthOf(l, object) }, (_, i) => String(i));
  if (object.ragged) l.refuse("This object has some of its properties on some paths only", "Give it all its properties where it is created.");
  if ([...object.properties.keys()].some((key) => key.startsWith("#"))) {
    l.refuse("An object with #private fields that the process made cannot be stored, copied or printed", "Use TypeScript's private instead.");
  }
  return Object.keys(Object.fromEntries(Array.from(object.properties.keys(), (key) => [key, 0])));
}

export function setOwn(l: Lowering, object: Temporary, key: string, value: Value): void {
  if (object.signature && object.birth === 0) l.block.requireClocked(l, "an object in a field");
  relyOnIdentity(l, object);
  if (!object.properties.has(key)) {
    define(object, key, object.isArray ? HOLE : UNDEFINED);
    object.ragged ||= object.path !== l.alive.path;
  }
  l.extraCost += object.isArray ? 1 : 0;
  l.write(object.properties.get(key)!, value);
}

/** Only where every path agrees on the new length. */
export function resize(l: Lowering, array: Temporary, length: number): void {
  requireShort(l, length);
  for (let i = lengthOf(l, array); i < length; i++) setOwn(l, array, String(i), HOLE);
  setOwn(l, array, "length", known(length));
}
