// What the points-to analysis must know of Graft's own objects. They lead to the whole model, but give a process no way to touch it.
import { types } from "node:util";
import { formatDiagnostic } from "../../reflect/diagnostics.js";
import { converting, formatting, readDeeply } from "../../reflect/points-to/builtins/data.js";
import { inert } from "../../reflect/points-to/builtins/table.js";
import type { Framework } from "../../reflect/points-to/heap.js";
import { AbstractObject, argument } from "../../reflect/points-to/objects.js";
import type { Builtin, Site } from "../../reflect/points-to/objects.js";
import type { Operations } from "../../reflect/points-to/operations.js";
import { ANY_STRING, ValueSet } from "../../reflect/points-to/solver.js";
import type { Values } from "../../reflect/points-to/solver.js";
import { Part } from "../../sim/construction.js";
import { consoleLog, cycle, log, print, stop } from "../../sim/effects.js";
import { transplantOf } from "../../sim/markers.js";
import type { Transplant } from "../../sim/markers.js";
import { Module } from "../../sim/module.js";
import { Port } from "../../sim/ports.js";
import type { Type } from "../../sim/types.js";
import { ImportedInstance } from "../imported/instance.js";

/** Ports and transplants copy what passes through them. */
function copyOfType(ops: Operations, type: Type<unknown> | undefined, site: Site): Values {
  return type?.layout.kind === "struct" || type?.layout.kind === "array" ? ops.foreign(site, false) : undefined;
}

const PORT_METHODS = new Map<unknown, Builtin>([
  [
    "read",
    (ops, { self, site }) =>
      copyOfType(ops, self instanceof AbstractObject ? (self.members[0] as Port<unknown> | undefined)?.type : undefined, site),
  ],
  ["write", (ops, call) => readDeeply(ops, argument(call, 0), call.site, "convert")],
]);

const EFFECTS = new Map<unknown, Builtin>([
  [log, converting],
  [print, converting],
  [consoleLog, formatting],
  [cycle, inert],
  [stop, inert],
]);

/** A `GraftError` makes its message with this. Following it would lead through the file system and a package, and nowhere in the model. */
const formatsDiagnostic: Builtin = (ops, call) => (readDeeply(ops, argument(call, 0), call.site, "convert"), ANY_STRING);

const calling =
  ({ body, resultType }: Transplant): Builtin =>
  (ops, call) => {
    const result = ops.call(ops.heap.of(body), { ...call, self: undefined, result: new ValueSet() });
    if (resultType) readDeeply(ops, result, call.site, "convert");
    return copyOfType(ops, resultType, call.site);
  };

export const GRAFT: Framework = {
  isOpaque: (object) => object instanceof Part || object instanceof ImportedInstance,
  methodOf: (object, key) => (object instanceof Port ? PORT_METHODS.get(key) : undefined),
  builtinFor(fn) {
    if (fn === formatDiagnostic) return formatsDiagnostic;
    const transplant = transplantOf(fn);
    return transplant ? calling(transplant) : EFFECTS.get(fn === console.log ? consoleLog : fn);
  },
  bodyOf: (fn) => transplantOf(fn)?.body,
  isDistinct: (object) => !types.isProxy(object) && object instanceof Module,
};

export const isGrafts = (value: object): boolean => GRAFT.isOpaque(value) || EFFECTS.has(value);
