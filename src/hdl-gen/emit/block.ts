// One circuit for a family of blocks: its state, its tasks, and the handshakes that make it latency-insensitive.
import { basename } from "node:path";
import { isSigned, widthOf } from "../../ir/interval.js";
import type { Block } from "../../ir/passes/share.js";
import { flattenSteps } from "../../ir/program.js";
import type { Node, Parameter, PortLeaf, Site, Memory, Task, Register } from "../../ir/program.js";
import { reportingBugs } from "../../reflect/internal-error.js";
import { CircuitBuilder } from "../netlist/circuit-builder.js";
import { addressWidth } from "../netlist/netlist.js";
import type { Circuit, Memory as Ram, Wire } from "../netlist/netlist.js";
import type { Optimised, ScheduledTask } from "../optimise.js";
import { BankedBuilder } from "./banked-builder.js";
import { buildReadPorts, buildWritePorts } from "./memory-ports.js";
import type { Accesses } from "./memory-ports.js";
import { Sequencer } from "./sequencer.js";
import type { EventSource, Surroundings } from "./sequencer.js";
import { CYCLE_BITS, STALL_BITS, Staller, serviceInput, serviceLabel } from "./services.js";
import { buildStatePort } from "./state-port.js";
import type { StateLayout } from "./state-port.js";

export interface EmitOptions {
  /** Whether there is a controller to read state and take events. */
  readonly hosted: boolean;
  /** Without them, every FPGA cycle is a target cycle. */
  readonly handshakes: boolean;
  readonly stalls: boolean;
  readonly loopLimit: number;
  readonly stateWidth: number;
}

/** What a port carries: a port leaf's value, or whether a signal's token has arrived. */
export interface PortMeaning {
  readonly portLeaf: PortLeaf;
  readonly isValid: boolean;
}

export interface BlockCircuit extends StateLayout {
  readonly circuit: Circuit;
  readonly ports: ReadonlyMap<string, PortMeaning>;
  /** In a multiplexed block: for the port of each registered port leaf, the port that has its next value. */
  readonly nextLabels: ReadonlyMap<string, string>;
  /** For each parameter, its bits in each member of the family. */
  readonly parameters: ReadonlyMap<string, readonly bigint[]>;
  /** An event's data is its position here, then each operand that is not a constant. */
  readonly events: readonly { readonly site: Site; readonly operands: readonly Node[] }[];
}

/** Given `sharers`, which are positions in the family, it builds one circuit for them to take turns on. */
export function emitBlock(block: Block, optimised: Optimised, options: EmitOptions, sharers?: readonly number[]): BlockCircuit {
  return reportingBugs(
    () => ({ message: `building the hardware of ${block.className}`, position: block.source }),
    () => new BlockEmitter(block, optimised, options, sharers).emit(),
  );
}

class BlockEmitter implements Surroundings {
  readonly builder: CircuitBuilder;
  readonly loopLimit: number | undefined;
  readonly events: EventSource[] = [];
  private readonly ports = new Map<string, PortMeaning>();
  private readonly parameters = new Map<string, bigint[]>();
  private readonly wires = new Map<object, Wire>();
  private readonly registers = new Map<Register, Wire>();
  private readonly memories = new Map<Memory, Accesses>();
  /** Wires for the signals that the block itself drives. */
  private readonly driven = new Map<object, { portLeaves: PortLeaf[]; values: Wire[]; valid: Wire | undefined }>();
  private readonly inputPortLeaves = new Map<object, PortLeaf[]>();
  private readonly staller: Staller;
  private readonly banks: BankedBuilder | undefined;
  private resumed: Wire | undefined;

  constructor(
    private readonly block: Block,
    private readonly optimised: Optimised,
    private readonly options: EmitOptions,
    private readonly sharers: readonly number[] | undefined,
  ) {
    const file = block.source && basename(block.source.file);
    const description = `${block.className}${file ? `, from ${file}` : ""}: ${block.tasks.map(({ name }) => name).join(", ")}.`;
    this.banks = sharers && new BankedBuilder(block.className, description, sharers.length);
    const b = (this.builder = this.banks ?? new CircuitBuilder(block.className, "model", description));
    this.loopLimit = options.hosted ? options.loopLimit : undefined;
    this.staller = new Staller(
      b,
      options.stalls ? () => ({ random: serviceInput(b, "stall", STALL_BITS), advance: this.advance() }) : undefined,
    );
    for (const portLeaves of block.inputs) this.inputPortLeaves.set(portLeaves[0]!.signal, [...portLeaves]);
    for (const { kind, outputs } of block.tasks) {
      for (const portLeaf of outputs.keys()) {
        if (!this.driven.has(portLeaf.signal))
          this.driven.set(portLeaf.signal, {
            portLeaves: [],
            values: [],
            valid: kind === "comb" ? b.forward(`${portLeaf.name}_valid`) : undefined,
          });
        this.driven.get(portLeaf.signal)!.portLeaves.push(portLeaf);
        this.driven.get(portLeaf.signal)!.values.push(b.forward(portLeaf.name, widthOf(portLeaf.range)));
      }
    }
  }

