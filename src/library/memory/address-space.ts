import { addressBelow } from "../addresses.js";

/** Takes apart addresses that may be too wide for JavaScript's bit operators. */
export class AddressSpace {
  private readonly end: number;
  private readonly lowMask: number;
  private readonly highMask: number;
  /** What bit 32 of an address is worth in a tag. */
  private readonly highUnit: number;

  /** A tag is an address without its lowest `shift` bits. */
  constructor(
    readonly bits: number,
    readonly shift: number,
  ) {
    this.end = 2 ** bits;
    this.lowMask = (2 ** Math.min(bits, 32) - 1) | 0;
    this.highMask = 2 ** Math.max(bits - 32, 0) - 1;
    this.highUnit = 2 ** (32 - shift);
  }

  get tagBits(): number {
    return this.bits - this.shift;
  }

  /** The lowest `ignoredBits` of the address count as zero. A negative address, as `| 0` makes, counts as unsigned. */
  tagOf(given: number, ignoredBits: number): number {
    const address = addressBelow(given, this.end);
    const low = (address & this.lowMask & (-1 << ignoredBits)) >>> this.shift;
    return this.highMask === 0 ? low : (Math.floor(address / 0x1_0000_0000) & this.highMask) * this.highUnit + low;
  }

  /** The lowest address with a tag. */
  startOf(tag: number): number {
    // The masks change no value. They tell hardware that a tag is narrower than the word that it was stored in.
    if (this.highMask === 0) return ((tag << this.shift) & this.lowMask) >>> 0;
    return (Math.floor(tag / this.highUnit) & this.highMask) * 0x1_0000_0000 + ((tag << this.shift) >>> 0);
  }
}
