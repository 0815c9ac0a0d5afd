import { types } from "node:util";
import { findProperty, listIndices, listKeys, noteSize, ownProperty, prototypesOf } from "../../reflect/lookup.js";
import { consoleLog } from "../../sim/effects.js";
import { Port } from "../../sim/ports.js";
import type { Slot } from "../facts/slot.js";
import { GROWTH_HINT } from "../hint-texts.js";
import { computeAnyway, onHost, textRefusal } from "../host/on-host.js";
import type { Lowering } from "../lowering.js";
import { callPrivateSetter, privateMethodOf } from "../syntax/private-names.js";
import { fillHole } from "../values/choose.js";
import { test } from "../values/comparisons.js";
import { describe } from "../values/describe.js";
import {
  HOLE,
  UNDEFINED,
  isFixed,
  isKnownPrimitive,
  isLiveObject,
  isNullish,
  known,
  optionsOf,
  scalar,
} from "../values/values.js";
import type { Known, Scalar, Temporary, Value } from "../values/values.js";
import { accessTo, hasElement, readElement, setLength, setVaryingLength, writeElement } from "./arrays.js";
import { requireCurrent } from "./superseded.js";
import { NO_STACK, isError, isPrivateName, listedKeys, mayLack, ownKeys, setOwn } from "./temporaries.js";

type Key = string | symbol;

const PROTOTYPES = { number: Number.prototype, bigint: BigInt.prototype, boolean: Boolean.prototype, string: String.prototype };
/** Facts about a view that never change. */
const VIEW_FACTS: ReadonlySet<Key> = new Set(["length", "byteLength", "byteOffset", "buffer", "BYTES_PER_ELEMENT"]);

/** Objects that a loader made to stand for a module's exports. */
export const importedNamespaces = new WeakSet<object>();

/** Where to look for a property that the value does not have itself. */
function inheritsFrom(value: Value): object | null {
  switch (value.kind) {
    case "known":
      return isNullish(value) ? null : (Object(value.value) as object);
    case "scalar":
      return PROTOTYPES[value.type];
    case "temporary":
      return value.prototype;
    case "closure":
      return Function.prototype;
    case "host":
      return value.prototype ?? (value.type && value.type !== "object" ? PROTOTYPES[value.type] : null);
    default:
      return null;
  }
}

/** What the key gives as things stand, without running a getter or recording a use. */
export function methodOf(value: Value, key: Key): unknown {
  const start = inheritsFrom(value);
  return start && findProperty(start, key)?.value;
}

/** Like `methodOf`, but for an accessor it gives the getter itself. */
export function methodOrGetterOf(value: Value, key: Key): unknown {
  const start = inheritsFrom(value);
  const found = start && findProperty(start, key);
  return found?.value ?? found?.get;
}

export const hasMember = (value: Value, key: Key): boolean => !!methodOrGetterOf(value, key);

const isIndex = (key: Key): boolean => typeof key === "string" && /^-?\d+$/.test(key) && String(Number(key)) === key;

function eachKey(l: Lowering, key: Value, named: (key: Key) => Value | void, numbered: (key: Scalar) => Value | void): Value {
  return l.each(key, (option) => {
    if (option.kind === "scalar")
      return option.type === "boolean"
        ? l.branch(
            option.node,
            () => named("true"),
            () => named("false"),
          )
        : numbered(option);
    if (!isKnownPrimitive(option))
      l.refuseValue(option, `${describe(option)} cannot be a key in hardware`, "Use an integer or a string.");
    return named(typeof option.value === "symbol" ? option.value : String(option.value));
  });
}

/** For an object that is used as a table: tries each of its keys that is a number. */
function eachNumberedKey(
  l: Lowering,
  object: Value,
  key: Scalar,
  found: (key: string) => Value | void,
  missing: () => Value,
): Value {
  const own = object.kind === "temporary" ? ownKeys(l, object) : isLiveObject(object) ? keysOf(l, object) : [];
  const start = inheritsFrom(object);
  const levels = (start ? prototypesOf(start) : []).filter((level) => level !== Object.prototype);
  const keys = [...new Set([...own, ...levels.flatMap(listIndices)])].filter(isIndex);
  const { graph } = l;
  const position = keys.reduce(
    (rest, name, i) => graph.mux(graph.is(key.node, BigInt(name)), graph.constant(i + 1), rest),
    graph.false,
  );
  return l.fork(position, keys.length + 1, (i) => (i === 0 ? missing() : found(keys[i - 1]!)));
}

