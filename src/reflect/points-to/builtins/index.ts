// What the language's and Node's own functions do to the objects that they are given.
import type { Builtin } from "../objects.js";
import { ARRAY_BUILTINS } from "./arrays.js";
import { auditedOperands } from "./audited.js";
import { COLLECTION_BUILTINS } from "./collections.js";
import { dataBuiltins } from "./data.js";
import { withDefault } from "./implicit.js";
import { EVENT_BUILTINS } from "./library.js";
import { REFLECTION_BUILTINS } from "./reflection.js";

let table: ReadonlyMap<unknown, Builtin> | undefined;

/** Undefined for a function without a model of its own. */
export function builtinFor(fn: unknown): Builtin | undefined {
  return (table ??= makeTable()).get(fn);
}

/** Those of reflection are the language's own operations by other names, so they alone need no default. */
function makeTable(): ReadonlyMap<unknown, Builtin> {
  const audited = auditedOperands();
  const models = [...dataBuiltins(), ...EVENT_BUILTINS, ...COLLECTION_BUILTINS, ...ARRAY_BUILTINS];
  return new Map([
    ...models.map(([fn, model]) => [fn, withDefault(model, audited.get(fn) ?? (() => false))] as const),
    ...REFLECTION_BUILTINS,
  ]);
}
