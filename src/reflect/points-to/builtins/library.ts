// The functions of Node's that keep or call what they are given.
import { EventEmitter } from "node:events";
import { isBuiltin } from "node:module";
import { AbstractObject, CONTENTS, ELEMENTS, ENTRY_KEYS, argument, isWild, matches } from "../objects.js";
import type { Builtin, Call, Key, Site } from "../objects.js";
import type { Operations } from "../operations.js";
import { ANY_STRING, ValueSet } from "../solver.js";
import type { Values } from "../solver.js";
import { readDeeply } from "./data.js";
import { LATER_EVENTS, callbacksIn, isStdio } from "./held.js";
import { runSubclass, useInAnyWay } from "./implicit.js";
import { WASM, allArguments, inert, isInstance, isModels, isPlain, named, onObject } from "./table.js";
import type { Table } from "./table.js";

const COLLECTION_METHODS = new Set([Array, Map, Set, Object].flatMap(({ prototype }) => Reflect.ownKeys(prototype as object)));

const CONVERSIONS: ReadonlySet<Key> = new Set(["toJSON", Symbol.toPrimitive, Symbol.for("nodejs.util.inspect.custom")]);

const KEEPERS: ReadonlySet<Key> = new Set(["push", "unshift", "add", "get", "has", "delete"]);

/** The functions that are known to change nothing that they are given. */
const READERS = /^(update|write\w*|append\w*|end|decode|hash|serialize|crc32|(deflate|inflate|gzip|gunzip)\w*)$/;

/** Those that are known neither to keep nor to give back bytes, nor any part of an operand. */
const BORROWERS = /^(update|(read|write|append)\w*Sync|decode|hash|serialize|crc32|(deflate|inflate|gzip|gunzip)Sync)$/;

/**
 * Any built-in function that has no model. Beyond the default, it may change its arguments and all the bytes that they lead to, and
 * keep any of that. It may call the functions among its arguments and in their options with any of it, now or in a later call on its
 * object, and give back any of it, alone or as a property. It may throw what it keeps.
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
  // Node's own conversions keep nothing that they are given, and show at most what their object holds.
  if (callee.foreign && key !== undefined && CONVERSIONS.has(key)) return solver.union(self, ANY_STRING);
  const result = ops.foreign(site);
  const kept = new ValueSet();
  const name: unknown = live ? Object.getOwnPropertyDescriptor(live, "name")?.value : key;
  const owner = self instanceof AbstractObject && isInstance(ops, self, call) ? self : undefined;
  const isList = owner && (owner.isBinary || Array.isArray(owner.members[0]));
  const earlier = solver.union(ops.own(callee, CONTENTS, site), owner && ops.own(owner, CONTENTS, site));
  // The name of a function that WebAssembly exports is its index.
  const memories = live && /^\d+$/.test(String(name)) ? wasmMemories(ops) : undefined;
  const reached = useInAnyWay(ops, solver.union(given, earlier, isList ? owner : undefined, memories), call);
  const changes = !READERS.test(String(name));
  const borrows = memories !== undefined || BORROWERS.test(String(name)) || (owner?.members.some(isStdio) ?? false);
  const parts = new ValueSet();
  runSubclass(ops, call);
  ops.mark(reached, "inspected", site);
  ops.eachObject(reached, (object) => {
    const change = (bytes: AbstractObject): void => (changes ? ops.noteWrite(bytes, ELEMENTS, site) : undefined);
    if (object.isBinary) change(object);
    else ops.eachObject(object.shows, change);
    if (!borrows && !object.isCallable) solver.flow(object, parts);
  });
  ops.eachObject(given, (object) => {
    if (!(borrows && object.isBinary)) solver.flow(object, kept);
    if (object.isBinary) return;
    if (changes && live && !object.isCallable) ops.mark(object, "disturbed", site);
    if (!object.isLive || isPlain(object.members[0]!))
      ops.eachObject(ops.own(object, ANY_STRING, site), (part) => part.isCallable && solver.flow(part, kept));
  });
  if (owner) ops.define(owner, CONTENTS, kept, site);
  if (owner && call.isNew) heap.put(owner, ANY_STRING, result);
  else if (isList) ops.store(owner, ELEMENTS, parts, site);
  const held = solver.union(
    kept,
    parts,
    earlier,
    owner && methodsForStreams(ops, owner, site),
    ...[live, ...(owner?.members ?? [])].flatMap((holder) => (holder ? callbacksIn(heap, holder) : [])),
  );
  solver.flow(solver.union(kept, earlier), ops.thrown);
  const returned = new ValueSet();
  const rest = solver.union(result, given, held, owner, ops.thrown);
  ops.eachObject(held, (fn) => fn.isCallable && ops.invoke(fn, { site, self: owner, args: [], rest, result: returned }));
  ops.eachObject(result, (data) => {
    heap.put(data, CONTENTS, solver.union(held, returned));
    for (const where of [ANY_STRING, ENTRY_KEYS]) heap.put(data, where, held);
  });
  return solver.union(result, owner, held, returned, live && required(ops, live, call));
}

/** Nothing shows which memory a function of WebAssembly's has, so it may have any. */
function wasmMemories({ heap, solver }: Operations): Values {
  const memories = heap.reflector.instancesOf(WASM!.Memory.prototype).filter((memory) => !Object.hasOwn(memory, "constructor"));
  return solver.union(new ValueSet(), ...memories.map((memory) => heap.of((memory as { buffer: object }).buffer)));
}

/** A stream calls its listeners, and the methods that a subclass gives it. */
function methodsForStreams(ops: Operations, stream: AbstractObject, site: Site): Values {
  if (stream.foreign || stream.members[0] === process) return undefined;
  const methods = new ValueSet();
  for (const name of ["_write", "_writev", "_read", "_transform", "_flush", "_final", "next"])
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
  ops.eachKey(argument(call, 0), site, (event) => {
    ops.call(listenersIn(ops, tablesOf(ops, self, site), event, site), passed);
    if (event !== "error" && !(isWild(event) && matches(event, "error"))) return;
    // With no listener it is thrown, alone or as the `context` of an error that prints it.
    const [given, wrapper] = [argument(call, 1), ops.allocate(site, "unhandled", Error.prototype)];
    ops.heap.put(wrapper, "context", given);
    ops.solver.flow(ops.solver.union(given, wrapper), ops.thrown);
    if (event === "error") readDeeply(ops, given, site, "inspect");
  });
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
