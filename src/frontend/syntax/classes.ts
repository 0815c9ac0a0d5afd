// `new` and `super`.
import type * as ast from "acorn";
import { homesOf, isClassOf } from "../../reflect/homes.js";
import type { AnyFunction } from "../../reflect/inspector.js";
import { ownProperty, prototypeOf, prototypesOf } from "../../reflect/lookup.js";
import { staticKey } from "../../reflect/syntax.js";
import { PLAIN_ERRORS, constructBuiltin, isBuiltInError } from "../builtins/constructors.js";
import { ELEMENT_TYPES } from "../facts/elements.js";
import { accessTo, possibleElements } from "../heap/arrays.js";
import { getProperty, keysOf } from "../heap/properties.js";
import { define, newObject, setCount, setOwn } from "../heap/temporaries.js";
import type { Lowering } from "../lowering.js";
import { test } from "../values/comparisons.js";
import { describe } from "../values/describe.js";
import { join } from "../values/operators.js";
import { HOLE, UNDEFINED, isKnownPrimitive, isLiveObject, isNullish, known, optionsOf } from "../values/values.js";
import type { Closure, Temporary, Value } from "../values/values.js";
import { callFunction, inFrame, runFunction } from "./calls.js";
import { UNDECLARED, declared, isUndeclared } from "./dead-zones.js";
import { classOf, closureOf, unfinished } from "./live-classes.js";
import type { LiveClass } from "./live-classes.js";
import { requireOneDeclaration } from "./private-names.js";
import { Scope } from "./scope.js";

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
  if (PLAIN_ERRORS.includes(maker)) return initialiseError(l, object, args);
  if (isBuiltInError(l, maker)) l.refuse(`A class that extends ${maker.name} does not compile`, "Extend Error.");
  if (object.isArray && maker === (object.element?.maker ?? (Array as unknown))) return initialiseArray(l, maker, object, args);
  const found = classOf(l, maker);
  const isDerived = !!(found?.code.definition as ast.ClassExpression | undefined)?.superClass;
  const body = found?.members.find((member) => member.type === "MethodDefinition" && member.kind === "constructor") as
    ast.MethodDefinition | undefined;
  if (isDerived) unfinished.set(object, new Set(unfinished.get(object)).add(maker));
  if (found && !body) {
    if (isDerived) initialise(l, prototypeOf(maker) as AnyFunction, object, args);
    defineFields(l, found, object);
    return object;
  }
  const result = !found
    ? callFunction(l, maker, object, args)
    : isDerived
      ? runDerived(l, closureOf(found, body!.value), object, args)
      : runFunction(l, closureOf(found, body!.value), object, args, { prologue: () => defineFields(l, found, object) });
  const isReplaced = optionsOf(result).some(
    (option) => option !== object && option.kind !== "scalar" && option.kind !== "absent" && !isKnownPrimitive(option),
  );
  return isReplaced ? l.refuse("A constructor that returns another object does not compile") : object;
}

/** A derived class's constructor has no `this` until it calls `super`, which it must do once. */
function runDerived(l: Lowering, constructor: Closure, object: Temporary, args: readonly Value[]): Value {
  const scope = new Scope(undefined, constructor.node);
  scope.declare("#new").initial = object;
  const result = runFunction(l, constructor, UNDECLARED, args, { scope });
  declared(l, "this", l.read(scope.variables.get("this")!));
  return result;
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
  unfinished.get(object)?.delete(maker);
  const scope = new Scope(undefined, code.definition);
  scope.declare("this").initial = object;
  inFrame(l, { name: maker.name, code, origin: maker }, scope, () => {
    for (const member of members) {
      if (member.type !== "PropertyDefinition" || member.static) continue;
      l.at(member);
      const key = staticKey(member.key, member.computed) ?? l.refuse("A field with a computed name does not compile");
      if (key.startsWith("#")) requireOneDeclaration(l, object, key);
      object.hiddenKeys?.delete(key);
      setOwn(l, object, key, member.value ? l.evaluate(member.value) : UNDEFINED);
    }
    return UNDEFINED;
  });
}

export function callSuper(l: Lowering, args: readonly Value[]): Value {
  const { origin } = l.frame!;
  const { variables } = l.scope!.ownerOf("#new") ?? l.refuse("super() compiles only while its constructor runs");
  const [object, self] = [variables.get("#new")!.initial as Temporary, variables.get("this")!];
  l.guard(
    test(l, l.read(self), (value) => !isUndeclared(value)),
    "ReferenceError: Super constructor may only be called once",
  );
  l.write(self, object);
  initialise(l, prototypeOf(origin) as AnyFunction, object, args);
  defineFields(l, classOf(l, origin)!, object);
  return object;
}

/** The object that holds the running method may have only a copy of it. */
function homesFor(l: Lowering, holder: object): object[] {
  const [{ origin, code }, { reflector }] = [l.frame!, l.block.model];
  return isClassOf(reflector, holder, code) ? [holder] : homesOf(reflector, origin);
}

/** Where `super.name` starts to look: above the prototype that the running code belongs to. */
export function superOf(l: Lowering, self: Value): object | null {
  const { origin } = l.frame!;
  const holdsOrigin = (level: object): boolean =>
    Object.values(Object.getOwnPropertyDescriptors(level)).some(({ value, get, set }) => [value, get, set].includes(origin));
  // An arrow function in a field or a constructor is on no prototype, but its text is in its class's.
  const definesOrigin = (level: object): boolean =>
    Object.hasOwn(level, "constructor") && !!classOf(l, level.constructor)?.code.encloses(l.frame!.code);
  const levels = optionsOf(self).flatMap((option) => {
    return option.kind === "temporary" ? prototypesOf(option.prototype!) : isLiveObject(option) ? prototypesOf(option.value) : [];
  });
  const isArrow = l.frame!.code.definition.type === "ArrowFunctionExpression";
  const holder = isArrow ? undefined : levels.find(holdsOrigin);
  // A mixin that is applied twice gives two classes with one text.
  const [home, ...others] = holder ? homesFor(l, holder) : new Set(levels.filter(definesOrigin));
  const isUnclear = holder
    ? others.some((other) => prototypeOf(other) !== prototypeOf(home!))
    : others[0] && prototypesOf(home!).includes(others[0]);
  if (!home || isUnclear) l.refuse("The class that this super belongs to cannot be found");
  return prototypeOf(home);
}
