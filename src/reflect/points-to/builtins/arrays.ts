// Arrays, typed arrays, `DataView` and `Buffer`.
import { types } from "node:util";
import type * as ast from "acorn";
import { isFunctionNode } from "../../syntax.js";
import { AbstractObject, ELEMENTS, argument } from "../objects.js";
import type { Builtin, Call, Site } from "../objects.js";
import type { Operations } from "../operations.js";
import { ANY_STRING, ValueSet } from "../solver.js";
import type { Values } from "../solver.js";
import { iterator } from "./collections.js";
import { TYPED_ARRAY, TYPED_MAKERS, WASM, allArguments, every, inert, named, onObject } from "./table.js";
import type { Table } from "./table.js";

const elements = (ops: Operations, arrays: Values, site: Site): ValueSet => ops.load(arrays, ELEMENTS, site);

/** An object that is only like an array may have a getter for its length. */
const elementsOfAny = (ops: Operations, lists: Values, site: Site): ValueSet => (
  ops.load(lists, "length", site),
  elements(ops, lists, site)
);

/** A new array of the receiver's class. A method that is borrowed, as in `[].map.call(bytes)`, may make a plain one. */
function like(ops: Operations, self: AbstractObject, { site, key }: Call, values: Values): AbstractObject {
  const isTyped = self.isBinary && key !== undefined;
  const copy = ops.allocate(site, isTyped ? "typed copy" : "copy", isTyped ? undefined : Array.prototype);
  ops.solver.flow(self.prototypes, copy.prototypes);
  return filled(ops, copy, isTyped, values, site);
}

/** A typed array turns what it is given into numbers. */
function filled(ops: Operations, array: AbstractObject, isTyped: boolean, values: Values, site: Site): AbstractObject {
  if (isTyped) ops.convert(values, site);
  else ops.heap.put(array, ELEMENTS, values);
  return isTyped ? view(ops, array) : array;
}

/** A typed array, `DataView` or `Buffer`. It shares the bytes of `shown`. */
export function view(ops: Operations, object: AbstractObject, shown?: Values): AbstractObject {
  object.holdsBytes = true;
  ops.solver.flow(shown, object.shows!);
  return object;
}

const subarray = onObject((ops, self, { site }) => {
  const part = view(ops, ops.allocate(site, "view"), self);
  ops.solver.flow(self.prototypes, part.prototypes);
  return part;
});

const visiting = (give: (ops: Operations, self: AbstractObject, call: Call, results: ValueSet) => Values | void): Builtin =>
  onObject((ops, self, call) =>
    give(
      ops,
      self,
      call,
      ops.callBack(argument(call, 0), argument(call, 1), call.site, elements(ops, self, call.site), undefined, self),
    ),
  );

/** The values, and the elements of those that are arrays, to any depth. */
function flattened(ops: Operations, values: Values, site: Site): ValueSet {
  const all = new ValueSet();
  ops.solver.flow(values, all);
  ops.eachObject(all, (object) => {
    const [live] = object.members;
    if (!object.isBinary) ops.load(object, Symbol.isConcatSpreadable, site);
    if (live ? types.isProxy(live) || Array.isArray(live) || Symbol.isConcatSpreadable in live : !object.isBinary)
      ops.solver.flow(elementsOfAny(ops, object, site), all);
  });
  return all;
}

function sortedBy(ops: Operations, self: AbstractObject, call: Call): ValueSet {
  const items = elements(ops, self, call.site);
  const [comparator] = (call.site.node as Partial<ast.CallExpression>).arguments ?? [];
  // One that is not written in place may be undefined.
  if (!comparator || !isFunctionNode(comparator)) ops.convert(items, call.site);
  ops.callBack(argument(call, 0), undefined, call.site, items, items);
  return items;
}

/** Moves elements about, so it both reads and writes them. */
function rearrange(ops: Operations, self: AbstractObject, { site }: Call, added?: Values): ValueSet {
  ops.store(self, ELEMENTS, added, site);
  return elements(ops, self, site);
}

const add = (ops: Operations, self: AbstractObject, call: Call): void =>
  ops.store(self, ELEMENTS, allArguments(ops, call), call.site);