/** `hasFallback` says that the code is ready for undefined, so that a read out of bounds need not be a fault. */
export function getProperty(l: Lowering, holder: Value, key: Value, hasFallback: boolean = false): Value {
  return l.each(holder, (object) => {
    if (object.kind === "absent") l.refuseValue(object, "");
    if (isNullish(object))
      l.fail(
        `TypeError: Cannot read properties of ${describe(object)}${key.kind === "known" ? ` (reading '${String(key.value)}')` : ""}`,
      );
    if (object.kind === "temporary") requireCurrent(l, object);
    if (object.kind === "host" && key.kind === "known" && object.references?.has(key.value))
      return object.references.get(key.value);
    if (object.kind === "host" && object.prototype && key.kind === "known" && key.value === "stack")
      l.fail(NO_STACK, "Print its message.");
    if (object.kind === "host" && !(key.kind === "known" && typeof methodOf(object, key.value as Key) === "function")) {
      const member = onHost(
        l,
        [object, key],
        ([target, name]) => (target as Record<string, unknown>)[name as string],
        undefined,
        () => textRefusal(l),
      );
      // What has no known type may be undefined.
      if (!object.type) computeAnyway(l, member);
      return member;
    }
    return eachKey(
      l,
      key,
      (name) => getNamed(l, object, name),
      (index) => {
        const access = accessTo(l, object);
        return access
          ? readElement(l, access, index.node, hasFallback)
          : eachNumberedKey(
              l,
              object,
              index,
              (name) => getNamed(l, object, name),
              () => UNDEFINED,
            );
      },
    );
  });
}

function getNamed(l: Lowering, object: Value, key: Key): Value {
  const access = isIndex(key) || key === "length" ? accessTo(l, object) : undefined;
  if (access)
    return key === "length" ? scalar("number", access.count) : readElement(l, access, l.graph.constant(BigInt(key as string)));
  if (isLiveObject(object)) {
    const value = getLive(l, object, key);
    // During a run, the console has Graft's `log`.
    return object.value === console && value.kind === "known" && value.value === console.log ? known(consoleLog) : value;
  }
  if (object.kind === "generator") l.refuse("A generator can be used in hardware only through yield*, for…of and spread");
  if (object.kind === "closure" && typeof methodOf(object, key) !== "function")
    l.refuse("A function that the process made has no properties in hardware");
  if (object.kind === "temporary") {
    const own = object.properties.get(key as string);
    if (own && !(object.prototype && findProperty(object.prototype, key))) return fillHole(l.graph, l.read(own));
    if (own) return l.each(l.read(own), (option) => (option === HOLE ? getInherited(l, object.prototype, key, object) : option));
    if (typeof key === "string" && isPrivateName(key)) return privateMethodOf(l, object, key);
    if (key === "stack" && isError(object)) l.refuse(NO_STACK, "Print its message.");
    if (object.element && key === "byteLength")
      return scalar("number", l.graph.mul(accessTo(l, object)!.count, l.graph.constant(object.element.bytes)));
    if (object.element && (key === "buffer" || key === "byteOffset"))
      l.refuse(`A typed array that the process made has no ${key} in hardware`, "Make the array a field.");
  }
  return getInherited(l, inheritsFrom(object), key, object);
}

/** Looks the key up from `start`, with `receiver` as a getter's `this`. */
export function getInherited(l: Lowering, start: object | null, key: Key, receiver: Value): Value {
  const found = start && findProperty(start, key);
  if (!found) return UNDEFINED;
  if (!("value" in found)) return found.get ? l.call(known(found.get), receiver, []) : UNDEFINED;
  const isFixed = !found.writable || typeof found.value === "function" || typeof key === "symbol";
  return isFixed ? known(found.value) : l.slots.read(l.block.model.field(found.owner, key, found.value));
}

