// The language's operations on abstract values, on behalf of one visitor.
import { types } from "node:util";
import { unmarked } from "../reflector.js";
import {
  AbstractObject,
  Accessor,
  ELEMENTS,
  NEW_TARGET,
  isInternal,
  isText,
  isWild,
  matches,
  publicKeyFor,
  widened,
} from "./objects.js";
import type { Call, Key, Site } from "./objects.js";
import { ANY_STRING, ValueSet } from "./solver.js";
import type { Abstract, Values } from "./solver.js";
import { Tracer } from "./tracer.js";

const NUMBER_TO_TEXT = /^to(String|Fixed|Precision|Exponential|LocaleString)$/;
const CONVERSIONS: readonly Key[] = [Symbol.toPrimitive, "valueOf", "toString"];
const COMMON: ReadonlySet<object> = new Set([Object.prototype, Function.prototype]);
const UNFOLLOWED: readonly object[] = [Number.prototype, BigInt.prototype, Boolean.prototype, Object.prototype];

export abstract class Operations extends Tracer {
  abstract invoke(callee: AbstractObject, call: Call): void;

  protected announce(object: AbstractObject, site: Site): void {
    object.addUser(this, site);
  }

  /** The keys that an object may have as its own. */
  eachOwnKey(object: AbstractObject, site: Site, listener: (key: Key) => void): void {
    const seen = new Set<Key>();
    const once = (key: Key): void => void (seen.size < seen.add(key).size && listener(key));
    const visited = new Set<AbstractObject>();
    const visit = (holder: AbstractObject): void => {
      if (visited.size === visited.add(holder).size) return;
      this.touch(holder, site);
      this.heap.keysOf(holder).forEach(once);
      this.each(holder.storedKeys, (key) => once(key as Key));
      this.eachObject(holder.proxied, visit);
    };
    visit(object);
  }

  /** An object's own values and accessors. */
  own(object: AbstractObject, key: Key, site: Site): ValueSet {
    const found = new ValueSet();
    this.noteRead(object, key, site);
    if (isWild(key) && !(object.isLive && this.heap.isOpaque(object.members[0]!)))
      this.eachOwnKey(object, site, (each) => matches(key, each) && this.addOwn(object, each, site, found));
    else this.addOwn(object, key, site, found);
    return found;
  }

  private addOwn(object: AbstractObject, key: Key, site: Site, found: ValueSet): void {
    const { heap, solver, fences } = this;
    const [first] = object.members;
    if (first && heap.isOpaque(first)) {
      const builtin = heap.framework.methodOf(first, key);
      return solver.flow(builtin ? heap.functionFor(builtin) : this.foreign(site), found);
    }
    const hasFences = fences !== undefined && object.members.some((member) => fences.has(member));
    const isFenced = (member: object, own: string): boolean => fences!.get(member)?.has(own) ?? false;
    if (hasFences && typeof key === "string" && object.members.every((member) => isFenced(member, key))) return;
    for (const value of heap.first(object, key, hasFences ? isFenced : undefined)) solver.flow(value, found);
    if (first && typeof key === "string" && heap.isNamespace(first)) this.readExport(first, key, site, found);
    if (!hasFences || key !== ELEMENTS || !object.members.every((member) => isWhollyFenced(member, fences.get(member))))
      solver.flow(heap.stored(object, key), found);
    this.eachObject(object.proxied, (target) => this.isFirst(found, target) && solver.flow(this.own(target, key, site), found));
  }

  private readExport(namespace: object, name: string, site: Site, found: ValueSet): void {
    const value = unmarked(Reflect.get(namespace, name));
    this.usage.variables.push({ holder: namespace, name, value, isImport: true, assigned: undefined, site });
    this.solver.flow(this.heap.assignedToHolderOf(value), found);
  }

