// Reads and writes hardware state through the controller's state port, in terms of the model's own fields.
import type { CompiledBlock } from "../../hdl-gen/compile.js";
import { fromBits } from "../../hdl-gen/emit/state-port.js";
import { Down, HEADER_WORDS, Up } from "../../interface/frames.js";
import type { Unit } from "../../interface/hierarchy.js";
import { stateBases } from "../../interface/state-routing.js";
import { contains, point } from "../../ir/interval.js";
import type { Interval } from "../../ir/interval.js";
import { flattenSteps } from "../../ir/program.js";
import type { Memory, Register } from "../../ir/program.js";
import type { Hardware, Waiting } from "../hardware.js";
import { readWide, writeWide } from "../link/bits.js";
import type { Link } from "../link/link.js";

/** A register that never changes has no address. */
interface Entry {
  readonly range: Interval;
  readonly address: number | undefined;
  readonly parts: number;
}

/** Some consecutive words of a memory. */
export interface Span {
  readonly memory: Memory;
  readonly start: number;
  readonly count: number;
}

export class StateMap {
  private readonly entries = new Map<Register | Memory, Entry>();
  private readonly resumeAddresses = new Map<CompiledBlock, number>();
  private readonly width: number;
  private received: bigint[] = [];

  constructor(
    { root, stateWidth }: Hardware,
    private readonly link: Link,
  ) {
    this.width = stateWidth;
    this.addUnit(root, 0);
    link.receivers[Up.state] = (words, base) => void this.received.push(readWide(words, base + HEADER_WORDS, stateWidth / 32));
  }

  private addUnit({ leaf, children }: Unit, base: number): void {
    const bases = stateBases(children);
    for (const child of children) this.addUnit(child, base + (bases.get(child) ?? 0));
    if (!leaf) return;
    const { block, emitted } = leaf;
    const { members, optimised } = block.family;
    const reloaded = members[0]!.tasks
      .flatMap(({ steps }) => flattenSteps(steps))
      .flatMap((step) => (step.kind === "transplant" ? step.reloaded : []));
    for (const register of [...members[0]!.registers, ...reloaded]) {
      const range = optimised.ranges.stored(register);
      if (range.lo === range.hi) this.entries.set(block.own(register), { range, address: undefined, parts: 0 });
    }
    for (const [storage, { range, address, parts }] of emitted.locations)
      this.entries.set(block.own(storage), { range, address: base + address, parts });
    this.resumeAddresses.set(block, base + emitted.resumeAddress);
  }

  /** False for state that `readback = 0` has hidden, and for a memory that never changes. */
  has(storage: Register | Memory): boolean {
    return this.entries.has(storage);
  }

  rangeOf(storage: Register | Memory): Interval {
    return this.entries.get(storage)!.range;
  }

  fits(storage: Register | Memory, value: bigint): boolean {
    return contains(this.rangeOf(storage), point(value));
  }

  /** One value for each register, and all the values of each memory or span. It takes one round trip unless the batch fills. */
  *read(wanted: readonly (Register | Memory | Span)[]): Waiting<bigint[][]> {
    const { link } = this;
    const spans = wanted.map((item) => {
      const { range, address, parts } = this.entries.get("memory" in item ? item.memory : item)!;
      const [start, count] = "memory" in item ? [item.start, item.count] : [0, "depth" in item ? item.depth : parts];
      return {
        range,
        address: address === undefined ? undefined : address + start,
        count,
        isWord: "initial" in item && !("depth" in item),
      };
    });
    this.received = [];
    let [frame, end] = [-1, -1];
    for (const { address, count } of spans) {
      if (address === undefined) continue;
      if (address !== end && link.full) yield* link.exchange();
      if (address !== end) frame = link.add(Down.read, address);
      link.words[frame + HEADER_WORDS]! += count;
      end = address + count;
    }
    if (frame >= 0) yield* link.exchange();
    let next = 0;
    return spans.map(({ range, address, count, isWord }) => {
      if (address === undefined) return [range.lo];
      const pieces = this.received.slice(next, (next += count));
      const joined = isWord ? [pieces.reduceRight((high, piece) => (high << BigInt(this.width)) | piece)] : pieces;
      return joined.map((bits) => fromBits(bits, range));
    });
  }

  /** Joins the batch, and takes effect with it. The value must fit. */
  *write(storage: Register | Memory, value: bigint, index: number = 0): Waiting {
    const { address, parts } = this.entries.get(storage)!;
    for (let part = 0; part < parts; part++) yield* this.writeAt(address! + index + part, value >> BigInt(part * this.width));
  }

  *resume(block: CompiledBlock): Waiting {
    yield* this.writeAt(this.resumeAddresses.get(block)!, 0n);
  }

  private *writeAt(address: number, value: bigint): Waiting {
    const { link } = this;
    if (link.full) yield* link.exchange();
    writeWide(link.words, link.add(Down.write, address) + HEADER_WORDS, this.width, value);
  }
}
