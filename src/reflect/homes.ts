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

/** The objects that a method may have been written in. This searches the whole heap, so try `isClassOf` first. */
export function homesOf(reflector: Reflector, method: AnyFunction): object[] {
  if (found.has(method)) return found.get(method)!;
  const name = method.name.replace(/^[gs]et /, "");
  const holds = (object: object, key: PropertyKey): boolean => {
    const own = Object.getOwnPropertyDescriptor(object, key);
    return own !== undefined && [own.value, own.get, own.set].includes(method);
  };
  const holders = reflector.instancesOf(Object.prototype).filter((object) => {
    if (types.isProxy(object)) return false;
    return name.startsWith("[") ? Object.getOwnPropertySymbols(object).some((key) => holds(object, key)) : holds(object, name);
  });
  const classes = holders.filter((holder) => isClassOf(reflector, holder, reflector.codeOf(method)!));
  found.set(method, classes.length > 0 ? classes : holders);
  return found.get(method)!;
}
