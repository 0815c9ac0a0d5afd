// Arithmetic, comparisons and shifts of any width, in machine words.
import { addressWidth } from "../../hdl-gen/netlist/netlist.js";
import { reduceTree } from "../../reflect/collections.js";
import { fromWords, slice, toLimbs, toLooseWord, toWord, widthOf } from "./bits.js";
import type { Bits } from "./bits.js";
import { typeFor } from "./words.js";
import type { Word, WordGraph, WordType } from "./words.js";

export function addOrSubtract(graph: WordGraph, operation: "add" | "sub", a: Bits, b: Bits): Bits {
  const width = widthOf(a);
  if (width <= 64) return fromWords([graph.binary(operation, toLooseWord(graph, a), toLooseWord(graph, b))], width);
  const wrapped = (before: Word, after: Word): Word =>
    operation === "add" ? graph.binary("ult", after, before) : graph.binary("ult", before, after);
  const right = toLimbs(graph, b, 64);
  let carry = graph.constant(0, 64);
  return fromWords(
    toLimbs(graph, a, 64).map((left, i) => {
      const partial = graph.binary(operation, left, right[i]!);
      const result = graph.binary(operation, partial, carry);
      const first = wrapped(left, partial);
      carry = graph.convert(result === partial ? first : graph.binary("or", first, wrapped(partial, result)), 64);
      return result;
    }),
    width,
  );
}

/** Long multiplication in 32-bit digits, whose product and two carries just fit a word. */
export function multiply(graph: WordGraph, a: Bits, b: Bits): Bits {
  const width = widthOf(a);
  if (width <= 64) return fromWords([graph.binary("mul", toLooseWord(graph, a), toLooseWord(graph, b))], width);
  const count = Math.ceil(width / 32);
  const digitsOf = (bits: Bits): Word[] => Array.from({ length: count }, (_, i) => toWord(graph, slice(bits, 32 * i, 32), 64));
  const zero = graph.constant(0, 64);
  const right = digitsOf(b);
  const product = right.map(() => zero);
  digitsOf(a).forEach((left, i) => {
    let carry = zero;
    for (let k = i; k < count && left !== zero; k++) {
      const sum = graph.binary("add", graph.binary("add", graph.binary("mul", left, right[k - i]!), product[k]!), carry);
      product[k] = graph.mask(sum, 32);
      carry = graph.binary("lshr", sum, 32);
    }
  });
  return fromWords(product, width, 32);
}

export function equal(graph: WordGraph, a: Bits, b: Bits): Word {
  if (widthOf(a) <= 64) return graph.binary("eq", toWord(graph, a), toWord(graph, b));
  const right = toLimbs(graph, b, 64);
  return allZero(
    graph,
    toLimbs(graph, a, 64).map((left, i) => graph.binary("xor", left, right[i]!)),
  );
}

function allZero(graph: WordGraph, words: readonly Word[]): Word {
  return graph.not(reduceTree(words, (a, b) => graph.binary("or", a, b))!);
}

export function isZero(graph: WordGraph, bits: Bits): Word {
  return allZero(graph, toLimbs(graph, bits, widthOf(bits) > 32 ? 64 : 32));
}

export function less(graph: WordGraph, operation: "ult" | "slt", a: Bits, b: Bits): Word {
  const limbsOf = (bits: Bits): Word[] => (operation === "slt" ? signedLimbs(graph, bits) : toLimbs(graph, bits));
  const right = limbsOf(b);
  return limbsOf(a).reduce((below, left, i) => {
    const here = graph.binary(i === right.length - 1 ? operation : "ult", left, right[i]!);
    return i === 0 ? here : graph.binary("or", here, graph.binary("and", graph.binary("eq", left, right[i]!), below));
  }, graph.constant(0));
}

/** Limbs with the sign spread through the top one. */
function signedLimbs(graph: WordGraph, bits: Bits, type: WordType = typeFor(widthOf(bits))): Word[] {
  const width = widthOf(bits);
  const limbs = width <= 64 ? [graph.convert(toLooseWord(graph, bits), type)] : toLimbs(graph, bits, type);
  const spare = limbs.length * type - width;
  limbs.push(graph.binary("ashr", graph.binary("shl", limbs.pop()!, spare), spare));
  return limbs;
}

export function signExtend(graph: WordGraph, bits: Bits, width: number): Bits {
  const limbs = signedLimbs(graph, bits, typeFor(width));
  const sign = graph.binary("ashr", limbs.at(-1)!, typeFor(width) - 1);
  while (limbs.length * 64 < width) limbs.push(sign);
  return fromWords(limbs, width);
}

export function shift(graph: WordGraph, operation: "shl" | "lshr" | "ashr", value: Bits, amount: Bits): Bits {
  const width = widthOf(value);
  const type = typeFor(width);
  let limbs = operation === "ashr" ? signedLimbs(graph, value) : toLimbs(graph, value, type);
  const fill = operation === "ashr" ? graph.binary("ashr", limbs.at(-1)!, type - 1) : graph.constant(0, type);
  const fineBits = addressWidth(type);
  const coarseBits = limbs.length > 1 ? addressWidth(limbs.length) : 0;
  const fine = toWord(graph, slice(amount, 0, fineBits), type);
  const towardsSource = operation === "shl" ? -1 : 1;

  // Longest step first, so that a narrow slice of the result needs few of the muxes.
  for (let stage = coarseBits - 1; stage >= 0; stage--) {
    const moves = toWord(graph, slice(amount, fineBits + stage, 1));
    limbs = limbs.map((limb, i, before) => graph.mux(moves, before[i + towardsSource * 2 ** stage] ?? fill, limb));
  }
  const inRange = isZero(graph, slice(amount, fineBits + coarseBits));
  const opposite = operation === "shl" ? "lshr" : "shl";
  return fromWords(
    limbs.map((limb, i) => {
      const neighbour = limbs[i + towardsSource];
      if (!neighbour) return graph.mux(inRange, graph.binary(operation, limb, fine), fill);
      // In two steps, since one shift by 64 would be a shift by 0.
      const entering = graph.binary(opposite, graph.binary(opposite, neighbour, 1), graph.binary("xor", fine, 63));
      const staying = graph.binary(operation === "shl" ? "shl" : "lshr", limb, fine);
      return graph.mux(inRange, graph.binary("or", staying, entering), fill);
    }),
    width,
  );
}
