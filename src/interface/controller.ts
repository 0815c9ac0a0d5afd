// The channel controller: the hardware's end of the link. Every channel holds one token, and a target cycle ends
// for all units at once, when each has its inputs and has finished. So the device always stops on a whole cycle.
import { CYCLE_BITS, STALL_BITS, Staller, serviceLabel, serviceWidth } from "../hdl-gen/emit/services.js";
import type { ServiceInput, ServiceOutput } from "../hdl-gen/emit/services.js";
import { CircuitBuilder } from "../hdl-gen/netlist/circuit-builder.js";
import type { Circuit, Wire } from "../hdl-gen/netlist/netlist.js";
import type { ChannelPlan } from "./channels.js";
import { BEGIN, COMMIT, Down, HALT, HASH_BITS, HEADER_WORDS, KIND_SHIFT, QUIET, REPLY, Up } from "./frames.js";
import type { FrameLayout, TokenField } from "./frames.js";
import { compositionOf, isBlocking } from "./interfaces.js";
import type { InterfaceName } from "./interfaces.js";

export interface ControllerSpec {
  readonly plan: ChannelPlan;
  readonly layout: FrameLayout;
  readonly interfaceName: InterfaceName;
  readonly stalls: boolean;
  /** The circuit that holds the model. The controller has the other end of each of its service ports. */
  readonly model: Circuit;
  /** Not zero for a run that starts from a checkpoint. */
  readonly firstCycle?: number | undefined;
}

/** The controller's ports for one channel. */
export interface ChannelLabels {
  readonly values: readonly string[];
  readonly valid: string;
}

export interface Controller {
  readonly circuit: Circuit;
  readonly down: readonly ChannelLabels[];
  readonly up: readonly ChannelLabels[];
}

export const HASH_PARAMETER = "DESIGN_HASH";

export function buildController(spec: ControllerSpec): Controller {
  return new ControllerBuilder(spec).build();
}

class ControllerBuilder {
  private readonly b: CircuitBuilder;
  private readonly frame: Wire;
  private readonly accepted: Wire;
  private readonly advance: Wire;
  /** Whether the cycle that ends with `advance` is the last that the host has allowed. */
  private readonly lastCycle: Wire;
  /** A token frame is being taken, and is not being thrown away. */
  private readonly obeyed: Wire;
  private readonly random: Wire | undefined;
  private readonly staller: Staller;
  private readonly runsAhead: boolean;

  constructor(private readonly spec: ControllerSpec) {
    const b = (this.b = new CircuitBuilder(
      "graft_controller",
      "controller",
      `The hardware's end of the ${spec.interfaceName} interface.`,
    ));
    this.runsAhead = compositionOf(spec.interfaceName) === "mc";
    this.frame = b.input("down_data", 32 * spec.layout.downWords);
    [this.accepted, this.advance, this.lastCycle, this.obeyed] = ["accepted", "advance", "last_cycle", "obeyed"].map((name) =>
      b.forward(name),
    ) as [Wire, Wire, Wire, Wire];
    const random = (this.random = spec.stalls ? this.buildRandom() : undefined);
    this.staller = new Staller(b, random && (() => ({ random, advance: this.advance })));
  }

  private word(position: number): Wire {
    return this.b.slice(this.frame, 32 * position, 32);
  }

  private flag(mask: number): Wire {
    return this.b.bit(this.frame, Math.log2(mask));
  }

  private takes(kind: number): Wire {
    return this.b.and(this.accepted, this.b.is(this.b.slice(this.frame, KIND_SHIFT, 2), kind));
  }

  private buildRandom(): Wire {
    const { b } = this;
    const state = b.register("random", 32, b.constant(1, 32));
    const mix = (value: Wire, kind: "shl" | "lshr", amount: number): Wire =>
      b.xor(value, b.shift(kind, value, b.constant(amount, 5)));
    b.update(state, b.constant(true), mix(mix(mix(state, "shl", 13), "lshr", 17), "shl", 5));
    b.update(state, this.takes(Down.hello), b.or(this.word(1), b.constant(1, 32)));
    return b.slice(state, 0, STALL_BITS);
  }

