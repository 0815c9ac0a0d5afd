// Calls of functions that have no code to compile.
import type { Diagnostic } from "../../reflect/diagnostics.js";
import type { AnyFunction } from "../../reflect/inspector.js";
import { isPlainArray, namedKeysOf } from "../heap/array-kinds.js";
import { accessTo, possibleElements } from "../heap/arrays.js";
import { define, newArray } from "../heap/temporaries.js";
import { jsonCopy, overridesJoin, withPrintableElements } from "../host/host-values.js";
import { computeAnyway, fractionRefusal, onHost, textRefusal } from "../host/on-host.js";
import { requireSelfContained } from "../host/self-contained.js";
import type { Lowering } from "../lowering.js";
import { truthy } from "../values/comparisons.js";
import { forJson, toPrimitive } from "../values/conversions.js";
import { fold } from "../values/operators.js";
import { UNDEFINED, isKnownPrimitive, isLiveObject, known, optionsOf, scalar, scalarTypeOf } from "../values/values.js";
import type { HostValue, Value } from "../values/values.js";
import { guardArguments } from "./argument-ranges.js";
import { arrayBuiltins } from "./array-methods.js";
import { ARRAY_PRIMITIVES } from "./array-primitives.js";
import { ASSERTION_BUILTINS } from "./assertions.js";
import { COLLECTION_BUILTINS } from "./collections.js";
import { constructBuiltin } from "./constructors.js";
import { DATA_VIEW_BUILTINS } from "./data-view.js";
import { EFFECT_BUILTINS, callPortMethod, printToNodesConsole } from "./effects.js";
import { NUMBER_BUILTINS } from "./numbers.js";
import { SORT_PRIMITIVES } from "./sort-primitives.js";
import { TYPED_ARRAY, methodsOf } from "./table.js";
import type { Builtin } from "./table.js";

/** Choices among the arguments are tried in every combination, up to this many. */
const MOST_COMBINATIONS = 256;

interface Tables {
  readonly special: ReadonlyMap<unknown, Builtin>;
  readonly numeric: ReadonlyMap<unknown, Builtin>;
  /** Functions whose result depends on their arguments alone, with its type where that is fixed. */
  readonly pure: ReadonlyMap<unknown, HostValue["type"]>;
}

let tables: Tables | undefined;

// Built on first use, to keep it out of start-up.
function buildTables(): Tables {
  const typed = (type: HostValue["type"], functions: unknown[]): [unknown, HostValue["type"]][] =>
    functions.map((fn) => [fn, type]);
  const allOf = (...holders: object[]): unknown[] => holders.flatMap(methodsOf).map(([, fn]) => fn);
  const { join, toString } = Array.prototype;
  const { padStart, padEnd, repeat, slice, substring, toUpperCase, toLowerCase, trim, concat, charAt } = String.prototype;
  const truth: Builtin = (l, _, [value = UNDEFINED]) => scalar("boolean", truthy(l, value));
  const called = (maker: unknown): [unknown, Builtin] => [maker, (l, _, args) => constructBuiltin(l, maker as AnyFunction, args)];
  return {
    special: new Map([
      ...EFFECT_BUILTINS,
      ...COLLECTION_BUILTINS,
      ...arrayBuiltins(),
      ...SORT_PRIMITIVES,
      ...ARRAY_PRIMITIVES,
      ...DATA_VIEW_BUILTINS,
      ...ASSERTION_BUILTINS,
      [Boolean, truth],
      ...[Array, Error, RangeError, TypeError].map(called),
    ]),
    numeric: new Map(NUMBER_BUILTINS),
    pure: new Map([
      ...typed(undefined, [BigInt, isNaN, isFinite, ...allOf(Number, BigInt, String.prototype)]),
      ...typed("number", [Number, parseInt, parseFloat, ...allOf(Math).filter((fn) => fn !== Math.random)]),
      ...typed("string", [String, JSON.stringify, join, toString, Reflect.get(TYPED_ARRAY.prototype, "join"), ...allOf(String)]),
      ...typed(
        "string",
        allOf(Number.prototype, BigInt.prototype, Boolean.prototype).filter((fn) => (fn as AnyFunction).name !== "valueOf"),
      ),
      ...typed("string", [padStart, padEnd, repeat, slice, substring, toUpperCase, toLowerCase, trim, concat, charAt]),
    ]),
  };
}

