// The host formats copies of objects, some time after the cycle. So an object's own `valueOf`, `toString` and `toJSON` run
// here, in hardware, where the state that they read is.
import { inspect } from "node:util";
import type { AnyFunction } from "../../reflect/inspector.js";
import { ownProperty } from "../../reflect/lookup.js";
import { mentionsOf } from "../../reflect/mentions.js";
import { walk } from "../../reflect/syntax.js";
import { Part } from "../../sim/construction.js";
import { callMethod } from "./calls.js";
import { printable } from "./host-values.js";
import type { Lowering } from "./lowering.js";
import { getProperty, hasMember, keysOf, methodOf, methodOrGetterOf } from "./properties.js";
import { ifPure } from "./purity.js";
import { isKnownPrimitive, isLiveObject, known, optionsOf } from "./values.js";
import type { Known, Value } from "./values.js";

/** Sees each value that is about to be copied for the host, with the key that holds it, and gives what to copy. */
export type Replacer = (l: Lowering, value: Value, key: string) => Value;

const isObject = (value: Value): boolean => value.kind === "temporary" || isLiveObject(value);

/** Whether the model's own code stands behind one of an object's methods. */
function defines(l: Lowering, value: Value, key: string | symbol): boolean {
  if (!isObject(value)) return false;
  const own = value.kind === "temporary" ? value.properties.get(key as string) : undefined;
  if (own) return optionsOf(l.read(own)).some((option) => option.kind === "closure" || isLiveObject(option));
  const method = methodOrGetterOf(value, key);
  if (typeof method !== "function") return false;
  const { reflector } = l.block.model;
  const code = reflector.codeOf(reflector.boundCall(method as AnyFunction)?.target ?? (method as AnyFunction));
  return !!code && !code.script.file.startsWith("node:");
}

/** Whether a function uses only its arguments and the public fields of `this`, and so gives the same on a copy, later. */
function isSelfContained(l: Lowering, fn: AnyFunction): boolean {
  const { reflector } = l.block.model;
  const definition = reflector.codeOf(fn)?.definition;
  if (!definition) return !reflector.boundCall(fn);
  const { variables, usesThis, assignedProperties, changedArrays } = mentionsOf(definition);
  let reachesFurther = usesThis && definition.type === "ArrowFunctionExpression";
  walk(definition, (node) => {
    const callsMethod =
      node.type === "CallExpression" && node.callee.type === "MemberExpression" && node.callee.object.type === "ThisExpression";
    reachesFurther ||= callsMethod || node.type === "PrivateIdentifier" || node.type === "Super";
  });
  return (
    !reachesFurther &&
    assignedProperties.size + changedArrays.size === 0 &&
    ![...variables.keys()].some((name) => reflector.captured(fn, name))
  );
}

/** A function that the host is to call, such as a replacer. */
export function requireSelfContained(l: Lowering, value: Value): void {
  if (value.kind === "known" && typeof value.value === "function" && !isSelfContained(l, value.value as AnyFunction))
    l.refuse(`The host would call ${value.value.name || "this function"}() later, when what it uses may have changed`);
}

/** ToPrimitive, for an operand that the host computes with. Without a `hint`, the two must come to the same. */
export function toPrimitive(l: Lowering, value: Value, hint?: "number" | "string"): Value {
  if (!optionsOf(value).some(isObject)) return value;
  return l.each(value, (option) => {
    requireSelfContained(l, option);
    if (hint !== "string" && defines(l, option, "valueOf") && !hasMember(option, Symbol.toPrimitive)) {
      const result = hint && callMethod(l, option, "valueOf", []);
      return result && !optionsOf(result).some(isObject)
        ? result
        : l.refuse("This would call the object's valueOf()", "Call it yourself.");
    }
    const converts = defines(l, option, "toString") || defines(l, option, Symbol.toPrimitive);
    return converts || methodOf(option, "toString") === Array.prototype.toString ? printable(l, option) : option;
  });
}

function refusePart(l: Lowering, value: Value): void {
  if (value.kind === "known" && value.value instanceof Part)
    l.refuse(`Hardware cannot list the fields of ${l.block.model.nameOf(value.value)}`, "Print the fields that matter.");
}

export const forJson: Replacer = (l, value, key) => {
  const isSpecial = (option: Value): boolean => defines(l, option, "toJSON");
  const convert = (): Value =>
    l.each(value, (option) => (isSpecial(option) ? callMethod(l, option, "toJSON", [known(key)]) : option));
  const converted = optionsOf(value).some(isSpecial)
    ? (ifPure(l, convert) ??
      l.refuse("A toJSON() that changes something, prints or throws does not compile", "Call it yourself."))
    : value;
  for (const option of optionsOf(converted)) refusePart(l, option);
  return converted;
};

/** These cannot be copied. */
export const isSentAsItIs = (object: object): boolean =>
  typeof object === "function" || object instanceof RegExp || object instanceof Error;

function requireFixedFields(l: Lowering, object: Known & { value: object }): void {
  for (const key of keysOf(l, object)) {
    if ("value" in ownProperty(object.value, key)! && getProperty(l, object, known(key)).kind !== "known")
      l.refuse(`Hardware changes this object's ${key}, and cannot copy the object to print it`, "Print the fields that matter.");
  }
}

export const forConsole: Replacer = (l, value) => {
  for (const option of optionsOf(value)) {
    refusePart(l, option);
    for (const key of [inspect.custom, Symbol.toStringTag])
      if (defines(l, option, key)) requireSelfContained(l, known(methodOrGetterOf(option, key)));
    if (isLiveObject(option) && isSentAsItIs(option.value)) requireFixedFields(l, option);
  }
  return value;
};

/** The arguments of `console.log`, with the conversions that a format such as `"%d of %s"` asks of objects. */
export function formatted(l: Lowering, args: readonly Value[], toJson: (value: Value) => Value): Value[] {
  const [format, ...values] = args;
  if (!format || !isKnownPrimitive(format) || typeof format.value !== "string") return [...args];
  const letters = Array.from(format.value.matchAll(/%[sdifjoOc%]/g), ([match]) => match[1]).filter((letter) => letter !== "%");
  const convert = (value: Value, letter: string | undefined): Value => {
    if (letter === "s") return l.each(value, (option) => (defines(l, option, "toString") ? printable(l, option) : option));
    if (letter === "j") return toJson(value);
    return letter && "dif".includes(letter) ? toPrimitive(l, value, letter === "d" ? "number" : "string") : value;
  };
  return [format, ...values.map((value, i) => convert(value, letters[i]))];
}
