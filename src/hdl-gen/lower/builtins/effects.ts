// Graft's own calls.
import { consoleLog, cycle, formatConsoleLine, log, print, stop } from "../../../sim/effects.js";
import { Port } from "../../../sim/ports.js";
import type { Graph } from "../../ir/graph.js";
import { SAFE, interval } from "../../ir/interval.js";
import type { Node } from "../../ir/program.js";
import { forConsole, formatted } from "../conversions.js";
import { Snapshot, jsonCopy, printable } from "../host-values.js";
import type { Lowering } from "../lowering.js";
import { describe } from "../operators.js";
import { requireEffectsAllowed } from "../transplants.js";
import { UNDEFINED, known, scalar, scalarTypeOf } from "../values.js";
import type { Value } from "../values.js";
import type { Builtin, Builtins } from "./table.js";

export const cycleNode = (graph: Graph): Node => graph.leaf("cycle", undefined, interval(0n, SAFE.hi));

const printing =
  (name: string, format: (values: unknown[]) => string, isText: boolean): Builtin =>
  (l, _, args) => {
    requireEffectsAllowed(l, name);
    const values = isText ? args.map((arg) => printable(l, arg)) : formatted(l, args, (value) => jsonCopy(l, value));
    l.report(l.site("print", new Snapshot(l, undefined, isText ? undefined : forConsole).recipe(values, format)));
    return UNDEFINED;
  };

export const printToConsole: Builtin = printing("console.log()", formatConsoleLine, false);

export const EFFECT_BUILTINS: Builtins = [
  [log, printing("log()", (values) => `${values.map(String).join(" ")}\n`, true)],
  [print, printing("print()", ([text]) => String(text), true)],
  [consoleLog, printToConsole],
  [cycle, ({ graph }) => scalar("number", cycleNode(graph))],
  [
    stop,
    (l, _, [given = UNDEFINED]) => {
      requireEffectsAllowed(l, "stop()");
      const code = l.each(given, (option) => {
        if (option.kind === "known" && option.value === undefined) return known(0);
        if (option.kind === "host" || option.kind === "absent") l.refuseValue(option, "");
        return scalarTypeOf(option) === "number" ? option : l.fail(`stop() needs an integer, but got ${describe(option)}`);
      });
      l.report(
        l.site(
          "stop",
          new Snapshot(l).recipe([code], ([status]) => status),
        ),
      );
      return UNDEFINED;
    },
  ],
];

/** `read` and `write`, which each class of port has its own copy of. Undefined for other functions. */
export function callPortMethod(l: Lowering, fn: unknown, self: Value, [value = UNDEFINED]: readonly Value[]): Value | undefined {
  const isOwner = (option: Value): boolean =>
    option.kind === "known" && option.value instanceof Port && (option.value.read === fn || option.value.write === fn);
  if (!(self.kind === "choice" ? self.options.some(isOwner) : isOwner(self))) return undefined;
  return l.each(self, (option) => {
    if (option.kind !== "known" || !(option.value instanceof Port)) return l.fail(`TypeError: ${describe(option)} is not a port`);
    return (fn as { name: string }).name === "read"
      ? l.signals.read(option.value)
      : (l.signals.write(option.value, value), UNDEFINED);
  });
}
