// Values that only the host can compute, from integers that hardware sends.
import type { Diagnostic } from "../../reflect/diagnostics.js";
import { FRACTION_HINT } from "../hint-texts.js";
import type { Lowering } from "../lowering.js";
import { inheritedRefusal } from "../recovery/poison.js";
import type { HostValue, Decoder, Value } from "../values/values.js";

/** The result of `compute`, for the host. `refusal` is what a use in hardware gets, unless an operand brings its own. */
export function onHost(
  l: Lowering,
  operands: readonly Value[],
  compute: (values: unknown[]) => unknown,
  type: HostValue["type"],
  refusal: () => Diagnostic,
  keepsZeroSigns: boolean = false,
): HostValue {
  const decoder = computedOnce(l.decoder(operands, compute, keepsZeroSigns));
  return { kind: "host", type, decoder, refusal: inheritedRefusal(operands) ?? refusal() };
}

/** Has the host compute a value even if nothing prints it, since that may throw. A `comb` can send nothing. */
export function computeAnyway(l: Lowering, { decoder: { nodes, build } }: HostValue): void {
  if (l.process.kind !== "comb") l.report(l.site("print", { nodes, build: (read) => (build(read), "") }));
}

/** A value that is used twice in each of n steps, as in `x = (x + n / x) / 2`, would otherwise be built 2^n times. */
function computedOnce(decoder: Decoder): Decoder {
  let latest: { readonly read: unknown; readonly value: unknown } | undefined;
  return {
    ...decoder,
    build(read) {
      if (latest?.read !== read) latest = { read, value: decoder.build(read) };
      return latest.value;
    },
  };
}

export function textRefusal(l: Lowering): Diagnostic {
  return l.diagnose(
    "Text that is built from run-time numbers can only be printed or thrown in hardware",
    "Keep the numbers, or build the text in a transplant.",
  );
}

export function fractionRefusal(l: Lowering, what: string): Diagnostic {
  return l.diagnose(`${what} may give a fraction, and hardware has only integers`, FRACTION_HINT);
}
