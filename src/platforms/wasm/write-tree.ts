import type { Storage } from "./memory-map.js";
import type { Word } from "./words.js";

export interface WriteStep {
  readonly kind: "write";
  readonly storage: Storage;
  readonly owner: number;
  readonly value: Word;
  readonly offset: Word | undefined;
  readonly logged: boolean;
}

export interface GuardedSteps {
  readonly kind: "guarded";
  readonly guard: Word;
  readonly steps: Step[];
}

export type Step = WriteStep | GuardedSteps;

/** Groups writes whose guards start alike. */
export class WriteTree {
  readonly steps: Step[] = [];
  private readonly branches = new Map<Word, { position: number; tree: WriteTree }[]>();

  /** Gives the write's position at each level. It comes later than the write whose positions are `after`. */
  add(write: WriteStep, guards: readonly Word[], after: readonly number[] = []): number[] {
    const guard = guards[0];
    if (!guard) return [this.steps.push(write) - 1];
    let candidates = this.branches.get(guard);
    if (!candidates) this.branches.set(guard, (candidates = []));
    const earliest = after[0] ?? 0;
    let branch = candidates.find(({ position }) => position >= earliest);
    if (!branch) {
      const tree = new WriteTree();
      branch = { position: this.steps.push({ kind: "guarded", guard, steps: tree.steps }) - 1, tree };
      candidates.push(branch);
    }
    return [branch.position, ...branch.tree.add(write, guards.slice(1), branch.position === earliest ? after.slice(1) : [])];
  }
}

export function writesOf(steps: readonly Step[]): WriteStep[] {
  return steps.flatMap((step) => (step.kind === "write" ? step : writesOf(step.steps)));
}
