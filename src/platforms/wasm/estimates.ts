// Guesses about cost and frequency. They steer speed, and never results.
import type { Write } from "./machine.js";
import { isLeaf } from "./words.js";
import type { Operation, Word, WordGraph } from "./words.js";

/** Skipping this many instructions pays for a branch that is sometimes mispredicted. */
export const BRANCH_COST = 16;

export function operationCost({ operation }: { readonly operation: Operation | "move" }): number {
  return operation === "constant" ? 0 : operation === "mul" ? 3 : 1;
}

export function operandsOf({ enable, value, offset }: Write): Word[] {
  return offset ? [enable, value, offset] : [enable, value];
}

/** The instructions that one use of a word accounts for, with shared logic divided among its users. */
export type ConeCost = (word: Word) => number;

export function estimateConeCosts({ words }: WordGraph, roots: readonly Word[]): ConeCost {
  const uses = new Uint32Array(words.length);
  for (const root of roots) uses[root.id]!++;
  for (let id = words.length - 1; id >= 0; id--) {
    if (uses[id]) for (const operand of words[id]!.operands) uses[operand.id]!++;
  }
  const costs = new Float64Array(words.length);
  for (const word of words) {
    let cost = operationCost(word);
    for (const operand of word.operands) cost += costs[operand.id]!;
    costs[word.id] = isLeaf(word) ? cost : cost / Math.max(1, uses[word.id]!);
  }
  return (word) => costs[word.id] ?? operationCost(word);
}

/** The likelihood of a condition about which nothing is known. */
export const ORDINARY_LIKELIHOOD = 0.4;

/** A test for one value among many seldom holds. */
export function likelihoodOf({ operation, operands }: Word): number {
  const decodes = operation === "eq" || operation === "eqz";
  return decodes ? Math.min(ORDINARY_LIKELIHOOD, 2 ** -Math.min(operands[0]!.width, 5)) : ORDINARY_LIKELIHOOD;
}
