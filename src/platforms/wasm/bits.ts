// A wire's value is a list of pieces of words, so slices and concatenations cost nothing until an operator reads them.
import { limbWidths } from "./memory-map.js";
import { typeFor } from "./words.js";
import type { Word, WordGraph, WordType } from "./words.js";

/** `width` bits of a word from bit `low`, standing at bit `at` of a value. */
interface Piece {
  readonly word: Word;
  readonly low: number;
  readonly width: number;
  readonly at: number;
}

/** Lowest piece first, with no gaps. */
export type Bits = readonly Piece[];

export function widthOf(bits: Bits): number {
  const top = bits.at(-1);
  return top ? top.at + top.width : 0;
}

/** The lowest `width` bits of words that each give `step` bits. */
export function fromWords(words: readonly Word[], width: number, step: number = 64): Bits {
  return words
    .slice(0, Math.ceil(width / step))
    .map((word, i) => ({ word, low: 0, width: Math.min(step, width - step * i), at: step * i }));
}

/** Cuts a value into fields, lowest first. Goes through text, since each shift would copy the whole value. */
export function fieldsOf(value: bigint, fieldWidth: number, count: number): bigint[] {
  if (count === 1) return [BigInt.asUintN(fieldWidth, value)];
  const digits = value.toString(2);
  return Array.from({ length: count }, (_, i) => {
    const end = digits.length - i * fieldWidth;
    return end > 0 ? BigInt(`0b${digits.slice(Math.max(0, end - fieldWidth), end)}`) : 0n;
  });
}

export function constantBits(graph: WordGraph, value: bigint, width: number): Bits {
  return fromWords(
    fieldsOf(value, 64, Math.ceil(width / 64)).map((limb) => graph.constant(limb, typeFor(width))),
    width,
  );
}

/** Stops at the end of the value. */
export function slice(bits: Bits, low: number, width: number = Infinity): Bits {
  const kept: Piece[] = [];
  for (let i = pieceHolding(bits, low); i < bits.length && bits[i]!.at < low + width; i++) {
    const piece = bits[i]!;
    const from = Math.max(low, piece.at);
    const to = Math.min(low + width, piece.at + piece.width);
    if (from < to) kept.push({ word: piece.word, low: piece.low + from - piece.at, width: to - from, at: from - low });
  }
  return kept;
}

function pieceHolding(bits: Bits, position: number): number {
  let first = 0;
  for (let last = bits.length - 1; first < last;) {
    const middle = (first + last + 1) >> 1;
    if (bits[middle]!.at <= position) first = middle;
    else last = middle - 1;
  }
  return first;
}

/** Lowest part first. */
export function join(parts: readonly Bits[]): Bits {
  const joined: Piece[] = [];
  let at = 0;
  for (const part of parts) {
    for (const { word, low, width } of part) {
      const below = joined.at(-1);
      const continues = below?.word === word && below.low + below.width === low;
      if (continues) joined[joined.length - 1] = { ...below, width: below.width + width };
      else joined.push({ word, low, width, at });
      at += width;
    }
  }
  return joined;
}

/** A value that fits the type, zero-extended. */
export function toWord(graph: WordGraph, bits: Bits, type: WordType = typeFor(widthOf(bits))): Word {
  let whole: Word | undefined;
  for (const { word, low, width, at } of bits) {
    let field = graph.convert(low ? graph.binary("lshr", word, low) : word, type);
    if (at + width < type) field = graph.mask(field, width);
    if (at) field = graph.binary("shl", field, at);
    whole = whole ? graph.binary("or", whole, field) : field;
  }
  return whole ?? graph.constant(0, type);
}

/** Like `toWord`, for readers that the bits above the value cannot affect. */
export function toLooseWord(graph: WordGraph, bits: Bits): Word {
  const { word, low } = bits[0]!;
  return bits.length === 1 && low === 0 ? graph.convert(word, typeFor(widthOf(bits))) : toWord(graph, bits);
}

/** Words of 64 bits each, lowest first. Without a `type`, the top one has the least that fits. */
export function toLimbs(graph: WordGraph, bits: Bits, type?: WordType): Word[] {
  const width = widthOf(bits);
  if (width <= 64) return [toWord(graph, bits, type)];
  return limbWidths(width).map((limb, i) => toWord(graph, slice(bits, 64 * i, limb), type));
}
