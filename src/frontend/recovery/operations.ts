// What each kind of operation does with poison, so that the code after it is still compiled.
import type * as ast from "acorn";
import { interval } from "../../ir/interval.js";
import type { Node } from "../../ir/program.js";
import { isOwnFile } from "../../reflect/call-site.js";
import type { AnyFunction } from "../../reflect/inspector.js";
import { findProperty } from "../../reflect/lookup.js";
import { layoutOf } from "../facts/shape.js";
import type { Shape } from "../facts/shape.js";
import type { Slot } from "../facts/slot.js";
import { accessTo } from "../heap/arrays.js";
import { unpack } from "../heap/packing.js";
import { getProperty } from "../heap/properties.js";
import { newArray } from "../heap/temporaries.js";
import type { Lowering } from "../lowering.js";
import type { State } from "../paths/flow.js";
import { Refusal } from "../refusal.js";
import { iterable } from "../syntax/iteration.js";
import { choose } from "../values/choose.js";
import { UNDEFINED, isKnownPrimitive, isLiveObject, known, optionsOf, scalar } from "../values/values.js";
import type { HostValue, Known, Value } from "../values/values.js";
import { suggestForCall, suggestForRounding } from "./hints.js";
import { poisonFor, poisonIn, unknownNumber } from "./poison.js";
import { asRecoverable, isInBuiltin, isInRecursion, lastObjectOf, orPoison, unknownCondition } from "./recovery.js";

const RESIZES = /^(push|pop|shift|unshift|splice)$/;
const OVERWRITES = /^(set|fill|copyWithin|sort|reverse)$/;
/** How many of a collection's values, or of a table's keys, are followed. */
const MOST_FOLLOWED = 64;
const MOST_UNSAMPLED = 16;
const CALLBACK_ARGUMENTS = 8;

/** Runs `action` on a path that may or may not be taken. */
function perhaps(l: Lowering, action: () => Value): void {
  l.branch(unknownCondition(l), () => orPoison(l, action));
}

const explored = new WeakMap<Lowering, Set<object>>();

/** Compiles a function with poison for arguments, once in each task. */
function explore(l: Lowering, callee: Value, self: Value, poison: HostValue): void {
  const seen = explored.get(l) ?? explored.set(l, new Set()).get(l)!;
  // Every bound function has the same code.
  const isBound = callee.kind === "closure" && isOwnFile(callee.code.script.file);
  const identity = callee.kind === "closure" ? (isBound ? callee : callee.node) : ((callee as Known).value as object);
  if (seen.has(identity)) return;
  seen.add(identity);
  perhaps(l, () => l.call(callee, self, new Array<Value>(CALLBACK_ARGUMENTS).fill(poison)));
}

function hasSource({ block }: Lowering, fn: unknown): boolean {
  const file = typeof fn === "function" && block.model.reflector.codeOf(fn as AnyFunction)?.script.file;
  return typeof file === "string" && !file.startsWith("node:") && !isOwnFile(file);
}

/** Refused code was given these values. It might have called any function in them, or handed back any object. */
export function escape(l: Lowering, values: readonly Value[], poison: HostValue): void {
  const reached = new Set(values.flatMap(optionsOf));
  for (const value of reached) {
    if (value.kind === "closure" || (value.kind === "known" && hasSource(l, value.value))) explore(l, value, poison, poison);
    const prototype = isLiveObject(value) ? (Object.getPrototypeOf(value.value) as object | null) : undefined;
    const template = value.kind === "temporary" ? value.prototype : prototype;
    if (template && hasSource(l, template.constructor)) l.recovery!.classes.add(template);
    if (value.kind !== "temporary") continue;
    for (const cell of value.properties.values()) for (const inner of optionsOf(l.read(cell))) reached.add(inner);
  }
}

/** Poison may be any object that has escaped, so each method or getter of this name is compiled. */
function exploreMember(l: Lowering, key: Value, part: "value" | "get", poison: HostValue): void {
  if (key.kind !== "known") return;
  for (const prototype of l.recovery!.classes) {
    const member: unknown = findProperty(prototype, String(key.value))?.[part];
    if (hasSource(l, member) && key.value !== "constructor") explore(l, known(member), poison, poison);
  }
}

