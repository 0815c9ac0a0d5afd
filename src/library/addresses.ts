// The one rule for addresses given to components. Where the range of a value rules a case out, hardware has no guard for it.

export const END_OF_32_BITS = 0x1_0000_0000;
/** The least value that `| 0` makes. */
const LEAST_SIGNED = -0x8000_0000;

/** Throws for a fraction, and for a negative number other than those that `| 0` makes, which count as unsigned. */
export function requireAddress(address: number): void {
  if (!Number.isSafeInteger(address) || address < LEAST_SIGNED) throw new RangeError(`${address} is not an address`);
}

/** Gives the address unsigned, or throws if it is not below `end`, which is 2 to the power of a component's `addressBits`. */
export function addressBelow(address: number, end: number): number {
  if (address >= end || (end < END_OF_32_BITS && address < 0))
    throw new RangeError(`The address ${address} needs more than ${Math.log2(end)} bits: raise addressBits`);
  requireAddress(address);
  return end <= END_OF_32_BITS || address < 0 ? address >>> 0 : address;
}
