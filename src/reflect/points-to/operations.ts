// The language's operations on abstract values, on behalf of one visitor.
import { types } from "node:util";
import { Memo } from "../collections.js";
import { unmarked } from "../reflector.js";
import type { Heap } from "./heap.js";
import { AbstractObject, Accessor, ELEMENTS, isInternal, isText, keyFor } from "./objects.js";
import type { Call, Key, Site } from "./objects.js";
import { ANY_STRING, ValueSet } from "./solver.js";
import type { Abstract, Solver, Values } from "./solver.js";
import { Touch, Usage } from "./usage.js";
import type { Mark } from "./usage.js";

/** For each holder, the properties that raise a fault when the visitor touches them, and so lead nowhere. */
export type Fences = ReadonlyMap<object, ReadonlySet<string>>;

/** Beyond this many steps a visitor's code is no longer followed, and it counts as using all that it can get at. */
const MOST_STEPS = 600_000;

const NUMBER_TO_TEXT = /^to(String|Fixed|Precision|Exponential|LocaleString)$/;
const CONVERSIONS: readonly Key[] = [Symbol.toPrimitive, "valueOf", "toString"];
const COMMON: ReadonlySet<object> = new Set([Object.prototype, Function.prototype]);

export abstract class Operations {
  readonly usage: Usage;
  readonly solver: Solver;
  /** All that the visitor's code may throw. */
  readonly thrown = new ValueSet();
  private readonly allocations = new Memo<AbstractObject>();
  private readonly done = new Map<unknown, Set<unknown>>();
  /** Rises whenever its usage may have grown. */
  steps = 0;

  constructor(
    readonly heap: Heap,
    readonly fences: Fences | undefined,
  ) {
    this.usage = new Usage(heap);
    this.solver = heap.solver;
  }

  abstract invoke(callee: AbstractObject, call: Call): void;
  /** Gives up on these values: the visitor may do anything to all that they lead to. Gives what stands for any of it. */
  abstract expose(values: Values, site: Site): Values;
  /** Looks into the live objects whose workings only the inspector shows. */
  protected abstract prepare(object: AbstractObject): void;
  protected abstract giveUp(): void;

  each(values: Values, listener: (value: Abstract) => void): void {
    this.solver.each(values, (value) => {
      if (++this.steps < MOST_STEPS) listener(value);
      else if (this.steps === MOST_STEPS) this.giveUp();
    });
  }

  eachObject(values: Values, listener: (object: AbstractObject) => void): void {
    this.each(values, (value) => value instanceof AbstractObject && listener(value));
  }

  /** Of the globals, only those that the program has added can lead to the model. */
  exposeGlobals(site: Site): Values {
    const global = this.heap.of(globalThis);
    // Test runners and coverage tools keep their state under names that start with two underscores.
    const names = Object.keys(globalThis).filter((name) => !name.startsWith("__"));
    const added = names.map((name) => this.heap.of(Object.getOwnPropertyDescriptor(globalThis, name)!.value));
    this.mark(global, "disturbed", site);
    this.each(global.storedKeys, (key) => this.expose(this.heap.stored(global, key as Key), site));
    return this.expose(this.solver.union(...added), site);
  }

  /** True once for each pair. */
  isFirst(job: unknown, subject: unknown): boolean {
    if (!this.done.has(job)) this.done.set(job, new Set());
    const subjects = this.done.get(job)!;
    return subjects.size < subjects.add(subject).size;
  }

  /** The one object for all that a site makes in one role. */
  allocate({ node, context }: Site, role: unknown, prototype?: object): AbstractObject {
    return this.allocations.get([node, context, role], () => this.create(prototype));
  }

  create(prototype?: object): AbstractObject {
    const object = new AbstractObject();
    this.usage.made.push(object);
    if (prototype) this.solver.flow(this.heap.of(prototype), object.prototypes);
    return object;
  }

  array(site: Site, elements: Values, role: unknown = "array"): AbstractObject {
    const array = this.allocate(site, role, Array.prototype);
    this.heap.put(array, ELEMENTS, elements);
    return array;
  }

  /** Data of unknown form. It may be an array, a `Map` or a `Set`, and each of its properties may be more of the same. */
  foreign(site: Site, hasText: boolean = true): Values {
    const data = this.allocate(site, hasText, Array.prototype);
    if (!data.foreign) {
      data.foreign = { hasText };
      this.heap.put(data, ANY_STRING, this.solver.union(data, hasText ? ANY_STRING : undefined));
      for (const { prototype } of hasText ? [Map, Set] : []) this.solver.flow(this.heap.of(prototype), data.prototypes);
    }
    return hasText ? this.solver.union(data, ANY_STRING) : data;
  }

  touch(object: AbstractObject, site: Site): Touch {
    let touch = this.usage.touches.get(object);
    if (touch) return touch;
    this.usage.touches.set(object, (touch = new Touch()));
    this.prepare(object);
    object.onUse?.(this, site);
    if (object.standsFor) this.expose(object.standsFor, site);
    return touch;
  }

  noteRead(object: AbstractObject, key: Key, site: Site): void {
    const { reads } = this.touch(object, site);
    if (reads.has(key)) return;
    reads.set(key, site);
    if (key === ELEMENTS || key === ANY_STRING) this.eachObject(object.shows, (shown) => this.noteRead(shown, ELEMENTS, site));
  }

