// `Object`, `Reflect`, `Function` and `Proxy`.
import { AbstractObject, Accessor, ELEMENTS, NEW_TARGET, argument, widened } from "../objects.js";
import type { Builtin, Call, Key, Site } from "../objects.js";
import type { Operations } from "../operations.js";
import { ANY_STRING, ValueSet } from "../solver.js";
import type { Values } from "../solver.js";
import { TYPED_ARRAY, allArguments, inert, named } from "./table.js";
import type { Table } from "./table.js";

export function ownKeysOf(ops: Operations, objects: Values, site: Site): ValueSet {
  const keys = new ValueSet();
  ops.mark(objects, "listed", site);
  ops.eachObject(objects, (object) => ops.eachOwnKey(object, site, (key) => ops.solver.flow(key === ELEMENTS ? "0" : key, keys)));
  return keys;
}

/** Reads each own property, as a spread does. */
export function copyProperties(ops: Operations, sources: Values, site: Site, listener: (key: Key, values: Values) => void): void {
  ops.mark(sources, "listed", site);
  ops.eachObject(sources, (source) => {
    // Hardware may add a key that the object does not have yet.
    ops.noteRead(source, ANY_STRING, site);
    ops.eachOwnKey(source, site, (key) => {
      const values = new ValueSet();
      ops.resolve(ops.own(source, key, site), source, site, values);
      listener(key, values);
    });
  });
}

function ownValuesOf(ops: Operations, objects: Values, site: Site): ValueSet {
  const all = new ValueSet();
  copyProperties(ops, objects, site, (_, values) => ops.solver.flow(values, all));
  return all;
}

function prototypesOf(ops: Operations, objects: Values): ValueSet {
  const all = new ValueSet();
  ops.eachObject(objects, ({ prototypes }) => ops.solver.flow(prototypes, all));
  return all;
}

function setPrototype(ops: Operations, objects: Values, prototypes: Values, site: Site): Values {
  ops.mark(objects, "disturbed", site);
  ops.eachObject(objects, (object) => ops.solver.flow(prototypes, object.prototypes));
  return objects;
}

function defineProperty(ops: Operations, objects: Values, keys: Values, descriptors: Values, site: Site): Values {
  const part = (name: string): Values => ops.load(descriptors, name, site);
  for (const flag of ["enumerable", "configurable", "writable"]) part(flag);
  const values = ops.solver.union(part("value"), new Accessor(part("get"), part("set")));
  ops.eachObject(objects, (object) => Array.isArray(object.members[0]) && ops.mark(object, "disturbed", site));
  ops.eachKey(keys, site, (key) => ops.eachObject(objects, (object) => ops.define(object, key, values, site)));
  return objects;
}

function defineProperties(ops: Operations, objects: Values, descriptors: Values, site: Site): Values {
  copyProperties(ops, descriptors, site, (key, descriptor) => defineProperty(ops, objects, key, descriptor, site));
  return objects;
}

/** One object serves as a descriptor and as a table of them. */
function describe(ops: Operations, objects: Values, eachKey: (listener: (key: Key) => void) => void, site: Site): AbstractObject {
  const descriptor = ops.allocate(site, "descriptor", Object.prototype);
  const { heap } = ops;
  ops.mark(objects, "reflected", site);
  eachKey((key) =>
    ops.eachObject(objects, (object) =>
      ops.each(ops.own(object, key, site), (value) => {
        if (!(value instanceof Accessor)) return heap.put(descriptor, "value", value);
        heap.put(descriptor, "get", value.get);
        return heap.put(descriptor, "set", value.set);
      }),
    ),
  );
  return descriptor;
}

export function bindTo(targets: Values, selves: Values, bound: readonly Values[], boundRest?: Values): Builtin {
  return (ops, call) => {
    const args =
      boundRest === undefined
        ? { args: [...bound, ...call.args] }
        : { args: bound, rest: ops.solver.union(boundRest, allArguments(ops, call)) };
    if (call.isNew) ops.construct(targets, { ...call, ...args });
    else ops.callWith(targets, selves, { ...call, ...args });
  };
}

