// `Map`, `Set`, iterators and generators.
import { CONTENTS, ELEMENTS, ENTRY_KEYS, SENT, argument } from "../objects.js";
import type { AbstractObject, Call, Site } from "../objects.js";
import type { Operations } from "../operations.js";
import { ANY_STRING } from "../solver.js";
import type { ValueSet, Values } from "../solver.js";
import { inert, named, onObject } from "./table.js";
import type { Table } from "./table.js";

const parentOf = (object: object): object => Object.getPrototypeOf(object) as object;

const ARRAY_ITERATOR = parentOf([].values());
const ITERATOR = parentOf(ARRAY_ITERATOR);
const GENERATOR = (parentOf(function* () {}) as { prototype: object }).prototype;

/** An iterator reads its source only when it is stepped, so `items` runs for each visitor that does that. */
export function iterator(ops: Operations, site: Site, items: (user: Operations) => Values): AbstractObject {
  const made = ops.allocate(site, "iterator", ARRAY_ITERATOR);
  made.whenUsed((user) => user.heap.put(made, CONTENTS, items(user)));
  return made;
}

const step = onObject((ops, self, call) => {
  const { site } = call;
  if (argument(call, 0) !== undefined) ops.define(self, SENT, argument(call, 0), site);
  const result = ops.allocate(site, "step", Object.prototype);
  ops.heap.put(result, "value", ops.load(self, CONTENTS, site));
  return result;
});

const keysOf = (ops: Operations, self: AbstractObject, site: Site): ValueSet => ops.load(self, ENTRY_KEYS, site);
const valuesOf = (ops: Operations, self: AbstractObject, site: Site): ValueSet => ops.load(self, CONTENTS, site);

function find(ops: Operations, self: AbstractObject, call: Call): ValueSet {
  ops.compare(keysOf(ops, self, call.site), argument(call, 0), call.site);
  return valuesOf(ops, self, call.site);
}

function insert(ops: Operations, self: AbstractObject, keys: Values, values: Values, site: Site): AbstractObject {
  ops.define(self, ENTRY_KEYS, keys, site);
  ops.define(self, CONTENTS, values, site);
  ops.compare(keysOf(ops, self, site), keys, site);
  return self;
}

/** Lets an iterator that was made before the run give all that its `Map` or `Set` may come to hold. */
export function resumeIterator(made: AbstractObject, source: AbstractObject, givesPairs: boolean): void {
  made.whenUsed((user, site) => {
    const items = user.solver.union(keysOf(user, source, site), valuesOf(user, source, site));
    user.heap.put(made, CONTENTS, givesPairs ? user.array(site, items, made) : items);
  });
}

const entries = onObject((ops, self, { site }) =>
  iterator(ops, site, (user) =>
    user.array(site, user.solver.union(keysOf(user, self, site), valuesOf(user, self, site)), "pair"),
  ),
);

/** These two add through the method, which a subclass may replace. */
const makeMap = onObject((ops, self, call) => {
  const parts = ops.load(ops.iterate(argument(call, 0), call.site), ELEMENTS, call.site);
  ops.method(self, "set", call.site, parts, parts);
  return self;
});

const makeSet = onObject((ops, self, call) => {
  const items = ops.iterate(argument(call, 0), call.site);
  ops.method(self, "add", call.site, items);
  return self;
});

export const KEYED: readonly object[] = [Map.prototype, WeakMap.prototype, Set.prototype, WeakSet.prototype];
export const ITERATORS: readonly object[] = [
  ITERATOR,
  ARRAY_ITERATOR,
  GENERATOR,
  ...[new Map(), new Set(), ""].map((each) => parentOf(each[Symbol.iterator]())),
];

export const COLLECTION_BUILTINS: Table = [
  [Reflect.get(ITERATOR, Symbol.iterator), (_, { self }) => self],
  [String.prototype[Symbol.iterator], (ops, { site }) => iterator(ops, site, () => ANY_STRING)],
  ...named(ITERATORS, {
    next: step,
    return(ops, call) {
      // A generator gives the argument back, and so does one that it has delegated to.
      ops.eachObject(call.self, (self) => ops.heap.put(self, CONTENTS, argument(call, 0)));
      return step(ops, call);
    },
    throw: (ops, call) => (ops.solver.flow(argument(call, 0), ops.thrown), step(ops, call)),
  }),
  ...named(KEYED, {
    get: onObject(find),
    "has delete": onObject((ops, self, call) => void find(ops, self, call)),
    set: onObject((ops, self, call) => insert(ops, self, argument(call, 0), argument(call, 1), call.site)),
    add: onObject((ops, self, call) => insert(ops, self, argument(call, 0), argument(call, 0), call.site)),
    "clear size": inert,
    forEach: onObject((ops, self, call) => {
      const { site } = call;
      ops.callBack(argument(call, 0), argument(call, 1), site, valuesOf(ops, self, site), keysOf(ops, self, site), self);
    }),
    keys: onObject((ops, self, { site }) => iterator(ops, site, (user) => keysOf(user, self, site))),
    values: onObject((ops, self, { site }) => iterator(ops, site, (user) => valuesOf(user, self, site))),
    entries,
  }),
  ...named([WeakRef.prototype], { deref: onObject((ops, self, { site }) => valuesOf(ops, self, site)) }),
  [WeakRef, onObject((ops, self, call) => ops.heap.put(self, CONTENTS, argument(call, 0)))],
  [Map, makeMap],
  [WeakMap, makeMap],
  [Set, makeSet],
  [WeakSet, makeSet],
];