/** Undefined if the function is not built in. */
export function callBuiltin(l: Lowering, fn: AnyFunction, self: Value, args: readonly Value[]): Value | undefined {
  const { special, pure } = (tables ??= buildTables());
  if (fn === console.log) return printToNodesConsole(l, self, args);
  if (!pure.has(fn)) return special.get(fn)?.(l, self, args) ?? callPortMethod(l, fn, self, args);
  // `Math` in `Math.abs(x)` is no operand.
  const isNamespace = isLiveObject(self) && !Array.isArray(self.value) && !ArrayBuffer.isView(self.value);
  if (fn === Array.prototype.toString && optionsOf(self).some(overridesJoin)) return l.callMethod(self, "join", []);
  const joins = fn === Array.prototype.join || fn === Array.prototype.toString;
  const operands = [
    isNamespace ? UNDEFINED : joins ? l.each(self, (array) => withPrintableElements(l, array)) : self,
    ...args.slice(0, argumentsTaken(fn)).map((arg, position) => operandFor(l, fn, arg, position, args)),
  ];
  if ((fn === Math.min || fn === Math.max) && args.length > 2 && args.some(({ kind }) => kind === "choice")) {
    return args.reduce((extreme, arg) => callBuiltin(l, fn, self, [extreme, arg])!);
  }
  const combinations = operands.reduce((count, operand) => count * optionsOf(operand).length, 1);
  const callWith = (chosen: readonly Value[]): Value => {
    const open = combinations <= MOST_COMBINATIONS ? chosen.findIndex((operand) => operand.kind === "choice") : -1;
    return open < 0 ? callPure(l, fn, chosen) : l.each(chosen[open]!, (option) => callWith(chosen.with(open, option)));
  };
  const result = callWith(operands);
  return fn === JSON.stringify ? l.each(result, (text) => checkedJson(l, text, args)) : result;
}

/** `JSON.stringify` throws for a `bigint`, and gives no text for what JSON lacks. A replacer may change either. */
function checkedJson(l: Lowering, text: Value, [value = UNDEFINED, replacer = UNDEFINED]: readonly Value[]): Value {
  if (text.kind !== "host") return text;
  if (text.decoder.usesBigint) computeAnyway(l, text);
  const hasType = (types: string[]) => (option: Value) => option.kind === "known" && types.includes(typeof option.value);
  const mayBeUndefined =
    optionsOf(replacer).some(hasType(["function"])) ||
    optionsOf(forJson(l, value, "")).some(hasType(["undefined", "function", "symbol"]));
  return { ...text, mayBeUndefined };
}

/** In `list.map(Math.abs)`, the index and the list are neither converted nor sent to the host. */
function argumentsTaken(fn: AnyFunction): number {
  const isFree = [Math, Number, globalThis].some((holder) => Reflect.get(holder, fn.name) === fn);
  return isFree && !["min", "max", "hypot"].includes(fn.name) ? fn.length : Infinity;
}

/** A list in the place of a replacer is looked up in each object, getters included. */
function keysAskedFor(l: Lowering, replacer: Value): string[] {
  return optionsOf(replacer)
    .flatMap((option) => (isPlainArray(option) ? possibleElements(l, accessTo(l, option)!) : []))
    .flatMap(optionsOf)
    .flatMap((key) => (isKnownPrimitive(key) ? String(key.value) : []));
}

/** An argument, with whatever of the model's code the function would run on it already run. */
function operandFor(l: Lowering, fn: AnyFunction, arg: Value, position: number, args: readonly Value[]): Value {
  if (fn === (String as unknown)) return l.printable(arg);
  if (fn === JSON.stringify) {
    const calls = args
      .slice(1)
      .flatMap(optionsOf)
      .flatMap((option) => requireSelfContained(l, option));
    return position === 0 ? jsonCopy(l, arg, [...calls, ...keysAskedFor(l, args[1] ?? UNDEFINED)]) : arg;
  }
  // These convert nothing.
  if (Reflect.get(Number, fn.name) === fn && fn.name.startsWith("is")) return arg;
  const takesNumbers = fn === (Number as unknown) || Reflect.get(Math, fn.name) === fn;
  return toPrimitive(l, arg, takesNumbers ? "number" : undefined);
}

function callPure(l: Lowering, fn: AnyFunction, operands: readonly Value[]): Value {
  const { numeric, pure } = tables!;
  const apply = ([self, ...args]: unknown[]): unknown => Reflect.apply(fn, self, args);
  const type = pure.get(fn);
  if (operands.every(isKnownPrimitive) && !(type === "string" && operands.some((operand) => operand.parameter))) {
    const result = fold(l, operands, apply);
    if (!result.parameter && Array.isArray(result.value)) {
      const array = newArray(l, result.value.map(known));
      // A match also says where it was found.
      for (const key of namedKeysOf(result)) define(array, key, known(Reflect.get(result.value, key)));
      return array;
    }
    if (!isLiveObject(result)) return result;
  }
  const compiled = operands.some((operand) => operand.kind === "choice")
    ? undefined
    : numeric.get(fn)?.(l, operands[0]!, operands.slice(1));
  if (compiled) return compiled;
  const isMath = Reflect.get(Math, fn.name) === fn;
  if (isMath && operands.some((operand) => scalarTypeOf(operand) === "bigint"))
    l.fail("TypeError: Cannot convert a BigInt value to a number");
  const mayThrow = guardArguments(l, fn, operands.slice(1));
  const refusal = (): Diagnostic =>
    isMath
      ? fractionRefusal(l, `Math.${fn.name}`)
      : type === "string"
        ? textRefusal(l)
        : l.diagnose(`${fn.name}() does not compile for run-time values`);
  const result = onHost(l, operands, apply, type, refusal, isMath || fn === Number.prototype.toLocaleString);
  if (mayThrow) computeAnyway(l, result);
  return result;
}
