// A block's share of the state map: the logic through which the host reads and writes its registers and memories.
import { isSigned, widthOf } from "../../ir/interval.js";
import type { Interval } from "../../ir/interval.js";
import type { Memory, Register } from "../../ir/program.js";
import type { CircuitBuilder } from "../netlist/circuit-builder.js";
import { addressWidth } from "../netlist/netlist.js";
import type { Wire } from "../netlist/netlist.js";
import type { Accesses } from "./memory-ports.js";
import { serviceInput, serviceLabel } from "./services.js";

/** A register takes `parts` addresses, low bits first. A memory takes one for each word. */
export interface Location {
  readonly range: Interval;
  readonly address: number;
  readonly parts: number;
}

export interface StateEntries {
  readonly registers: ReadonlyMap<Register, Wire>;
  readonly memories: ReadonlyMap<Memory, Accesses>;
  rangeOf(storage: Register | Memory): Interval;
  isWritable(storage: Register | Memory): boolean;
  /** To be driven, if the block has transplants. */
  readonly resume: Wire | undefined;
}

export interface StateLayout {
  readonly locations: ReadonlyMap<Register | Memory, Location>;
  /** Writing here resumes a paused transplant. */
  readonly resumeAddress: number;
}

export function buildStatePort(b: CircuitBuilder, entries: StateEntries, dataWidth: number): StateLayout {
  const locations = new Map<Register | Memory, Location>();
  let next = 0;
  for (const [register, wire] of entries.registers) {
    locations.set(register, { range: entries.rangeOf(register), address: next, parts: Math.ceil(wire.width / dataWidth) });
    next += locations.get(register)!.parts;
  }
  const resumeAddress = entries.resume ? next++ : -1;
  const registerBits = addressWidth(next);
  for (const memory of [...entries.memories.keys()].sort((x, y) => x.depth - y.depth)) {
    const size = 2 ** Math.max(addressWidth(memory.depth), registerBits);
    locations.set(memory, { range: entries.rangeOf(memory), address: Math.ceil(next / size) * size, parts: 1 });
    next = locations.get(memory)!.address + size;
  }
  if (next > 0) new StatePort(b, entries, locations, dataWidth, addressWidth(next)).build(registerBits, resumeAddress);
  return { locations, resumeAddress };
}

class StatePort {
  private readonly address: Wire;

  constructor(
    private readonly b: CircuitBuilder,
    private readonly entries: StateEntries,
    private readonly locations: ReadonlyMap<Register | Memory, Location>,
    private readonly dataWidth: number,
    addressBits: number,
  ) {
    this.address = serviceInput(b, "state_address", addressBits);
  }

  private get writing(): Wire {
    return serviceInput(this.b, "state_write");
  }

  private get written(): Wire {
    return serviceInput(this.b, "state_write_data", this.dataWidth);
  }

  build(registerBits: number, resumeAddress: number): void {
    const { b, entries, address, dataWidth } = this;
    const parts = [...entries.registers].flatMap(([register, wire]) => this.registerParts(register, wire));
    let data = parts.length > 0 ? b.select(b.resize(address, registerBits), parts) : b.constant(0, dataWidth);
    for (const memory of entries.memories.keys()) {
      const low = Math.max(addressWidth(memory.depth), registerBits);
      const isMeant =
        low < address.width
          ? b.is(b.slice(address, low, address.width - low), this.locations.get(memory)!.address / 2 ** low)
          : b.constant(true);
      data = b.mux(isMeant, b.resize(this.memoryWord(memory, isMeant), dataWidth), data);
    }
    if (entries.resume) b.drive(entries.resume, b.and(this.writing, b.is(address, resumeAddress)));
    b.output(serviceLabel("state_data"), data);
  }

  private registerParts(register: Register, wire: Wire): Wire[] {
    const { b, dataWidth } = this;
    const { address, parts } = this.locations.get(register)!;
    const pieces = Array.from({ length: parts }, (_, i) =>
      b.slice(wire, i * dataWidth, Math.min(dataWidth, wire.width - i * dataWidth)),
    );
    pieces.forEach((piece, i) => {
      if (!this.entries.isWritable(register)) return;
      b.update(
        wire,
        b.and(this.writing, b.is(this.address, address + i)),
        b.concat(pieces.with(i, b.resize(this.written, piece.width)).reverse()),
      );
    });
    return pieces.map((piece) => b.resize(piece, dataWidth));
  }

  private memoryWord(memory: Memory, isMeant: Wire): Wire {
    const { b } = this;
    const { loads, stores, width, isBlockRam } = this.entries.memories.get(memory)!;
    const host = { stage: this, task: this, when: undefined, address: b.resize(this.address, addressWidth(memory.depth)) };
    const word = b.forward(`${memory.name}_for_host`, width);
    const reading = isBlockRam ? serviceInput(b, "state_read") : b.constant(true);
    loads.unshift({ ...host, selected: reading, enable: reading, depth: 0, deliver: (value) => b.drive(word, value) });
    if (this.entries.isWritable(memory)) {
      const enable = b.and(this.writing, isMeant);
      stores.unshift({ ...host, selected: enable, enable, data: b.resize(this.written, width) });
    }
    return word;
  }
}

/** The integer that these bits of a register or memory stand for. */
export function fromBits(bits: bigint, range: Interval): bigint {
  return isSigned(range) ? BigInt.asIntN(widthOf(range), bits) : BigInt.asUintN(widthOf(range), bits);
}