  /** The values and accessors that a key may find, in the object or in its prototypes. */
  lookUp(object: AbstractObject, key: Key, site: Site): ValueSet {
    const { lookups } = this.touch(object, site);
    if (lookups.has(key)) return lookups.get(key)!;
    const found = this.own(object, key, site);
    lookups.set(key, found);
    const inherit = (): void =>
      this.eachObject(object.prototypes, (prototype) => {
        if (!(isWild(key) || key === ELEMENTS) || !this.isBuiltIn(prototype))
          this.solver.flow(this.lookUp(prototype, key, site), found);
      });
    this.eachObject(object.proxied, (target) => this.solver.flow(this.lookUp(target, key, site), found));
    if (isInternal(key) || (key === ELEMENTS && (object.isBinary || isList(object)))) return found;
    if (!this.heap.alwaysHas(object, key)) inherit();
    else this.each((object.deletions ??= new ValueSet()), inherit);
    return found;
  }

  /** Whether it is the prototype of one of the language's or Node's own classes. */
  isBuiltIn({ members: [first] }: AbstractObject): boolean {
    if (!first || types.isProxy(first)) return false;
    const maker: unknown = Object.getOwnPropertyDescriptor(first, "constructor")?.value;
    return typeof maker === "function" && maker.prototype === first && !this.heap.hasOwnCode(maker as () => void);
  }

  private holderFor(value: Abstract): AbstractObject | undefined {
    if (value instanceof AbstractObject) return value;
    return value instanceof Accessor ? undefined : this.heap.of(isText(value) ? String.prototype : Symbol.prototype);
  }

  /** Runs the getters among what a lookup found. */
  resolve(found: Values, receiver: Abstract | undefined, site: Site, result: ValueSet): void {
    this.each(found, (value) => {
      if (value instanceof Accessor) this.call(value.get, { site, self: receiver, args: [], result });
      else this.solver.flow(value, result);
    });
  }

  /** Numbers and booleans are not followed, so any receiver may be one, and inherit what the model has added for them. */
  loadFromNumber(key: Key, site: Site, result: ValueSet = new ValueSet()): ValueSet {
    for (const level of UNFOLLOWED)
      for (const own of isWild(key) ? Reflect.ownKeys(level).filter((each) => matches(key, each)) : [key]) {
        const found = Object.getOwnPropertyDescriptor(level, own);
        const member: unknown = found?.get ?? found?.value;
        const isAdded = typeof member === "function" ? this.heap.hasOwnCode(member as () => void) : member !== undefined;
        if (isAdded) this.resolve(this.own(this.heap.of(level), own, site), undefined, site, result);
      }
    return result;
  }

  load(holders: Values, key: Key, site: Site, result: ValueSet = new ValueSet()): ValueSet {
    this.each(holders, (value) => {
      const holder = this.holderFor(value);
      if (isText(value) && (key === ELEMENTS || isWild(key))) this.solver.flow(ANY_STRING, result);
      else if (holder) this.resolve(this.lookUp(holder, key, site), value, site, result);
      if (isWild(key)) this.ifOfBuiltInClass(value, () => this.solver.flow(this.anyMethod(key, site), result));
    });
    return result;
  }

  /** Goes through its prototypes, and theirs. */
  eachAncestor(object: AbstractObject, listener: (level: AbstractObject) => void): void {
    const levels = new ValueSet();
    this.solver.flow(object.prototypes, levels);
    this.eachObject(levels, (level) => (this.solver.flow(level.prototypes, levels), listener(level)));
  }

  private ifOfBuiltInClass(value: Abstract, action: () => void): void {
    if (!(value instanceof AbstractObject) || value.foreign) return;
    let isFound = false;
    this.eachAncestor(value, (level) => {
      if (isFound || COMMON.has(level.members[0]!) || !this.isBuiltIn(level)) return;
      isFound = true;
      action();
    });
  }