function getLive(l: Lowering, live: Known & { value: object }, key: Key): Value {
  const object = live.value;
  const { model } = l.block;
  if (model.host.heap.isNamespace(object) || (importedNamespaces.has(object) && types.isProxy(object))) {
    if (
      l.block.use(l.block.model.assignmentsTo(String(key))).mutable &&
      Object(Reflect.get(object, key)) !== Reflect.get(object, key)
    ) {
      l.refuse(
        `Hardware changes a variable named ${String(key)}, so it cannot also read that name through an import`,
        "Export a function that returns it, or make it a field.",
      );
    }
    const exported = model.assumptions.readExport(object, key, l.position);
    model.nickname(exported, String(key));
    return known(exported);
  }
  if (types.isProxy(object)) l.refuse(`${model.nameOf(object)} is a Proxy, which hardware cannot follow`);
  if (isKeyedCollection(object) && typeof methodOf(live, key) !== "function") refuseCollection(l, object);
  // A function that the model has put on a port is an ordinary field.
  const isPortsOwn = object instanceof Port && typeof Object.getOwnPropertyDescriptor(object, key)?.value !== "function";
  if (isPortsOwn || ((ArrayBuffer.isView(object) || types.isAnyArrayBuffer(object)) && VIEW_FACTS.has(key))) {
    if (!(object instanceof Port)) noteSize(object as ArrayBufferView);
    const fact: unknown = Reflect.get(object, key);
    l.block.isUnique ||= object instanceof Port && typeof fact !== "function";
    model.nickname(fact, model.nameOf(object));
    return known(fact);
  }
  const found = describeLive(l, object, key);
  if (found && (found.owner !== object || !("value" in found) || !found.writable)) {
    if (!String(key).startsWith("#")) return getInherited(l, object, key, live);
    return "value" in found ? known(found.value) : l.call(known(found.get), live, []);
  }
  const canAppear =
    typeof key === "string" && model.design.places.has(object) && !Array.isArray(object) && !ArrayBuffer.isView(object);
  if (typeof key === "symbol" || (!found && !canAppear)) return known(found?.value);
  return l.slots.read(slotFor(l, object, key, found?.value));
}

function slotFor(l: Lowering, holder: object, key: string, value: unknown): Slot {
  const slot = l.block.model.field(holder, key, value);
  if (slot.home.kind === "private") slot.namedIn ??= l.frame!.origin;
  return slot;
}

function describeLive(l: Lowering, object: object, key: Key): ReturnType<typeof findProperty> {
  if (typeof key === "symbol" || !key.startsWith("#")) return findProperty(object, key);
  if (!isPrivateName(key))
    l.refuse(`A key of ${l.block.model.nameOf(object)} cannot start with #`, "Leave the # out of the key.");
  const [member, second] = l.block.model.reflector.privateMembers(object, key);
  if (second) l.refuse(`Two classes of ${l.block.model.nameOf(object)} both declare ${key}`, "Rename one of them.");
  if (!member) l.fail(`TypeError: Cannot read private member ${key} from an object whose class did not declare it`);
  return { ...member, owner: object, writable: "value" in member };
}

export function setProperty(l: Lowering, holder: Value, key: Value, value: Value): void {
  l.each(holder, (object) => {
    if (isNullish(object)) l.fail(`TypeError: Cannot set properties of ${describe(object)}`);
    if (object.kind !== "temporary" && !isLiveObject(object))
      return l.refuseValue(object, `A property cannot be set on ${describe(object)}`);
    eachKey(
      l,
      key,
      (name) => setNamed(l, object, name, value),
      (index) => {
        const access = accessTo(l, object);
        if (access) return writeElement(l, object, access, index.node, value);
        const missing = (): never => l.fail("This would add a property to an object, which hardware cannot do", "Use an array.");
        return eachNumberedKey(l, object, index, (name) => setNamed(l, object, name, value), missing);
      },
    );
    return undefined;
  });
}

function setNamed(l: Lowering, object: Temporary | (Known & { value: object }), key: Key, value: Value): void {
  if (typeof key === "symbol") return l.refuse("A property whose key is a symbol cannot be set in hardware");
  const access = accessTo(l, object);
  if (access && isIndex(key)) return writeElement(l, object, access, l.graph.constant(BigInt(key)), value);
  if (access && key === "length" && value.kind === "known") return setLength(l, object, value.value as number);
  if (access?.setCount && key === "length" && value.kind === "scalar" && value.type === "number")
    return setVaryingLength(l, object, value.node);
  if (object.kind === "temporary" && isPrivateName(key) && !object.properties.has(key))
    return callPrivateSetter(l, object, key, value);
  if (object.kind === "temporary" && isFieldOfSubclass(object, key)) return setOwn(l, object, key, value);
  if (access) return l.refuse(`Setting ${key} would change the size or kind of ${access.name}`, GROWTH_HINT);
  const isOwn = object.kind === "temporary" && object.properties.has(key);
  const found =
    object.kind === "known"
      ? describeLive(l, object.value, key)
      : isOwn || !object.prototype
        ? undefined
        : findProperty(object.prototype, key);
  if (found?.set) return void l.call(known(found.set), object, [value]);
  if (found && !found.writable) l.fail(`TypeError: Cannot assign to read only property '${key}'`);
  if (object.kind === "temporary") return setOwn(l, object, key, value);
  const slot = writableSlot(l, object.value, key, found);
  slot.mayBeSetToUndefined ||= optionsOf(value).some((option) => isFixed(option) && option.value === undefined);
  return l.slots.write(slot, value);
}