  emit(): BlockCircuit {
    const { builder: b, block, options } = this;
    for (const register of block.registers) this.registerOf(register);
    const sequencers = this.buildTasks();
    const hosted = this.hostedStorage();
    const layout = buildStatePort(
      b,
      {
        registers: new Map([...this.registers].filter(([register]) => hosted.has(register))),
        memories: new Map(
          this.optimised.memories.filter((memory) => hosted.has(memory)).map((memory) => [memory, this.accessesOf(memory)]),
        ),
        rangeOf: (storage) => this.optimised.ranges.stored(storage),
        isWritable: (storage) => hosted.get(storage)!,
        resume: this.resumed,
      },
      options.stateWidth,
    );
    for (const memory of this.memories.keys()) this.buildMemory(memory);
    this.buildEvents();
    for (const { portLeaves, values, valid } of this.driven.values()) {
      portLeaves.forEach((portLeaf, i) => b.output(this.port(portLeaf, false), values[i]!));
      if (valid && options.handshakes) b.output(this.port(portLeaves[0]!, true), valid);
    }
    // The controller waits for every token before it ends a cycle, but an instance's time slot must wait for its own.
    const awaited = this.banks ? this.optimised.tasks.filter(({ task }) => task.kind === "clocked") : [];
    const finished = [...sequencers.map(({ done }) => done), ...awaited.map(({ needs }) => this.arrived(needs))];
    if (finished.length > 0) b.output(serviceLabel("done"), b.allOf(finished));
    const busy = b.anyOf([...sequencers.map((sequencer) => sequencer.busy), ...this.staller.holding]);
    if (busy.kind !== "constant" && (options.hosted || this.banks)) b.output(serviceLabel("busy"), busy);
    const nextLabels = this.banks ? this.finishBanks(this.banks, sequencers) : new Map<string, string>();
    return { circuit: b.circuit, ports: this.ports, nextLabels, parameters: this.parameters, events: this.events, ...layout };
  }

  private finishBanks(b: BankedBuilder, sequencers: readonly Sequencer[]): Map<string, string> {
    const tasks = this.optimised.tasks.filter(({ isSequenced }) => isSequenced);
    const combs = sequencers.filter((_, i) => tasks[i]!.task.kind === "comb");
    if (combs.length > 0) b.output(serviceLabel("settled"), b.allOf(combs.map(({ done }) => done)));
    const paused = b.anyOf(combs.map((comb) => comb.paused));
    if (paused.kind !== "constant") b.output(serviceLabel("paused"), paused);
    const registered = this.block.tasks.find(({ kind }) => kind === "clocked")?.outputs;
    const nextLabels = new Map<string, string>();
    for (const [label, { portLeaf }] of this.ports) {
      const register = registered?.get(portLeaf)?.subject as Register | undefined;
      if (!register || !b.circuit.outputs.has(label)) continue;
      const wire = this.registerOf(register);
      const next = wire ? b.next(wire) : this.valueOf(register);
      nextLabels.set(label, b.freeLabel(`${label}_next`));
      b.output(nextLabels.get(label)!, b.resize(next, widthOf(portLeaf.range), isSigned(this.optimised.ranges.stored(register))));
    }
    b.finish();
    return nextLabels;
  }

  /** What each member that this circuit serves has in the subject's place. */
  private counterparts<S extends Register | Memory | Parameter>(subject: S): S[] {
    return this.sharers?.map((member) => this.optimised.counterpart(subject, member)) ?? this.optimised.counterparts(subject);
  }

  /** What the host may read, and for each whether it may also write. */
  private hostedStorage(): Map<Register | Memory, boolean> {
    const { block, optimised, options } = this;
    const steps = optimised.tasks.flatMap(({ task }) => flattenSteps(task.steps));
    const stored = new Set(steps.flatMap((step) => (step.kind === "store" ? step.memory : [])));
    const hosted = new Map<Register | Memory, boolean>();
    for (const storage of options.hosted ? [...block.registers, ...optimised.memories] : []) {
      const isRead = "depth" in storage ? block.readback && stored.has(storage) : block.readback || storage.isPolled;
      if (storage.isHostWritable || isRead) hosted.set(storage, storage.isHostWritable);
    }
    for (const step of steps) for (const register of step.kind === "transplant" ? step.reloaded : []) hosted.set(register, true);
    return hosted;
  }

