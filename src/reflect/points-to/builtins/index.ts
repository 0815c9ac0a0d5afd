// What the language's and Node's own functions do to the objects that they are given.
import type { Builtin } from "../objects.js";
import { ARRAY_BUILTINS } from "./arrays.js";
import { COLLECTION_BUILTINS } from "./collections.js";
import { dataBuiltins } from "./data.js";
import { EVENT_BUILTINS } from "./library.js";
import { REFLECTION_BUILTINS } from "./reflection.js";

let table: ReadonlyMap<unknown, Builtin> | undefined;

/** Undefined for a function without a model of its own. */
export function builtinFor(fn: unknown): Builtin | undefined {
  return (table ??= new Map([
    ...dataBuiltins(),
    ...EVENT_BUILTINS,
    ...REFLECTION_BUILTINS,
    ...COLLECTION_BUILTINS,
    ...ARRAY_BUILTINS,
  ])).get(fn);
}
