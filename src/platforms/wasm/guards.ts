import { isConjunction } from "./words.js";
import type { Word, WordGraph } from "./words.js";

const MOST_GUARDS = 8;
/** A condition that guards this many writes is worth computing once and testing whole. */
const BROADCAST = 32;

/** Conditions that all hold just when an enable does, to be tested in this order. */
export type Guards = (enable: Word) => readonly Word[];

/** Takes enables apart, most widely shared condition first, so that writes can share the tests. */
export function findGuards(graph: WordGraph, enables: readonly Word[]): Guards {
  const words = [...graph.words];
  const sharing = new Float64Array(words.length);
  for (const enable of enables) sharing[enable.id]!++;
  for (const word of words.toReversed()) {
    if (!sharing[word.id] || !isConjunction(word)) continue;
    for (const { id } of word.operands) sharing[id] = Math.min(sharing[id]! + sharing[word.id]!, enables.length);
  }
  const sharingOf = (word: Word): number => sharing[word.id] ?? 0;

  const split = new Map<Word, Word[]>();
  const guards: Guards = (enable) => split.get(enable) ?? (enable.value === 1n ? [] : [enable]);
  for (const word of words) {
    if (!sharing[word.id] || !isConjunction(word)) continue;
    const parts = [...new Set(word.operands.flatMap(guards))].sort((a, b) => sharingOf(b) - sharingOf(a) || a.id - b.id);
    const staysWhole =
      sharingOf(word) >= BROADCAST && (2 * sharingOf(word) >= sharingOf(parts[0]!) || parts.length > MOST_GUARDS / 2);
    if (staysWhole) continue;
    if (parts.length > MOST_GUARDS) parts.push(parts.splice(MOST_GUARDS - 1).reduce((a, b) => graph.binary("and", a, b)));
    split.set(word, parts);
  }
  return guards;
}
