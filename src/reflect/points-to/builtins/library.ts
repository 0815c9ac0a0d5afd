// The functions of Node's that keep or call what they are given.
import { EventEmitter } from "node:events";
import { isBuiltin } from "node:module";
import { types } from "node:util";
import { AbstractObject, CONTENTS, ELEMENTS, argument } from "../objects.js";
import type { Builtin, Call, Key, Site } from "../objects.js";
import type { Operations } from "../operations.js";
import { ANY_STRING, ValueSet } from "../solver.js";
import type { Values } from "../solver.js";
import { readDeeply } from "./data.js";
import { LATER_EVENTS, callbacksIn } from "./held.js";
import { allArguments, inert, isModels, named, onObject } from "./table.js";
import type { Table } from "./table.js";

const COLLECTION_METHODS = new Set([Array, Map, Set, Object].flatMap(({ prototype }) => Reflect.ownKeys(prototype as object)));

const KEEPERS: ReadonlySet<Key> = new Set(["push", "unshift", "add", "get", "has", "delete"]);

/** The functions that are known only to read the bytes that they are given. */
const READERS = /^(update|write\w*|append\w*|end|decode|hash|serialize|crc32|(deflate|inflate|gzip|gunzip)\w*)$/;

/**
 * Any function of Node's that has no model of its own. It may read, convert and iterate all that it is given, change the bytes among that, and call or
 * keep the functions among its arguments and in their options. It may give back what it or its object has been handed, alone or as a
 * property. It keeps no view of bytes.
 */
export function callLibrary(ops: Operations, call: Call, callee: AbstractObject): Values {
  const { site, self, key } = call;
  const { solver, heap } = ops;
  const [live] = callee.members;
  const given = allArguments(ops, call);
  // Such a method of foreign data has been found among its prototypes too. But the data may be bytes, or a table of text.
  if (callee.foreign && key !== undefined && COLLECTION_METHODS.has(key)) {
    if (KEEPERS.has(key)) return undefined;
    ops.convert(ops.solver.union(given, ops.load(given, ELEMENTS, site)), site);
    return undefined;
  }
  const result = ops.foreign(site);
  const kept = new ValueSet();
  const name: unknown = live ? Object.getOwnPropertyDescriptor(live, "name")?.value : key;
  const changeBytes = (bytes: AbstractObject): void =>
    READERS.test(String(name)) ? undefined : ops.noteWrite(bytes, ELEMENTS, site);
  readDeeply(ops, given, site, "library");
  ops.eachObject(given, (object) => {
    if (object.isBinary) return changeBytes(object);
    ops.eachObject(object.shows, changeBytes);
    solver.flow(object, kept);
    ops.convert(object, site);
    ops.eachObject(ops.load(object, Symbol.iterator, site), (method) => {
      if (isModels(ops, method)) readDeeply(ops, ops.iterate(object, site), site, "library");
    });
    return ops.eachObject(ops.own(object, ANY_STRING, site), (part) => {
      if (part.isBinary && Array.isArray(object.members[0] ?? [])) changeBytes(part);
      else if (!object.isLive || isPlain(object.members[0]!)) solver.flow(part.isCallable ? part : undefined, kept);
    });
  });
  const owner = self instanceof AbstractObject && isInstance(ops, self, call) ? self : undefined;
  if (owner) useInstance(ops, owner, call, kept, result);
  const held = solver.union(
    kept,
    ops.own(callee, CONTENTS, site),
    owner && ops.own(owner, CONTENTS, site),
    owner && methodsForStreams(ops, owner, site),
    ...[live, ...(owner?.members ?? [])].flatMap((holder) => (holder ? callbacksIn(heap, holder) : [])),
  );
  const returned = new ValueSet();
  const rest = solver.union(result, given, held, owner, ops.thrown);
  ops.eachObject(held, (fn) => fn.isCallable && ops.invoke(fn, { site, self: owner, args: [], rest, result: returned }));
  ops.eachObject(result, (data) => {
    heap.put(data, CONTENTS, solver.union(held, returned));
    heap.put(data, ANY_STRING, held);
  });
  return solver.union(result, owner, held, returned, live && required(ops, live, call));
}