const ARRAY_METHODS: Readonly<Record<string, Builtin>> = {
  "forEach some every findIndex findLastIndex": visiting(() => {}),
  "find findLast": visiting((ops, self, { site }) => elements(ops, self, site)),
  filter: visiting((ops, self, call) => like(ops, self, call, elements(ops, self, call.site))),
  map: visiting(like),
  flatMap: visiting((ops, self, call, results) => like(ops, self, call, flattened(ops, results, call.site))),
  "reduce reduceRight": onObject((ops, self, call) => {
    const items = elements(ops, self, call.site);
    const sum = new ValueSet();
    ops.solver.flow(call.args.length > 1 ? call.args[1] : ops.solver.union(items, call.rest), sum);
    return ops.call(argument(call, 0), { site: call.site, self: undefined, args: [sum, items, undefined, self], result: sum });
  }),
  at: onObject((ops, self, { site }) => elements(ops, self, site)),
  "slice toReversed with toSpliced": onObject((ops, self, call) =>
    like(ops, self, call, ops.solver.union(elements(ops, self, call.site), allArguments(ops, call, 1))),
  ),
  "concat flat": onObject((ops, self, call) => {
    const parts = ops.solver.union(elements(ops, self, call.site), allArguments(ops, call));
    return like(ops, self, call, flattened(ops, parts, call.site));
  }),
  toSorted: onObject((ops, self, call) => like(ops, self, call, sortedBy(ops, self, call))),
  sort: onObject((ops, self, call) => (rearrange(ops, self, call, sortedBy(ops, self, call)), self)),
  "reverse copyWithin": onObject((ops, self, call) => (rearrange(ops, self, call), self)),
  "pop shift": onObject((ops, self, call) => rearrange(ops, self, call)),
  splice: onObject((ops, self, call) => like(ops, self, call, rearrange(ops, self, call, allArguments(ops, call, 2)))),
  unshift: onObject((ops, self, call) => void rearrange(ops, self, call, allArguments(ops, call))),
  push: onObject(add),
  fill: onObject((ops, self, call) => (add(ops, self, call), self)),
  set: onObject((ops, self, call) => ops.store(self, ELEMENTS, elementsOfAny(ops, argument(call, 0), call.site), call.site)),
  subarray,
  "indexOf lastIndexOf includes": onObject((ops, self, call) =>
    ops.compare(elements(ops, self, call.site), argument(call, 0), call.site),
  ),
  toString: onObject((ops, self, { site }) => ops.method(self, "join", site)),
  join: onObject((ops, self, { site }) => (ops.convert(elements(ops, self, site), site), ANY_STRING)),
  toLocaleString: onObject((ops, self, { site }) => ops.method(elements(ops, self, site), "toLocaleString", site)),
  keys: onObject((ops, _, { site }) => iterator(ops, site, () => undefined)),
  values: onObject((ops, self, { site }) => iterator(ops, site, (user) => elements(user, self, site))),
  entries: onObject((ops, self, { site }) => iterator(ops, site, (user) => user.array(site, elements(user, self, site), "pair"))),
  "length byteLength byteOffset": inert,
};

const bufferOf = onObject((ops, self, { site }) => {
  const [live] = self.members;
  // The rest of Node's pool is not the model's to use.
  if (Buffer.isBuffer(live) && live.buffer.byteLength === Buffer.poolSize && live.length < Buffer.poolSize / 2)
    return view(ops, ops.allocate(site, self, ArrayBuffer.prototype), self);
  return live
    ? ops.heap.of((live as ArrayBufferView).buffer)
    : view(ops, ops.allocate(site, "buffer", ArrayBuffer.prototype), wholeOf(ops, self));
});

/** The buffers behind a view, of which another view may show any part. */
function wholeOf(ops: Operations, start: AbstractObject): ValueSet {
  const [views, buffers] = [new ValueSet(), new ValueSet()];
  ops.solver.flow(start, views);
  ops.eachObject(views, ({ shows, members: [live] }) => {
    ops.solver.flow(shows, views);
    if (live) ops.solver.flow(ops.heap.of(ArrayBuffer.isView(live) ? live.buffer : live), buffers);
  });
  return buffers;
}

/** `new Uint8Array(source)` shares a buffer, and copies anything else. */
function viewOrCopy(ops: Operations, made: AbstractObject, call: Call): AbstractObject {
  view(ops, made);
  ops.eachObject(argument(call, 0), (source) => {
    if (!source.isBinary) return ops.convert(itemsOf(ops, source, call.site), call.site);
    const isBuffer = (prototype: AbstractObject): boolean =>
      [ArrayBuffer, SharedArrayBuffer].some((maker) => prototype.members[0] === maker.prototype);
    return ops.eachObject(
      source.prototypes,
      (prototype) => void (isBuffer(prototype) ? view(ops, made, source) : elements(ops, source, call.site)),
    );
  });
  return made;
}

const itemsOf = (ops: Operations, source: Values, site: Site): Values =>
  ops.solver.union(elementsOfAny(ops, source, site), ops.iterate(source, site));

