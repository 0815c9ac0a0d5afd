// The host's copy of hardware state: brought up to date on request, and written back after the host changes it.
import { inspect } from "node:util";
import type { BlockState } from "../../frontend/block-state.js";
import { ArrayRegion } from "../../frontend/facts/region.js";
import type { Region } from "../../frontend/facts/region.js";
import { Identities, MISSING, copiedParts, decode, decodeElement, encode } from "../../frontend/facts/shape.js";
import type { Slot } from "../../frontend/facts/slot.js";
import { fromInteger, scalarTypeOfPrimitive } from "../../frontend/values/values.js";
import type { Memory, Register } from "../../ir/program.js";
import { GraftError } from "../../reflect/diagnostics.js";
import { ALWAYS } from "../../sim/net.js";
import type { Net } from "../../sim/net.js";
import { valueFromLeaves } from "../../sim/types.js";
import type { Hardware, Waiting } from "../hardware.js";
import type { Traps } from "../traps.js";
import { HostMemory } from "./host-memory.js";
import { PagedMemory } from "./paged-memory.js";
import type { StateMap } from "./state-map.js";

/** Some of the model's state. */
export interface Selection {
  readonly slots: readonly Slot[];
  readonly regions: readonly Region[];
}

/** The integers that a selection had in hardware. */
export type Fetched = Map<Slot | Region, readonly bigint[]>;

export class Mirror {
  /** All the fields and arrays that hardware changes and the host can read. */
  readonly readable: Selection;
  /** The arrays that live on the host and have a cache. */
  readonly hostMemories = new Map<Region, HostMemory>();
  /** The array behind each memory. */
  readonly regions = new Map<Memory, Region>();
  private readonly pagedMemories = new Map<Region, PagedMemory>();
  private readonly registers = new Map<Slot, readonly Register[]>();
  /** Serial numbers are unique within a block. */
  private readonly owners = new Map<Slot, BlockState>();
  /** Of the objects in the latest fetch. */
  private readonly identities = new Map<BlockState, Identities>();
  private readonly memories = new Map<Region, Memory>();
  private readonly registered: [Net, readonly Register[]][];
  private readonly hiddenRegions = new Set<Region>();

  constructor(
    private readonly hardware: Hardware,
    private readonly map: StateMap,
    private readonly traps: Traps,
  ) {
    const blocks = hardware.compiled.blocks.map(({ block }) => block);
    const states = blocks.flatMap(({ state }): BlockState[] => (state ? [state] : []));
    for (const [slot, registers] of states.flatMap((state) => [...state.registers]))
      if (slot.home.kind !== "local") this.registers.set(slot, registers);
    for (const state of states) for (const slot of state.registers.keys()) this.owners.set(slot, state);
    for (const { block, backings } of hardware.compiled.blocks) {
      for (const [region, memory] of block.state?.memories ?? []) {
        const backing = backings.get(memory);
        this.regions.set(memory, region);
        if (region.mutable && !region.onHost) this.memories.set(region, memory);
        if (backing?.kind === "cache") this.hostMemories.set(region, new HostMemory(region, backing, map));
        if (backing?.kind === "paged") this.pagedMemories.set(region, new PagedMemory(region, backing, map));
      }
    }
    const slots = [...this.registers.keys()].filter((slot) => !hardware.ownership.accesses.has(slot) && this.isReadable(slot));
    this.readable = { slots, regions: [...this.memories].filter(([, memory]) => map.has(memory)).map(([region]) => region) };
    this.registered = blocks
      .flatMap(({ registered }) => [...registered])
      .filter(([, registers]) => registers.every((register) => map.has(register)));
    for (const { state, readback } of blocks)
      for (const region of readback ? [] : (state?.regions ?? [])) if (!region.isHostWritable) this.hiddenRegions.add(region);
  }

  private isReadable(slot: Slot): boolean {
    return this.registers.get(slot)?.every((register) => this.map.has(register)) ?? true;
  }

  /** The objects of the slot's block that have been fetched, which a thread's locals may hold too. */
  identitiesOf(slot: Slot): Identities {
    const owner = this.owners.get(slot)!;
    if (!this.identities.has(owner)) this.identities.set(owner, new Identities());
    return this.identities.get(owner)!;
  }

  /** Whether the host's copy of a field stays wrong even after everything readable has been fetched. */
  isHidden(slot: Slot): boolean {
    const region = this.hardware.ownership.arrayFields.get(slot);
    return !this.isReadable(slot) || (region !== undefined && this.hiddenRegions.has(region));
  }

  /** Everything that can be read, for the end of a run. */
  *fetchAll(): Waiting {
    const others = [...this.hardware.ownership.accesses.keys()].filter(
      (slot) => this.registers.has(slot) && this.isReadable(slot),
    );
    yield* this.fetch({
      slots: [...this.readable.slots, ...others],
      regions: [...this.readable.regions, ...this.hostMemories.keys()],
    });
    yield* this.fetchSignals();
  }

