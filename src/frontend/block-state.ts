import type { Parameter, PortLeaf, Memory, Register } from "../ir/program.js";
import type { SourcePosition } from "../reflect/diagnostics.js";
import type { Net } from "../sim/net.js";
import { Port } from "../sim/ports.js";
import type { ProcessPart } from "../sim/processes.js";
import { leafValue, leavesOf } from "../sim/types.js";
import { Assumptions } from "./facts/assumptions.js";
import type { TransplantFootprint } from "./facts/footprint.js";
import type { ModelState } from "./facts/model-state.js";
import { Parameters, isParameterValue } from "./facts/parameters.js";
import type { Region } from "./facts/region.js";
import { MISSING, encode, layoutOf } from "./facts/shape.js";
import { rangeOfType } from "./facts/slot.js";
import type { Slot } from "./facts/slot.js";
import type { Group, Tracked } from "./facts/tracked.js";
import type { Lowering } from "./lowering.js";

/** A net, or an input of a multiplexed instance. */
type Signal = Net | Port<unknown>;

const netOf = (signal: Signal): Net => (signal instanceof Port ? signal.net : signal);

/** A signal that the block drives. */
export interface Drive {
  readonly process: ProcessPart;
  readonly position: SourcePosition | undefined;
  readonly portLeaves: readonly PortLeaf[];
  /** Its registers, if a clocked process drives it. */
  readonly registers: readonly Register[];
}

/** What one lowering of a group has touched. All of the group's tasks share it. */
export class BlockState {
  readonly slots = new Set<Slot>();
  readonly regions = new Set<Region>();
  /** Plain arrays whose length was taken as fixed. */
  readonly measured = new Map<unknown[], SourcePosition | undefined>();
  readonly registers = new Map<Slot, Register[]>();
  readonly memories = new Map<Region, Memory>();
  readonly reads = new Map<Signal, readonly PortLeaf[]>();
  readonly drives = new Map<Net, Drive>();
  readonly footprints = new Set<TransplantFootprint>();
  /** The first place that uses each region. */
  readonly positions = new Map<Region, SourcePosition | undefined>();
  readonly parameters = new Parameters();

  // The rest of what the lowering depends on, for other instances to be checked against.
  /** Undefined unless there are other instances. */
  readonly lookups: Assumptions | undefined;
  readonly facts = new Set<Tracked>();
  readonly readThrough = new Map<Signal, Port<unknown>>();
  /** The words of constant arrays that are built in one by one. */
  readonly foldedWords = new Map<Region, Set<number>>();
  /** Live objects that the host is given as they are. */
  readonly sentWhole = new Set<object>();
  /** The slots whose objects `final` may see. */
  readonly shown = new Set<Slot>();
  /** Whether it has relied on something that cannot be checked in another instance. */
  isUnique = false;

  /** `isRepeated`: whether other instances may share this hardware, so that its constants should stay parameters. */
  constructor(
    readonly model: ModelState,
    readonly group: Group,
    private readonly isRepeated: boolean,
  ) {
    this.lookups = isRepeated ? new Assumptions() : undefined;
  }

  get isMultiplexed(): boolean {
    return this.model.instances.of(this.group.processes[0]) !== undefined;
  }

  /** How many multiplexed instances take turns on its logic. */
  get sharers(): number | undefined {
    const group = this.model.instances.of(this.group.processes[0])?.group;
    return group && Math.ceil(group.instances.length / group.copies);
  }

  get isGeneralised(): boolean {
    const { instances } = this.model;
    return this.isMultiplexed && instances.generalised.has(instances.of(this.group.processes[0])!.group);
  }

  get readNets(): Net[] {
    return [...this.reads.keys()].map(netOf);
  }

  use<T extends Tracked>(data: T): T {
    data.users.add(this.group);
    this.facts.add(data);
    return data;
  }