  private fromModel(name: ServiceOutput, fallback: boolean): Wire {
    const width = serviceWidth(this.spec.model, name);
    return width > 0 ? this.b.input(serviceLabel(name), width) : this.b.constant(fallback);
  }

  private toModel(name: ServiceInput, value: Wire): void {
    const width = serviceWidth(this.spec.model, name);
    if (width > 0) this.b.output(serviceLabel(name), this.b.resize(value, width));
  }

  /** A flag whose later updates win. */
  private latch(name: string, ...updates: [Wire, boolean][]): Wire {
    const register = this.b.register(name);
    for (const [enable, value] of updates) this.b.update(register, enable, value);
    return register;
  }

  build(): Controller {
    const { b, spec, advance, lastCycle, obeyed, runsAhead, random } = this;
    const never = b.constant(false);
    const [eventTaken, tokensSent, replyEnds, stuck] = ["event_taken", "tokens_sent", "reply_ends", "stuck"].map((name) =>
      b.forward(name),
    ) as [Wire, Wire, Wire, Wire];
    const beginning = b.named("beginning", b.and(obeyed, this.flag(BEGIN)));
    const finishing = b.named("finishing", b.and(advance, lastCycle));

    const credit = b.register("cycles_allowed", runsAhead ? 32 : 1);
    const go = b.named("go", b.nonZero(credit));
    const cycleBits = Math.max(32, Math.min(CYCLE_BITS, serviceWidth(spec.model, "cycle")));
    const cycle = b.register("cycle", cycleBits, b.constant(BigInt.asUintN(cycleBits, BigInt(spec.firstCycle ?? 0)), cycleBits));
    const stopped = this.latch("stopped", [
      b.or(b.and(eventTaken, this.fromModel("event_stops", false)), b.and(obeyed, this.flag(HALT))),
      true,
    ]);
    // Once the run has ended, the frames that the host sent ahead are thrown away.
    const refusing = b.all(this.takes(Down.tokens), this.flag(BEGIN), stopped);
    const halted = this.latch("halted", [b.or(refusing, stuck), true]);
    b.drive(obeyed, b.all(this.takes(Down.tokens), b.not(halted), b.not(refusing)));
    const started = this.latch("started", [obeyed, true]);
    const replying = this.latch("replying", [replyEnds, false], [b.and(this.accepted, this.flag(REPLY)), true]);
    const committing = b.and(obeyed, this.flag(COMMIT));
    const closed = runsAhead
      ? this.latch("closed", [b.or(finishing, stuck), false], [b.and(committing, b.not(this.flag(REPLY))), true])
      : never;
    const committed = runsAhead ? b.constant(true) : this.latch("committed", [advance, false], [committing, true]);

    const quiet = runsAhead ? b.register("quiet") : never;
    const down = spec.layout.down.map((field) => this.buildDownChannel(field, finishing));
    const up = spec.layout.up.map((field, i) =>
      this.buildUpChannel(
        field,
        b.all(started, b.not(quiet), spec.plan.up[i]!.waitsForBegin ? go : b.constant(true)),
        tokensSent,
        beginning,
      ),
    );
    const awaited = up.filter(({ wakeMask }) => wakeMask);
    const waking = b.named(
      "waking",
      b.and(quiet, b.anyOf(awaited.map(({ wakeMask, valid, values }) => b.all(wakeMask!, valid, values[0]!)))),
    );
    const wakeIsKnown = b.allOf(awaited.map(({ wakeMask, valid }) => b.or(b.not(wakeMask!), valid)));
    const woke = runsAhead ? this.latch("woke", [waking, true], [beginning, false]) : never;

    const isComplete = b.named(
      "is_complete",
      b.all(go, committed, this.fromModel("done", true), b.allOf(down.map(({ arrived }) => arrived))),
    );
    b.drive(advance, b.and(isComplete, b.mux(quiet, b.and(wakeIsKnown, b.not(waking)), b.allOf(up.map(({ sent }) => sent)))));
    b.drive(lastCycle, b.or(b.is(credit, 1), stopped));
    b.update(cycle, advance, b.offset(cycle, 1));
    b.update(credit, advance, b.mux(lastCycle, b.constant(0, credit.width), b.offset(credit, -1)));
    b.update(credit, waking, 1);
    b.update(credit, beginning, runsAhead ? this.word(1) : 1);
    if (runsAhead) b.update(quiet, b.or(finishing, waking), false);
    if (runsAhead) b.update(quiet, beginning, this.flag(QUIET));

    const upValid = b.register("up_valid");
    const hasRoom = b.named(
      "has_room",
      b.and(b.or(b.not(upValid), b.input("up_ready")), random ? b.bit(random, 7) : b.constant(true)),
    );
    const eventValid = this.fromModel("event_valid", false);
    const state = this.buildStateAccess(b.and(hasRoom, b.not(eventValid)));
    const greeting = this.latch("greeting", [replyEnds, false], [this.takes(Down.hello), true]);
    const anyOffer = b.named("any_offer", b.anyOf(up.map(({ offered }) => offered)));
    const isIdle = b.named(
      "is_idle",
      b.not(b.any(this.fromModel("busy", false), eventValid, advance, waking, state.busy, ...this.staller.holding)),
    );
    const mayReply = b.and(replying, isIdle);
    // A blocking interface answers each call with one frame. The others send each token as soon as it is there.
    const sendsTokens = isBlocking(spec.interfaceName)
      ? mayReply
      : b.or(mayReply, b.all(anyOffer, b.not(eventValid), b.not(state.busy)));
    b.drive(eventTaken, b.and(hasRoom, eventValid));
    b.drive(tokensSent, b.and(hasRoom, sendsTokens));
    b.drive(replyEnds, b.all(hasRoom, mayReply, b.not(b.and(anyOffer, isComplete))));
    b.drive(stuck, b.all(closed, isIdle, b.not(anyOffer)));

    const payloadBits = 32 * (spec.layout.upWords - HEADER_WORDS);
    const upData = b.register("up_data", 32 * spec.layout.upWords);
    const send = (enable: Wire, kind: number, payload: Wire): void => {
      const header = b.resize(
        b.concat([woke, b.constant(kind, 2), kind === Up.event || kind === Up.state ? never : replyEnds]),
        32,
      );
      b.update(upData, enable, b.concat([b.resize(payload, payloadBits), b.slice(cycle, 0, 32), header]));
    };
    send(tokensSent, Up.tokens, this.tokenPayload(up));
    send(b.and(tokensSent, greeting), Up.hello, b.parameter(HASH_PARAMETER, HASH_BITS));
    send(state.sending, Up.state, this.fromModel("state_data", false));
    send(eventTaken, Up.event, this.fromModel("event_data", false));
    b.update(upValid, b.circuit.inputs.get("up_ready")!, false);
    b.update(upValid, b.any(tokensSent, state.sending, eventTaken), true);

    const downReady = b.all(b.or(b.not(closed), finishing), b.not(state.reading), random ? b.bit(random, 11) : b.constant(true));
    b.drive(this.accepted, b.and(b.input("down_valid"), downReady));
    b.output("down_ready", downReady);
    b.output("up_valid", upValid);
    b.output("up_data", upData);
    for (const [name, value] of [
      ["advance", advance],
      ["go", go],
      ["cycle", cycle],
      ["event_taken", eventTaken],
      ["stall", random ?? never],
    ] as const)
      this.toModel(name, value);
    return { circuit: b.circuit, down, up: up.map(({ labels }) => labels) };
  }

