// What Node's own objects and wrappers were handed before the run: the listeners of an `EventTarget`, the function in `promisify`.
import { EventEmitter } from "node:events";
import { types } from "node:util";
import type { AnyFunction } from "../../inspector.js";
import { isObject } from "../../lookup.js";
import type { Heap } from "../heap.js";
import type { Abstract } from "../solver.js";

const DEEPEST = 8;

/** Events that Node raises only later, from its event loop. */
export const LATER_EVENTS: ReadonlySet<unknown> = new Set(["error", "close", "finish", "end", "exit", "drain"]);

const found = new WeakMap<Heap, Map<object, readonly Abstract[]>>();

/** The model's functions that a method of this object, or a call of this function of Node's, may call. */
export function callbacksIn(heap: Heap, root: object): readonly Abstract[] {
  if (!found.has(heap)) found.set(heap, new Map());
  const known = found.get(heap)!;
  if (!known.has(root)) known.set(root, search(heap, root));
  return known.get(root)!;
}

function search(heap: Heap, root: object): Abstract[] {
  const callbacks: Abstract[] = [];
  const depths = new Map([[root, 0]]);
  for (const [holder, depth] of depths) {
    if (depth > 0 && typeof holder === "function" && heap.hasOwnCode(holder as AnyFunction)) callbacks.push(heap.of(holder));
    else if (depth < DEEPEST && !isShared(holder))
      for (const part of partsOf(heap, holder, depth)) if (isObject(part) && !depths.has(part)) depths.set(part, depth + 1);
  }
  return callbacks;
}

/** These belong to the whole program, and lead to all of it. */
function isShared(object: object): boolean {
  return object === globalThis || object === process || types.isProxy(object) || ArrayBuffer.isView(object) || isStdio(object);
}

export const isStdio = (object: object): boolean =>
  !types.isProxy(object) && Object.getOwnPropertyDescriptor(object, "_isStdio")?.value === true;

const isEmitter = (value: unknown): boolean => !types.isProxy(value) && value instanceof EventEmitter;

function partsOf(heap: Heap, holder: object, depth: number): unknown[] {
  const { reflector } = heap;
  if (typeof holder === "function") {
    const fn = holder as AnyFunction;
    const bound = reflector.boundCall(fn);
    if (bound) return [bound.target, bound.self, ...bound.args];
    const inner =
      depth === 0 && reflector.codeOf(fn) ? reflector.capturedNames(fn).filter((name) => !reflector.isTopLevel(fn, name)) : [];
    const captured = inner.map((name) => reflector.captured(fn, name)!.value);
    // The wrapper for a property such as `onabort` has the function as its `handler`.
    const handler: unknown = Object.getOwnPropertyDescriptor(fn, "handler")?.value;
    return [handler, ...captured.filter((value) => typeof value === "function" || isEmitter(value))];
  }
  if (types.isMap(holder)) return [...Map.prototype.values.call(holder)];
  if (types.isSet(holder)) return [...Set.prototype.values.call(holder)];
  const maker: unknown = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(holder) ?? {}, "constructor")?.value;
  const isModels = typeof maker === "function" && heap.hasOwnCode(maker as AnyFunction);
  // In an object of one of the model's classes, Node's part is under symbols and under names that start with an underscore.
  const keys = Reflect.ownKeys(holder).filter(
    (key) => !LATER_EVENTS.has(key) && (!isModels || typeof key === "symbol" || key.startsWith("_")),
  );
  const hasPrivates = !isModels && typeof maker === "function" && Function.prototype.toString.call(maker).includes("#");
  const privates = hasPrivates ? reflector.privateNames(holder).flatMap((name) => reflector.privateMembers(holder, name)) : [];
  return [...keys.map((key) => Object.getOwnPropertyDescriptor(holder, key)!), ...privates].map(({ value }): unknown => value);
}
