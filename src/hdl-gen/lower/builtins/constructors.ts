import { types } from "node:util";
import type { AnyFunction } from "../../../reflect/inspector.js";
import { ELEMENT_TYPES } from "../../state/elements.js";
import type { ElementType } from "../../state/elements.js";
import { nodeOf } from "../choose.js";
import { onHost } from "../host-values.js";
import { spread } from "../iteration.js";
import type { Lowering } from "../lowering.js";
import { GROWTH_HINT } from "../packing.js";
import { VARYING_LENGTH, capacityFor, newArray, newObject } from "../temporaries.js";
import { HOLE, isKnownPrimitive, known, scalarTypeOf } from "../values.js";
import type { Known, Value } from "../values.js";
import { liveView } from "./views.js";

const isCount = (value: Value): boolean => scalarTypeOf(value) === "number" || value.kind === "host";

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
    return { ...onHost(l, args, (values) => Reflect.construct(maker, values) as Error, "object", refusal), prototype };
  }
  const [first = known(0)] = args;
  if (prototype === Array.prototype)
    return args.length === 1 && isCount(first) ? blankArray(l, first, undefined) : newArray(l, args);
  if (prototype === Object.prototype && args.length === 0) return newObject();
  const element = ELEMENT_TYPES.find((type) => type.maker.prototype === prototype);
  const buffer = first.kind === "known" && types.isAnyArrayBuffer(first.value) ? first.value : undefined;
  if (element && !buffer) return isCount(first) ? blankArray(l, first, element) : newArray(l, spread(l, first), element);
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
