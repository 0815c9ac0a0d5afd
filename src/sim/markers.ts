// Calls that change nothing in software, and tell the compiler how to treat a function or some state.
import { CallSite } from "../reflect/call-site.js";
import { GraftError } from "../reflect/diagnostics.js";
import { currentRun } from "./effects.js";
import { wrapFor } from "./ports.js";
import { requireType } from "./types.js";
import type { Type } from "./types.js";

export interface Transplant {
  readonly resultType: Type<unknown> | undefined;
  readonly body: (...args: unknown[]) => unknown;
  readonly site: CallSite;
}

const transplants = new WeakMap<object, Transplant>();
const dynamicData = new WeakSet<object>();
const statedBounds = new WeakMap<object, Map<string, Type<unknown>>>();

/** A function that always runs on the host, and takes no target time. Its result wraps to `type`. */
export function transplant<A extends unknown[]>(body: (...args: A) => unknown): (...args: A) => void;
export function transplant<A extends unknown[], T>(type: Type<T>, body: (...args: A) => NoInfer<T>): (...args: A) => T;
export function transplant(...given: unknown[]): (...args: unknown[]) => unknown {
  const body = given.at(-1) as Transplant["body"];
  const resultType = given.length > 1 ? (given[0] as Type<unknown>) : undefined;
  if (typeof body !== "function") throw new GraftError("transplant() needs a function as its last argument");
  if (given.length > 1) requireType("transplant()", resultType);
  const call = (...args: unknown[]): unknown => {
    currentRun().requireEffectsAllowed("A transplant");
    const result = body(...args);
    return resultType && wrapFor("The result of a transplant", resultType, result);
  };
  transplants.set(call, { resultType, body, site: new CallSite() });
  return call;
}

export function transplantOf(value: unknown): Transplant | undefined {
  return typeof value === "function" ? transplants.get(value) : undefined;
}

/** Marks a typed array, or an object of integers, as loaded at start-up: new contents need no new hardware build. */
export function dynamic<T extends object>(data: T): T {
  if (typeof data !== "object" || data === null) throw new GraftError("dynamic() needs a typed array or an object of integers");
  dynamicData.add(ArrayBuffer.isView(data) ? data.buffer : data);
  return data;
}

/** For a typed array, ask about its buffer. */
export function isDynamic(data: object): boolean {
  return dynamicData.has(data);
}

/** States the range of plain fields. A type given for an array holds for each element. */
export function bounded<T extends object>(
  object: T,
  types: { [K in keyof T]?: Type<unknown> } | Record<string, Type<unknown>>,
): T {
  for (const [key, type] of Object.entries(types as Record<string, Type<unknown>>)) {
    requireType(`Field ${key} of bounded()`, type);
    if (!(key in object)) {
      throw new GraftError({
        message: `bounded() names the field ${key}, which the object lacks`,
        hint: "Call it after the field is set.",
      });
    }
    stateBound(object, key, type);
  }
  return object;
}

function stateBound(holder: object, key: string, type: Type<unknown>): void {
  const value: unknown = Reflect.get(holder, key);
  const { layout } = type;
  if (typeof value !== "object" || value === null) {
    statedBounds.set(holder, (statedBounds.get(holder) ?? new Map<string, Type<unknown>>()).set(key, type));
  } else if (layout.kind === "struct") {
    for (const [field, fieldType] of layout.fields) stateBound(value, field, fieldType);
  } else if (Array.isArray(value)) {
    for (const index of Object.keys(value)) stateBound(value, index, layout.kind === "array" ? layout.element : type);
  } else {
    throw new GraftError(`bounded() cannot give ${key} the type ${type.name}: it holds an object`);
  }
}

export function boundOf(holder: object, key: string): Type<unknown> | undefined {
  return statedBounds.get(holder)?.get(key);
}