function useInstance(ops: Operations, owner: AbstractObject, { site, isNew }: Call, kept: ValueSet, result: Values): void {
  ops.define(owner, CONTENTS, kept, site);
  if (isNew) ops.heap.put(owner, ANY_STRING, result);
  // A method of arrays that is newer than their models.
  else if (owner.isBinary || Array.isArray(owner.members[0])) ops.store(owner, ELEMENTS, ops.load(owner, ELEMENTS, site), site);
}

/** A stream calls its listeners, and the methods that a subclass gives it. */
function methodsForStreams(ops: Operations, stream: AbstractObject, site: Site): Values {
  if (stream.foreign || stream.members[0] === process) return undefined;
  const methods = new ValueSet();
  for (const name of ["_write", "_writev", "_read", "_transform", "_flush", "_final"])
    ops.eachObject(ops.load(stream, name, site), (method) => isModels(ops, method) && ops.solver.flow(method, methods));
  ops.eachObject(ops.load(stream, "_events", site), (table) =>
    ops.eachOwnKey(
      table,
      site,
      (event) => LATER_EVENTS.has(event) || ops.solver.flow(listenersIn(ops, table, event, site), methods),
    ),
  );
  return methods;
}

const isPlain = (object: object): boolean =>
  types.isProxy(object) || [Object.prototype, null].includes(Object.getPrototypeOf(object) as null);

/** A module, as in `fs.readSync`, is no operand. */
function isInstance({ heap }: Operations, self: AbstractObject, { key }: Call): boolean {
  const [live] = self.members;
  if (!live || key === undefined) return typeof live !== "function";
  return typeof live !== "function" && !(heap.alwaysHas(self, key) && (isPlain(live) || heap.isNamespace(live)));
}

/** What `require` gives, for a module that is loaded already. */
function required(ops: Operations, fn: object, call: Call): Values {
  const { resolve, cache } = fn as Partial<NodeJS.Require>;
  if (!resolve || !cache) return undefined;
  const modules = new ValueSet();
  ops.each(argument(call, 0), (name) => {
    if (typeof name !== "string") return;
    try {
      ops.solver.flow(ops.heap.of(isBuiltin(name) ? process.getBuiltinModule(name) : cache[resolve(name)]?.exports), modules);
    } catch {
      // The run will report that it is missing.
    }
  });
  return modules;
}

/** An emitter keeps one listener or an array of them for each event, and wraps those that are for once. */
function listenersIn(ops: Operations, tables: Values, event: Key, site: Site): ValueSet {
  const all = ops.load(tables, event, site);
  for (const key of [ELEMENTS, "listener"]) ops.load(all, key, site, all);
  return all;
}

/** An emitter that has had no listener may have no table of its own yet. */
function tablesOf(ops: Operations, emitter: AbstractObject, site: Site): Values {
  const { heap } = ops;
  if (!emitter.stored.get("_events")?.members.some((table) => table instanceof AbstractObject && !table.foreign))
    heap.put(emitter, "_events", ops.create());
  return ops.load(emitter, "_events", site);
}

/** An emitter has events for the coming and going of listeners. */
const announcing = (event: string): Builtin =>
  onObject((ops, self, call) => {
    const { site } = call;
    ops.callBack(listenersIn(ops, tablesOf(ops, self, site), event, site), self, site, argument(call, 0), argument(call, 1));
    return self;
  });

const listen = onObject((ops, self, call) => {
  const { site } = call;
  ops.eachKey(argument(call, 0), site, (event) => ops.store(tablesOf(ops, self, site), event, argument(call, 1), site));
  return announcing("newListener")(ops, call);
});

const emit: Builtin = onObject((ops, self, call) => {
  const { site } = call;
  const passed = { ...call, key: undefined, args: call.args.slice(1), result: new ValueSet() };
  ops.eachKey(argument(call, 0), site, (event) => ops.call(listenersIn(ops, tablesOf(ops, self, site), event, site), passed));
});

export const EVENT_BUILTINS: Table = [
  [EventEmitter, () => undefined],
  ...named([EventEmitter.prototype], {
    "on once prependListener prependOnceListener": listen,
    "off removeAllListeners": announcing("removeListener"),
    setMaxListeners: (_, { self }) => self,
    "listenerCount getMaxListeners": inert,
    eventNames: (ops, { site }) => ops.foreign(site),
    emit,
  }),
];
