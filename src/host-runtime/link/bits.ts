// Values in and out of frames.
import type { TokenField } from "../../interface/frames.js";
import type { Net } from "../../sim/net.js";
import { leafValue } from "../../sim/types.js";

export const testBit = (words: Uint32Array, base: number, position: number): boolean =>
  ((words[base + (position >>> 5)]! >>> position) & 1) !== 0;

export function setBit(words: Uint32Array, base: number, position: number): void {
  words[base + (position >>> 5)]! |= 1 << position;
}

/** The words as one unsigned integer, the first lowest. */
export function readWide(words: Uint32Array, start: number, count: number): bigint {
  let value = 0n;
  for (let i = count - 1; i >= 0; i--) value = (value << 32n) | BigInt(words[start + i]!);
  return value;
}

export function writeWide(words: Uint32Array, start: number, bits: number, value: bigint): void {
  let rest = BigInt.asUintN(bits, value);
  for (let at = start; rest !== 0n; at++, rest >>= 32n) words[at]! |= Number(rest & 0xffffffffn);
}

type PlacedLeaf = TokenField["leaves"][0];

function readLeaf(words: Uint32Array, base: number, { position, layout }: PlacedLeaf): boolean | number | bigint {
  if (layout.kind === "bool") return testBit(words, base, position);
  const { bits, signed, big } = layout;
  const at = base + (position >>> 5);
  if (bits > 32) {
    const value = (signed ? BigInt.asIntN : BigInt.asUintN)(bits, readWide(words, at, Math.ceil(bits / 32)));
    return big ? value : Number(value);
  }
  const high = (words[at]! >>> position) << (32 - bits);
  const value = signed ? high >> (32 - bits) : high >>> (32 - bits);
  return big ? BigInt(value) : value;
}

/** The frame's bits there must be zero. */
function writeLeaf(
  words: Uint32Array,
  base: number,
  { position, type: { bits } }: PlacedLeaf,
  value: boolean | number | bigint,
): void {
  const at = base + (position >>> 5);
  if (bits > 32) writeWide(words, at, bits, BigInt(value));
  else words[at]! |= ((Number(value) << (32 - bits)) >>> (32 - bits)) << position;
}

export function readToken(words: Uint32Array, base: number, { net, leaves }: TokenField): unknown {
  if (leaves[0]!.path.length === 0) return readLeaf(words, base, leaves[0]!);
  const whole = net.source.type.zero();
  for (const leaf of leaves) {
    let holder = whole as Record<string | number, unknown>;
    const { path } = leaf;
    for (let i = 0; i < path.length - 1; i++) holder = holder[path[i]!] as typeof holder;
    holder[path[path.length - 1]!] = readLeaf(words, base, leaf);
  }
  return whole;
}

/** Where a token lies, worked out once. The shifts apply only to a net that fits a word. */
export class TokenPlace {
  // Fields that start as undefined would be checked at every use.
  declare readonly net: Net;
  private readonly presentWord: number = 0;
  private readonly presentMask: number = 0;
  private readonly word: number = 0;
  private readonly shift: number = 0;
  private readonly spareBits: number = 0;
  /** Clears the copies of the sign that an unsigned value must not have. */
  private readonly mask: number = 0;

  constructor(readonly field: TokenField) {
    const { position, layout, type } = field.leaves[0]!;
    this.net = field.net;
    this.presentWord = field.present >>> 5;
    this.presentMask = 1 << field.present;
    this.word = position >>> 5;
    this.shift = position & 31;
    this.spareBits = (32 - type.bits) & 31;
    this.mask = layout.kind === "integer" && layout.signed ? -1 : (-1 >>> this.spareBits) | 0;
  }

  isPresent(words: Uint32Array, base: number): boolean {
    return (words[base + this.presentWord]! & this.presentMask) !== 0;
  }

  /** Gives the value as nets store it. */
  read(words: Uint32Array, base: number): unknown {
    if (this.net.isWord === false) return readToken(words, base, this.field);
    return (((words[base + this.word]! >> this.shift) << this.spareBits) >> this.spareBits) & this.mask;
  }

  /** Puts in the net's present value. */
  write(words: Uint32Array, base: number): void {
    const { net } = this;
    if (net.isWord === false) return writeValue(words, base, this.field, net.peek());
    words[base + this.presentWord]! |= this.presentMask;
    words[base + this.word]! |= ((net.word << this.spareBits) >>> this.spareBits) << this.shift;
    return undefined;
  }
}

export function writeValue(words: Uint32Array, base: number, { present, leaves }: TokenField, value: unknown): void {
  setBit(words, base, present);
  for (const leaf of leaves) writeLeaf(words, base, leaf, leafValue(value, leaf.path));
}
