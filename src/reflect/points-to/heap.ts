// The heap that all visitors share. Live objects enter it as they are met, with the values that they have before the run.
import { types } from "node:util";
import { isInGraft } from "../call-site.js";
import { addTo } from "../collections.js";
import { requireHeap } from "../heap.js";
import type { AnyFunction } from "../inspector.js";
import { isObject } from "../lookup.js";
import { unmarked } from "../reflector.js";
import type { Code, Reflector } from "../reflector.js";
import type { Script } from "../script.js";
import {
  AbstractObject,
  Accessor,
  CONTENTS,
  ELEMENTS,
  ENTRY_KEYS,
  WILDCARD,
  isInternal,
  isPrivate,
  publicKeyFor,
  widened,
} from "./objects.js";
import type { Builtin, Key } from "./objects.js";
import { ANY_STRING, Solver, ValueSet } from "./solver.js";
import type { Abstract, Values } from "./solver.js";

/** What the analysis must be told about the program's own framework. */
export interface Framework {
  /** Objects that are not looked into. Their properties are foreign data, apart from those that `methodOf` knows. */
  isOpaque(object: object): boolean;
  methodOf(object: object, key: Key): Builtin | undefined;
  builtinFor(fn: AnyFunction): Builtin | undefined;
  /** The function that a wrapper of the framework's calls. */
  bodyOf(fn: AnyFunction): AnyFunction | undefined;
  /** Objects that are never merged with others of their class. */
  isDistinct(object: object): boolean;
}

/** In a collection with more objects than this, those of one class are one abstract object. */
const MOST_DISTINCT = 256;
const LONGEST_LISTED = 4096;
const LONGEST_KEY = 80;
const BYTES_PER_OBJECT = 1024;

export class Heap {
  readonly solver = new Solver();
  /** The files whose captured variables hardware uses. */
  readonly scriptsInHardware = new Set<Script>();
  private readonly objects = new Map<object, AbstractObject>();
  private readonly firstValues = new Map<AbstractObject, Map<Key, readonly Abstract[]>>();
  private readonly variables = new Map<Script, Map<string, ValueSet>>();
  private readonly byBuffer = new Map<object, object[]>();
  private readonly namespaces = new Map<object, boolean>();
  private readonly exports = new Map<unknown, ValueSet>();

  constructor(
    readonly reflector: Reflector,
    readonly framework: Framework,
  ) {}

  /** Undefined if no visitor has met it. */
  find(object: object): AbstractObject | undefined {
    return this.objects.get(object);
  }

  of(value: object): AbstractObject;
  of(value: unknown): Abstract | undefined;
  of(given: unknown): Abstract | undefined {
    const value = unmarked(given);
    if (typeof value === "string") return value.length > LONGEST_KEY || value.includes(WILDCARD) ? ANY_STRING : value;
    if (!isObject(value)) return typeof value === "symbol" ? value : undefined;
    return this.objects.get(value) ?? this.enter([value]);
  }

  private enter(members: readonly object[]): AbstractObject {
    requireHeap(BYTES_PER_OBJECT, "Following the host's code");
    const object = new AbstractObject(members);
    for (const member of members) this.objects.set(member, object);
    const first = members[0]!;
    if (object.isBinary) addTo(this.byBuffer, ArrayBuffer.isView(first) ? first.buffer : first, first);
    if (!types.isProxy(first))
      this.solver.later(() => this.solver.flow(this.of(Object.getPrototypeOf(first)), object.prototypes));
    return object;
  }

  functionFor(builtin: Builtin): AbstractObject {
    if (!this.objects.has(builtin)) this.objects.set(builtin, Object.assign(new AbstractObject(), { builtin }));
    return this.objects.get(builtin)!;
  }

  /** The live views of a buffer, and the buffer itself, as far as they have been met. */
  over(buffer: ArrayBufferLike): readonly object[] {
    return this.byBuffer.get(buffer) ?? [];
  }

  /** What the run may store under a key. */
  stored(object: AbstractObject, key: Key): ValueSet {
    let set = object.stored.get(key);
    if (set) return set;
    object.stored.set(key, (set = new ValueSet()));
    if (key === ANY_STRING) for (const [other, values] of object.stored) this.linkToAny(set, other, values);
    else this.linkToAny(object.stored.get(ANY_STRING), key, set);
    return set;
  }

  private linkToAny(any: ValueSet | undefined, key: Key, values: ValueSet): void {
    if (key !== ANY_STRING && !isInternal(key)) this.solver.flow(any, values);
  }

  put(object: AbstractObject, given: Key, values: Values): void {
    const key = widened(given);
    this.solver.flow(values, this.stored(object, key));
    if (!isInternal(key)) this.solver.flow(key, object.storedKeys);
  }

  /** What the run may assign to the captured variables of this name. Those of one file are not told apart. */
  assignedTo(script: Script, name: string): ValueSet {
    if (!this.variables.has(script)) this.variables.set(script, new Map());
    return setFor(this.variables.get(script)!, name);
  }

  /** The same for an import, whose name may be another. All that it is known to share with its variable is the value. */
  assignedToHolderOf(value: unknown): ValueSet {
    return setFor(this.exports, unmarked(value));
  }

  /** The public keys of the live members. */
  keysOf({ members, isBinary }: AbstractObject): Key[] {
    if (isBinary || (Array.isArray(members[0]) && !types.isProxy(members[0])))
      return [ELEMENTS, ...members.flatMap(namedKeysOfList)];
    return [...new Set(members.flatMap((member) => (this.isSealedOff(member) ? [] : Reflect.ownKeys(member).map(publicKeyFor))))];
  }