  noteWrite(object: AbstractObject, key: Key, site: Site): void {
    const writes = (this.touch(object, site).writes ??= new Map<Key, Site>());
    if (writes.has(key)) return;
    writes.set(key, site);
    if (key === ELEMENTS || key === ANY_STRING) this.eachObject(object.shows, (shown) => this.noteWrite(shown, ELEMENTS, site));
    this.eachObject(object.proxied, (target) => this.noteWrite(target, key, site));
  }

  mark(values: Values, mark: Mark, site: Site): void {
    this.eachObject(values, (object) => {
      const marks = (this.touch(object, site).marks ??= new Map<Mark, Site>());
      if (marks.has(mark)) return;
      marks.set(mark, site);
      this.mark(object.proxied, mark, site);
    });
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
    if (key === ANY_STRING && !(object.isLive && this.heap.isOpaque(object.members[0]!)))
      this.eachOwnKey(object, site, (each) => this.addOwn(object, each, site, found));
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
        if (key !== ANY_STRING || !this.isBuiltIn(prototype)) this.solver.flow(this.lookUp(prototype, key, site), found);
      });
    this.eachObject(object.proxied, (target) => this.solver.flow(this.lookUp(target, key, site), found));
    if (key === ELEMENTS || isInternal(key)) return found;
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

  load(holders: Values, key: Key, site: Site, result: ValueSet = new ValueSet()): ValueSet {
    this.each(holders, (value) => {
      const holder = this.holderFor(value);
      if (isText(value) && (key === ELEMENTS || key === ANY_STRING)) this.solver.flow(ANY_STRING, result);
      else if (holder) this.resolve(this.lookUp(holder, key, site), value, site, result);
    });
    return result;
  }

  /** The keys that a computed access may use. */
  eachKey(keys: Values, site: Site, listener: (key: Key) => void): void {
    listener(ELEMENTS);
    const seen = new Set<Key>([ELEMENTS]);
    this.each(keys, (value) => {
      if (value instanceof Accessor || (value instanceof AbstractObject && value.foreign)) return;
      if (value instanceof AbstractObject) this.convert(value, site);
      const key = value instanceof AbstractObject ? ANY_STRING : keyFor(value);
      if (seen.size < seen.add(key).size) listener(key);
    });
  }

  store(holders: Values, key: Key, values: Values, site: Site): void {
    this.eachObject(holders, (holder) => {
      this.define(holder, key, values, site);
      if (key !== ELEMENTS) this.runSetters(holder, holder, key, values, site, new Set());
      else if (holder.isBinary) this.convert(values, site);
    });
  }

  /** A store does not read what it replaces, so this goes through the prototypes without `lookUp`. */
  runSetters(level: AbstractObject, self: Abstract, key: Key, values: Values, site: Site, seen: Set<AbstractObject>): void {
    if (seen.size === seen.add(level).size || (key === ANY_STRING && this.isBuiltIn(level))) return;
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
    this.eachKey(keys, site, (key) => this.eachObject(holders, (holder) => visit(holder, key)));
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
    if (key === ANY_STRING || (typeof key === "string" && NUMBER_TO_TEXT.test(key))) this.solver.flow(ANY_STRING, result);
    this.each(receivers, (self) => {
      const methods = this.load(self, key, site);
      if (key === ANY_STRING) this.addBuiltInMethods(this.holderFor(self), methods, site);
      this.call(methods, { ...call, self, key });
    });
    return result;
  }

  /** `array[name]()` may be any method of arrays. */
  private addBuiltInMethods(level: AbstractObject | undefined, methods: ValueSet, site: Site): void {
    if (!level || COMMON.has(level.members[0]!) || !this.isFirst(methods, level)) return;
    if (this.isBuiltIn(level))
      this.each(this.own(level, ANY_STRING, site), (value) => value instanceof Accessor || this.solver.flow(value, methods));
    this.eachObject(level.prototypes, (prototype) => this.addBuiltInMethods(prototype, methods, site));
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
      this.solver.flow(object, call.result);
      this.invoke(maker, { ...call, self: object, isNew: true });
    });
    return call.result;
  }

  /** Turns objects into primitives, which runs their own code for that. */
  convert(values: Values, site: Site): void {
    this.eachObject(values, (object) => {
      if (this.isFirst("convert", object)) for (const key of CONVERSIONS) this.solver.later(() => this.method(object, key, site));
    });
  }

  iterate(iterables: Values, site: Site, sent?: Values): ValueSet {
    const iterators = this.method(iterables, Symbol.iterator, site);
    this.method(iterators, "return", site);
    return this.load(this.method(iterators, "next", site, sent), "value", site);
  }

  /** Two live objects, or one and a primitive, can be told apart under any cut. */
  compare(left: Values, right: Values, site: Site): void {
    const markIfMade = (marked: Values, other: Values): void => {
      let isMarked = false;
      this.eachObject(other, ({ isLive, foreign }) => {
        if (isMarked || isLive || foreign) return;
        isMarked = true;
        this.eachObject(marked, (object) => object.isLive || this.mark(object, "compared", site));
      });
    };
    if (left === undefined || right === undefined) return;
    markIfMade(left, right);
    markIfMade(right, left);
  }
}

function isWhollyFenced(holder: object, fenced: ReadonlySet<string> | undefined): boolean {
  return (
    fenced !== undefined && Array.isArray(holder) && holder.length > 0 && [...holder.keys()].every((i) => fenced.has(String(i)))
  );
}
