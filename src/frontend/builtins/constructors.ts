import { types } from "node:util";
import type { AnyFunction } from "../../reflect/inspector.js";
import { ELEMENT_TYPES } from "../facts/elements.js";
import type { ElementType } from "../facts/elements.js";
import { argumentsFrom, hasIterator, iteratesByIndex } from "../heap/array-kinds.js";
import { accessTo, possibleElements } from "../heap/arrays.js";
import { getProperty } from "../heap/properties.js";
import { VARYING_LENGTH, capacityFor, countOf, newArray, newObject } from "../heap/temporaries.js";
import { GROWTH_HINT } from "../hint-texts.js";
import { onHost } from "../host/on-host.js";
import type { Lowering } from "../lowering.js";
import { callFunction } from "../syntax/calls.js";
import { spreadInto } from "../syntax/iteration.js";
import { nodeOf } from "../values/choose.js";
import { test } from "../values/comparisons.js";
import { HOLE, UNDEFINED, isKnownPrimitive, known, optionsOf, scalarTypeOf } from "../values/values.js";
import type { Known, Value } from "../values/values.js";
import { toInteger } from "./prelude-indices.js";
import { liveView } from "./views.js";

function plainArray(l: Lowering, args: readonly Value[]): Value {
  if (args.length !== 1) return newArray(l, args);
  const isNumber = (value: Value): boolean =>
    scalarTypeOf(value) === "number" || value.kind === "host" || (value.kind === "known" && typeof value.value === "number");
  return l.each(args[0]!, (only) => {
    if (only.kind === "known" && isNumber(only) && !Number.isInteger(only.value)) l.fail("RangeError: Invalid array length");
    return isNumber(only) ? blankArray(l, only, undefined) : newArray(l, [only]);
  });
}

function typedArray(l: Lowering, given: Value, element: ElementType): Value {
  const isObject = (value: Value): boolean => value.kind !== "scalar" && value.kind !== "host" && !isKnownPrimitive(value);
  const isOtherKind = (source: Value): boolean => (accessTo(l, source)?.element ?? element).type !== element.type;
  l.guard(test(l, given, isOtherKind), "TypeError: Cannot mix BigInt and other types, use explicit conversions");
  const counts = new Set(optionsOf(given).map((option) => iteratesByIndex(l, option) && accessTo(l, option)!.count));
  const [count] = counts;
  if (counts.size === 1 && count && count.op === "constant") return newArray(l, l.spread(given), element);
  return l.each(given, (source) => {
    if (source.kind === "known" && types.isAnyArrayBuffer(source.value))
      l.refuse("A view needs a buffer that is known when the model is compiled", "Create the view in a constructor.");
    if (isObject(source) && !hasIterator(source)) return newArray(l, argumentsFrom(l, source), element);
    if (isObject(source)) {
      // Another typed array is read without its iterator.
      const access = accessTo(l, source);
      const values = access?.element ? newArray(l, possibleElements(l, access), undefined, access.count) : newArray(l, []);
      if (!access?.element) spreadInto(l, values, source);
      return newArray(l, l.spread(values, known(element.type === "bigint" ? 0n : 0)), element, countOf(l, values));
    }
    return l.each(callFunction(l, toInteger, UNDEFINED, [source]), (length) =>
      scalarTypeOf(length) ? blankArray(l, length, element) : l.fail("RangeError: Invalid typed array length"),
    );
  });
}

function blankArray(l: Lowering, length: Value, element: ElementType | undefined): Value {
  const { graph } = l;
  if (length.kind === "host") l.refuseValue(length, VARYING_LENGTH, GROWTH_HINT);
  const given = length.kind === "known" ? graph.constant(length.value as number) : nodeOf(graph, length);
  if (given.range.hi < 0n) l.fail("RangeError: Invalid array length");
  const count = l.keepWithin(given, { lo: 0n, hi: given.range.hi }, "RangeError: Invalid array length");
  return newArray(
    l,
    new Array<Value>(capacityFor(l, count)).fill(element ? known(element.type === "bigint" ? 0n : 0) : HOLE),
    element,
    count,
  );
}

/** Those that take a message and options. */
export const PLAIN_ERRORS: readonly unknown[] = [Error, EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError];

export function isBuiltInError(l: Lowering, maker: AnyFunction): boolean {
  const prototype: unknown = maker.prototype;
  const code = (prototype === Error.prototype || prototype instanceof Error) && l.block.model.reflector.codeOf(maker);
  return code === undefined || (code !== false && code.script.file.startsWith("node:"));
}

/** Undefined for a class whose constructor has code to compile. */
export function constructBuiltin(l: Lowering, maker: AnyFunction, args: readonly Value[]): Value | undefined {
  const prototype = maker.prototype as object;
  if (isBuiltInError(l, maker)) {
    const refusal = (): ReturnType<Lowering["diagnose"]> =>
      l.diagnose("An error can only be thrown, caught or printed in hardware");
    const [message, options] = PLAIN_ERRORS.includes(maker) ? args : [];
    const hasCause = options?.kind === "temporary" && options.properties.has("cause");
    const references = new Map(hasCause ? [["cause", getProperty(l, options, known("cause"))]] : []);
    const given = message ? args.with(0, l.printable(message)) : args;
    return {
      ...onHost(l, given, (values) => Reflect.construct(maker, values) as Error, "object", refusal),
      prototype,
      references,
    };
  }
  const [first = known(0)] = args;
  if (prototype === Array.prototype) return plainArray(l, args);
  if (prototype === Object.prototype && args.length === 0) return newObject();
  const element = ELEMENT_TYPES.find((type) => type.maker.prototype === prototype);
  const buffer = first.kind === "known" && types.isAnyArrayBuffer(first.value) ? first.value : undefined;
  if (element && !buffer) return typedArray(l, first, element);
  if (buffer && (element || prototype === DataView.prototype) && args.slice(1).every(isKnownPrimitive)) {
    return liveView(
      l,
      maker,
      buffer,
      args.slice(1).map((bound) => (bound as Known).value),
      l.block.model.nameOf(buffer),
    );
  }
  if (l.block.model.reflector.codeOf(maker)) return undefined;
  const isView = element !== undefined || prototype === DataView.prototype || prototype === ArrayBuffer.prototype;
  return l.refuse(
    `new ${maker.name}() does not compile to hardware`,
    isView ? "Create the view in a constructor, and keep it in a field." : undefined,
  );
}
