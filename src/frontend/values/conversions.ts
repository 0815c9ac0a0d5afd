// The host formats copies of objects, some time after the cycle. So an object's own `valueOf`, `toString` and `toJSON` run
// here, in hardware, where the state that they read is.
import { inspect } from "node:util";
import { GraftError } from "../../reflect/diagnostics.js";
import type { AnyFunction } from "../../reflect/inspector.js";
import { ownProperty } from "../../reflect/lookup.js";
import { Part } from "../../sim/construction.js";
import { getProperty, hasMember, keysOf, methodOf, methodOrGetterOf } from "../heap/properties.js";
import { NO_STACK, isError } from "../heap/temporaries.js";
import { onHost, textRefusal } from "../host/on-host.js";
import { requireSelfContained, usesOnlyCopies } from "../host/self-contained.js";
import type { Lowering } from "../lowering.js";
import { ifPure } from "../paths/purity.js";
import { choose } from "./choose.js";
import { isKnownPrimitive, isLiveObject, isObjectValue, known, optionsOf } from "./values.js";
import type { Known, Value } from "./values.js";

/** Sees each value that is about to be copied for the host, with the key that holds it, and gives what to copy. */
export type Replacer = (l: Lowering, value: Value, key: string) => Value;

/** Whether the model's own code stands behind one of an object's methods. */
function defines(l: Lowering, value: Value, key: string | symbol): boolean {
  if (!isObjectValue(value)) return false;
  const own = value.kind === "temporary" ? value.properties.get(key as string) : undefined;
  if (own) return optionsOf(l.read(own)).some((option) => option.kind === "closure" || isLiveObject(option));
  const method = methodOrGetterOf(value, key);
  if (typeof method !== "function") return false;
  const { reflector } = l.block.model;
  const code = reflector.codeOf(reflector.boundCall(method as AnyFunction)?.target ?? (method as AnyFunction));
  return !!code && !code.script.file.startsWith("node:");
}

/** ToPrimitive, for an operand that the host computes with. Without a `hint`, the two must come to the same. */
export function toPrimitive(l: Lowering, value: Value, hint?: "number" | "string"): Value {
  if (!optionsOf(value).some(isObjectValue)) return value;
  return l.each(value, (option) => {
    requireSelfContained(l, option);
    if (option.kind === "known" && option.value instanceof RegExp && option.value.sticky)
      l.refuse(
        "A sticky regular expression does not compile, since each use moves its lastIndex",
        "Start the pattern with ^ instead.",
      );
    if (hint !== "string" && defines(l, option, "valueOf") && !hasMember(option, Symbol.toPrimitive)) {
      const result = hint && l.callMethod(option, "valueOf", []);
      return result && !optionsOf(result).some(isObjectValue)
        ? result
        : l.refuse("This would call the object's valueOf()", "Call it yourself.");
    }
    const converts = defines(l, option, "toString") || defines(l, option, Symbol.toPrimitive);
    return converts || methodOf(option, "toString") === Array.prototype.toString ? l.printable(option) : option;
  });
}

function refusePart(l: Lowering, value: Value): void {
  if (value.kind === "known" && value.value instanceof Part)
    l.refuse(`Hardware cannot list the fields of ${l.block.model.nameOf(value.value)}`, "Print the fields that matter.");
}

export const forJson: Replacer = (l, value, key) => {
  const isSpecial = (option: Value): boolean => defines(l, option, "toJSON");
  const convert = (): Value =>
    l.each(value, (option) => (isSpecial(option) ? l.callMethod(option, "toJSON", [known(key)]) : option));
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

/** Checks the methods that the host may call on a copy of `value`. Gives those that it may call on what the copy holds. */
export function checkHostCalls(l: Lowering, value: Value, keys: readonly (string | symbol)[]): string[] {
  return optionsOf(value).flatMap((option) =>
    keys.flatMap((key) => (defines(l, option, key) ? requireSelfContained(l, known(methodOrGetterOf(option, key)), option) : [])),
  );
}

export const CALLED_BY_CONSOLE: readonly symbol[] = [inspect.custom, Symbol.toStringTag];

export const forConsole: Replacer = (l, value) => {
  for (const option of optionsOf(value)) {
    refusePart(l, option);
    if (isLiveObject(option) && isSentAsItIs(option.value)) requireFixedFields(l, option);
  }
  const showsStack = (option: Value): boolean =>
    (option.kind === "host" ? !!option.prototype : option.kind === "temporary" && isError(option)) &&
    !hasMember(option, inspect.custom);
  if (!optionsOf(value).some(showsStack)) return value;
  const fail = (): never => {
    throw new GraftError({ message: `${NO_STACK}, and console.log would print it`, hint: "Print its message, or use log." });
  };
  const failure = onHost(l, [], fail, "object", () => textRefusal(l));
  const options = optionsOf(value).map((option) => (showsStack(option) ? failure : option));
  return value.kind === "choice" ? choose(l.graph, value.index, options) : failure;
};

const lettersOf = (format: string): string[] =>
  Array.from(format.matchAll(/%[sdifjoOc%]/g), ([match]) => match[1]!).filter((letter) => letter !== "%");

/** Only the host will know whether this format has it run an object's methods, so it makes the check. */
function checkedFormat(l: Lowering, format: Value, values: readonly Value[]): Value {
  const needsHardware = (option: Value, key: string): boolean =>
    defines(l, option, key) && !usesOnlyCopies(l, methodOrGetterOf(option, key) as AnyFunction, option);
  const unsafe = values.map((value) =>
    optionsOf(value).some((option) => ["toString", "valueOf", "toJSON"].some((key) => needsHardware(option, key))),
  );
  const check = ([text]: unknown[]): unknown => {
    if (typeof text !== "string" || !lettersOf(text).some((letter, i) => unsafe[i] && "sdifj".includes(letter))) return text;
    throw new GraftError({
      message: "This format converts an object, so hardware needs to know it when the model is compiled",
      hint: "Pass the numbers as arguments too, with %d.",
    });
  };
  return unsafe.includes(true) ? onHost(l, [format], check, undefined, () => textRefusal(l)) : format;
}

/** The arguments of `console.log`, with the conversions that a format such as `"%d of %s"` asks of objects. */
export function formatted(l: Lowering, args: readonly Value[], toJson: (value: Value) => Value): Value[] {
  const [format, ...values] = args;
  if (format?.kind === "host" && format.type !== "object") return [checkedFormat(l, format, values), ...values];
  if (!format || !isKnownPrimitive(format) || typeof format.value !== "string") return [...args];
  const letters = lettersOf(format.value);
  const convert = (value: Value, letter: string | undefined): Value => {
    if (letter === "s") return l.each(value, (option) => (defines(l, option, "toString") ? l.printable(option) : option));
    if (letter === "j") return toJson(value);
    return letter && "dif".includes(letter) ? toPrimitive(l, value, letter === "d" ? "number" : "string") : value;
  };
  return [format, ...values.map((value, i) => convert(value, letters[i]))];
}
