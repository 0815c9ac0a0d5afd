import { bounded, dynamic, uint } from "../../sim/api.js";
import { bitsFor } from "../bits.js";
import type { OptionChecker } from "../options.js";

export interface TableOptions {
  /** A power of two. */
  readonly entries: number;
  /** The most entries. Every size up to it shares one hardware build. */
  readonly limits?: { readonly entries: number } | undefined;
}

export interface BranchTableOptions extends TableOptions {
  /** The bytes that instructions are aligned to: 4 unless given. The bits of a `pc` below that are ignored. */
  readonly alignment?: number | undefined;
}

export interface AddressOptions {
  /** From 32, which is the default, to 53. */
  readonly addressBits?: number | undefined;
}

const MOST_ENTRIES = 2 ** 22;

/** The size of a table, which under limits is loaded at start-up. */
export class TableSize {
  /** The entries to build. */
  readonly capacity: number;
  readonly actual: { mask: number };

  constructor(check: OptionChecker, { entries, limits }: TableOptions) {
    if (limits !== undefined) check.keys("limits", limits, ["entries"]);
    const most = limits ? check.powerOfTwo("limits.entries", limits.entries, 1, MOST_ENTRIES) : MOST_ENTRIES;
    this.actual = { mask: check.powerOfTwo("entries", entries, 1, most) - 1 };
    this.capacity = limits ? most : entries;
    if (limits) bounded(dynamic(this.actual), { mask: uint(Math.max(bitsFor(most), 1)) });
  }

  wrap(index: number): number {
    return index & this.actual.mask & (this.capacity - 1);
  }
}

export function alignmentBits(check: OptionChecker, { alignment = 4 }: BranchTableOptions): number {
  return bitsFor(check.powerOfTwo("alignment", alignment, 1, 64));
}
