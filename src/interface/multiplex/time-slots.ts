// Gives each instance its time slot on the shared logic. A target cycle has two phases:
//
//   settling     Passes over the instances, up and then down, note each combinational output whose inputs have arrived, until
//                all are known. They change no state, and are left out if no such output leaves an instance.
//   committing   One pass upwards runs each instance's clocked processes to their end, and stores its next state.
import { serviceInput, serviceLabel, serviceWidth } from "../../hdl-gen/emit/services.js";
import type { ServiceInput, ServiceOutput } from "../../hdl-gen/emit/services.js";
import { CircuitBuilder } from "../../hdl-gen/netlist/circuit-builder.js";
import { addressWidth } from "../../hdl-gen/netlist/netlist.js";
import type { Circuit, Instance, Wire } from "../../hdl-gen/netlist/netlist.js";
import type { SharedLogic } from "./instance.js";

/** The ports that the interconnect uses, besides those of the shared logic. */
export const SLOT_PORTS = {
  /** In: a token has just arrived somewhere, so another pass may get further. */
  tokenArrived: ".token_arrived",
  /** Out: whose time slot it is, and whether that ends at this edge with its outputs to be noted, or with its next state. */
  slot: ".slot",
  sampling: ".sampling",
  committing: ".committing",
} as const;

/** To the host it looks like a container of the instances: the time slot is their position in addresses and events. */
export function buildSlotSequencer(logic: SharedLogic, className: string, hosted: boolean): Circuit {
  return new SlotSequencer(logic, className, hosted).build();
}

class SlotSequencer {
  private readonly b: CircuitBuilder;
  private readonly shared: Instance;
  private readonly count: number;
  private readonly slot: Wire;
  private readonly advance: Wire;

  constructor(
    private readonly logic: SharedLogic,
    className: string,
    private readonly hosted: boolean,
  ) {
    this.count = logic.units.length;
    const b = (this.b = new CircuitBuilder(
      `${className}_slots`,
      "wrapper",
      `Runs ${this.count} instances of ${className} in turn.`,
    ));
    this.shared = b.instance("shared", logic.circuit);
    this.slot = b.register("slot", addressWidth(this.count));
    this.advance = serviceInput(b, "advance");
  }

  private has(name: ServiceInput | ServiceOutput): boolean {
    return serviceWidth(this.logic.circuit, name) > 0;
  }

  private give(name: ServiceInput, value: Wire): void {
    if (this.has(name)) this.shared.inputs.set(serviceLabel(name), value);
  }

  private take(name: ServiceOutput, fallback: boolean): Wire {
    return this.has(name) ? this.b.outputOf(this.shared, serviceLabel(name)) : this.b.constant(fallback);
  }

  private passOn(...names: ServiceInput[]): void {
    for (const name of names)
      if (this.has(name)) this.give(name, serviceInput(this.b, name, serviceWidth(this.logic.circuit, name)));
  }

  build(): Circuit {
    const { b, logic, shared, slot, advance } = this;
    for (const { label } of logic.inputs) shared.inputs.set(label, b.input(label, logic.circuit.inputs.get(label)!.width));
    for (const { values, valid } of logic.outputs)
      for (const { label } of valid ? [...values, valid] : values) b.output(label, b.outputOf(shared, label));
    this.passOn("cycle", "stall", "state_write_data", "event_taken");

    const index = this.buildStateAccess();
    const active = b.named("active", b.and(this.hosted ? serviceInput(b, "go") : b.constant(true), b.eq(index, slot)));
    const { isSettled, visiting, sampling, isAwake } = this.buildSettling(active);
    const finished = b.register("finished");
    const mayCommit = b.named("may_commit", b.all(active, isSettled, b.not(finished)));
    const committing = b.named("committing", b.and(mayCommit, this.take("done", true)));
    const isLast = b.is(slot, this.count - 1);
    b.update(slot, committing, b.mux(isLast, b.constant(0, slot.width), b.offset(slot, 1)));
    b.update(finished, b.and(committing, isLast), true);
    b.update(finished, advance, false);

    this.give("instance", index);
    this.give("go", b.or(visiting, mayCommit));
    this.give("may_commit", mayCommit);
    this.give("commit", committing);
    this.give("advance", b.or(sampling, committing));
    b.output(SLOT_PORTS.slot, slot);
    b.output(SLOT_PORTS.sampling, sampling);
    b.output(SLOT_PORTS.committing, committing);
    b.output(serviceLabel("done"), finished);
    if (this.hosted) b.output(serviceLabel("busy"), b.any(this.take("busy", false), isAwake, committing));
    this.buildEvents();
    return b.circuit;
  }