function isFieldOfSubclass({ isArray, element, prototype }: Temporary, key: string): boolean {
  return isArray && prototype !== (element?.maker ?? Array).prototype && /^[#a-z_$]/i.test(key) && !findProperty(prototype!, key);
}

function writableSlot(l: Lowering, holder: object, key: string, found: ReturnType<typeof findProperty>): Slot {
  const { model } = l.block;
  const mayAdd = !found && model.design.places.has(holder) && Object.isExtensible(holder);
  if (types.isProxy(holder) || (found?.owner !== holder && !mayAdd)) {
    l.refuse(`This adds the field ${key} to ${model.nameOf(holder)}`, "Give the field a value in the constructor.");
  }
  // What an object inherits as a method is taken as fixed.
  if (typeof found?.value === "function" && ownProperty(holder, "constructor"))
    l.refuse(`This replaces the method ${key} of a class`, "Keep the function in a field of the object.");
  if (mayAdd) model.lateAdditions(holder).makeMutable();
  l.block.isUnique ||= mayAdd;
  return slotFor(l, holder, key, found?.value);
}

export function hasProperty(l: Lowering, object: Value, key: Value, ownOnly: boolean): Value {
  if (isNullish(object) || (!ownOnly && (object.kind === "scalar" || isKnownPrimitive(object))))
    l.fail(`TypeError: Cannot look for a property in ${describe(object)}`);
  if (object.kind !== "temporary" && !isLiveObject(object))
    return l.refuseValue(object, `${describe(object)} has no properties to look for`);
  const access = accessTo(l, object);
  const hasNamed = (name: Key): Value => {
    if (access && isIndex(name)) return hasElement(l, access, l.graph.constant(BigInt(name as string)));
    if (object.kind === "known") {
      const isOwn = ownProperty(object.value, name) !== undefined;
      const isPresent = findProperty(object.value, name) !== undefined;
      if (!isPresent && typeof name === "string" && l.block.use(l.block.model.field(object.value, name, undefined)).mutable) {
        l.refuse(
          `Whether ${l.block.model.nameOf(object.value)} has ${name} changes while the model runs`,
          "Give the field a value in the constructor, and compare that.",
        );
      }
      return known(ownOnly ? isOwn : isPresent);
    }
    if (name === "stack" && isError(object)) return known(true);
    if (!ownOnly && object.prototype !== null && findProperty(object.prototype, name)) return known(true);
    const own = object.element && name === "length" ? undefined : object.properties.get(name as string);
    return own
      ? scalar(
          "boolean",
          test(l, l.read(own), (option) => option !== HOLE),
        )
      : known(false);
  };
  return eachKey(l, key, hasNamed, (index) =>
    access ? hasElement(l, access, index.node) : eachNumberedKey(l, object, index, hasNamed, () => known(false)),
  );
}

/** The own enumerable keys. */
export function keysOf(l: Lowering, object: Value): string[] {
  if (object.kind === "temporary") {
    const keys = listedKeys(l, object);
    const optional = keys.find((key) => mayLack(l, object, key));
    return optional
      ? l.refuse(`This object has ${optional} on some paths only`, "Give it all its properties where it is created.")
      : keys;
  }
  if (isLiveObject(object) && l.block.use(l.block.model.lateAdditions(object.value)).mutable) {
    l.refuse(
      `The keys of ${l.block.model.nameOf(object.value)} change while the model runs`,
      "Give it all its properties in the constructor.",
    );
  }
  if (object.kind === "known") return isNullish(object) ? [] : listKeys(Object(object.value) as object);
  if (object.kind !== "choice")
    return object.kind === "scalar" ? [] : l.refuseValue(object, `${describe(object)} has no keys in hardware`);
  const [first = [], ...others] = object.options.map((option) => keysOf(l, option));
  return others.every((keys) => keys.join() === first.join())
    ? first
    : l.refuse("The keys of this object depend on run-time values", "Give every alternative the same properties.");
}

export const isKeyedCollection = (value: unknown): value is object =>
  [Map, Set, WeakMap, WeakSet].some((maker) => value instanceof maker);

export function refuseCollection(l: Lowering, collection: object): never {
  return l.refuse(
    `${l.block.model.nameOf(collection)} is a ${collection.constructor.name}, which does not compile to hardware; an array indexed by an integer does`,
  );
}
