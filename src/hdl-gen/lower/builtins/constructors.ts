import type { AnyFunction } from "../../../reflect/inspector.js";
import { ELEMENT_TYPES } from "../../state/elements.js";
import { onHost } from "../host-values.js";
import { spread } from "../iteration.js";
import type { Lowering } from "../lowering.js";
import { newArray, newObject } from "../temporaries.js";
import { known, scalarTypeOf } from "../values.js";
import type { Value } from "../values.js";
import { blankArray, fixedCount } from "./collections.js";

const isCount = (value: Value): boolean => scalarTypeOf(value) === "number" || value.kind === "host";

/** Undefined for a class whose constructor has code to compile. */
export function constructBuiltin(l: Lowering, maker: AnyFunction, args: readonly Value[]): Value | undefined {
  const prototype = maker.prototype as object;
  if (prototype === Error.prototype || prototype instanceof Error) {
    const refusal = (): ReturnType<Lowering["diagnose"]> => l.diagnose("An error can only be thrown, caught or printed in hardware");
    return { ...onHost(l, args, (values) => Reflect.construct(maker, values) as Error, "object", refusal), prototype };
  }
  const [first = known(0)] = args;
  if (prototype === Array.prototype) return args.length === 1 && isCount(first) ? blankArray(l, fixedCount(l, first), undefined) : newArray(l, args);
  if (prototype === Object.prototype && args.length === 0) return newObject(l);
  const element = ELEMENT_TYPES.find((type) => type.maker.prototype === prototype);
  if (element && !(first.kind === "known" && first.value instanceof ArrayBuffer)) {
    return isCount(first) ? blankArray(l, fixedCount(l, first), element) : newArray(l, spread(l, first), element);
  }
  if (l.block.model.reflector.codeOf(maker)) return undefined;
  const isView = element !== undefined || prototype === DataView.prototype || prototype === ArrayBuffer.prototype;
  return l.refuse(`new ${maker.name}() does not compile to hardware`, isView ? "Create the view in a constructor, and keep it in a field." : undefined);
}
