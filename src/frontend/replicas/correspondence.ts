// Decides whether lowering another instance would ask the same questions of the heap, and get the same answers.
//
// It pairs the two instances' processes, and then follows only the edges that the first one's lowering has read: properties,
// prototypes, captured variables, `this` and ports. The pairing must be one to one, so the instances alias and compare objects alike.
// Two objects may be a pair if they are one object, or have one prototype and the same keys. Two primitives must be equal,
// unless they are the first values of a register or of a parameter, which facts/parameters.ts checks.
import { isDeepStrictEqual, types } from "node:util";
import type { AnyFunction } from "../../reflect/inspector.js";
import { isObject } from "../../reflect/lookup.js";
import { usesThis } from "../../reflect/syntax.js";
import { isDynamic, transplantOf } from "../../sim/markers.js";
import type { Net } from "../../sim/net.js";
import { Port } from "../../sim/ports.js";
import { leavesOf } from "../../sim/types.js";
import type { Type } from "../../sim/types.js";
import type { BlockState } from "../block-state.js";
import type { ModelState } from "../facts/model-state.js";
import { Slot } from "../facts/slot.js";
import type { Group } from "../facts/tracked.js";
import { scalarTypeOfPrimitive } from "../values/values.js";

/** Thrown as soon as the instances are seen to differ. */
export const UNLIKE = Symbol("the instances differ");

export function expect(holds: unknown): asserts holds {
  if (!holds) throw UNLIKE;
}

const forms = new WeakMap<Type<unknown>, string>();

/** Each instance may have made a type of its own. */
function formOf(type: Type<unknown>): string {
  if (!forms.has(type)) forms.set(type, JSON.stringify([type.name, leavesOf(type).map((leaf) => [leaf.path, leaf.type.name])]));
  return forms.get(type)!;
}

export class Correspondence {
  /** The other instance's slot for each of the first one's, apart from the words of arrays. */
  readonly slots = new Map<Slot, Slot>();
  readonly nets = new Map<Net, Net>();
  private readonly pairs = new Map<object, object>();
  private readonly images = new Set<object>();
  private readonly pending: object[] = [];
  private readonly slotsOf = new Map<object, Map<PropertyKey, Slot>>();
  private readonly model: ModelState;
  private readonly prefixes: readonly [string, string];

  constructor(
    private readonly first: BlockState,
    { processes }: Group,
  ) {
    const { model, group, lookups } = first;
    this.model = model;
    this.prefixes = [model.nameOf(group.processes[0]!.module), model.nameOf(processes[0]!.module)];
    for (const slot of first.facts) {
      if (!(slot instanceof Slot)) continue;
      const { home } = slot;
      if (home.kind === "word" || home.kind === "local") continue;
      const [owner, key] = home.kind === "captured" ? [home.fn, ` ${home.key}`] : [home.holder, home.key];
      this.slotsOf.set(owner, (this.slotsOf.get(owner) ?? new Map<PropertyKey, Slot>()).set(key, slot));
    }
    expect(processes.length === group.processes.length);
    group.processes.forEach(({ kind, name, body }, i) => {
      expect(kind === processes[i]!.kind && this.rename(name) === processes[i]!.name);
      this.pair(body, processes[i]!.body);
    });
    this.follow();
    // What no edge has led to, such as a prototype or a global, is the same for both.
    for (const object of [...lookups!.forms.keys(), ...this.slotsOf.keys(), ...first.measured.keys()]) {
      if (this.pairs.has(object)) continue;
      expect(!model.design.places.has(object));
      this.pair(object, object);
      this.follow();
    }
    for (const object of first.sentWhole) this.pair(object, object);
    for (const read of model.assumptions.exports.values()) for (const { value } of read.values()) this.pair(value, value);
  }

  /** What the other instance has in the place of a value. */
  of<T>(value: T): T {
    if (!isObject(value)) return value;
    expect(this.pairs.has(value));
    return this.pairs.get(value) as T;
  }

  /** Text about the first instance, made to be about the other. */
  rename(text: string): string {
    const [from, to] = this.prefixes;
    return text.split(from).reduce((renamed, rest) => renamed + (/^\w/.test(rest) ? from : to) + rest);
  }

  private pair(a: unknown, b: unknown): void {
    if (!isObject(a) || !isObject(b)) return expect(Object.is(a, b));
    if (this.pairs.has(a)) return expect(this.pairs.get(a) === b);
    expect(!this.images.has(b));
    this.pairs.set(a, b);
    this.images.add(b);
    return void this.pending.push(a);
  }

  private follow(): void {
    for (let a = this.pending.pop(); a; a = this.pending.pop()) {
      const b = this.pairs.get(a)!;
      if (a instanceof Port) this.followPort(a, b);
      else if (a !== b) this.compareForms(a, b);
      if (typeof a === "function") this.followFunction(a as AnyFunction, b as AnyFunction);
      if (ArrayBuffer.isView(a)) this.pair(a.buffer, (b as ArrayBufferView).buffer);
      const slots = this.slotsOf.get(a);
      const form = this.first.lookups!.forms.get(a);
      // What one instance inherits from may also be in a field of it, where the other has something else.
      if (form?.prototype) this.pair(form.prototype.value, Object.getPrototypeOf(b));
      for (const [key, { value: found }] of form?.properties ?? []) {
        if (slots?.has(key) || !found || (ArrayBuffer.isView(a) && Number.isInteger(Number(String(key))))) continue;
        const other = a === b ? found : Object.getOwnPropertyDescriptor(b, key);
        for (const part of ["value", "get", "set"] as const) this.pair(found[part], other?.[part]);
      }
      for (const slot of slots?.values() ?? []) this.followSlot(slot, b);
    }
  }