/** What a `Map` or a `Set` holds at the start. */
function contentsOf(value: Value): Value[] {
  const collection = isLiveObject(value) && value.value;
  if (!(collection instanceof Map || collection instanceof Set)) return [];
  return [...collection.values()].slice(0, MOST_FOLLOWED).map(known);
}

export interface Call {
  readonly node: ast.CallExpression;
  readonly callee: Value;
  readonly holder: Value;
  readonly key: Value;
  readonly args: readonly Value[];
}

export function callOrPoison(l: Lowering, call: Call, invoke: (args: readonly Value[]) => Value): Value {
  if (isInBuiltin(l)) return invoke(call.args);
  const { node, callee, holder, key, args } = call;
  // Recursion on poison would never end.
  const poisonedArgument = args.map((arg) => poisonIn(arg)).find((poison) => poison);
  if (poisonedArgument && isInRecursion(l)) return poisonedArgument;
  const { position } = l;
  const name = key.kind === "known" ? String(key.value) : "";
  const object = node.callee.type === "MemberExpression" ? lastObjectOf(node.callee.object) : undefined;
  const isMath = isLiveObject(callee) && Reflect.get(Math, name) === callee.value;
  let refusal: Refusal | undefined;
  const result = orPoison(l, () => {
    try {
      if (Array.isArray(object) && poisonIn(holder) && RESIZES.test(name)) throw l.resized.refusalFor(object);
      return suggestForRounding(l, call, invoke(isMath ? args.map((arg) => (poisonIn(arg) ? unknownNumber(l) : arg)) : args));
    } catch (thrown) {
      refusal = asRecoverable(thrown);
      const diagnostic = refusal.diagnostic.position === position ? suggestForCall(l, call, refusal.diagnostic) : undefined;
      const overwritten = OVERWRITES.test(name) ? object : undefined;
      const isArray = Array.isArray(overwritten) || ArrayBuffer.isView(overwritten);
      throw new Refusal(diagnostic ?? refusal.diagnostic, refusal.weight, refusal.spoils ?? (isArray ? overwritten : undefined));
    }
  });
  if (!refusal) return result;
  if (poisonIn(holder)) exploreMember(l, key, "value", result as HostValue);
  escape(l, [...args, ...contentsOf(holder)], result as HostValue);
  return result;
}

/** The first index of each kind of object in an array. Following them all would cost as much as building the hardware. */
function sampleIndices(value: Value): number[] | undefined {
  const array: readonly unknown[] = value.kind === "known" && Array.isArray(value.value) ? value.value : [];
  if (array.length <= MOST_UNSAMPLED || typeof array[0] !== "object" || array[0] === null) return undefined;
  const kinds = new Map<unknown, number>();
  array.forEach((element, i) => {
    const kind = typeof element === "object" && element !== null ? (Object.getPrototypeOf(element) as unknown) : typeof element;
    if (!kinds.has(kind)) kinds.set(kind, i);
  });
  return [...new Set([...kinds.values(), array.length - 1])];
}

/** A key that is poison may be any index of an array, or any key of a table. */
function standInKey(l: Lowering, holder: Value, key: Value): Value {
  const [object = UNDEFINED] = optionsOf(holder);
  const isPoison = poisonIn(key) !== undefined;
  if (!(isPoison || key.kind === "scalar") || (object.kind !== "temporary" && !isLiveObject(object))) return key;
  const anyIndex = (count: number): Node => l.graph.result(interval(0n, BigInt(count - 1)));
  const anyOf = (keys: readonly unknown[]): Value => choose(l.graph, anyIndex(keys.length), keys.map(known));
  const sample = sampleIndices(object);
  if (sample) return anyOf(sample);
  if (!isPoison) return key;
  const access = accessTo(l, object);
  if (access) return access.length > 0 ? scalar("number", anyIndex(access.length)) : key;
  const keys = object.kind === "temporary" ? [...object.properties.keys()] : Object.keys(object.value);
  return keys.length > 0 ? anyOf(keys.slice(0, MOST_FOLLOWED)) : key;
}

