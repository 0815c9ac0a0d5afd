// Functions that format or copy data, and the rest of Node.
import { EventEmitter } from "node:events";
import { createRequire } from "node:module";
import { format, formatWithOptions, inspect, isDeepStrictEqual, types } from "node:util";
import { findProperty } from "../../lookup.js";
import { AbstractObject, Accessor, CONTENTS, ELEMENTS, ENTRY_KEYS, argument } from "../objects.js";
import type { Builtin, Call, Site } from "../objects.js";
import type { Operations } from "../operations.js";
import { ANY_STRING, ValueSet } from "../solver.js";
import type { Values } from "../solver.js";
import { allArguments, every, inert, named, onObject } from "./table.js";
import type { Table } from "./table.js";

/** How a function goes through data: as `console.log`, as `console.dir`, as `JSON.stringify`, or in any other way. */
type Manner = "inspect" | "reflect" | "json" | "convert";

const HOOKS = { inspect: inspect.custom, reflect: undefined, json: "toJSON", convert: undefined } as const;

/** Reads all the data that the values lead to. It calls no function but a getter, or the one that stands in for an object. */
export function readDeeply(ops: Operations, values: Values, site: Site, manner: Manner): void {
  ops.eachObject(values, (object) => {
    if (!ops.isFirst(`read ${manner}`, object) || object.closure || typeof object.members[0] === "function") return;
    const deeper = (found: Values): void => ops.solver.later(() => readDeeply(ops, found, site, manner));
    const hook = HOOKS[manner];
    if (hook) deeper(ops.method(object, hook, site, undefined, ops.foreign(site), ops.heap.of(inspect)));
    if (hook && object.isLive && !object.isBinary && object.members.every((member) => hasHook(ops, member, hook))) return;
    ops.mark(object, "listed", site);
    if (manner === "inspect" || manner === "reflect") ops.mark(object, manner === "inspect" ? "inspected" : "reflected", site);
    const found = ops.own(object, ANY_STRING, site);
    deeper(found);
    if (manner === "json" || manner === "convert")
      ops.each(found, (value) => value instanceof Accessor && deeper(ops.callBack(value.get, object, site)));
    if (manner !== "json") for (const key of [ENTRY_KEYS, CONTENTS]) deeper(ops.own(object, key, site));
  });
}

function hasHook(ops: Operations, member: object, hook: PropertyKey): boolean {
  const found: unknown = types.isProxy(member) ? undefined : findProperty(member, hook)?.value;
  return typeof found === "function" && ops.heap.hasOwnCode(found as () => void);
}

const COLLECTION_METHODS = new Set([Array, Map, Set, Object].flatMap(({ prototype }) => Reflect.ownKeys(prototype as object)));

/**
 * Any function of Node's that has no model of its own. It may read all that it is given, change its arguments and the bytes
 * that they hold, and call or keep the functions among them and in their options. It keeps no view of bytes.
 */
export function callLibrary(ops: Operations, call: Call, callee?: AbstractObject): Values {
  const { site, self, key } = call;
  const { solver, heap } = ops;
  // Such a method of foreign data has been found among its prototypes too.
  if (callee && key !== undefined && COLLECTION_METHODS.has(key)) return undefined;
  const given = allArguments(ops, call);
  const result = ops.foreign(site);
  const kept = new ValueSet();
  readDeeply(ops, given, site, "convert");
  ops.eachObject(given, (object) => {
    if (object.isBinary) return ops.noteWrite(object, ELEMENTS, site);
    ops.mark(object, "disturbed", site);
    solver.flow(object, kept);
    return ops.eachObject(ops.own(object, ANY_STRING, site), (part) => {
      if (part.isBinary && Array.isArray(object.members[0] ?? [])) ops.noteWrite(part, ELEMENTS, site);
      else if (!object.isLive || isPlain(object.members[0]!)) callAny(ops, part, object, result, site);
    });
  });
  const owner = self instanceof AbstractObject && isInstance(ops, self, call) ? self : undefined;
  if (owner) {
    heap.put(owner, CONTENTS, kept);
    if (owner.isBinary) ops.store(owner, ELEMENTS, undefined, site);
    if (call.isNew) heap.put(owner, ANY_STRING, result);
    else if (owner.isBinary) ops.noteRead(owner, ELEMENTS, site);
    // A stream calls its listeners, and the methods that a subclass gives it.
    ops.callBack(listenersOf(ops, owner, site), owner, site, given, result);
    for (const name of owner.foreign ? [] : ["_write", "_read", "_transform", "_flush", "_final"])
      ops.eachObject(
        ops.load(owner, name, site),
        (method) => method.foreign || ops.callBack(method, owner, site, given, result, result),
      );
  }
  const held = solver.union(kept, owner && ops.load(owner, CONTENTS, site), callee && ops.load(callee, CONTENTS, site));
  const returned = new ValueSet();
  ops.eachObject(
    held,
    (fn) => fn.foreign || solver.flow(callAny(ops, fn, owner, solver.union(result, given, held), site), returned),
  );
  ops.eachObject(result, (data) => heap.put(data, CONTENTS, solver.union(held, returned)));
  return solver.union(result, owner, returned);
}

