// Runs the rounds of recovery, and makes one list of what they found.
import { addTo } from "../../reflect/collections.js";
import { GraftError, formatDiagnostic } from "../../reflect/diagnostics.js";
import type { Diagnostic } from "../../reflect/diagnostics.js";
import type { Group } from "../facts/tracked.js";
import type { LoweredBlock } from "../lower-model.js";
import type { Refusal } from "../refusal.js";
import { causesOf } from "./poison.js";
import { Recovery } from "./recovery.js";
import type { Spoilt } from "./recovery.js";

const MOST_ROUNDS = 24;
/** A pass whose assumptions fail may refuse what a later one accepts. After this many, its refusals count all the same. */
const PATIENCE = 3;
/** In operations. It keeps the search to seconds, however large the model is. */
const MOST_COST = 1_000_000;
/** Blocks with the same refusals are instances of one class, and a few stand for all. */
const MOST_ALIKE = 4;
const MOST_REFUSALS = 30;
const MOST_FOLDED = 5;

type Settle = (recovery: Recovery, onLowered: (block: LoweredBlock) => void) => LoweredBlock[];

const placeOf = (diagnostic: Diagnostic): string => JSON.stringify(diagnostic.position) ?? formatDiagnostic(diagnostic);
const lineOf = ({ position }: Diagnostic): string => `${position?.file}:${position?.line}`;

function someOfEachKind(blocks: readonly LoweredBlock[]): LoweredBlock[] {
  const counts = new Map<string, number>();
  return blocks.filter(({ refusals, isExhausted }) => {
    const kind = [...new Set(refusals.map(({ diagnostic }) => placeOf(diagnostic)))].join();
    counts.set(kind, (counts.get(kind) ?? 0) + 1);
    return refusals.length > 0 && !isExhausted && counts.get(kind)! <= MOST_ALIKE;
  });
}

function usesAny({ state }: LoweredBlock, spoilt: ReadonlySet<Spoilt>): boolean {
  const views = [...state.regions].flatMap((region) => [...region.views]);
  return [...state.slots, ...state.measured.keys(), ...views].some((data) => spoilt.has(data));
}

/** `settle` lowers the stale groups again. The blocks are of no further use afterwards. */
export function findHiddenRefusals(refused: readonly LoweredBlock[], settle: Settle): Diagnostic[] {
  const recovery = new Recovery();
  const found: Diagnostic[] = [];
  const knowledge = (): number => recovery.spoilt.size + recovery.classes.size;
  let pending = someOfEachKind(refused);
  for (let round = 0; round < MOST_ROUNDS && pending.length > 0; round++) {
    const before = knowledge();
    const fresh = new Set<Spoilt>();
    const passes = new Map<Group, number>();
    const accept = (refusals: readonly Refusal[]): void => {
      // A limit that is reached only by way of poison says nothing about the model.
      const real = refusals.filter(({ weight }) => weight !== "fatal");
      for (const { diagnostic, weight } of real) if (weight !== "echo") found.push(...causesOf(diagnostic));
      for (const subject of recovery.learn(real)) fresh.add(subject);
    };
    for (const { state } of pending) state.group.stale = true;
    let blocks: LoweredBlock[];
    try {
      blocks = settle(recovery, ({ state: { group }, refusals, isExhausted }) => {
        passes.set(group, (passes.get(group) ?? 0) + 1);
        if (passes.get(group)! >= PATIENCE) accept(refusals.filter(({ spoils }) => spoils !== undefined));
        if (isExhausted || recovery.cost > MOST_COST) throw new GraftError("The search for refusals has used up its budget");
      });
    } catch (error) {
      // The refusals that are known so far matter more than whatever has stopped the search for others.
      if (error instanceof GraftError) break;
      throw error;
    }
    for (const { state, refusals } of blocks) if (passes.has(state.group)) accept(refusals);
    pending = knowledge() === before ? [] : [...someOfEachKind(blocks), ...blocks.filter((block) => usesAny(block, fresh))];
  }
  return found;
}

const showsCode = ({ hint }: Diagnostic): boolean => hint?.includes("\n") ?? false;

/** Each place once, since instances of one class and iterations of one loop repeat each other's refusals. */
export function listRefusals(
  blocks: readonly LoweredBlock[],
  hidden: readonly Diagnostic[],
  others: readonly Diagnostic[],
): Diagnostic[] {
  const all: Refusal[] = blocks.flatMap(({ refusals }) => refusals);
  const causes = all.filter(({ weight }) => weight !== "echo");
  const places = new Map<string, Diagnostic>();
  for (const diagnostic of [...(causes.length > 0 ? causes : all).map((refusal) => refusal.diagnostic), ...others])
    if (!places.has(placeOf(diagnostic))) places.set(placeOf(diagnostic), diagnostic);
  const added = new Set<Diagnostic>();
  for (const diagnostic of hidden) {
    const listed = places.get(placeOf(diagnostic));
    if (!listed) added.add(diagnostic);
    if (!listed || (showsCode(diagnostic) && !showsCode(listed))) places.set(placeOf(diagnostic), diagnostic);
  }
  const list = [...places.values()];
  // A line that is shown anyway need not repeat a message that stands elsewhere.
  const isRedundant = (diagnostic: Diagnostic, i: number): boolean =>
    added.has(diagnostic) &&
    !showsCode(diagnostic) &&
    list.findIndex(({ message }) => message === diagnostic.message) < i &&
    list.findIndex((other) => lineOf(other) === lineOf(diagnostic)) < i;
  const kept = list.filter((diagnostic, i) => !isRedundant(diagnostic, i));
  return shorten(added.size > 0 ? inSourceOrder(kept) : kept);
}

/** The order in which the rounds find refusals would mean nothing to a reader. */
function inSourceOrder(list: readonly Diagnostic[]): Diagnostic[] {
  const files = [...new Set(list.map(({ position }) => position?.file))];
  return list.toSorted(
    ({ position: a }, { position: b }) => files.indexOf(a?.file) - files.indexOf(b?.file) || (a?.line ?? 0) - (b?.line ?? 0),
  );
}

/** In a long list, the further places that have one message become notes on the first, so that each cause is shown. */
function shorten(list: readonly Diagnostic[]): Diagnostic[] {
  if (list.length <= MOST_REFUSALS) return [...list];
  const alike = new Map<string, Diagnostic[]>();
  for (const diagnostic of list) addTo(alike, diagnostic.message, diagnostic);
  const folded = Array.from(alike.values(), ([first, ...rest]): Diagnostic => {
    const places = rest.slice(0, MOST_FOLDED).map(({ position }) => ({ message: "also here", position }));
    const more = rest.length > MOST_FOLDED ? [{ message: `… and in ${rest.length - MOST_FOLDED} more places` }] : [];
    return { ...first!, notes: [...(first!.notes ?? []), ...places, ...more] };
  });
  const beyond = folded.length - MOST_REFUSALS;
  return [...folded.slice(0, MOST_REFUSALS), ...(beyond > 0 ? [{ message: `… and ${beyond} more` }] : [])];
}
