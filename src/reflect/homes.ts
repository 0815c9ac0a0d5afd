// `super` looks above the object that a method was written in, even after a mixin has copied the method. The engine does not show which.
import { types } from "node:util";
import type { AnyFunction } from "./inspector.js";
import type { Code, Reflector } from "./reflector.js";

/** Whether the object is a class that has the code in its text, or the prototype of one. */
export function isClassOf(reflector: Reflector, object: object, code: Code): boolean {
  if (types.isProxy(object)) return false;
  const maker: unknown = typeof object === "function" ? object : Object.getOwnPropertyDescriptor(object, "constructor")?.value;
  const text = typeof maker === "function" ? reflector.codeOf(maker as AnyFunction) : undefined;
  return text?.definition.type === "ClassExpression" && text.encloses(code);
}

const found = new WeakMap<AnyFunction, object[]>();

function functionsAt(object: object, key: PropertyKey): AnyFunction[] {
  const { value, get, set } = Object.getOwnPropertyDescriptor(object, key) ?? {};
  return [value, get, set].filter((member): member is AnyFunction => typeof member === "function" && !types.isProxy(member));
}

function holdsMethod(object: object, method: AnyFunction): boolean {
  const name = method.name.replace(/^[gs]et /, "");
  const keys = name.startsWith("[") ? Object.getOwnPropertySymbols(object) : [name];
  return keys.some((key) => functionsAt(object, key).includes(method));
}

/** An arrow function has the home of the method or class around it. The engine is slow to place a function, so its text is tried first. */
function holdsMakerOf(reflector: Reflector, object: object, arrow: AnyFunction): boolean {
  if (Array.isArray(object) || ArrayBuffer.isView(object) || types.isNativeError(object) || types.isModuleNamespaceObject(object))
    return false;
  const textOf = (fn: AnyFunction): string => Function.prototype.toString.call(fn);
  const members = Reflect.ownKeys(object).flatMap((key) => functionsAt(object, key));
  return [...members, ...(typeof object === "function" ? [object as AnyFunction] : [])].some(
    (fn) =>
      textOf(fn) !== textOf(arrow) &&
      textOf(fn).includes(textOf(arrow)) &&
      reflector.codeOf(fn)?.encloses(reflector.codeOf(arrow)!),
  );
}

/** The objects that a function may have been written in. This searches the whole heap, so try `isClassOf` first. */
export function homesOf(reflector: Reflector, method: AnyFunction): object[] {
  if (found.has(method)) return found.get(method)!;
  const code = reflector.codeOf(method)!;
  const isArrow = code.definition.type === "ArrowFunctionExpression";
  const holders = reflector
    .instancesOf(Object.prototype)
    .filter(
      (object) => !types.isProxy(object) && (isArrow ? holdsMakerOf(reflector, object, method) : holdsMethod(object, method)),
    );
  const classes = holders.filter((holder) => isClassOf(reflector, holder, code));
  found.set(method, classes.length > 0 ? classes : holders);
  return found.get(method)!;
}
