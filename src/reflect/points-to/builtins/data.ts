// Functions that format, compare or copy data.
import { createRequire } from "node:module";
import { format, formatWithOptions, inspect, isDeepStrictEqual, types } from "node:util";
import { findProperty } from "../../lookup.js";
import { AbstractObject, Accessor, CONTENTS, ELEMENTS, ENTRY_KEYS, argument, isWild } from "../objects.js";
import type { Builtin, Call, Site } from "../objects.js";
import type { Operations } from "../operations.js";
import { ANY_STRING, ValueSet } from "../solver.js";
import type { Values } from "../solver.js";
import type { Mark } from "../usage.js";
import { allArguments, every, inert, isModels, named } from "./table.js";
import type { Table } from "./table.js";

/** How a function goes through data: as `console.log`, as `console.dir`, as `JSON.stringify`, as `structuredClone`, or for its values. */
type Manner = "inspect" | "reflect" | "json" | "clone" | "convert";

const HOOKS: Partial<Record<Manner, string | symbol>> = { inspect: inspect.custom, json: "toJSON" };
const MARKS: Partial<Record<Manner, Mark>> = {
  inspect: "inspected",
  reflect: "reflected",
  clone: "compared",
};

/** Reads all the data that the values lead to. It calls no function but a getter, or the one that stands in for an object. */
export function readDeeply(ops: Operations, values: Values, site: Site, manner: Manner): void {
  ops.eachObject(values, (object) => {
    if (!ops.isFirst(`read ${manner}`, object)) return undefined;
    const deeper = (found: Values): void => ops.later(() => readDeeply(ops, found, site, manner));
    const isFunction = object.closure !== undefined || typeof object.members[0] === "function";
    if (isFunction && (manner === "json" || manner === "clone" || !isModels(ops, object))) return undefined;
    const hook = HOOKS[manner];
    const standIns = hook && ops.method(object, hook, site, undefined, ops.foreign(site), ops.heap.of(inspect));
    deeper(standIns);
    if (hook && object.isLive && !object.isBinary && object.members.every((member) => hasHook(ops, member, hook)))
      return ops.each(
        standIns,
        (standIn) => standIn === object && readDeeply(ops, object, site, manner === "json" ? "convert" : "reflect"),
      );
    for (const mark of ["listed", MARKS[manner] ?? "listed"] as const) ops.mark(object, mark, site);
    if (isFunction) {
      ops.noteRead(object, ANY_STRING, site);
      return ops.eachOwnKey(object, site, (key) => key === "prototype" || deeper(ops.own(object, key, site)));
    }
    const found = ops.own(object, ANY_STRING, site);
    deeper(found);
    if (manner !== "json" && manner !== "clone") readInherited(ops, object, site, manner, deeper);
    // The text for a `DataView` has all of its buffer.
    ops.eachObject(object.isBinary && manner === "inspect" ? object.prototypes : undefined, ({ members: [prototype] }) => {
      if (prototype === DataView.prototype) deeper(ops.load(object, "buffer", site));
    });
    if (manner !== "inspect" && manner !== "reflect")
      ops.each(found, (value) => value instanceof Accessor && deeper(ops.callBack(value.get, object, site)));
    if (manner !== "json") for (const key of [ENTRY_KEYS, CONTENTS]) deeper(ops.own(object, key, site));
    return undefined;
  });
}

/** Printing asks for a few properties by name. Any other reader may ask for any. */
function readInherited(
  ops: Operations,
  object: AbstractObject,
  site: Site,
  manner: Manner,
  deeper: (found: Values) => void,
): void {
  const isPrinted = manner === "inspect" || manner === "reflect";
  if (isPrinted) ops.load(object, Symbol.toStringTag, site);
  ops.eachAncestor(object, (level) => {
    if (level.members[0] === Error.prototype)
      for (const key of ["name", "message", "stack", "cause", "errors"]) deeper(ops.load(object, key, site));
    if (isPrinted || ops.isBuiltIn(level)) return;
    ops.each(ops.own(level, ANY_STRING, site), (value) => {
      if (value instanceof Accessor) deeper(ops.callBack(value.get, object, site));
      else if (value instanceof AbstractObject && !value.isCallable) deeper(value);
    });
  });
}