  /** Drops the prefix that all of the block's own names share. */
  localName(name: string): string {
    const prefix = `${this.model.nameOf(this.group.processes[0]!.module)}.`;
    return name.startsWith(prefix) ? name.slice(prefix.length) : name.slice(name.indexOf(".") + 1);
  }

  parameterFor(slot: Slot): Parameter | undefined {
    const { home, initial } = slot;
    const belongsToInstance =
      home.kind === "captured" || (home.kind !== "local" && home.kind !== "word" && this.model.design.places.has(home.holder));
    if (!(this.isRepeated || this.isMultiplexed) || !belongsToInstance || !isParameterValue(initial?.value)) return undefined;
    return this.parameter(slot, initial!.value as number);
  }

  parameter(slot: Slot, value: number): Parameter {
    return this.parameters.ofSlots.get(slot) ?? this.parameters.add(slot, this.localName(slot.name), value);
  }

  foldWord(region: Region, index: number): bigint {
    this.foldedWords.set(region, (this.foldedWords.get(region) ?? new Set<number>()).add(index));
    return region.get(index);
  }

  registersOf(slot: Slot): Register[] {
    if (!this.registers.has(slot)) {
      const initial =
        slot.initial && !slot.dynamic ? encode(slot.shape, slot.startsAsHole ? MISSING : slot.initial.value) : undefined;
      const layout = layoutOf(slot.shape, this.localName(slot.name));
      const isPolled = slot.home.kind === "local" && slot.home.isPolled;
      this.registers.set(
        slot,
        layout.map(({ name, limit }, i) => ({
          name,
          limit,
          isHostWritable: slot.isHostWritable,
          isPolled,
          initial: initial?.[i] ?? 0n,
        })),
      );
    }
    return this.registers.get(slot)!;
  }

  memoryOf(region: Region): Memory {
    if (!this.memories.has(region)) {
      const { depth, limit, isHostWritable, onHost, requested } = region;
      let contents: bigint[] | undefined;
      this.memories.set(region, {
        name: this.localName(region.name),
        depth,
        limit,
        isHostWritable,
        placement: onHost ? "host" : requested && "block",
        get initial() {
          return (contents ??= region.dynamic || onHost ? [] : region.contents());
        },
        get sharedWith() {
          return region.sharedWithSoftware ? "software" : region.isTransplanted ? "transplants" : undefined;
        },
      });
    }
    return this.memories.get(region)!;
  }

  private portLeavesFor(signal: Signal, portName: string): PortLeaf[] {
    const name = this.localName(portName);
    return leavesOf(netOf(signal).source.type).map(({ path, type }, position) => ({
      position,
      name: [name, ...path].join("."),
      range: rangeOfType(type)!,
      signal,
      signalName: name,
    }));
  }

  inputPortLeaves(signal: Signal, port: Port<unknown>): readonly PortLeaf[] {
    if (!this.reads.has(signal)) {
      this.reads.set(signal, this.portLeavesFor(signal, port.name));
      this.readThrough.set(signal, port);
    }
    return this.reads.get(signal)!;
  }

  drive(net: Net, process: ProcessPart, position: SourcePosition | undefined): Drive {
    if (!this.drives.has(net)) {
      const portLeaves = this.portLeavesFor(net, net.name);
      const first = net.restored ?? net.source.preset ?? net.source.type.zero();
      const words = leavesOf(net.source.type).map(({ path }, i) => {
        return {
          name: portLeaves[i]!.name,
          limit: portLeaves[i]!.range,
          isHostWritable: false,
          initial: BigInt(leafValue(first, path)),
        };
      });
      this.drives.set(net, { process, position, portLeaves, registers: process.kind === "comb" ? [] : words });
    }
    return this.drives.get(net)!;
  }

  requireClocked(l: Lowering, what: string): void {
    if (l.process.kind === "comb")
      l.refuse(`A comb changes no state, but this one changes ${what}`, "Change state in a clocked process.");
  }
}