  private labelsFor(
    { net, leaves }: TokenField,
    direction: string,
    declare: (label: string, leaf: number) => void,
  ): ChannelLabels {
    const declared = (wanted: string, leaf: number): string => {
      const label = this.b.freeLabel(`${direction}.${wanted}`);
      declare(label, leaf);
      return label;
    };
    const name = net.name.slice(net.name.indexOf(".") + 1);
    return { values: leaves.map(({ path }, i) => declared([name, ...path].join("."), i)), valid: declared(`${name}_valid`, -1) };
  }

  private buildDownChannel(field: TokenField, finishing: Wire): ChannelLabels & { arrived: Wire } {
    const { b, frame } = this;
    const filling = b.and(this.obeyed, b.bit(frame, field.present));
    const arrived = this.staller.delay(
      field.net.name,
      this.latch(`${field.net.name}_present`, [finishing, false], [filling, true]),
    );
    const labels = this.labelsFor(field, "to_model", (label, i) => {
      const leaf = field.leaves[i];
      const token = leaf ? b.register(`${label}_token`, leaf.type.bits) : arrived;
      if (leaf) b.update(token, filling, b.slice(frame, leaf.position, token.width));
      b.output(label, token);
    });
    return { ...labels, arrived };
  }

  private buildUpChannel(field: TokenField, mayOffer: Wire, tokensSent: Wire, beginning: Wire): UpWires {
    const { b } = this;
    const wires: Wire[] = [];
    const labels = this.labelsFor(field, "from_model", (label, i) => wires.push(b.input(label, field.leaves[i]?.type.bits ?? 1)));
    const valid = wires.pop()!;
    const sent = b.register(`${field.net.name}_sent`);
    const offered = b.named(
      `${field.net.name}_offered`,
      b.all(this.staller.delay(field.net.name, b.and(mayOffer, valid)), mayOffer, b.not(sent)),
    );
    b.update(sent, b.and(tokensSent, offered), true);
    b.update(sent, b.or(this.advance, b.and(beginning, this.flag(QUIET))), false);
    const wakeBit = this.spec.layout.wakeBits.get(field.net);
    const wakeMask = wakeBit === undefined ? undefined : b.register(`${field.net.name}_awaited`);
    if (wakeMask) b.update(wakeMask, beginning, b.bit(this.frame, wakeBit!));
    return { field, labels, values: wires, valid, sent, offered, wakeMask };
  }