  /** Nothing here may run a trap of the model's, so a `Proxy` is known by its target. A test runner wraps imports in one. */
  isNamespace(object: object): boolean {
    if (!types.isProxy(object)) return types.isModuleNamespaceObject(object);
    if (!this.namespaces.has(object))
      this.namespaces.set(object, types.isModuleNamespaceObject(this.reflector.proxyParts(object).target));
    return this.namespaces.get(object)!;
  }

  isOpaque(object: object): boolean {
    return !types.isProxy(object) && this.framework.isOpaque(object);
  }

  private isSealedOff(member: object): boolean {
    return types.isProxy(member) ? !this.isNamespace(member) : this.framework.isOpaque(member);
  }

  /** Whether every live member has the key as its own. */
  alwaysHas({ members }: AbstractObject, key: Key): boolean {
    return members.length > 0 && members.every((member) => this.isSealedOff(member) || Object.hasOwn(member, key));
  }

  /** Without the properties that `isFenced` picks, if it is given. */
  first(object: AbstractObject, key: Key, isFenced?: (member: object, key: string) => boolean): readonly Abstract[] {
    if (!object.isLive) return [];
    const read = (): Abstract[] => this.abstractAll(object.members.flatMap((member) => this.valuesIn(member, key, isFenced)));
    if (isFenced) return read();
    if (!this.firstValues.has(object)) this.firstValues.set(object, new Map());
    const known = this.firstValues.get(object)!;
    if (!known.has(key)) known.set(key, read());
    return known.get(key)!;
  }

  private valuesIn(member: object, key: Key, isFenced?: (member: object, key: string) => boolean): unknown[] {
    if (this.isSealedOff(member)) return [];
    if (key === ENTRY_KEYS || key === CONTENTS) return this.entriesOf(member, key === ENTRY_KEYS);
    if (isPrivate(key)) return this.reflector.privateMembers(member, key).map((found) => this.valueOf(found));
    if (key === ELEMENTS && ArrayBuffer.isView(member)) return [];
    if (key === ELEMENTS && Array.isArray(member) && !isFenced) return elementsThatMatter(member);
    const keys = key === ELEMENTS ? Object.getOwnPropertyNames(member).filter((own) => publicKeyFor(own) === ELEMENTS) : [key];
    return keys.flatMap((own) => {
      if (typeof own === "string" && isFenced?.(member, own)) return [];
      if (this.isNamespace(member)) return [Reflect.get(member, own)];
      const found = Object.getOwnPropertyDescriptor(member, own);
      // Node makes many of its globals on first use.
      const isLazy = member === globalThis && found?.get && !this.hasOwnCode(found.get);
      return found ? [isLazy ? Reflect.get(member, own) : this.valueOf(found)] : [];
    });
  }

  private valueOf({ value, get, set }: PropertyDescriptor): unknown {
    return get || set ? new Accessor(this.of(get), this.of(set)) : value;
  }

  private entriesOf(member: object, wantsKeys: boolean): unknown[] {
    if (types.isMap(member)) return [...(wantsKeys ? Map.prototype.keys : Map.prototype.values).call(member)];
    if (types.isSet(member)) return [...Set.prototype.values.call(member)];
    if (member instanceof WeakRef) return [member.deref()];
    if (wantsKeys) return [];
    return types.isWeakMap(member) || types.isPromise(member) ? this.reflector.hiddenValues(member) : [];
  }

  private abstractAll(values: readonly unknown[]): Abstract[] {
    const alike = new Map<unknown, object[]>();
    for (const value of values.length > MOST_DISTINCT ? new Set(values) : [])
      if (this.mayMerge(value)) addTo(alike, Object.getPrototypeOf(value), value);
    for (const members of alike.values()) this.enter(members);
    const found = new ValueSet();
    for (const value of values) {
      const abstract = !types.isProxy(value) && value instanceof Accessor ? value : this.of(value);
      if (abstract !== undefined) found.include(abstract);
    }
    return found.members;
  }

  private mayMerge(value: unknown): value is object {
    if (
      typeof value !== "object" ||
      value === null ||
      types.isProxy(value) ||
      value instanceof Accessor ||
      this.objects.has(value)
    )
      return false;
    if (this.isSealedOff(value) || this.framework.isDistinct(value)) return false;
    return !(ArrayBuffer.isView(value) || types.isAnyArrayBuffer(value) || types.isGeneratorObject(value));
  }

  /** Whether it is the code of an npm package of which hardware uses no variable. */
  isForeignPackage({ script }: Code): boolean {
    return /[\\/]node_modules[\\/]/.test(script.file) && !this.scriptsInHardware.has(script) && !isInGraft(script.file);
  }

  /** Whether it is neither native nor Node's. */
  hasOwnCode(fn: AnyFunction): boolean {
    return this.reflector.codeOf(fn)?.script.file.startsWith("node:") === false;
  }
}

const mayMatter = (value: unknown): boolean => isObject(value) || typeof value === "string" || typeof value === "symbol";

/** `filter` would run the constructor of a subclass. */
function elementsThatMatter(array: readonly unknown[]): unknown[] {
  const found: unknown[] = [];
  Array.prototype.forEach.call(array, (element) => mayMatter(element) && found.push(element));
  return found;
}

/** Listing the keys of a long typed array would take gigabytes. */
function namedKeysOfList(list: object): Key[] {
  const isShort = !types.isTypedArray(list) || list.length <= LONGEST_LISTED;
  return isShort ? Reflect.ownKeys(list).filter((key) => publicKeyFor(key) !== ELEMENTS) : [];
}

function setFor<K>(sets: Map<K, ValueSet>, key: K): ValueSet {
  if (!sets.has(key)) sets.set(key, new ValueSet());
  return sets.get(key)!;
}