  private buildSettling(active: Wire): { isSettled: Wire; visiting: Wire; sampling: Wire; isAwake: Wire } {
    const { b, logic, slot, advance } = this;
    const never = b.constant(false);
    const valids = logic.outputs.flatMap(({ valid }) => (valid ? b.outputOf(this.shared, valid.label) : []));
    // A comb that can fault must do so before any clocked process runs.
    if (valids.length === 0 && !this.has("settled"))
      return { isSettled: b.constant(true), visiting: never, sampling: never, isAwake: never };
    const tokenArrived = b.input(SLOT_PORTS.tokenArrived);
    const [isSettled, passing, descending, lacking] = ["is_settled", "passing", "descending", "lacking"].map((name) =>
      b.register(name),
    ) as [Wire, Wire, Wire, Wire];
    const stale = b.register("stale", 1, b.constant(true));
    const unsettled = b.and(active, b.not(isSettled));
    const visiting = b.named("visiting", b.and(unsettled, b.or(passing, stale)));
    const works = b.and(visiting, b.not(this.take("paused", false)));
    const sampling = b.named("sampling", b.all(works, b.not(this.take("busy", false)), b.not(this.take("event_valid", false))));
    const lacks = b.named("lacks", b.or(lacking, b.not(b.allOf([...valids, this.take("settled", true)]))));
    const isAtEnd = b.mux(descending, b.is(slot, 0), b.is(slot, this.count - 1));
    const passEnds = b.named("pass_ends", b.and(sampling, isAtEnd));
    const settles = b.named("settles", b.and(passEnds, b.not(lacks)));

    b.update(stale, b.and(visiting, b.not(passing)), false);
    b.update(stale, b.or(tokenArrived, advance), true);
    b.update(passing, visiting, b.not(passEnds));
    b.update(lacking, sampling, b.and(lacks, b.not(isAtEnd)));
    b.update(descending, passEnds, b.and(lacks, b.not(descending)));
    b.update(slot, b.and(sampling, b.not(isAtEnd)), b.mux(descending, b.offset(slot, -1), b.offset(slot, 1)));
    b.update(slot, settles, 0);
    b.update(isSettled, settles, true);
    b.update(isSettled, advance, false);
    return { isSettled, visiting, sampling, isAwake: b.or(works, b.and(unsettled, tokenArrived)) };
  }

  /** Gives the instance whose state is in use. The host borrows it while the device waits. */
  private buildStateAccess(): Wire {
    const { b, slot } = this;
    if (!this.has("state_data")) return slot;
    const innerBits = serviceWidth(this.logic.circuit, "state_address");
    const indexBits = this.count > 1 ? slot.width : 0;
    const address = serviceInput(b, "state_address", innerBits + indexBits);
    this.give("state_address", b.resize(address, innerBits));
    this.passOn("state_read", "state_write");
    b.output(serviceLabel("state_data"), this.take("state_data", false));
    if (indexBits === 0) return slot;
    const isBorrowed = b.or(
      serviceInput(b, "state_read"),
      this.has("state_write") ? serviceInput(b, "state_write") : b.constant(false),
    );
    return b.named("index", b.mux(isBorrowed, b.slice(address, innerBits, indexBits), slot));
  }

  private buildEvents(): void {
    const { b } = this;
    if (!this.has("event_valid")) return;
    b.output(serviceLabel("event_valid"), this.take("event_valid", false));
    b.output(serviceLabel("event_data"), b.concat([this.take("event_data", false), ...(this.count > 1 ? [this.slot] : [])]));
    if (this.has("event_stops")) b.output(serviceLabel("event_stops"), this.take("event_stops", false));
  }
}
