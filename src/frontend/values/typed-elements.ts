import type { ElementType } from "../facts/elements.js";
import type { Lowering } from "../lowering.js";
import { nodeOf } from "./choose.js";
import { truncate } from "./integers.js";
import { known, scalar, scalarTypeOf } from "./values.js";
import type { Value } from "./values.js";

/** What a typed array keeps of a value. */
export function toElement(l: Lowering, { bytes, signed, clamped, type }: ElementType, given: Value): Value {
  const { graph } = l;
  return l.each(given, (option) => {
    const value = l.toNumeric(option);
    if ((scalarTypeOf(value) === "bigint") !== (type === "bigint")) l.fail(`TypeError: this array takes a ${type}`);
    if (!clamped)
      return scalar(type, graph.wrap(type === "bigint" ? nodeOf(graph, value) : truncate(l, value), 8 * bytes, signed));
    if (value.kind === "known") return known(Uint8ClampedArray.of(value.value as number)[0]);
    if (value.kind !== "scalar") return l.refuseValue(value, "");
    const most = graph.constant(255);
    const limited = graph.mux(graph.isNegative(value.node), graph.false, graph.mux(graph.lt(most, value.node), most, value.node));
    return scalar(type, graph.assume(limited, { lo: 0n, hi: 255n }));
  });
}