function hasHook(ops: Operations, member: object, hook: PropertyKey): boolean {
  const found: unknown = types.isProxy(member) ? undefined : findProperty(member, hook)?.value;
  return typeof found === "function" && ops.heap.hasOwnCode(found as () => void);
}

/** Reads its arguments and gives `result`. */
export const reading =
  (manner: Manner, result: (ops: Operations, call: Call) => Values | void = inert): Builtin =>
  (ops, call) => (readDeeply(ops, allArguments(ops, call), call.site, manner), result(ops, call));

export const converting: Builtin = (ops, call) => ops.convert(allArguments(ops, call), call.site);

/** `console.log`, whose `%s` and `%j` convert. */
export const formatting: Builtin = reading("inspect", (ops, call) => {
  if (call.args.length > 1 || call.rest) ops.each(argument(call, 0), (first) => isFormat(first) && formatWith(ops, first, call));
  return ANY_STRING;
});

const isFormat = (first: unknown): boolean =>
  first === ANY_STRING || (typeof first === "string" && (first.includes("%") || isWild(first)));

function formatWith(ops: Operations, first: unknown, call: Call): void {
  if (typeof first === "string" && first.includes("%j")) readDeeply(ops, allArguments(ops, call, 1), call.site, "json");
  ops.convert(allArguments(ops, call, 1), call.site);
  ops.method(allArguments(ops, call, 1), "toJSON", call.site);
}

const text: Builtin = () => ANY_STRING;

const describeError: Builtin = (ops, { self, site }) => {
  for (const key of ["name", "message"]) ops.convert(ops.load(self, key, site), site);
  return ANY_STRING;
};

/** Methods of strings and patterns, which may call a function with pieces of text. */
const textMethod = (name: string): Builtin =>
  /^(length|charCodeAt|codePointAt|indexOf|lastIndexOf|includes|startsWith|endsWith|search|localeCompare|test|get[A-Z]\w*)$/.test(
    name,
  )
    ? inert
    : (ops, call) => {
        const pieces = /^(split|match|matchAll|exec)$/.test(name) ? ops.foreign(call.site) : ANY_STRING;
        if (name.startsWith("replace"))
          ops.convert(
            ops.call(argument(call, 1), {
              site: call.site,
              self: undefined,
              args: [],
              rest: ops.foreign(call.site),
              result: new ValueSet(),
            }),
            call.site,
          );
        return pieces;
      };

const makeError: Builtin = (ops, call) => {
  const error = call.isNew ? (call.self as AbstractObject) : ops.allocate(call.site, "error", Error.prototype);
  ops.convert(argument(call, 0), call.site);
  for (const key of ["message", "stack"]) ops.heap.put(error, key, ANY_STRING);
  ops.heap.put(error, "cause", ops.load(argument(call, 1), "cause", call.site));
  return error;
};

const inspecting: Builtin = (ops, call) => {
  const { site } = call;
  const read = (manner: Manner): void => readDeeply(ops, argument(call, 0), site, manner);
  read("inspect");
  ops.eachObject(argument(call, 1), (options) =>
    ops.eachOwnKey(options, site, (key) => (key === "customInspect" ? read("reflect") : key === "getters" && read("convert"))),
  );
  return ANY_STRING;
};

const stringify: Builtin = (ops, call) => {
  const { site } = call;
  const [data, replacer] = [argument(call, 0), argument(call, 1)];
  readDeeply(ops, data, site, "json");
  ops.eachObject(replacer, (fn) => {
    const parts = new ValueSet();
    ops.solver.flow(data, parts);
    // A list of keys may name inherited ones, and what a function gives is gone through in its turn.
    ops.eachObject(parts, (part) => {
      if (part.isCallable) return;
      ops.resolve(fn.isCallable ? ops.own(part, ANY_STRING, site) : ops.lookUp(part, ANY_STRING, site), part, site, parts);
      ops.solver.flow(ops.method(part, "toJSON", site), parts);
    });
    ops.solver.flow(ops.callBack(fn, parts, site, ANY_STRING, parts), parts);
    readDeeply(ops, parts, site, "json");
  });
  return ANY_STRING;
};