/** Also for `of`, whose arguments stand in place of the items. */
function collect(items: (ops: Operations, call: Call) => Values): Builtin {
  return (ops, call) => {
    const maker = call.self instanceof AbstractObject && call.self.isCallable ? call.self : ops.heap.of(Array);
    const isTyped = TYPED_MAKERS.includes(maker.members[0]);
    const made = ops.allocate(call.site, isTyped ? "typed copy" : "copy");
    ops.load(maker, "prototype", call.site, made.prototypes);
    return filled(ops, made, isTyped, items(ops, call), call.site);
  };
}

function mappedItems(ops: Operations, call: Call): Values {
  const [source, mapper] = [argument(call, 0), argument(call, 1)];
  const items = itemsOf(ops, source, call.site);
  return ops.solver.union(items, ops.callBack(mapper, argument(call, 2), call.site, items));
}

/** An object that is only like an array has a length of its own, which a method may read, convert and set. */
const onArrayLikes = ([method, model]: Table[number]): Table[number] => [
  method,
  onObject((ops, self, call) => {
    ops.eachObject(self.isBinary ? undefined : self.prototypes, ({ members: [prototype] }) => {
      if (prototype === Array.prototype) return;
      ops.convert(ops.load(self, "length", call.site), call.site);
      if (/^(push|pop|shift|unshift|splice)$/.test((method as () => void).name)) ops.store(self, "length", undefined, call.site);
    });
    return model(ops, call);
  }),
];

/** The methods of `Buffer`, `DataView` and `ArrayBuffer`, which hold only numbers. */
function bytesMethod(name: string): Builtin {
  return onObject((ops, self, call) => {
    const { site } = call;
    const others = allArguments(ops, call);
    if (/^(set|write|fill|swap|resize|grow|transfer)|Write$/.test(name)) ops.noteWrite(self, ELEMENTS, site);
    if (name === "copy") ops.store(others, ELEMENTS, undefined, site);
    ops.noteRead(self, ELEMENTS, site);
    if (/^(read|get|set|write|copy|equals|compare|in|last)/.test(name)) return undefined;
    return /^(fill|swap)/.test(name)
      ? self
      : /^(slice|transfer)/.test(name)
        ? like(ops, self, call, undefined)
        : ops.foreign(site);
  });
}

const newBuffer = (ops: Operations, { site }: Call): AbstractObject => view(ops, ops.allocate(site, "Buffer", Buffer.prototype));

export const ARRAY_BUILTINS: Table = [
  ...every([Buffer.prototype as object, DataView.prototype, ArrayBuffer.prototype, SharedArrayBuffer.prototype], bytesMethod),
  ...named([Buffer.prototype as object], { "slice subarray": subarray, parent: bufferOf, offset: inert }),
  ...named([DataView.prototype, ArrayBuffer.prototype, SharedArrayBuffer.prototype], { "byteLength byteOffset": inert }),
  ...named([Array.prototype, TYPED_ARRAY.prototype], ARRAY_METHODS).map(onArrayLikes),
  ...named([TYPED_ARRAY.prototype, DataView.prototype], { buffer: bufferOf }),
  ...named([Array, TYPED_ARRAY], { from: collect(mappedItems), of: collect(allArguments), isArray: inert }),
  ...named([ArrayBuffer], { isView: inert }),
  ...named([WASM?.Memory.prototype], {
    buffer: onObject((ops, { members }, { site }) =>
      members.length > 0
        ? ops.solver.union(...members.map((memory) => ops.heap.of((memory as { buffer: object }).buffer)))
        : view(ops, ops.allocate(site, "buffer", ArrayBuffer.prototype)),
    ),
  }),
  ...named([Buffer], {
    from(ops, call) {
      const [given, { site }] = [argument(call, 0), call];
      const source = ops.solver.union(given, ops.method(given, "valueOf", site), ops.load(given, "data", site));
      return viewOrCopy(ops, newBuffer(ops, call), { ...call, args: [source, ...call.args.slice(1)] });
    },
    "alloc allocUnsafe allocUnsafeSlow concat of copyBytesFrom": newBuffer,
    "isBuffer byteLength compare": inert,
  }),
  ...[...TYPED_MAKERS, DataView].map((maker) => [maker, onObject(viewOrCopy)] as const),
  ...[ArrayBuffer, SharedArrayBuffer].map((maker) => [maker, onObject((ops, self) => view(ops, self))] as const),
  [
    Array,
    (ops, call) => {
      const array = call.isNew ? (call.self as AbstractObject) : ops.array(call.site, undefined);
      ops.heap.put(array, ELEMENTS, allArguments(ops, call));
      return array;
    },
  ],
];
