import type { Lowering } from "../lowering.js";
import type { Value } from "../values/values.js";

/** Undefined means that it has no special way to compile this call. */
export type Builtin = (l: Lowering, self: Value, args: readonly Value[]) => Value | undefined;

export type Builtins = [unknown, Builtin][];

export const TYPED_ARRAY = Object.getPrototypeOf(Uint8Array) as { prototype: object };

export function methodsOf(holder: object): [string, unknown][] {
  return Object.entries(Object.getOwnPropertyDescriptors(holder)).flatMap(([name, { value }]): [string, unknown][] => {
    return typeof value === "function" && name !== "constructor" ? [[name, value]] : [];
  });
}
