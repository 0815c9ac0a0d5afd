import { END_OF_32_BITS, addressBelow } from "../addresses.js";
import { bitsFor } from "../bits.js";
import { OptionChecker } from "../options.js";
import { words } from "../memory/words.js";
import type { Words } from "../memory/words.js";
import { TableSize, alignmentBits } from "./table-size.js";
import type { AddressOptions, BranchTableOptions } from "./table-size.js";

/** A direct-mapped branch target buffer with full tags. */
export class TargetBuffer {
  private readonly size: TableSize;
  private readonly shift: number;
  private readonly tagShift: number;
  /** Tag × 2 + 1, or 0 for an empty entry. */
  private readonly keys: Words;
  private readonly targets: Words;
  /** Absent for 32 bits, as it is from checkpoints that hold such a buffer. */
  declare private readonly end?: number;

  constructor(options: BranchTableOptions & AddressOptions) {
    const check = new OptionChecker("TargetBuffer");
    check.keys("options", options, ["entries", "alignment", "addressBits", "limits"]);
    this.size = new TableSize(check, options);
    this.shift = alignmentBits(check, options);
    // Under limits the table may be as small as one entry, so the index implies no bit of the tag.
    this.tagShift = this.shift + (options.limits ? 0 : bitsFor(options.entries));
    // A key has one bit more than its tag, and a number holds 53.
    const addressBits = check.whole("addressBits", options.addressBits ?? 32, 32, this.tagShift === 0 ? 52 : 53);
    if (addressBits > 32) this.end = 2 ** addressBits;
    this.keys = words(this.size.capacity, addressBits + 1 - this.tagShift);
    this.targets = words(this.size.capacity, addressBits);
  }

  /** Where the branch at `pc` last went, if that is still known. Changes nothing, so a `comb` may call it. */
  predict(pc: number): number | undefined {
    const key = this.keyOf(pc);
    const index = this.size.wrap(pc >>> this.shift);
    const target = this.targets[index]!;
    return this.keys[index] === key ? target : undefined;
  }

  update(pc: number, target: number): void {
    const key = this.keyOf(pc);
    const index = this.size.wrap(pc >>> this.shift);
    this.targets[index] = this.unsigned(target);
    this.keys[index] = key;
  }

  private keyOf(pc: number): number {
    return Math.floor(this.unsigned(pc) / (1 << this.tagShift)) * 2 + 1;
  }

  private unsigned(address: number): number {
    return addressBelow(address, this.end ?? END_OF_32_BITS);
  }
}