/** Every trap may run at every use, with the target, any key, and any value that is stored or passed. */
export function makeProxy(ops: Operations, proxy: AbstractObject, targets: Values, handlers: Values): void {
  const { heap, solver } = ops;
  solver.flow(targets, proxy.proxied!);
  solver.flow(handlers, proxy.closesOver);
  proxy.whenUsed((user, site) => {
    const stored = new ValueSet();
    user.eachOwnKey(proxy, site, (key) => solver.flow(heap.stored(proxy, key), stored));
    const descriptor = user.allocate(site, "descriptor for a trap", Object.prototype);
    heap.put(descriptor, "value", stored);
    const args = [targets, ANY_STRING, solver.union(stored, proxy, descriptor), proxy];
    heap.put(proxy, ANY_STRING, user.callBack(user.load(handlers, ANY_STRING, site), handlers, site, ...args));
  });
}

/** Calling a `Proxy` calls its target, or a trap that gets the arguments in an array. */
export function callProxy(ops: Operations, proxy: AbstractObject, call: Call): void {
  const { site, self, isNew } = call;
  ops.call(proxy.proxied, call);
  ops.eachObject(proxy.proxied, (target) => {
    const list = ops.array(site, allArguments(ops, call), "arguments");
    const args = isNew ? [target, list, proxy] : [target, self, list];
    ops.callMethod(proxy.closesOver, isNew ? "construct" : "apply", { site, args, result: call.result });
  });
}

const withArguments =
  (model: (ops: Operations, site: Site, ...args: Values[]) => Values | void): Builtin =>
  (ops, call) =>
    model(ops, call.site, ...[0, 1, 2, 3].map((i) => argument(call, i)));

const spreadCall = (ops: Operations, call: Call, list: Values): Omit<Call, "self"> => ({
  site: call.site,
  args: [],
  rest: (ops.convert(ops.load(list, "length", call.site), call.site), ops.load(list, ELEMENTS, call.site)),
  result: call.result,
});

const OF_OBJECTS: Readonly<Record<string, Builtin>> = {
  "keys getOwnPropertyNames": withArguments((ops, site, objects) => ops.array(site, ownKeysOf(ops, objects, site))),
  "ownKeys getOwnPropertySymbols": withArguments((ops, site, objects) => {
    ops.mark(objects, "symbolsListed", site);
    return ops.array(site, ownKeysOf(ops, objects, site));
  }),
  values: withArguments((ops, site, objects) => ops.array(site, ownValuesOf(ops, objects, site))),
  entries: withArguments((ops, site, objects) =>
    ops.array(site, ops.array(site, ops.solver.union(ownKeysOf(ops, objects, site), ownValuesOf(ops, objects, site)), "pair")),
  ),
  fromEntries: withArguments((ops, site, entries) => {
    const object = ops.allocate(site, "object", Object.prototype);
    ops.heap.put(object, ANY_STRING, ops.load(ops.iterate(entries, site), ELEMENTS, site));
    return object;
  }),
  assign(ops, call) {
    const targets = argument(call, 0);
    copyProperties(ops, allArguments(ops, call, 1), call.site, (key, values) => ops.store(targets, key, values, call.site));
    return targets;
  },
  create: withArguments((ops, site, prototypes, descriptors) => {
    const object = ops.allocate(site, "object");
    ops.solver.flow(prototypes, object.prototypes);
    return defineProperties(ops, object, descriptors, site);
  }),
  getPrototypeOf: withArguments((ops, _, objects) => prototypesOf(ops, objects)),
  setPrototypeOf: withArguments((ops, site, objects, prototypes) => setPrototype(ops, objects, prototypes, site)),
  "freeze seal preventExtensions": withArguments((ops, site, objects) => setPrototype(ops, objects, undefined, site)),
  "isFrozen isSealed isExtensible": inert,
  defineProperty: withArguments((ops, site, objects, keys, descriptors) => defineProperty(ops, objects, keys, descriptors, site)),
  defineProperties: withArguments((ops, site, objects, descriptors) => defineProperties(ops, objects, descriptors, site)),
  getOwnPropertyDescriptor: withArguments((ops, site, objects, keys) =>
    describe(ops, objects, (each) => ops.eachKey(keys, site, each), site),
  ),
  getOwnPropertyDescriptors: withArguments((ops, site, objects) => {
    ops.mark(objects, "listed", site);
    const table = ops.allocate(site, "object", Object.prototype);
    ops.heap.put(
      table,
      ANY_STRING,
      describe(ops, objects, (each) => each(ANY_STRING), site),
    );
    return table;
  }),
  "has hasOwn": withArguments((ops, site, objects, keys) => ops.probe(objects, keys, site)),
  is: withArguments((ops, site, left, right) => ops.compare(left, right, site)),
  get: withArguments((ops, site, objects, keys, receivers) => {
    const result = new ValueSet();
    ops.eachKey(keys, site, (key) => {
      ops.load(objects, key, site, result);
      ops.eachObject(objects, (object) =>
        ops.each(receivers, (receiver) => ops.resolve(ops.lookUp(object, key, site), receiver, site, result)),
      );
    });
    return result;
  }),
  set: withArguments((ops, site, objects, keys, values, receivers) =>
    ops.eachKey(keys, site, (key) => {
      ops.store(ops.solver.union(objects, receivers), key, values, site);
      ops.eachObject(objects, (object) =>
        ops.each(receivers, (receiver) => ops.runSetters(object, receiver, widened(key), values, site, new Set())),
      );
    }),
  ),
  deleteProperty: withArguments((ops, site, objects, keys) => ops.eachKey(keys, site, (key) => ops.remove(objects, key, site))),
  apply: (ops, call) => void ops.callWith(argument(call, 0), argument(call, 1), spreadCall(ops, call, argument(call, 2))),
  construct(ops, call) {
    const made = ops.construct(argument(call, 0), spreadCall(ops, call, argument(call, 1)));
    ops.eachObject(made, (object) => {
      if (object.isLive) return;
      ops.load(argument(call, 2), "prototype", call.site, object.prototypes);
      ops.heap.put(object, NEW_TARGET, argument(call, 2));
    });
  },
};

