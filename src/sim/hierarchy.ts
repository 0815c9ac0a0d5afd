import { types } from "node:util";
import { GraftError } from "../reflect/diagnostics.js";
import { grouped } from "../reflect/format.js";
import { requireHeap } from "../reflect/heap.js";
import { BYTES_PER_ITEM } from "./census.js";
import { Part } from "./construction.js";
import { transplantOf } from "./markers.js";
import { Module, rootName } from "./module.js";

/** Where an object was first reached from the root. */
export interface Place {
  readonly value: object;
  readonly name: string;
  readonly key: string;
  readonly parent: Place | undefined;
  /** The nearest module at or above it. */
  readonly module: Module;
}

/** Names every object that the root's fields lead to: depth first, in field order. Getters are never run. */
export function placeObjects(top: Module): Map<object, Place> {
  const places = new Map<object, Place>();
  const name = rootName(top);
  const pending: Place[] = [{ value: top, name, key: name, parent: undefined, module: top }];
  for (let place = pending.pop(); place; place = pending.pop()) {
    if (places.has(place.value)) continue;
    places.set(place.value, place);
    requireHeap(BYTES_PER_ITEM, "The model");
    for (const [key, value] of heldObjects(place.value).reverse()) {
      if (places.has(value)) continue;
      pending.push({
        value,
        name: `${place.name}.${key}`,
        key,
        parent: place,
        module: value instanceof Module ? value : place.module,
      });
    }
  }
  return places;
}

const MOST_NAME_CHARACTERS = 1e9;

/** A name costs nothing until it is read. Call this before reading them all, since a chain's names grow as its length squared. */
export function requireRoomForNames(names: readonly string[]): void {
  const characters = names.reduce((sum, { length }) => sum + length, 0);
  if (characters > MOST_NAME_CHARACTERS) {
    throw new GraftError({
      message: `The model's objects nest too deeply: their names have ${grouped(characters)} characters, and the limit is ${grouped(MOST_NAME_CHARACTERS)}`,
      hint: "Keep the links of a long chain in an array, and let each refer to the next by its index.",
    });
  }
  requireHeap(characters, "Naming the model's objects");
}

/** Even `instanceof` throws for a revoked `Proxy`. */
function isRevoked(value: unknown): boolean {
  try {
    Array.isArray(value);
    return false;
  } catch {
    return true;
  }
}

function heldObjects(holder: object): [string, object][] {
  if (holder instanceof Part || typeof holder === "function" || ArrayBuffer.isView(holder) || types.isProxy(holder)) return [];
  const held: [string, object][] = [];
  const hold = (key: string | number, value: unknown): void => {
    if (isRevoked(value)) return;
    if ((typeof value === "object" && value !== null) || transplantOf(value)) held.push([String(key), value as object]);
  };
  if (Array.isArray(holder)) holder.forEach((value, index) => hold(index, value));
  else for (const key of Object.keys(holder)) hold(key, Object.getOwnPropertyDescriptor(holder, key)!.value);
  return held;
}
