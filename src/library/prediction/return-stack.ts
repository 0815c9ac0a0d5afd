import { bounded, uint } from "../../sim/api.js";
import { END_OF_32_BITS, addressBelow } from "../addresses.js";
import { bitsFor } from "../bits.js";
import { words } from "../memory/words.js";
import type { Words } from "../memory/words.js";
import { OptionChecker } from "../options.js";
import { TableSize } from "./table-size.js";
import type { AddressOptions, TableOptions } from "./table-size.js";

/** A stack of return addresses, which forgets the oldest when it is full. */
export class ReturnStack {
  private readonly size: TableSize;
  private readonly addresses: Words;
  /** Absent for 32 bits, as it is from checkpoints that hold such a stack. */
  declare private readonly end?: number;
  private top = 0;
  private depth = 0;

  constructor(options: TableOptions & AddressOptions) {
    const check = new OptionChecker("ReturnStack");
    check.keys("options", options, ["entries", "addressBits", "limits"]);
    this.size = new TableSize(check, options);
    const addressBits = check.whole("addressBits", options.addressBits ?? 32, 32, 53);
    if (addressBits > 32) this.end = 2 ** addressBits;
    this.addresses = words(this.size.capacity, addressBits);
    bounded(this, { depth: uint(bitsFor(this.size.capacity) + 1) });
  }

  push(address: number): void {
    const unsigned = addressBelow(address, this.end ?? END_OF_32_BITS);
    this.top = this.size.wrap(this.top + 1);
    this.addresses[this.top] = unsigned;
    this.depth = Math.min(this.depth, this.size.actual.mask) + 1;
  }

  /** The newest address, if there is one. Changes nothing, so a `comb` may call it. */
  peek(): number | undefined {
    return this.depth > 0 ? this.addresses[this.top] : undefined;
  }

  pop(): number | undefined {
    const address = this.peek();
    this.top = this.size.wrap(this.top - 1);
    this.depth = Math.max(this.depth - 1, 0);
    return address;
  }
}
