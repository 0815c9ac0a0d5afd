// `new`, `super` and private methods.
import type * as ast from "acorn";
import type { AnyFunction } from "../../reflect/inspector.js";
import { findProperty, ownProperty, prototypeOf, prototypesOf } from "../../reflect/lookup.js";
import type { Code } from "../../reflect/reflector.js";
import { staticKey } from "../../reflect/syntax.js";
import { ELEMENT_TYPES } from "../state/elements.js";
import { accessTo, possibleElements } from "./arrays.js";
import { constructBuiltin, isBuiltInError } from "./builtins/constructors.js";
import { callFunction, callValue, inFrame, runFunction } from "./calls.js";
import { evaluate, readVariable } from "./expressions.js";
import type { Lowering } from "./lowering.js";
import { describe, join } from "./operators.js";
import { getProperty, keysOf, setProperty } from "./properties.js";
import { Scope } from "./scope.js";
import { define, newObject, setCount, setOwn } from "./temporaries.js";
import { HOLE, UNDEFINED, isKnownPrimitive, isLiveObject, isNullish, known, optionsOf } from "./values.js";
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
  if (!isConstructor(fn)) l.fail(`TypeError: ${fn.name || "This function"} is not a constructor`);
  if (fn === Reflect.get(Buffer, Symbol.species))
    return initialise(l, Uint8Array as unknown as AnyFunction, blankInstance(fn), args);
  return constructBuiltin(l, fn, args) ?? initialise(l, fn, blankInstance(fn), args);
}

function isConstructor(fn: AnyFunction): boolean {
  try {
    return !!Reflect.construct(Object, [], fn);
  } catch {
    return false;
  }
}

function blankInstance(maker: AnyFunction): Temporary {
  const given: unknown = ownProperty(maker, "prototype")?.value;
  const prototype = Object(given) === given ? (given as object) : Object.prototype;
  const bases = prototypesOf(maker);
  const element = ELEMENT_TYPES.find((type) => bases.includes(type.maker));
  const object = newObject(prototype, !!element || bases.includes(Array), element);
  if (object.isArray) define(object, "length", known(0));
  return object;
}

/** `super(…)` in a class that extends `Array` or a typed array. */
function initialiseArray(l: Lowering, base: AnyFunction, array: Temporary, args: readonly Value[]): Value {
  l.each(constructBuiltin(l, base, args)!, (made) => {
    if (made.kind !== "temporary")
      l.refuse("A subclass cannot make a view of a buffer in hardware", "Create it in a constructor.");
    const access = accessTo(l, made)!;
    setCount(l, array, access.count);
    possibleElements(l, access).forEach((value, i) => setOwn(l, array, String(i), value));
  });
  return array;
}

function initialise(l: Lowering, maker: AnyFunction, object: Temporary, args: readonly Value[]): Value {
  if (isBuiltInError(l, maker)) return initialiseError(l, object, args);
  if (object.isArray && maker === (object.element?.maker ?? (Array as unknown))) return initialiseArray(l, maker, object, args);
  const found = classOf(l, maker);
  const isDerived = !!(found?.code.definition as ast.ClassExpression | undefined)?.superClass;
  const body = found?.members.find((member) => member.type === "MethodDefinition" && member.kind === "constructor") as
    ast.MethodDefinition | undefined;
  if (found && !body) {
    if (isDerived) initialise(l, prototypeOf(maker) as AnyFunction, object, args);
    defineFields(l, found, object);
    return object;
  }
  const result = found
    ? runFunction(l, closureOf(found, body!.value), object, args, {
        prologue: () => void (isDerived || defineFields(l, found, object)),
      })
    : callFunction(l, maker, object, args);
  const isReplaced = optionsOf(result).some(
    (option) => option !== object && option.kind !== "scalar" && option.kind !== "absent" && !isKnownPrimitive(option),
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
      if (key.startsWith("#")) requireOneDeclaration(l, object, key);
      object.hiddenKeys?.delete(key);
      setOwn(l, object, key, member.value ? evaluate(l, member.value) : UNDEFINED);
    }
    return UNDEFINED;
  });
}

export function callSuper(l: Lowering, args: readonly Value[]): Value {
  const { origin } = l.frame!;
  const object = readVariable(l, "this") as Temporary;
  initialise(l, prototypeOf(origin) as AnyFunction, object, args);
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
  return prototypeOf(home);
}

type Member = ast.MethodDefinition | ast.PropertyDefinition;

/** The classes of an object that declare a private name, each with its members of that name. */
function declarersOf(l: Lowering, object: Temporary, key: string): [LiveClass, Member[]][] {
  return (object.prototype ? prototypesOf(object.prototype) : []).flatMap((level): [LiveClass, Member[]][] => {
    const found = Object.hasOwn(level, "constructor") ? classOf(l, level.constructor) : undefined;
    const members = (found?.members ?? []).filter(
      (member): member is Member =>
        member.type !== "StaticBlock" && !member.static && staticKey(member.key, member.computed) === key,
    );
    return members.length > 0 ? [[found!, members]] : [];
  });
}

function requireOneDeclaration(l: Lowering, object: Temporary, key: string): void {
  if (declarersOf(l, object, key).length > 1) l.refuse(`Two classes of this object both declare ${key}`, "Rename one of them.");
}

function privateMember(l: Lowering, object: Temporary, key: string, isSetter: boolean): [Closure, string] | undefined {
  requireOneDeclaration(l, object, key);
  const [found, members = []] = declarersOf(l, object, key)[0] ?? [];
  const member = members.find((each) => each.type === "MethodDefinition" && (each.kind === "set") === isSetter);
  return member?.type === "MethodDefinition" ? [closureOf(found!, member.value), member.kind] : undefined;
}

/** A `#method` or `#getter` of an object that the process made. */
export function privateMethodOf(l: Lowering, object: Temporary, key: string): Value {
  const [method, kind] =
    privateMember(l, object, key, false) ??
    l.fail(`TypeError: Cannot read private member ${key} from an object whose class did not declare it`);
  return kind === "get" ? callValue(l, method, object, []) : method;
}

/** Private members are kept under their names, `#` included. */
export function requirePublicKey(l: Lowering, key: Value): void {
  if (
    optionsOf(key).some(
      (option) => option.kind === "known" && typeof option.value === "string" && /^#[\p{ID_Start}_$]/u.test(option.value),
    )
  )
    l.refuse("A key that looks like a #private name does not compile", "Leave the # out of the key.");
}

/** `holder[key] = value`. A new instance of a class may have a private setter, or be an array that has fields too. */
export function assignMember(l: Lowering, holder: Value, key: Value, value: Value): void {
  const name = key.kind === "known" && typeof key.value === "string" ? key.value : "";
  const isSetter = (object: Temporary): boolean => name.startsWith("#") && !object.properties.has(name);
  const isArrayField = ({ isArray, element, prototype }: Temporary): boolean =>
    isArray && prototype !== (element?.maker ?? Array).prototype && /^[#a-z_$]/i.test(name) && !findProperty(prototype!, name);
  const isSpecial = (object: Value): object is Temporary =>
    object.kind === "temporary" && (isSetter(object) || isArrayField(object));
  if (!optionsOf(holder).some(isSpecial)) return setProperty(l, holder, key, value);
  l.each(holder, (object) => {
    if (!isSpecial(object)) return setProperty(l, object, key, value);
    if (!isSetter(object)) return setOwn(l, object, name, value);
    const [setter] =
      privateMember(l, object, name, true) ?? l.fail(`TypeError: Cannot write private member ${name} of this object`);
    return void callValue(l, setter, object, [value]);
  });
}
