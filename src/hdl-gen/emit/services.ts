import type { CircuitBuilder } from "../netlist/circuit-builder.js";
import type { Circuit, Wire } from "../netlist/netlist.js";

/**
 * The ports through which the controller runs a block. A circuit has only those that it needs.
 *
 *     advance           ends the target cycle: state takes its next value
 *     go                the host has allowed this target cycle
 *     cycle             the target cycle
 *     stall             random bits that hold tokens back, in a build for testing
 *     event_taken       the controller takes the offered event at this edge
 *     state_*           reads and writes state by address, between cycles or during a transplant
 *
 * In a block that multiplexed instances share, `advance` only ends one instance's time slot, and there are also:
 *
 *     instance          whose time slot it is
 *     may_commit        clocked processes may run in this time slot
 *     commit            they have, and the instance's state takes its next value
 */
export type ServiceInput =
  | "advance"
  | "go"
  | "cycle"
  | "stall"
  | "event_taken"
  | "state_address"
  | "state_read"
  | "state_write"
  | "state_write_data"
  | "instance"
  | "may_commit"
  | "commit";

/**
 *     done              every task has finished this target cycle
 *     settled           in a shared block: every comb that must be waited for has finished
 *     paused            in a shared block: a comb waits for the host to serve a miss
 *     busy              some task will make progress without help
 *     event_*           a log, stop, fault or transplant for the host
 */
export type ServiceOutput = "done" | "settled" | "paused" | "busy" | "event_valid" | "event_stops" | "event_data" | "state_data";

export const CYCLE_BITS = 53;
export const STALL_BITS = 16;

/** No name from a model starts with a dot, and the Verilog printer drops it. */
export const serviceLabel = (name: ServiceInput | ServiceOutput): string => `.${name}`;

/** Zero if the circuit has no such port. */
export const serviceWidth = ({ inputs, outputs }: Circuit, name: ServiceInput | ServiceOutput): number =>
  (inputs.get(serviceLabel(name)) ?? outputs.get(serviceLabel(name)))?.width ?? 0;

/** Declares a service input the first time that it is used. */
export function serviceInput(b: CircuitBuilder, name: ServiceInput, width: number = 1): Wire {
  return b.circuit.inputs.get(serviceLabel(name)) ?? b.input(serviceLabel(name), width);
}

/** Delays conditions at random within a target cycle. Once one has been let through, it stays so. */
export class Staller {
  /** Set while something is only being held back. */
  readonly holding: Wire[] = [];

  constructor(
    private readonly b: CircuitBuilder,
    private readonly signals: (() => { random: Wire; advance: Wire }) | undefined,
  ) {}

  delay(name: string, condition: Wire): Wire {
    const { b, signals, holding } = this;
    if (!signals) return condition;
    const { random, advance } = signals();
    const released = b.register(`${name}_released`);
    b.update(released, b.and(condition, b.bit(random, (5 * holding.length) % random.width)), true);
    b.update(released, advance, false);
    holding.push(b.and(condition, b.not(released)));
    return b.and(condition, released);
  }
}