  /** `view[name]` may be a built-in method, to be called later. One function stands for them all, and otherwise acts as a number. */
  private anyMethod(key: Key, site: Site): AbstractObject {
    const method = this.allocate(site, key, Function.prototype);
    method.foreign ??= { hasText: false };
    method.builtin ??= (ops, call) =>
      ops.eachObject(call.self, (self) => ops.ifOfBuiltInClass(self, () => ops.callMethod(self, key, call)));
    return method;
  }

  /** The keys that a computed access may use. */
  eachKey(keys: Values, site: Site, listener: (key: Key) => void): void {
    listener(ELEMENTS);
    const seen = new Set<Key>([ELEMENTS]);
    this.each(keys, (value) => {
      if (value instanceof Accessor || (value instanceof AbstractObject && value.foreign)) return;
      if (value instanceof AbstractObject) this.convert(value, site);
      const key = value instanceof AbstractObject ? ANY_STRING : publicKeyFor(value);
      if (seen.size < seen.add(key).size) listener(key);
    });
  }

  store(holders: Values, key: Key, values: Values, site: Site): void {
    this.eachObject(holders, (holder) => {
      this.define(holder, key, values, site);
      if (key === ELEMENTS && holder.isBinary) this.convert(values, site);
      else if (key !== ELEMENTS || !isList(holder)) this.runSetters(holder, holder, widened(key), values, site, new Set());
    });
  }

  /** A store does not read what it replaces, so this goes through the prototypes without `lookUp`. */
  runSetters(level: AbstractObject, self: Abstract, key: Key, values: Values, site: Site, seen: Set<AbstractObject>): void {
    if (seen.size === seen.add(level).size || ((key === ANY_STRING || key === ELEMENTS) && this.isBuiltIn(level))) return;
    const run = (value: Abstract): void =>
      void (value instanceof Accessor && this.call(value.set, { site, self, args: [values], result: new ValueSet() }));
    const runFor = (own: Key): void => {
      this.heap.first(level, own).forEach(run);
      this.each(this.heap.stored(level, own), run);
    };
    if (key === ANY_STRING) this.eachOwnKey(level, site, runFor);
    else runFor(key);
    if (isInternal(key) || this.heap.alwaysHas(level, key)) return;
    for (const above of [level.prototypes, level.proxied])
      this.eachObject(above, (next) => this.runSetters(next, self, key, values, site, seen));
  }

  /** Stores without running setters. */
  define(holder: AbstractObject, key: Key, values: Values, site: Site): void {
    const visited = new Set<AbstractObject>();
    const visit = (target: AbstractObject): void => {
      if (visited.size === visited.add(target).size) return;
      this.noteWrite(target, key, site);
      if (target.standsFor) this.expose(values, site);
      // A typed array keeps only numbers as its elements.
      if (key !== ELEMENTS || !target.isBinary) this.heap.put(target, key, values);
      this.eachObject(target.proxied, visit);
    };
    visit(holder);
  }

  remove(holders: Values, key: Key, site: Site): void {
    this.eachObject(holders, (holder) => {
      this.noteWrite(holder, key, site);
      this.solver.flow(ELEMENTS, (holder.deletions ??= new ValueSet()));
    });
  }

  /** `key in object`, and `Object.hasOwn`. */
  probe(holders: Values, keys: Values, site: Site): void {
    const visit = (holder: AbstractObject, key: Key): void => {
      const probes = (this.touch(holder, site).probes ??= new Map<Key, Site>());
      if (probes.has(key)) return;
      probes.set(key, site);
      for (const above of [holder.prototypes, holder.proxied]) this.eachObject(above, (next) => visit(next, key));
    };
    this.eachKey(keys, site, (key) => this.eachObject(holders, (holder) => visit(holder, widened(key))));
  }

  call(callees: Values, call: Call): ValueSet {
    this.eachObject(callees, (callee) => this.invoke(callee, call));
    return call.result;
  }