const parse: Builtin = (ops, call) => {
  ops.convert(argument(call, 0), call.site);
  const data = ops.foreign(call.site);
  const revived = ops.callBack(argument(call, 1), data, call.site, ANY_STRING, data);
  ops.eachObject(data, (object) => ops.heap.put(object, ANY_STRING, revived));
  return ops.solver.union(data, revived);
};

/** A clone of a view has a copy of all its buffer, and a buffer that is transferred becomes empty. */
const cloning: Builtin = (ops, call) => {
  const { site } = call;
  const copy = ops.foreign(site);
  readDeeply(ops, argument(call, 0), site, "clone");
  ops.eachObject(argument(call, 0), (view) => {
    if (view.isBinary) ops.eachObject(copy, (data) => ops.heap.put(data, "buffer", ops.load(view, "buffer", site)));
  });
  ops.store(ops.iterate(ops.load(argument(call, 1), "transfer", site), site), ELEMENTS, undefined, site);
  return copy;
};

/** A passing assertion compares. A failing one prints both sides, in a message that is the same but for guarded fields. */
const asserting: Builtin = (ops, call) => {
  const [actual, expected] = [argument(call, 0), argument(call, 1)];
  ops.compare(actual, expected, call.site);
  const error = ops.allocate(call.site, "failure", Error.prototype);
  ops.heap.put(error, "actual", actual);
  ops.heap.put(error, "expected", expected);
  ops.solver.flow(ops.solver.union(error, allArguments(ops, call, 1)), ops.thrown);
};

export function dataBuiltins(): Table {
  const load = createRequire(import.meta.url);
  const assert = load("node:assert") as typeof import("node:assert");
  const { serialize } = load("node:v8") as typeof import("node:v8");
  return [
    ...every([Math, Number, BigInt, Boolean.prototype, Date, types], () => inert),
    ...every([String, String.prototype, RegExp.prototype, Date.prototype, Symbol.prototype, Error.prototype], textMethod),
    ...every([Number.prototype, BigInt.prototype, Symbol], () => text),
    ...[Number, BigInt].map((fn) => [fn, converting] as const),
    ...[Boolean, parseInt, parseFloat, isNaN, isFinite, isDeepStrictEqual].map((fn) => [fn, inert] as const),
    [String, (ops, call) => (converting(ops, call), ANY_STRING)],
    ...[Symbol, Date, encodeURIComponent, decodeURIComponent].map((fn) => [fn, text] as const),
    [RegExp, (ops, call) => ops.allocate(call.site, "pattern", RegExp.prototype)],
    ...[Error, TypeError, RangeError, SyntaxError, ReferenceError, EvalError, URIError].map((fn) => [fn, makeError] as const),
    ...named([Error], { captureStackTrace: inert }),
    ...named([Error.prototype], { toString: describeError }),
    ...named([JSON], { stringify, parse }),
    [structuredClone, cloning],
    [serialize, cloning],
    ...named([console], {
      "log info debug warn error trace assert group": formatting,
      table: reading("inspect"),
      dir: reading("reflect"),
    }),
    ...[format, formatWithOptions].map((fn) => [fn, formatting] as const),
    [inspect, inspecting],
    ...[assert, assert.strict].map((fn) => [fn, asserting] as const),
    ...named([assert], {
      "ok fail strictEqual notStrictEqual": asserting,
      "equal notEqual": (ops, call) => (converting(ops, call), asserting(ops, call)),
      "deepEqual notDeepEqual deepStrictEqual notDeepStrictEqual": asserting,
    }),
  ];
}
