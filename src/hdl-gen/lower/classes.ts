// `new`, `super` and private methods.
import type * as ast from "acorn";
import type { AnyFunction } from "../../reflect/inspector.js";
import { prototypesOf } from "../../reflect/reach.js";
import type { Code } from "../../reflect/reflector.js";
import { staticKey } from "../../reflect/syntax.js";
import { constructBuiltin, isBuiltInError } from "./builtins/constructors.js";
import { callFunction, callValue, inFrame, runFunction } from "./calls.js";
import { evaluate, readVariable } from "./expressions.js";
import type { Lowering } from "./lowering.js";
import { describe, join } from "./operators.js";
import { getProperty, keysOf } from "./properties.js";
import { Scope } from "./scope.js";
import { newObject, setOwn } from "./temporaries.js";
import { HOLE, UNDEFINED, isLiveObject, isNullish, known, optionsOf } from "./values.js";
import type { Closure, Temporary, Value } from "./values.js";

interface LiveClass {
  readonly maker: AnyFunction;
  readonly code: Code;
  readonly members: ast.ClassBody["body"];
}

function classOf(l: Lowering, maker: unknown): LiveClass | undefined {
  const code = typeof maker === "function" ? l.block.model.reflector.codeOf(maker as AnyFunction) : undefined;
  return code?.definition.type === "ClassExpression"
    ? { maker: maker as AnyFunction, code, members: code.definition.body.body }
    : undefined;
}

const closureOf = ({ maker, code }: LiveClass, node: ast.FunctionExpression): Closure => ({
  kind: "closure",
  node,
  code,
  origin: maker,
  scope: undefined,
  birth: 0,
});

export function construct(l: Lowering, maker: Value, args: readonly Value[]): Value {
  if (!isLiveObject(maker) || typeof maker.value !== "function")
    return l.refuseValue(maker, `new cannot be used on ${describe(maker)}`, "Use a class.");
  const fn = maker.value as AnyFunction;
  return constructBuiltin(l, fn, args) ?? initialise(l, fn, newObject(fn.prototype as object), args);
}

function initialise(l: Lowering, maker: AnyFunction, object: Temporary, args: readonly Value[]): Value {
  if (isBuiltInError(l, maker)) return initialiseError(l, object, args);
  const found = classOf(l, maker);
  const isDerived = !!(found?.code.definition as ast.ClassExpression | undefined)?.superClass;
  const body = found?.members.find((member) => member.type === "MethodDefinition" && member.kind === "constructor") as
    ast.MethodDefinition | undefined;
  if (found && !body) {
    if (isDerived) initialise(l, Object.getPrototypeOf(maker) as AnyFunction, object, args);
    defineFields(l, found, object);
    return object;
  }
  const result = found
    ? runFunction(l, closureOf(found, body!.value), object, args, {
        prologue: () => void (isDerived || defineFields(l, found, object)),
      })
    : callFunction(l, maker, object, args);
  const isReplaced = optionsOf(result).some(
    (option) => option !== object && (option.kind === "temporary" || isLiveObject(option)),
  );
  return isReplaced ? l.refuse("A constructor that returns another object does not compile") : object;
}

/** `super(message, options)` in a class that extends `Error`. */
function initialiseError(l: Lowering, error: Temporary, [message = UNDEFINED, options = UNDEFINED]: readonly Value[]): Value {
  const parts = new Map([
    [
      "message",
      l.each(message, (option) => (option.kind === "known" && option.value === undefined ? HOLE : join(l, known(""), option))),
    ],
  ]);
  if (!isNullish(options) && keysOf(l, options).includes("cause")) parts.set("cause", getProperty(l, options, known("cause")));
  for (const [key, value] of parts) if (value !== HOLE) setOwn(l, error, key, value);
  error.hiddenKeys = new Set([...parts].flatMap(([key, value]) => (value === HOLE ? [] : key)));
  return error;
}

function defineFields(l: Lowering, { maker, code, members }: LiveClass, object: Temporary): void {
  const scope = new Scope(undefined, code.definition);
  scope.declare("this").initial = object;
  inFrame(l, { name: maker.name, code, origin: maker }, scope, () => {
    for (const member of members) {
      if (member.type !== "PropertyDefinition" || member.static) continue;
      l.at(member);
      const key = staticKey(member.key, member.computed) ?? l.refuse("A field with a computed name does not compile");
      object.hiddenKeys?.delete(key);
      setOwn(l, object, key, member.value ? evaluate(l, member.value) : UNDEFINED);
    }
    return UNDEFINED;
  });
}

export function callSuper(l: Lowering, args: readonly Value[]): Value {
  const { origin } = l.frame!;
  const object = readVariable(l, "this") as Temporary;
  initialise(l, Object.getPrototypeOf(origin) as AnyFunction, object, args);
  defineFields(l, classOf(l, origin)!, object);
  return object;
}

/** Where `super.name` starts to look: above the prototype that the running code belongs to. */
export function superOf(l: Lowering, self: Value): object | null {
  const { origin } = l.frame!;
  const text = Function.prototype.toString.call(origin);
  const holdsOrigin = (level: object): boolean =>
    Object.values(Object.getOwnPropertyDescriptors(level)).some(({ value, get, set }) => [value, get, set].includes(origin));
  // An arrow function in a field or a constructor is on no prototype, but its text is in its class's.
  const definesOrigin = (level: object): boolean =>
    Object.hasOwn(level, "constructor") && Function.prototype.toString.call(level.constructor).includes(text);
  const levels = optionsOf(self).flatMap((option) => {
    return option.kind === "temporary" ? prototypesOf(option.prototype!) : isLiveObject(option) ? prototypesOf(option.value) : [];
  });
  const isArrow = l.frame!.code.definition.type === "ArrowFunctionExpression";
  const home =
    (isArrow ? undefined : levels.find(holdsOrigin)) ??
    levels.find(definesOrigin) ??
    l.refuse("The class that this super belongs to cannot be found");
  return Object.getPrototypeOf(home) as object | null;
}

/** A `#method` or `#getter` of an object that the process made. */
export function privateMethodOf(l: Lowering, object: Temporary, key: string): Value {
  for (const level of object.prototype ? prototypesOf(object.prototype) : []) {
    const found = classOf(l, level.constructor);
    const member = found?.members.find(
      (each) => each.type === "MethodDefinition" && each.kind !== "set" && staticKey(each.key, each.computed) === key,
    );
    if (member?.type === "MethodDefinition")
      return member.kind === "get" ? callValue(l, closureOf(found!, member.value), object, []) : closureOf(found!, member.value);
  }
  return l.fail(`TypeError: Cannot read private member ${key} from an object whose class did not declare it`);
}
