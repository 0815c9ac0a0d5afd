// Questions about the properties of live objects. The compiler asks them only here, so that each answer can be recorded.
import { types } from "node:util";

export type KeyLister = (object: object) => readonly PropertyKey[];

export interface LookupRecorder {
  /** `found` is undefined if the holder has no such property of its own. */
  property(holder: object, key: PropertyKey, found: PropertyDescriptor | undefined): void;
  prototype(holder: object): void;
  size(buffer: ArrayBufferLike): void;
  /** `list` gives the kind of keys that was asked for. */
  keys(holder: object, list: KeyLister): void;
}

let recorder: LookupRecorder | undefined;

export function recordingLookups<T>(given: LookupRecorder, action: () => T): T {
  const outer = recorder;
  recorder = given;
  try {
    return action();
  } finally {
    recorder = outer;
  }
}

export function ownProperty(object: object, key: PropertyKey): PropertyDescriptor | undefined {
  const found = Object.getOwnPropertyDescriptor(object, key);
  recorder?.property(object, key, found);
  return found;
}

export function prototypeOf(object: object): object | null {
  recorder?.prototype(object);
  return Object.getPrototypeOf(object) as object | null;
}

/** For code that relies on the bounds of a view, which may follow those of a resizable buffer. */
export function noteSize(view: ArrayBufferView | ArrayBufferLike): void {
  const buffer = ArrayBuffer.isView(view) ? view.buffer : view;
  if (Reflect.get(buffer, "resizable") || Reflect.get(buffer, "growable")) recorder?.size(buffer);
}

function recorded<Key extends PropertyKey>(list: (object: object) => Key[]): (object: object) => Key[] {
  return (object) => {
    recorder?.keys(object, list);
    return list(object);
  };
}

export const listKeys: (object: object) => string[] = recorded(Object.keys);
/** The keys that are integers, enumerable or not. */
export const listIndices: (object: object) => string[] = recorded((object) =>
  Object.getOwnPropertyNames(object).filter((key) => /^-?\d+$/.test(key)),
);
/** The enumerable keys that are not indices. */
export const listNames: (object: object) => string[] = recorded((object) =>
  Object.keys(object).filter((key) => !/^\d+$/.test(key)),
);
/** Only those that are enumerable. */
export const listSymbols: (object: object) => symbol[] = recorded((object) =>
  Object.getOwnPropertySymbols(object).filter((key) => Object.prototype.propertyIsEnumerable.call(object, key)),
);

/** The object itself, then each of its prototypes. */
export function prototypesOf(object: object): object[] {
  const levels: object[] = [];
  for (let level: object | null = object; level; level = prototypeOf(level)) levels.push(level);
  return levels;
}

export function findProperty(object: object, key: PropertyKey): (PropertyDescriptor & { owner: object }) | undefined {
  for (let owner: object | null = object; owner; owner = prototypeOf(owner)) {
    const found = ownProperty(owner, key);
    if (!found) continue;
    // Each descriptor is a fresh object, and spreading one is slow.
    const described = found as PropertyDescriptor & { owner: object };
    described.owner = owner;
    return described;
  }
  return undefined;
}

/** The exports of a module, however the loader represents them. */
export function isNamespace(value: object): boolean {
  return types.isModuleNamespaceObject(value) || (types.isProxy(value) && Reflect.get(value, Symbol.toStringTag) === "Module");
}

export const isObject = (value: unknown): value is object =>
  typeof value === "function" || (typeof value === "object" && value !== null);
