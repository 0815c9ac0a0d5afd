import type { CircuitBuilder } from "../netlist/circuit-builder.js";
import { addressWidth } from "../netlist/netlist.js";
import type { Wire } from "../netlist/netlist.js";

export interface DividerInputs {
  /** Set, with steady operands, until `finished` has been seen. */
  readonly wanted: Wire;
  /** Makes it ready for the next division. The results stay until that starts. */
  readonly release: Wire;
  readonly dividend: Wire;
  readonly divisor: Wire;
}

/** Long division of unsigned values, one bit of the quotient in each FPGA cycle. */
export function buildDivider(
  b: CircuitBuilder,
  name: string,
  { wanted, release, dividend, divisor }: DividerInputs,
): { finished: Wire; quotient: Wire; remainder: Wire } {
  const quotient = b.register(`${name}_quotient`, dividend.width);
  const remainder = b.register(`${name}_remainder`, divisor.width);
  const left = b.register(`${name}_bits_left`, addressWidth(dividend.width + 1));
  const started = b.register(`${name}_started`);

  const starting = b.and(wanted, b.not(started));
  b.update(quotient, starting, dividend);
  b.update(remainder, starting, 0);
  b.update(left, starting, dividend.width);
  b.update(started, starting, true);

  // The dividend leaves the top of `quotient` as the quotient enters at the bottom.
  const running = b.named(`${name}_running`, b.nonZero(left));
  const partial = b.concat([b.constant(0), remainder, b.bit(quotient, quotient.width - 1)]);
  const difference = b.named(`${name}_difference`, b.sub(partial, b.resize(divisor, partial.width)));
  const fits = b.not(b.bit(difference, partial.width - 1));
  b.update(quotient, running, b.resize(b.concat([quotient, fits]), quotient.width));
  b.update(remainder, running, b.mux(fits, b.resize(difference, remainder.width), b.resize(partial, remainder.width)));
  b.update(left, running, b.offset(left, -1));
  b.update(started, release, false);
  return { finished: b.and(started, b.not(running)), quotient, remainder };
}
