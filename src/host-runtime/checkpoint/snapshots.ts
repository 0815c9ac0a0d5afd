// Shallow pictures of an object, as lists that can be compared with a later picture.
import { createHash } from "node:crypto";
import { findProperty } from "../../reflect/lookup.js";
import { bytesOf, fieldsOf, isStore, usedRanges } from "./objects.js";

export const isSameList = (a: readonly unknown[], b: readonly unknown[]): boolean =>
  a.length === b.length && a.every((item, i) => Object.is(item, b[i]));

/** All that a checkpoint would hold of it. */
export function contentsOf(holder: object): unknown[] {
  if (!isStore(holder))
    return [...fieldsOf(holder).flat(), ...(holder instanceof Map || holder instanceof Set ? [...holder.entries()].flat() : [])];
  const [bytes, hash] = [bytesOf(holder), createHash("sha1")];
  const ranges = usedRanges(bytes);
  for (const [offset, length] of ranges) hash.update(bytes.subarray(offset, offset + length));
  return [hash.digest("hex"), ...ranges.flat()];
}

/** What a checkpoint would not hold of it, and takes from the model as it is built. */
export function structureOf(holder: object): unknown[] {
  if (isStore(holder)) return [(holder as ArrayBuffer).byteLength];
  const keys = Array.isArray(holder) ? Object.getOwnPropertySymbols(holder) : Reflect.ownKeys(holder);
  const unusual = keys.flatMap((key) => {
    const { enumerable = true, get, set }: PropertyDescriptor = findProperty(holder, key) ?? {};
    return typeof key === "symbol" || !enumerable || (get ?? set) ? [key, get, set] : [];
  });
  return [Object.getPrototypeOf(holder), ...unusual];
}