  private port(portLeaf: PortLeaf, isValid: boolean): string {
    const label = this.builder.freeLabel(isValid ? `${portLeaf.signalName}_valid` : portLeaf.name);
    this.ports.set(label, { portLeaf, isValid });
    return label;
  }

  advance(): Wire {
    return this.options.handshakes ? serviceInput(this.builder, "advance") : this.builder.constant(true);
  }

  commit(): Wire {
    return this.banks ? serviceInput(this.builder, "commit") : this.advance();
  }

  resume(): Wire {
    return (this.resumed ??= this.builder.forward("resume"));
  }

  /** A constant if every member has the same value, and otherwise a parameter, or a ROM in a multiplexed block. */
  private perMember(name: string, values: readonly bigint[], width: number): Wire {
    const { builder: b } = this;
    if (values.every((value) => value === values[0])) return b.constant(values[0]!, width);
    const bits = values.map((value) => BigInt.asUintN(width, value));
    if (this.banks) return this.banks.banked(name, width, bits);
    const label = b.freeLabel(name.toUpperCase());
    this.parameters.set(label, bits);
    return b.parameter(label, width);
  }

  registerOf(register: Register): Wire | undefined {
    const range = this.optimised.ranges.stored(register);
    if (range.lo !== range.hi && !this.registers.has(register)) {
      const width = widthOf(range);
      const initial = this.counterparts(register).map((own) => BigInt.asUintN(width, own.initial));
      const wire =
        this.banks?.banked(register.name, width, initial) ??
        this.builder.register(register.name, width, this.perMember(`${register.name}_init`, initial, width));
      this.registers.set(register, wire);
    }
    return this.registers.get(register);
  }

  valueOf(register: Register): Wire {
    const range = this.optimised.ranges.stored(register);
    return this.registerOf(register) ?? this.builder.constant(range.lo, widthOf(range));
  }

  leaf({ op, subject, range }: Node): Wire {
    const { builder: b } = this;
    if (op === "cycle") return serviceInput(b, "cycle", CYCLE_BITS);
    if (op === "state") return this.valueOf(subject as Register);
    if (!this.wires.has(subject!)) {
      const values = op === "parameter" ? this.counterparts(subject as Parameter).map(({ value }) => value) : undefined;
      this.wires.set(
        subject!,
        values ? this.perMember(subject!.name, values, widthOf(range)) : this.inputWire(subject as PortLeaf),
      );
    }
    return this.wires.get(subject!)!;
  }

  private inputWire(portLeaf: PortLeaf): Wire {
    const own = this.driven.get(portLeaf.signal)?.values[this.inputPortLeaves.get(portLeaf.signal)!.indexOf(portLeaf)];
    return own ?? this.builder.input(this.port(portLeaf, false), widthOf(portLeaf.range));
  }

  private arrived(signals: readonly object[]): Wire {
    const { builder: b } = this;
    return b.allOf(
      signals.flatMap((signal) => {
        if (!this.options.handshakes || this.driven.has(signal)) return this.driven.get(signal)?.valid ?? [];
        if (!this.wires.has(signal)) this.wires.set(signal, b.input(this.port(this.inputPortLeaves.get(signal)![0]!, true)));
        return this.wires.get(signal)!;
      }),
    );
  }

  accessesOf(memory: Memory): Accesses {
    const { ranges, blockRams } = this.optimised;
    if (!this.memories.has(memory))
      this.memories.set(memory, {
        loads: [],
        stores: [],
        width: widthOf(ranges.stored(memory)),
        isBlockRam: blockRams.has(memory),
      });
    return this.memories.get(memory)!;
  }

  private buildMemory(memory: Memory): void {
    const { builder: b } = this;
    const { loads, stores, width, isBlockRam } = this.accessesOf(memory);
    const contents = this.counterparts(memory).map(({ initial }) => initial.map((word) => BigInt.asUintN(width, word)));
    const isShared = contents.every(
      (words) => words.length === contents[0]!.length && words.every((word, i) => word === contents[0]![i]),
    );
    const joined = (words: bigint[]): bigint => words.reduceRight((high, word) => (high << BigInt(width)) | word, 0n);
    const shape = { name: memory.name, width, depth: memory.depth, style: isBlockRam ? "block" : "distributed" } as const;
    const initial = (): Ram["initial"] =>
      isShared ? contents[0]! : this.perMember(`${memory.name}_init`, contents.map(joined), width * memory.depth);
    const isBanked = this.banks && (!isShared || stores.length > 0);
    const ram = isBanked ? this.banks!.bankedMemory(shape, contents) : b.memory({ ...shape, initial: initial() });
    buildWritePorts(b, ram, stores);
    buildReadPorts(b, ram, loads);
  }

  private leaveToRun(kind: Task["kind"]): Wire {
    if (this.banks && kind === "clocked") return serviceInput(this.builder, "may_commit");
    return this.options.hosted || this.banks ? serviceInput(this.builder, "go") : this.builder.constant(true);
  }

