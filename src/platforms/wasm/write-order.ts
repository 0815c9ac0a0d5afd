// Main writes may go in any order. A good one reads each register before overwriting it, and keeps an instance together.
import { BRANCH_COST, ORDINARY_LIKELIHOOD, likelihoodOf } from "./estimates.js";
import type { ConeCost } from "./estimates.js";
import type { Word, WordGraph } from "./words.js";
import { writesOf } from "./write-tree.js";
import type { GuardedSteps, Step, WriteStep } from "./write-tree.js";

/** A write with this much logic of its own probably gathers from many instances. */
const GATHERING_COST = 64;
/** The old value, the mux and the store. */
const UNGUARDED_WRITE_COST = 3;

export function orderMainWrites(graph: WordGraph, top: readonly Step[], costOf: ConeCost): Step[] {
  const direction = mostlyReadsEarlierOwners(graph, writesOf(top)) ? -1 : 1;
  const totalCost = (writes: readonly WriteStep[]): number => writes.reduce((sum, { value }) => sum + costOf(value), 0);

  function isCheaperWithoutBranch({ guard, steps }: GuardedSteps): boolean {
    if (likelihoodOf(guard) < ORDINARY_LIKELIHOOD / 2 || !steps.every((step) => step.kind === "write" && !step.offset))
      return false;
    return totalCost(writesOf(steps)) + UNGUARDED_WRITE_COST * steps.length <= BRANCH_COST;
  }

  function arrange(step: Step): Step[] {
    if (step.kind === "write") return [step];
    const guarded = { ...step, steps: order(step.steps) };
    if (!isCheaperWithoutBranch(step)) return [guarded];
    return writesOf(guarded.steps).map((write) => ({
      ...write,
      value: graph.mux(step.guard, write.value, graph.load(write.storage)),
    }));
  }

  /** First what watches other instances, then the instances, and last a step that holds most of the writes. */
  function order(steps: readonly Step[]): Step[] {
    const contents = steps.map((step) => writesOf([step]));
    const total = contents.reduce((sum, writes) => sum + writes.length, 0);
    const ranked = steps.map((step, i) => {
      const writes = contents[i]!;
      const owner = writes.at(-1)!.owner;
      const cost = totalCost(writes) + (step.kind === "guarded" ? costOf(step.guard) : 0);
      const watches = owner === 0 || cost > GATHERING_COST * writes.length;
      return { step, owner, stage: 2 * writes.length > total ? 2 : watches ? 0 : 1 };
    });
    return ranked.sort((a, b) => a.stage - b.stage || direction * (a.owner - b.owner)).flatMap(({ step }) => arrange(step));
  }

  return order(top);
}

function mostlyReadsEarlierOwners({ words }: WordGraph, writes: readonly WriteStep[]): boolean {
  const owners = new Map(writes.map(({ storage, owner }) => [storage, owner]));
  const seen = new Uint8Array(words.length);
  let balance = 0;
  for (const { value, owner } of writes) {
    const waiting: Word[] = owner === 0 ? [] : [value];
    for (let word = waiting.pop(); word; word = waiting.pop()) {
      const source = word.storage && owners.get(word.storage);
      if (source) balance += Math.sign(owner - source);
      if (seen[word.id]) continue;
      seen[word.id] = 1;
      for (const operand of word.operands) waiting.push(operand);
    }
  }
  return balance > 0;
}