export function getOrPoison(l: Lowering, holder: Value, key: Value, get: (key: Value) => Value): Value {
  const poison = poisonIn(holder);
  if (poison) return (exploreMember(l, key, "get", poison), poison);
  const value = orPoison(l, () => get(standInKey(l, holder, key)));
  const isData = optionsOf(value).every((option) => option.kind === "scalar" || isKnownPrimitive(option));
  return (isData && key.kind === "known" && l.recovery!.spoilt.get(String(key.value))) || value;
}

export function setOrSpoil(l: Lowering, holder: Value, key: Value, value: Value, set: (key: Value) => void): void {
  const outcome = orPoison(l, () => {
    try {
      return (set(standInKey(l, holder, key)), UNDEFINED);
    } catch (thrown) {
      const { diagnostic, weight, spoils } = asRecoverable(thrown);
      const object = isLiveObject(holder) ? holder.value : undefined;
      const name = key.kind === "known" ? String(key.value) : undefined;
      throw new Refusal(diagnostic, weight, spoils ?? (Array.isArray(object) || ArrayBuffer.isView(object) ? object : name));
    }
  });
  if (outcome.kind === "host") escape(l, [value], outcome);
}

function anyOf(l: Lowering, shape: Shape): Value {
  const words = layoutOf(shape, "").map(({ limit }) => l.graph.result(limit));
  return unpack(l, shape, words, 0);
}

/** Notes a refused store to a slot. */
export function spoilSlot(l: Lowering, slot: Slot, value: Value, thrown: unknown): void {
  const { diagnostic, weight } = asRecoverable(thrown);
  // A field that holds an integer is taken to hold any, which says more than poison does.
  const isInteger = slot.shape.some(({ kind }) => kind === "scalar") && value.kind === "host" && value.type !== "string";
  l.refusals.push(new Refusal(diagnostic, weight, isInteger ? undefined : slot));
  escape(l, [value], poisonFor(diagnostic));
  // The old value would be taken for the new one.
  l.write(l.slots.cellOf(slot), isInteger ? anyOf(l, slot.shape) : poisonFor(diagnostic));
}

/** Takes the place of packing the state at the end of a task, which would stop at its first refusal. */
export function admitEachSlot(l: Lowering): void {
  for (const slot of l.slots.used) {
    try {
      l.slots.pack([slot]);
    } catch (thrown) {
      const { diagnostic, weight } = asRecoverable(thrown);
      l.refusals.push(new Refusal(diagnostic, weight, slot));
    }
  }
}

/** What a loop goes through. If that is refused, it may have one element, which is poison. */
export function iterableOrPoison(l: Lowering, subject: Value, isForIn: boolean): Value {
  if (isForIn) return poisonIn(subject) ? newArray(l, [UNDEFINED]) : subject;
  const source = l.each(
    orPoison(l, () => iterable(l, subject)),
    (option) => {
      const sample = sampleIndices(option);
      return sample
        ? newArray(
            l,
            sample.map((i) => getProperty(l, option, known(i))),
          )
        : option;
    },
  );
  const poison = poisonIn(source);
  if (!poison) return source;
  escape(l, contentsOf(subject), poison);
  return newArray(l, [poison], undefined, unknownCondition(l));
}

/** Stands for the iterations that are left of a loop with a refusal in it: the variables that it changes become poison. */
export function skipIterations(l: Lowering, entry: State, start: number, iterate: () => void): void {
  const poison = poisonFor(l.refusals.at(-1)!.diagnostic);
  const spoilVariables = (): void => {
    for (const cell of l.state ? l.cells.differences(entry.store, l.state.store) : []) {
      if (cell.isLength && cell.allocatedAt > 0) l.recovery!.spoiltLengths.set(cell, poison);
      else if (!cell.isLength && cell.name && cell.allocatedAt > 0 && cell.allocatedAt < start) l.write(cell, poison);
    }
  };
  spoilVariables();
  perhaps(l, () => (iterate(), UNDEFINED));
  spoilVariables();
}