  /** All that lowering may ask of an object without reading one of its properties. */
  private compareForms(a: object, b: object): void {
    const { design } = this.model;
    expect(!types.isProxy(a) && !types.isProxy(b) && typeof a === typeof b && Array.isArray(a) === Array.isArray(b));
    expect(Object.getPrototypeOf(a) === Object.getPrototypeOf(b) && Object.isExtensible(a) === Object.isExtensible(b));
    const [name, other] = [design.places.get(a)?.name, design.places.get(b)?.name];
    expect((name && this.rename(name)) === other && isDynamic(a) === isDynamic(b));
    if (ArrayBuffer.isView(a) || types.isAnyArrayBuffer(a)) {
      const extent = (data: object): unknown[] =>
        ["byteOffset", "byteLength", "resizable", "growable"].map((key) => Reflect.get(data, key));
      expect(isDeepStrictEqual(extent(a), extent(b)));
      // Listing the keys of a typed array would list its elements.
      for (const key of this.first.lookups!.forms.get(a)?.properties.keys() ?? [])
        expect(Object.hasOwn(a, key) === Object.hasOwn(b, key));
      for (const [list, { value }] of this.first.lookups!.forms.get(a)?.keys ?? []) expect(isDeepStrictEqual(list(b), value));
      return;
    }
    // The rest of the engine's objects, such as a RegExp, keep state where no lookup shows it.
    expect(typeof a === "function" || Array.isArray(a) || Object.prototype.toString.call(a) === "[object Object]");
    const [keys, others] = [Reflect.ownKeys(a), Reflect.ownKeys(b)];
    expect(keys.length === others.length && (!Array.isArray(a) || a.length === (b as unknown[]).length));
    keys.forEach((key, i) => {
      const [x, y] = [Object.getOwnPropertyDescriptor(a, key)!, Object.getOwnPropertyDescriptor(b, key)];
      expect(
        key === others[i] && x.get === y!.get && x.set === y!.set && x.writable === y!.writable && x.enumerable === y!.enumerable,
      );
    });
  }

  private followFunction(a: AnyFunction, b: AnyFunction): void {
    const { reflector } = this.model;
    const [code, bound, other] = [reflector.codeOf(a), reflector.boundCall(a), reflector.boundCall(b)];
    expect(
      a === b ||
        (code === reflector.codeOf(b) && (code || (bound && other?.args.length === bound.args.length)) && !transplantOf(b)),
    );
    // The objects that hardware makes keep their class in a copy.
    expect(a === b || !this.first.lookups!.forms.get(a)?.properties.has("prototype"));
    if (bound)
      [bound.target, bound.self, ...bound.args].forEach((part, i) =>
        this.pair(part, [other!.target, other!.self, ...other!.args][i]),
      );
    if (code?.definition.type === "ArrowFunctionExpression" && usesThis(code.definition))
      this.pair(reflector.capturedThis(a), reflector.capturedThis(b));
  }

  private followPort(a: Port<unknown>, b: object): void {
    expect(b instanceof Port && a.kind === b.kind && formOf(a.type) === formOf(b.type));
    expect(isDeepStrictEqual(Reflect.ownKeys(a), Reflect.ownKeys(b)));
    // However it is connected, such an input stands for itself.
    if (a.kind === "input" && this.first.isMultiplexed) return;
    const [net, other] = [a.net, b.net];
    expect(net.board === other.board && net.isFallback === other.isFallback && this.rename(a.name) === b.name);
    expect(formOf(net.source.type) === formOf(other.source.type));
    expect(a.connections.length > 0 === b.connections.length > 0);
    if (net.isFallback) expect(isDeepStrictEqual(net.source.preset, other.source.preset));
    // Two ports are on one net in both instances or in neither.
    expect((this.nets.get(net) ?? other) === other && (this.nets.has(net) || !this.images.has(other)));
    this.nets.set(net, other);
    this.images.add(other);
  }

  private followSlot(slot: Slot, owner: object): void {
    const { model } = this;
    const { kind, key } = slot.home as { kind: string; key: string };
    const value: unknown =
      kind === "captured"
        ? model.reflector.captured(owner as AnyFunction, key)?.value
        : (kind === "private" ? model.reflector.privateMembers(owner, key)[0] : Object.getOwnPropertyDescriptor(owner, key))
            ?.value;
    const own = slot.initial!.value;
    const type = scalarTypeOfPrimitive(own);
    const mayDiffer = type && type === scalarTypeOfPrimitive(value) && (slot.mutable || this.first.parameters.ofSlots.has(slot));
    if (!mayDiffer) this.pair(own, value);
    this.slots.set(slot, kind === "captured" ? model.captured(owner as AnyFunction, key, value) : model.field(owner, key, value));
  }
}
