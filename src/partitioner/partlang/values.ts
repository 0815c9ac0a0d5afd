import type { NameSet } from "./name-set.js";
import { excerpt } from "./places.js";
import type { TypeName } from "./syntax.js";

export type Value = number | string | NameSet;

export interface ValueOfType {
  num: number;
  string: string;
  set: NameSet;
}

export const TYPE_DESCRIPTIONS: Readonly<Record<TypeName, string>> = { num: "a number", string: "a string", set: "a set" };

export function typeOf(value: Value): TypeName {
  if (typeof value === "number") return "num";
  return typeof value === "string" ? "string" : "set";
}

export function describeType(value: Value): string {
  return TYPE_DESCRIPTIONS[typeOf(value)];
}

export function describeValue(value: Value): string {
  if (typeof value === "number") return String(value);
  return typeof value === "string" ? JSON.stringify(excerpt(value)) : "a set";
}
