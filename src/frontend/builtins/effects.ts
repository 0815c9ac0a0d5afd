// Graft's own calls.
import { format as formatAsNode } from "node:util";
import { consoleLog, cycle, formatConsoleLine, log, print, stop } from "../../sim/effects.js";
import { Port } from "../../sim/ports.js";
import { Snapshot, jsonCopy } from "../host/host-values.js";
import { requireEffectsAllowed } from "../host/transplants.js";
import type { Lowering } from "../lowering.js";
import { forConsole, formatted } from "../values/conversions.js";
import { describe } from "../values/describe.js";
import { cycleNode } from "../values/identity.js";
import { UNDEFINED, known, optionsOf, scalar, scalarTypeOf } from "../values/values.js";
import type { Value } from "../values/values.js";
import type { Builtin, Builtins } from "./table.js";

const printing =
  (name: string, format: (values: unknown[]) => string): Builtin =>
  (l, _, args) => {
    requireEffectsAllowed(l, name);
    const values = args.map((arg) => l.printable(arg));
    l.report(l.site("print", new Snapshot(l).decoder(values, format)));
    return UNDEFINED;
  };

const printingToConsole =
  (format: (values: unknown[]) => string, keepsZeroSigns: boolean): Builtin =>
  (l, _, args) => {
    requireEffectsAllowed(l, "console.log()");
    const send = (given: readonly Value[]): void => {
      const values = formatted(l, given, (value) => jsonCopy(l, value));
      l.report(l.site("print", new Snapshot(l, undefined, forConsole, keepsZeroSigns).decoder(values, format)));
    };
    const [first = UNDEFINED] = args;
    const hasFormat = optionsOf(first).some(
      (option) =>
        option.kind === "host" || (option.kind === "known" && typeof option.value === "string" && option.value.includes("%")),
    );
    if (hasFormat && args.length > 1) l.each(first, (option) => send(args.with(0, option)));
    else send(args);
    return UNDEFINED;
  };

/** For code that took hold of `console.log` before the run, and so prints -0 as such. */
export const printToNodesConsole: Builtin = printingToConsole((values) => `${formatAsNode(...values)}\n`, true);

export const EFFECT_BUILTINS: Builtins = [
  [log, printing("log()", (values) => `${values.map(String).join(" ")}\n`)],
  [print, printing("print()", ([text]) => String(text))],
  [consoleLog, printingToConsole(formatConsoleLine, false)],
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
          new Snapshot(l).decoder([code], ([status]) => status),
        ),
      );
      return UNDEFINED;
    },
  ],
];

/** `read` and `write`, which each class of port has its own copy of. Undefined for other functions. */
export function callPortMethod(l: Lowering, fn: unknown, self: Value, [value = UNDEFINED]: readonly Value[]): Value | undefined {
  const isOwner = (option: Value): boolean =>
    option.kind === "known" &&
    option.value instanceof Port &&
    ["read", "write"].some((key) => Reflect.get(Object.getPrototypeOf(option.value) as object, key) === fn);
  if (!(self.kind === "choice" ? self.options.some(isOwner) : isOwner(self))) return undefined;
  return l.each(self, (option) => {
    if (option.kind !== "known" || !(option.value instanceof Port)) return l.fail(`TypeError: ${describe(option)} is not a port`);
    return (fn as { name: string }).name === "read"
      ? l.signals.read(option.value)
      : (l.signals.write(option.value, value), UNDEFINED);
  });
}
