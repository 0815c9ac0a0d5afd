import { inspect } from "node:util";
import type { Value } from "./values.js";

const LONGEST_DESCRIPTION = 200;

export function describe(value: Value): string {
  if (value.kind === "known") {
    const text = inspect(value.value, { depth: 0, breakLength: Infinity, maxArrayLength: 4 });
    return text.length > LONGEST_DESCRIPTION ? `${text.slice(0, LONGEST_DESCRIPTION)}…` : text;
  }
  if (value.kind === "scalar") return `a ${value.type}`;
  return value.kind === "temporary"
    ? value.isArray
      ? "an array"
      : "an object"
    : value.kind === "closure"
      ? "a function"
      : "another kind of value";
}