  *fetch({ slots, regions: arrays }: Selection): Waiting<Fetched> {
    const regions = arrays.filter((region) => !region.onHost && !this.pagedMemories.has(region));
    for (const region of arrays) yield* (this.hostMemories.get(region) ?? this.pagedMemories.get(region))?.flush() ?? [];
    const values = yield* this.map.read([
      ...slots.flatMap((slot) => this.registers.get(slot)!),
      ...regions.map((region) => this.memories.get(region)!),
    ]);
    const fetched: Fetched = new Map();
    this.identities.clear();
    let next = 0;
    for (const slot of slots) {
      const integers = values.slice(next, (next += this.registers.get(slot)!.length)).flat();
      fetched.set(slot, integers);
      if (slot.home.kind === "word") slot.home.region.set(slot.home.index, integers[0]!);
      else this.traps.set(slot, (isElement(slot) ? decodeElement : decode)(slot.shape, integers, this.identitiesOf(slot)));
    }
    for (const region of regions) {
      fetched.set(region, values[next]!);
      values[next++]!.forEach((word, index) => region.set(index, word));
    }
    return fetched;
  }

  /** Gives the signals that hardware registers drive their present values. */
  *fetchSignals(): Waiting {
    const values = (yield* this.map.read(this.registered.flatMap(([, registers]) => registers))).flat();
    let next = 0;
    for (const [net, registers] of this.registered) {
      net.force(valueFromLeaves(net.source.type, values.slice(next, (next += registers.length))));
      net.settledAt = ALWAYS;
    }
  }

  /** Writes whatever differs from what was fetched or, at start-up, from zero. Throws if a value does not fit. */
  *store({ slots, regions }: Selection, fetched?: Fetched): Waiting {
    const copied = new Map<object, Slot>();
    for (const slot of slots) {
      const { home } = slot;
      const value = home.kind === "word" ? wordOf(home.region, home.index) : this.traps.get(slot);
      const registers = this.registers.get(slot)!;
      const integers = encode(slot.shape, isElement(slot) && !this.traps.has(slot) ? MISSING : value, this.identitiesOf(slot));
      if (!integers) throw misfit(slot.name, value, "hardware was not built to hold that kind of value");
      for (const part of copiedParts(slot.shape, value)) {
        if (copied.has(part)) throw keptTwice(copied.get(part)!, slot);
        copied.set(part, slot);
      }
      for (const [i, integer] of integers.entries()) {
        // Zero also stands in for the parts of a value's other forms, which need not be written.
        if (
          integer === (fetched?.get(slot)?.[i] ?? 0n) ||
          (integer === 0n && slot.shape.length > 1 && i > 0 && !this.map.fits(registers[i]!, 0n))
        )
          continue;
        yield* this.write(slot.name, registers[i]!, integer, 0);
      }
    }
    for (const region of regions) yield* this.hostMemories.get(region)?.refresh() ?? [];
    for (const region of regions.filter(({ onHost }) => !onHost)) {
      const before = fetched?.get(region);
      const changes = fetched && this.pagedMemories.get(region)?.takeChanges();
      for (let i = 0; i < (changes?.length ?? region.depth); i++) {
        const index = changes?.[i] ?? i;
        const value = wordOf(region, index);
        if (scalarTypeOfPrimitive(value) !== region.type)
          throw misfit(`${region.name}.${index}`, value, `hardware holds a ${region.type} there`);
        const word = BigInt(value as number);
        if (changes || word !== (before?.[index] ?? 0n))
          yield* this.write(`${region.name}.${index}`, this.memories.get(region)!, word, index);
      }
    }
  }

  private *write(name: string, storage: Register | Memory, value: bigint, index: number): Waiting {
    const { lo, hi } = this.map.rangeOf(storage);
    if (!this.map.fits(storage, value))
      throw misfit(name, Number.isSafeInteger(Number(value)) ? Number(value) : value, `hardware holds ${lo} to ${hi}`);
    yield* this.map.write(storage, value, index);
  }

  /** What is loaded at start-up. */
  get dynamic(): Selection {
    return {
      slots: [...this.registers.keys()].filter(({ dynamic }) => dynamic),
      regions: [...this.memories.keys()].filter(({ dynamic }) => dynamic),
    };
  }
}

/** Hardware keeps whether each element of an array exists. */
const isElement = ({ home }: Slot): boolean => home.kind === "field" && Array.isArray(home.holder);

function wordOf(region: Region, index: number): unknown {
  return region instanceof ArrayRegion ? region.array[index] : fromInteger(region.type, region.get(index));
}

function keptTwice(first: Slot, second: Slot): GraftError {
  return new GraftError({
    message: `The host put one object in both ${first.name} and ${second.name}, and hardware would keep two copies of it`,
    hint: "Store a copy, as in { ...item }, or create the object in a constructor.",
  });
}

function misfit(name: string, value: unknown, reason: string): GraftError {
  const message = `${name} was set to ${inspect(value, { depth: 1, breakLength: Infinity, compact: true })} on the host, which does not fit: ${reason}`;
  return new GraftError({ message, hint: "Keep it an integer within the field's range, which bounded() can state." });
}