  /** Calls each function with each `this`, or with none if there is none. */
  callWith(callees: Values, selves: Values, call: Omit<Call, "self">): ValueSet {
    if (!(selves instanceof ValueSet)) return this.call(callees, { ...call, self: selves });
    // The set may stay empty.
    this.call(callees, { ...call, self: undefined });
    this.each(selves, (self) => this.call(callees, { ...call, self }));
    return call.result;
  }

  callMethod(receivers: Values, key: Key, call: Omit<Call, "self">): ValueSet {
    const { site, result } = call;
    if (isWild(key) || (typeof key === "string" && NUMBER_TO_TEXT.test(key))) this.solver.flow(ANY_STRING, result);
    // Numbers are not followed, so the receiver may be one.
    if (key === "toLocaleString") this.invoke(this.heap.of(Number.prototype.toLocaleString), { ...call, self: undefined });
    else if (typeof key === "string" && NUMBER_TO_TEXT.test(key)) this.convert(call.args[0] ?? call.rest, site);
    this.each(receivers, (self) => {
      const methods = this.load(self, key, site);
      if (isWild(key)) this.addBuiltInMethods(this.holderFor(self), key, methods, site);
      this.call(methods, { ...call, self, key });
    });
    return result;
  }

  /** `array[name]()` may be any method of arrays. */
  private addBuiltInMethods(level: AbstractObject | undefined, key: Key, methods: ValueSet, site: Site): void {
    if (!level || COMMON.has(level.members[0]!) || !this.isFirst(methods, level)) return;
    if (this.isBuiltIn(level))
      this.each(this.own(level, key, site), (value) => value instanceof Accessor || this.solver.flow(value, methods));
    this.eachObject(level.prototypes, (prototype) => this.addBuiltInMethods(prototype, key, methods, site));
  }

  method(receivers: Values, key: Key, site: Site, ...args: Values[]): ValueSet {
    return this.callMethod(receivers, key, { site, args, result: new ValueSet() });
  }

  callBack(callees: Values, selves: Values, site: Site, ...args: Values[]): ValueSet {
    return this.callWith(callees, selves, { site, args, result: new ValueSet() });
  }

  construct(makers: Values, call: Omit<Call, "self">): ValueSet {
    this.eachObject(makers, (maker) => {
      const object = this.allocate(call.site, maker.closure?.node ?? maker);
      this.load(maker, "prototype", call.site, object.prototypes);
      this.heap.put(object, NEW_TARGET, maker);
      this.solver.flow(object, call.result);
      this.invoke(maker, { ...call, self: object, isNew: true });
    });
    return call.result;
  }

  /** Turns objects into primitives, which runs their own code for that. */
  convert(values: Values, site: Site): void {
    this.eachObject(values, (object) => {
      if (this.isFirst("convert", object)) for (const key of CONVERSIONS) this.later(() => this.method(object, key, site));
    });
  }

  iterate(iterables: Values, site: Site, sent?: Values): ValueSet {
    const iterators = this.method(iterables, Symbol.iterator, site);
    this.method(iterators, "return", site);
    return this.load(this.method(iterators, "next", site, sent), "value", site);
  }

  /** Only an object that the run made may be a copy, so a comparison counts only if the other side may be one. */
  compare(left: Values, right: Values, site: Site): void {
    const markIfMade = (marked: Values, other: Values): void => {
      let isMarked = false;
      this.eachObject(other, ({ isLive, foreign }) => {
        if (isMarked || isLive || foreign) return;
        isMarked = true;
        this.eachObject(marked, (object) => this.mark(object, "compared", site));
      });
    };
    if (left === undefined || right === undefined) return;
    markIfMade(left, right);
    markIfMade(right, left);
  }
}

const isList = ({ members: [first] }: AbstractObject): boolean => !types.isProxy(first) && Array.isArray(first);

function isWhollyFenced(holder: object, fenced: ReadonlySet<string> | undefined): boolean {
  return (
    fenced !== undefined && Array.isArray(holder) && holder.length > 0 && [...holder.keys()].every((i) => fenced.has(String(i)))
  );
}