function callAny(ops: Operations, fn: AbstractObject, self: AbstractObject | undefined, args: Values, site: Site): Values {
  const isOwn = fn.isLive ? typeof fn.members[0] === "function" : fn.closure !== undefined || fn.closesOver !== undefined;
  return isOwn ? ops.call(fn, { site, self, args: [], rest: args, result: new ValueSet() }) : undefined;
}

const isPlain = (object: object): boolean =>
  types.isProxy(object) || [Object.prototype, null].includes(Object.getPrototypeOf(object) as null);

/** A module, as in `fs.readSync`, is no operand. */
function isInstance({ heap }: Operations, self: AbstractObject, { key }: Call): boolean {
  return !self.isLive || (typeof self.members[0] !== "function" && (key === undefined || !heap.alwaysHas(self, key)));
}

function listenersOf(ops: Operations, emitter: AbstractObject, site: Site): Values {
  const all = new ValueSet();
  // The listeners of `process` are those of the whole program.
  if (emitter.members[0] !== process && !emitter.foreign) ops.load(ops.load(emitter, "_events", site), ANY_STRING, site, all);
  for (const key of [ELEMENTS, "listener"]) ops.load(all, key, site, all);
  return all;
}

/** Reads its arguments and gives `result`. */
export const reading =
  (manner: Manner, result: (ops: Operations, call: Call) => Values | void = inert): Builtin =>
  (ops, call) => (readDeeply(ops, allArguments(ops, call), call.site, manner), result(ops, call));

export const converting: Builtin = (ops, call) => ops.convert(allArguments(ops, call), call.site);

/** `console.log`, whose `%s` and `%j` convert. */
export const formatting: Builtin = reading("inspect", (ops, call) => {
  if (call.args.length > 1 || call.rest) ops.each(argument(call, 0), (first) => isFormat(first) && formatWith(ops, call));
  return ANY_STRING;
});

const isFormat = (first: unknown): boolean => first === ANY_STRING || (typeof first === "string" && first.includes("%"));

function formatWith(ops: Operations, call: Call): void {
  ops.convert(allArguments(ops, call, 1), call.site);
  ops.method(allArguments(ops, call, 1), "toJSON", call.site);
}

const text: Builtin = (ops, call) => (converting(ops, call), ANY_STRING);

/** Methods of strings and patterns, which may call a function with pieces of text. */
const textMethod = (name: string): Builtin =>
  /^(length|charCodeAt|codePointAt|indexOf|lastIndexOf|includes|startsWith|endsWith|search|localeCompare|test|get[A-Z]\w*)$/.test(
    name,
  )
    ? converting
    : (ops, call) => {
        const pieces = /^(split|match|matchAll|exec)$/.test(name) ? ops.foreign(call.site) : ANY_STRING;
        if (name.startsWith("replace"))
          ops.call(argument(call, 1), { site: call.site, self: undefined, args: [], rest: pieces, result: new ValueSet() });
        converting(ops, call);
        return pieces;
      };