  /** Gives the tasks that must be waited for. */
  private buildTasks(): Sequencer[] {
    const { builder: b } = this;
    const sequenced: Sequencer[] = [];
    const latched: Sequencer[] = [];
    const users: Wire[] = [];
    const memoriesInUse = b.forward("memories_in_use");
    for (const task of this.optimised.tasks) {
      const { name, kind } = task.task;
      let start = task.isSequenced
        ? this.staller.delay(name, b.and(this.leaveToRun(kind), this.arrived(task.needs)))
        : b.constant(true);
      // Tasks that use the memories take turns, and the clocked one, which changes them, goes last.
      // A task keeps its grant from its first FPGA cycle, since even its first stage may take many.
      const hasGrant = task.isLatched ? b.register(`${name}_has_grant`) : undefined;
      if (hasGrant) start = b.and(start, b.or(hasGrant, b.not(b.any(memoriesInUse, ...latched.map(({ starting }) => starting)))));
      if (kind === "clocked" && task.stages > 1) start = b.all(start, ...latched.map((sequencer) => sequencer.done));
      const sequencer = new Sequencer(this, task, b.named(`${name}_start`, start));
      if (task.isSequenced) sequenced.push(sequencer);
      if (hasGrant) {
        b.update(hasGrant, sequencer.starting, true);
        b.update(hasGrant, this.advance(), false);
        users.push(b.and(hasGrant, b.not(sequencer.done)));
        latched.push(sequencer);
      }
      this.connectResults(task, sequencer);
    }
    b.drive(memoriesInUse, b.anyOf(users));
    return sequenced;
  }

  private connectResults({ task, stages, outputNeeds, isSequenced }: ScheduledTask, { datapath, done }: Sequencer): void {
    const { builder: b } = this;
    // A transplant writes registers in the middle of a target cycle, so those may no longer hold the old value.
    const overwritten = new Set(flattenSteps(task.steps).flatMap((step) => (step.kind === "transplant" ? step.reloaded : [])));
    for (const [register, next] of task.updates) {
      const wire = this.registerOf(register);
      const isInPlace = (node: Node): boolean => node.subject === register && !overwritten.has(register);
      if (!wire || isInPlace(next)) continue;
      // Keeping the old value is better said by not enabling the register.
      const held = next.op === "mux" ? next.operands.findIndex((arm, i) => i > 0 && isInPlace(arm)) : -1;
      // An arm is built no wider than its mux, so it is the mux's range that says how to extend it.
      const low = datapath.at(stages - 1, held < 0 ? next : next.operands[3 - held]!, Math.min(wire.width, widthOf(next.range)));
      const value = b.resize(low, wire.width, isSigned(next.range));
      const condition = held < 0 ? b.constant(true) : datapath.at(stages - 1, next.operands[0]!, 1);
      b.update(wire, b.and(this.commit(), held === 1 ? b.not(condition) : condition), value);
    }
    for (const [portLeaf, node] of task.outputs) {
      const { portLeaves, values } = this.driven.get(portLeaf.signal)!;
      b.drive(values[portLeaves.indexOf(portLeaf)]!, datapath.at(stages - 1, node, widthOf(portLeaf.range)));
    }
    for (const [signal, needs] of outputNeeds) {
      const { portLeaves, valid } = this.driven.get(signal)!;
      b.drive(valid!, isSequenced ? done : this.staller.delay(portLeaves[0]!.signalName, this.arrived(needs)));
    }
  }

  /** Offers the first pending event, so that those of one task leave in program order. */
  private buildEvents(): void {
    const { builder: b, events } = this;
    if (events.length === 0) return;
    const data = events.map(({ wires }, i) => b.concat([...wires.toReversed(), b.constant(i, addressWidth(events.length))]));
    const width = data.reduce((most, wire) => Math.max(most, wire.width), 0);
    let earlier = b.constant(false);
    const chosen = events.map(({ request, taken }) => {
      const isFirst = b.and(request, b.not(earlier));
      earlier = b.or(earlier, request);
      b.drive(taken, b.and(serviceInput(b, "event_taken"), isFirst));
      return isFirst;
    });
    b.output(serviceLabel("event_valid"), b.anyOf(events.map(({ request }) => request)));
    b.output(
      serviceLabel("event_data"),
      data
        .slice(0, -1)
        .reduceRight((rest, wire, i) => b.mux(events[i]!.request, b.resize(wire, width), rest), b.resize(data.at(-1)!, width)),
    );
    const stops = chosen.filter((_, i) => events[i]!.site.kind === "stop");
    if (stops.length > 0) b.output(serviceLabel("event_stops"), b.anyOf(stops));
  }
}