  private tokenPayload(channels: readonly UpWires[]): Wire {
    const { b } = this;
    const pieces = [
      ...channels.map(({ field, offered }) => ({ position: field.present, wire: offered })),
      ...channels.flatMap(({ field, values }) => field.leaves.map(({ position }, i) => ({ position, wire: values[i]! }))),
    ];
    let end = 32 * HEADER_WORDS;
    const parts = pieces.flatMap(({ position, wire }) => {
      const gap = position - end;
      end = position + wire.width;
      return gap > 0 ? [b.constant(0, gap), wire] : wire;
    });
    return parts.length > 0 ? b.concat(parts.reverse()) : b.constant(0);
  }

  /** A read takes two FPGA cycles a word, since block RAM answers in the second. */
  private buildStateAccess(maySend: Wire): { busy: Wire; reading: Wire; sending: Wire } {
    const { b } = this;
    const addressBits = serviceWidth(this.spec.model, "state_address");
    if (addressBits === 0) return { busy: b.constant(false), reading: b.constant(false), sending: b.constant(false) };
    const [read, write] = [this.takes(Down.read), this.takes(Down.write)];
    const address = b.register("state_address", addressBits);
    const left = b.register("words_left", addressBits + 1);
    const reading = b.named("reading", b.nonZero(left));
    const hasWord = b.register("has_word");
    const sending = b.named("sending_word", b.and(hasWord, maySend));
    b.update(hasWord, reading, b.not(sending));
    b.update(address, sending, b.offset(address, 1));
    b.update(left, sending, b.offset(left, -1));
    b.update(address, b.or(read, write), b.resize(this.word(1), addressBits));
    b.update(left, read, b.resize(this.word(2), left.width));
    const writing = b.register("state_write");
    b.update(writing, b.constant(true), write);
    const dataBits = serviceWidth(this.spec.model, "state_write_data");
    if (dataBits > 0) {
      const data = b.register("state_write_data", dataBits);
      b.update(data, write, b.slice(this.frame, 32 * HEADER_WORDS, dataBits));
      this.toModel("state_write_data", data);
    }
    this.toModel("state_address", address);
    this.toModel("state_read", reading);
    this.toModel("state_write", writing);
    return { busy: b.or(reading, writing), reading, sending };
  }
}

interface UpWires {
  readonly field: TokenField;
  readonly labels: ChannelLabels;
  readonly values: readonly Wire[];
  readonly valid: Wire;
  readonly sent: Wire;
  readonly offered: Wire;
  readonly wakeMask: Wire | undefined;
}
