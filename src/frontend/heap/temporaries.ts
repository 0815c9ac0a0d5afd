// Objects and arrays that a process creates. They cost no hardware of their own: each property is just a value.
import { constantOf } from "../../ir/program.js";
import type { Node } from "../../ir/program.js";
import type { ElementType } from "../facts/elements.js";
import { GROWTH_HINT } from "../hint-texts.js";
import type { Lowering } from "../lowering.js";
import { Cell } from "../paths/store.js";
import { either, nodeOf } from "../values/choose.js";
import { copiesOf, relyOnIdentity } from "../values/identity.js";
import { toElement } from "../values/typed-elements.js";
import { ABSENT, HOLE, known, nextAllocationTime, optionsOf, scalar } from "../values/values.js";
import type { Temporary, Value } from "../values/values.js";
import { requireCurrent } from "./superseded.js";

export const LONGEST_TEMPORARY = 4096;
export const NO_STACK = "An error has no stack in hardware";
export const VARYING_LENGTH = "The length of this array depends on run-time values, and arrays cannot grow in hardware";

export function newObject(
  prototype: object | null = Object.prototype,
  isArray: boolean = false,
  element?: ElementType,
): Temporary {
  return { kind: "temporary", prototype, isArray, element, allocatedAt: nextAllocationTime(), properties: new Map() };
}

/** Given a `count`, only that many of the elements exist. */
export function newArray(l: Lowering, elements: readonly Value[], element?: ElementType, count?: Node): Temporary {
  requireShort(l, elements.length);
  const array = newObject(element?.maker.prototype ?? Array.prototype, true, element);
  elements.forEach((value, i) => define(array, String(i), element ? toElement(l, element, value) : value));
  define(array, "length", count ? scalar("number", count) : known(elements.length));
  return array;
}

function requireShort(l: Lowering, length: number): void {
  if (length <= LONGEST_TEMPORARY) return;
  l.refuse(
    `An array that a process makes holds at most ${LONGEST_TEMPORARY} elements, but this one has ${length}`,
    "Make it a field, so that it can become a memory.",
  );
}

/** The most elements that an array with this length can have. */
export function capacityFor(l: Lowering, count: Node): number {
  if (count.op !== "constant" && count.range.hi > LONGEST_TEMPORARY) l.refuse(VARYING_LENGTH, GROWTH_HINT);
  requireShort(l, Number(count.range.hi));
  return Number(count.range.hi);
}

/** Sets a property of an object that nothing else has seen yet. */
export function define(object: Temporary, key: string, value: Value): void {
  const cell = new Cell(key === "length" || /^\d/.test(key) ? "" : key, value, object.allocatedAt);
  cell.isLength = object.isArray && key === "length";
  object.properties.set(key, cell);
}

export function countOf(l: Lowering, array: Temporary): Node {
  return nodeOf(l.graph, l.read(array.properties.get("length")!));
}

/** In JavaScript's order: indices first. It includes those that the object has on some paths only. */
export function ownKeys(l: Lowering, object: Temporary): string[] {
  if (object.window)
    l.refuse("A view that subarray() makes at run time cannot be stored", "Keep its offset, or a copy made with slice().");
  if (object.isArray) {
    const length = Number(constantOf(countOf(l, object)) ?? l.refuse(VARYING_LENGTH, GROWTH_HINT));
    return [...Array.from({ length }, (_, i) => String(i)), ...fieldsOfArray(object)];
  }
  const present = [...object.properties].filter(([, cell]) => l.read(cell) !== HOLE);
  return Object.keys(Object.fromEntries(present));
}

/** The keys that a subclass's constructor has given an array. */
export const fieldsOfArray = ({ properties }: Temporary): string[] =>
  [...properties.keys()].filter((key) => key !== "length" && !/^\d/.test(key));

/** An instance of one of the model's own error classes. */
export const isError = ({ prototype }: Temporary): boolean => prototype instanceof Error;
/** What `Error` itself gives an error. These are not enumerable. */
export const ERROR_KEYS: readonly string[] = ["message", "cause"];

export function publicKeys(l: Lowering, object: Temporary): string[] {
  return ownKeys(l, object).filter((key) => !isPrivateName(key) && !object.hiddenKeys?.has(key));
}

/** The keys, for code that can see their order. */
export function listedKeys(l: Lowering, object: Temporary): string[] {
  const keys = publicKeys(l, object);
  const loose = !object.isArray && keys.find((key) => l.block.use(l.block.model.lateAdditions(key)).mutable);
  return loose
    ? l.refuse(
        `The place of ${loose} among this object's keys depends on run-time values`,
        "Give the object all its properties where it is created.",
      )
    : keys;
}

export function mayLack(l: Lowering, object: Temporary, key: string): boolean {
  return optionsOf(l.read(object.properties.get(key)!)).includes(HOLE);
}

export function setOwn(l: Lowering, object: Temporary, key: string, value: Value): void {
  if (object.signature && object.allocatedAt === 0) l.block.requireClocked(l, "an object in a field");
  requireCurrent(l, object);
  relyOnIdentity(l, object);
  object.changes = (object.changes ?? 0) + 1;
  for (const [copy, isSame] of copiesOf(l, object, key))
    l.write(cellFor(copy, key), either(l.graph, isSame, value, l.read(cellFor(copy, key))));
  const cell = cellFor(object, key);
  if (
    !object.isArray &&
    mayLack(l, object, key) &&
    ![undefined, key].includes(ownKeys(l, object).at(-1)) &&
    [...object.properties.keys()].at(-1) !== key
  ) {
    l.block.model.lateAdditions(key).makeMutable();
  }
  l.extraCost += object.isArray ? 1 : 0;
  l.write(cell, value);
}

function cellFor(object: Temporary, key: string): Cell {
  if (!object.properties.has(key)) define(object, key, object.isArray && /^\d/.test(key) ? ABSENT : HOLE);
  return object.properties.get(key)!;
}

/** The caller fills any elements that this adds. */
export function setCount(l: Lowering, array: Temporary, count: Node): void {
  for (let i = capacityFor(l, count) - 1; i >= 0 && !array.properties.has(String(i)); i--) cellFor(array, String(i));
  setOwn(l, array, "length", scalar("number", count));
}

/** Private members are kept under their names, `#` included. A key such as `"#"` is an ordinary one. */
export const isPrivateName = (key: string): boolean => /^#[\p{ID_Start}_$]/u.test(key);