const makeError: Builtin = (ops, call) => {
  const error = call.isNew ? (call.self as AbstractObject) : ops.allocate(call.site, "error", Error.prototype);
  ops.convert(argument(call, 0), call.site);
  for (const key of ["message", "stack"]) ops.heap.put(error, key, ANY_STRING);
  ops.heap.put(error, "cause", ops.load(argument(call, 1), "cause", call.site));
  return error;
};

const stringify: Builtin = (ops, call) => {
  const { site } = call;
  const [data, replacer] = [argument(call, 0), argument(call, 1)];
  readDeeply(ops, data, site, "json");
  ops.eachObject(replacer, (fn) => {
    const parts = new ValueSet();
    ops.solver.flow(data, parts);
    ops.eachObject(parts, (part) => part.closure ?? ops.resolve(ops.own(part, ANY_STRING, site), part, site, parts));
    readDeeply(ops, ops.callBack(fn, undefined, site, ANY_STRING, parts), site, "json");
  });
  return ANY_STRING;
};

const parse: Builtin = (ops, call) => {
  const data = ops.foreign(call.site);
  const revived = ops.callBack(argument(call, 1), data, call.site, ANY_STRING, data);
  ops.eachObject(data, (object) => ops.heap.put(object, ANY_STRING, revived));
  return ops.solver.union(data, revived);
};

const listen = onObject((ops, self, call) => (ops.define(self, CONTENTS, argument(call, 1), call.site), self));

const emit = onObject((ops, self, call) => {
  const listeners = ops.solver.union(listenersOf(ops, self, call.site), ops.load(self, CONTENTS, call.site));
  ops.call(listeners, { ...call, key: undefined, args: call.args.slice(1), result: new ValueSet() });
});

/** A passing assertion compares. A failing one prints both sides, in a message that is the same but for guarded fields. */
const asserting: Builtin = (ops, call) => {
  const [actual, expected] = [argument(call, 0), argument(call, 1)];
  ops.compare(actual, expected, call.site);
  ops.solver.flow(allArguments(ops, call, 1), ops.thrown);
};

export function libraryBuiltins(): Table {
  const assert = createRequire(import.meta.url)("node:assert") as typeof import("node:assert");
  return [
    ...every([Math, Number, BigInt, Boolean.prototype, Date, types], () => converting),
    ...every([String, String.prototype, RegExp.prototype, Date.prototype, Symbol.prototype, Error.prototype], textMethod),
    ...every([Number.prototype, BigInt.prototype, Symbol], () => text),
    ...[Number, BigInt, Boolean, Date, parseInt, parseFloat, isNaN, isFinite].map((fn) => [fn, converting] as const),
    ...[String, Symbol, encodeURIComponent, decodeURIComponent].map((fn) => [fn, text] as const),
    [RegExp, (ops, { site }) => ops.allocate(site, "pattern", RegExp.prototype)],
    ...[Error, TypeError, RangeError, SyntaxError, ReferenceError, EvalError, URIError].map((fn) => [fn, makeError] as const),
    ...named([Error], { captureStackTrace: inert }),
    ...named([JSON], { stringify, parse }),
    [structuredClone, reading("convert", (ops, { site }) => ops.foreign(site))],
    ...named([console], { "log info debug warn error trace assert group table": formatting, dir: reading("reflect") }),
    ...[format, formatWithOptions].map((fn) => [fn, formatting] as const),
    [inspect, (ops, call) => (readDeeply(ops, argument(call, 0), call.site, "inspect"), ANY_STRING)],
    [isDeepStrictEqual, reading("convert")],
    ...[assert, assert.strict].map((fn) => [fn, asserting] as const),
    ...named([assert], {
      "ok fail equal notEqual strictEqual notStrictEqual": asserting,
      "deepEqual notDeepEqual deepStrictEqual notDeepStrictEqual": reading("convert"),
    }),
    [EventEmitter, inert],
    ...named([EventEmitter.prototype], {
      "on once prependListener prependOnceListener": listen,
      "off removeAllListeners setMaxListeners": (_, { self }) => self,
      emit,
    }),
  ];
}
