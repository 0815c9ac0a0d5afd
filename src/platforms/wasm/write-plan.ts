// Arranges a cycle's writes under their guards, in two phases.
//
// Each storage has one main write, which goes straight to memory where it can. Its other writes are worked out
// first, while all state is still old, and go to a log that is played backwards at the end of the cycle.
import { estimateConeCosts, likelihoodOf, operandsOf } from "./estimates.js";
import type { ConeCost } from "./estimates.js";
import { findGuards } from "./guards.js";
import type { Guards } from "./guards.js";
import type { Machine, StateElement, Write } from "./machine.js";
import type { Storage } from "./memory-map.js";
import type { Word, WordGraph } from "./words.js";
import { orderMainWrites } from "./write-order.js";
import { WriteTree } from "./write-tree.js";
import type { Step } from "./write-tree.js";

/** How many levels of "otherwise keep the old value" become guards. */
const MOST_PEELED_MUXES = 4;

export function planWrites({ graph, state }: Machine): Step[] {
  const elements = state.map((element) => ({
    ...element,
    writes: element.writes.with(0, withoutHolds(graph, element.storage, element.writes[0]!)),
  }));
  const writes = elements.flatMap((element) => element.writes);
  const guardsOf = findGuards(
    graph,
    writes.map(({ enable }) => enable),
  );
  const costOf = estimateConeCosts(graph, writes.flatMap(operandsOf));
  const chooseMain = mainWriteChooser(state, guardsOf, costOf);

  const logged = new WriteTree();
  const main = new WriteTree();
  elements.forEach(({ storage, owner, writes }, index) => {
    const chosen = chooseMain(state[index]!);
    let previous: readonly number[] = [];
    for (let i = writes.length - 1; i >= 0; i--) {
      const { enable, value, offset } = writes[i]!;
      if (enable.value === 0n) continue;
      const step = { kind: "write", storage, owner, value, offset, logged: i !== chosen } as const;
      // The log lands after the main write, so a write that should lose to it must not happen at all.
      const guards = i < chosen ? [...guardsOf(enable), graph.not(writes[chosen]!.enable)] : guardsOf(enable);
      if (i === chosen) main.add(step, guards);
      else previous = logged.add(step, guards, previous);
    }
  });
  return [...logged.steps, ...orderMainWrites(graph, main.steps, costOf)];
}

/** Moves muxes that keep the old value into the enable. Sound only for a write that overrides no other. */
function withoutHolds(graph: WordGraph, storage: Storage, write: Write): Write {
  if (write.offset) return write;
  const old = graph.load(storage);
  let { enable, value } = write;
  for (let peeled = 0; peeled < MOST_PEELED_MUXES && value.operation === "select" && value.operands.length === 3; peeled++) {
    const [index, whenZero, otherwise] = value.operands as [Word, Word, Word];
    if (whenZero !== old && otherwise !== old) break;
    const isZero = graph.not(index);
    enable = graph.binary("and", enable, whenZero === old ? graph.not(isZero) : isZero);
    value = whenZero === old ? otherwise : whenZero;
  }
  return { enable: value === old ? graph.constant(0) : enable, value };
}

/** Picks the write that seems to happen most: the one whose first guard has the most logic under it. */
function mainWriteChooser(state: readonly StateElement[], guardsOf: Guards, costOf: ConeCost): (element: StateElement) => number {
  const work = new Map<Word | undefined, number>();
  for (const { enable, value } of state.flatMap(({ writes }) => writes)) {
    const first = guardsOf(enable)[0];
    work.set(first, (work.get(first) ?? 0) + costOf(value));
  }
  work.set(undefined, Number.MAX_VALUE);
  return ({ writes }) => {
    // Whether one write to a table overrides another depends on their rows, so only the weakest can be the main one.
    if (writes.length === 1 || writes[0]!.offset) return 0;
    const ranked = writes.map(({ enable }, index) => {
      const guards = guardsOf(enable);
      return {
        index,
        work: work.get(guards[0])!,
        likelihood: guards.reduce((product, guard) => product * likelihoodOf(guard), 1),
      };
    });
    return ranked.sort((a, b) => b.work - a.work || b.likelihood - a.likelihood)[0]!.index;
  };
}
