import { GraftError } from "../../reflect/diagnostics.js";

export const PAGE_BYTES = 1 << 16;
const MOST_BYTES = 2 ** 31;

export type AccessSize = 1 | 2 | 4 | 8;

/** Up to 64 bits of a register, or of every row of a memory. Bits past `width` stay zero. */
export interface Storage {
  readonly address: number;
  readonly width: number;
  readonly size: AccessSize;
}

/** The widths of the machine words that hold a value, lowest first. */
export function limbWidths(width: number): number[] {
  return Array.from({ length: Math.ceil(width / 64) }, (_, i) => Math.min(64, width - 64 * i));
}

export interface Table {
  readonly columns: readonly Storage[];
  /** Bytes from one row to the next. */
  readonly stride: number;
}

/** Hands out the module's linear memory, and records what it starts with. */
export class MemoryMap {
  /** Only the pages that start with something other than zeros. */
  readonly initialPages = new Map<number, DataView>();
  private used = 0;

  get pages(): number {
    return Math.ceil(this.used / PAGE_BYTES);
  }

  allocate(bytes: number, alignment: number = 8): number {
    const address = Math.ceil(this.used / alignment) * alignment;
    this.used = address + bytes;
    if (this.used > MOST_BYTES) {
      throw new GraftError({
        message: "The design's state needs more than the 2 GiB that the wasm platform has",
        hint: 'Keep the largest arrays on the host, with the attribute memory = "host".',
      });
    }
    return address;
  }

  /** At most 64 bits. */
  scalar(width: number): Storage {
    const size = width <= 32 ? 4 : 8;
    return { address: this.allocate(size, size), width, size };
  }

  table(width: number, rows: number): Table {
    const size = width <= 8 ? 1 : width <= 16 ? 2 : width <= 32 ? 4 : 8;
    const stride = size * Math.ceil(width / 64);
    return { columns: columnsAt(this.allocate(stride * rows), width, size), stride };
  }

  initialise({ address, size }: Storage, offset: number, value: bigint): void {
    if (value === 0n) return;
    const index = Math.floor((address + offset) / PAGE_BYTES);
    const at = (address + offset) % PAGE_BYTES;
    let page = this.initialPages.get(index);
    if (!page) this.initialPages.set(index, (page = new DataView(new ArrayBuffer(PAGE_BYTES))));
    if (size === 8) page.setBigUint64(at, value, true);
    else if (size === 4) page.setUint32(at, Number(value), true);
    else if (size === 2) page.setUint16(at, Number(value), true);
    else page.setUint8(at, Number(value));
  }
}

/** The storages of a value that is laid out from `address`, lowest bits first. */
export function columnsAt(address: number, width: number, largest: AccessSize = 8): Storage[] {
  return limbWidths(width).map((limb, i) => ({
    address: address + 8 * i,
    width: limb,
    size: limb <= 32 && largest === 8 ? 4 : largest,
  }));
}
