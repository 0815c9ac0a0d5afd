import { GraftError, dynamic } from "../../sim/api.js";
import { END_OF_32_BITS, requireAddress } from "../addresses.js";
import { hex } from "./hex.js";

/** Where QEMU's `virt` machine has its RAM, and where it starts when it has no firmware. */
export const RAM_BASE = 0x8000_0000;

/** As the index of a word. */
const BEYOND_EVERY_RAM = 2 ** 29;

/** Little-endian bytes at physical addresses. Callers ask `contains` before they read or write. */
export class Ram {
  /** Whole words, so that an aligned read is one access in hardware. */
  private readonly words: Uint32Array;

  constructor(readonly size: number) {
    if (!(size > 0 && size % 4 === 0 && RAM_BASE + size <= 2 ** 32))
      throw new GraftError(`The size of a RISC-V RAM must be a multiple of 4 bytes, from 4 to 2 GiB, not ${size}`);
    this.words = dynamic(new Uint32Array(size / 4));
  }

  contains(address: number, length: number): boolean {
    return address >= RAM_BASE && address + length <= RAM_BASE + this.size;
  }

  /** The word at an aligned address, signed. */
  wordAt(address: number): number {
    requireAddress32(address);
    return this.word((address - RAM_BASE) >>> 2) | 0;
  }

  read(address: number, size: number): number {
    const { index, shift, mask, straddles } = locate(address, size);
    const low = this.word(index) >>> shift;
    const high = straddles ? this.word(index + 1) << (32 - shift) : 0;
    return ((low | high) & mask) >>> 0;
  }

  write(address: number, size: number, data: number): void {
    const { index, shift, mask, straddles } = locate(address, size);
    this.merge(index, data << shift, mask << shift);
    if (straddles) this.merge(index + 1, data >>> (32 - shift), mask >>> (32 - shift));
  }

  /** A window on the RAM, not a copy. */
  bytes(address: number, length: number): Buffer {
    if (!(Number.isInteger(address) && Number.isInteger(length) && this.contains(address, length)))
      throw new RangeError(`There are no ${length} bytes at ${address} in ${this.describe()}`);
    return Buffer.from(this.words.buffer, address - RAM_BASE, length);
  }

  describe(): string {
    return `RAM (${hex(RAM_BASE)} to ${hex(RAM_BASE + this.size - 1)})`;
  }

  /** Hardware has a guard of its own on the read. */
  private word(index: number): number {
    const word = this.words[index];
    if (word === undefined)
      throw new RangeError("An access must have at most 4 bytes, all inside the RISC-V RAM: ask contains() first");
    return word;
  }

  private merge(index: number, data: number, mask: number): void {
    this.words[index] = (this.word(index) & ~mask) | (data & mask);
  }
}

export function requireAddress32(address: number): void {
  if (address >= END_OF_32_BITS) throw new RangeError(`The address ${address} is beyond the 32 bits of RV32`);
  requireAddress(address);
}

/** The word in which an access starts, its first bit there, and whether it runs on into the next word. */
function locate(address: number, size: number): { index: number; shift: number; mask: number; straddles: boolean } {
  requireAddress32(address);
  const byte = address & 3;
  // An access that is too wide is put beyond every RAM, so that hardware needs no second guard for it.
  const index = ((address - RAM_BASE) >>> 2) | (size > 4 ? BEYOND_EVERY_RAM : 0);
  return { index, shift: 8 * byte, mask: -1 >>> (32 - 8 * size), straddles: byte + size > 4 };
}
