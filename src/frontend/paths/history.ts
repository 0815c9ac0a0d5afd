// The evaluator runs one path after another. A path's history is the stretches of that time which were its own,
// so it says exactly which objects and variables the path has seen created.
import { nextAllocationTime } from "../values/values.js";

/** Latest first. `to` is infinite while the stretch is running. */
export interface History {
  readonly from: number;
  to: number;
  readonly earlier: History | undefined;
}

export const firstHistory = (): History => ({ from: -Infinity, to: Infinity, earlier: undefined });

/** Ends the running stretch, and starts one that goes on from `next`. */
export function switchHistory(running: History | undefined, next: History | undefined): History | undefined {
  const now = nextAllocationTime();
  if (running) running.to = now;
  if (!next) return undefined;
  return next.to >= now ? { from: next.from, to: Infinity, earlier: next.earlier } : { from: now, to: Infinity, earlier: next };
}

export function includes(history: History | undefined, allocatedAt: number): boolean {
  let stretch = history;
  while (stretch && stretch.from > allocatedAt) stretch = stretch.earlier;
  return stretch !== undefined && allocatedAt <= stretch.to;
}

/** Stretches that touch become one, so a history stays short. */
export function union(first: History, second: History): History {
  const apart: History[] = [];
  let [a, b]: (History | undefined)[] = [first, second];
  while (a !== b) {
    if (!b || (a && a.from > b.from)) a = (apart.push(a!), a!.earlier);
    else b = (apart.push(b), b.earlier);
  }
  // A stretch that is still running ends with the next switch.
  const soon = nextAllocationTime() + 1;
  return apart.reduceRight((earlier, { from, to }) => {
    const end = Math.min(to, soon);
    return earlier && earlier.to >= from
      ? { from: earlier.from, to: Math.max(end, Math.min(earlier.to, soon)), earlier: earlier.earlier }
      : { from, to: end, earlier };
  }, a)!;
}