/** Code that is made from text has no variables but the globals. */
const unknownFunction: Builtin = (ops, { site }) => ops.exposeGlobals(site);

const PROTO = Object.getOwnPropertyDescriptor(Object.prototype, "__proto__");

export const REFLECTION_BUILTINS: Table = [
  ...named([Object, Reflect], OF_OBJECTS),
  ...named([Object.prototype], {
    "hasOwnProperty propertyIsEnumerable": (ops, call) => ops.probe(call.self, argument(call, 0), call.site),
    toString: (ops: Operations, { self, site }: Call) => (ops.load(self, Symbol.toStringTag, site), ANY_STRING),
    toLocaleString: (ops: Operations, { self, site }: Call) => ops.method(self, "toString", site),
    valueOf: (_: Operations, { self }: Call) => self,
    isPrototypeOf: inert,
    "__defineGetter__ __defineSetter__ __lookupGetter__ __lookupSetter__": (ops, call) =>
      ops.expose(ops.solver.union(call.self, allArguments(ops, call)), call.site),
  }),
  [PROTO?.get, (ops, { self }) => prototypesOf(ops, self)],
  [PROTO?.set, (ops, call) => void setPrototype(ops, call.self, argument(call, 0), call.site)],
  ...named([Function.prototype], {
    call: (ops, call) => void ops.callWith(call.self, argument(call, 0), { ...call, key: undefined, args: call.args.slice(1) }),
    apply: (ops, call) => void ops.callWith(call.self, argument(call, 0), spreadCall(ops, call, argument(call, 1))),
    bind(ops, call) {
      const bound = ops.allocate(call.site, `bound ${call.args.length}`, Function.prototype);
      const keep = (values: Values, i: number): ValueSet => (
        ops.heap.put(bound, `#${i}`, values),
        ops.heap.stored(bound, `#${i}`)
      );
      const [targets, selves, rest, ...args] = [call.self, argument(call, 0), call.rest, ...call.args.slice(1)].map(keep);
      bound.builtin ??= bindTo(targets, selves, args, call.rest && rest);
      for (const held of [targets, selves, rest, ...args]) ops.solver.flow(held, bound.closesOver);
      ops.heap.put(bound, "name", ANY_STRING);
      return bound;
    },
    toString: () => ANY_STRING,
  }),
  [Function.prototype[Symbol.hasInstance], inert],
  [Function.prototype, inert],
  ...[Array, TYPED_ARRAY, ArrayBuffer, SharedArrayBuffer, RegExp, Promise, Map, Set].map((maker): Table[number] => [
    Object.getOwnPropertyDescriptor(maker, Symbol.species)?.get,
    // No method of these two asks for it.
    maker === Map || maker === Set ? inert : (_, { self }) => self,
  ]),
  [Function, unknownFunction],
  [eval, unknownFunction],
  [Object, (ops, call) => ops.solver.union(argument(call, 0), ops.allocate(call.site, "object", Object.prototype))],
  [
    Proxy,
    (ops, call) => void (call.self instanceof AbstractObject && makeProxy(ops, call.self, argument(call, 0), argument(call, 1))),
  ],
];
