// Flattening repeats an instance's code. Once that outgrows the processor's instruction caches, fetching it is the
// bottleneck, so runs of the same code over evenly spaced state are rolled up again.
import { buildLoop } from "./loop-builder.js";
import type { Machine } from "./machine.js";
import { MOST_STATEMENTS } from "./routines.js";
import { Segmenter } from "./segments.js";
import type { Detail, Segment } from "./segments.js";
import { findSpans, storeLongLived } from "./spans.js";
import { countStatements } from "./statements.js";
import type { Statement } from "./statements.js";

/** A smaller block runs faster as it is. */
const LARGE_BLOCK = 1500;
const FEWEST_PASSES = 4;
/** A shorter body would spend too much of its time on the loop. */
const SHORTEST_BODY = 8;
const PERIODS_TRIED = 12;
/** Each takes a register. */
const MOST_STRIDES = 6;

export function rollLoops(machine: Machine, flat: readonly Statement[]): readonly Statement[] {
  if (countStatements(flat) < LARGE_BLOCK) return flat;
  const cycle = storeLongLived(machine, flat);
  const segmenter = new Segmenter(findSpans(cycle));

  function rollBlock(block: readonly Statement[], start: number): Statement[] {
    const segments = segmenter.segmentsOf(block, start);
    const nextAlike = linkAlike(segments);
    const rolled: Statement[] = [];
    for (let i = 0; i < segments.length;) {
      const run = findRun(segments, nextAlike, i);
      if (run) rolled.push(buildLoop(run, machine.map));
      else for (const statement of rollInside(segments[i]!)) rolled.push(statement);
      i += run ? run.length * run[0]!.length : 1;
    }
    return rolled;
  }

  function rollInside({ statements, start }: Segment): readonly Statement[] {
    const last = statements.at(-1)!;
    if (last.kind !== "branch") return statements;
    let position = start + statements.length;
    const arms = last.arms.map((arm) => {
      const size = countStatements(arm);
      position += size;
      return size < LARGE_BLOCK ? arm : rollBlock(arm, position - size);
    });
    return statements.with(-1, { ...last, arms });
  }

  return rollBlock(cycle, 0);
}

/** For each segment, the next with its shape. */
function linkAlike(segments: readonly Segment[]): (number | undefined)[] {
  const latest = new Map<number, number>();
  const next = segments.map((): number | undefined => undefined);
  segments.forEach(({ shape }, i) => {
    if (latest.has(shape)) next[latest.get(shape)!] = i;
    latest.set(shape, i);
  });
  return next;
}

/** The passes of a loop that could start at `first`. */
function findRun(
  segments: readonly Segment[],
  nextAlike: readonly (number | undefined)[],
  first: number,
): Segment[][] | undefined {
  let second = nextAlike[first];
  for (let tries = 0; second !== undefined && tries < PERIODS_TRIED; tries++, second = nextAlike[second]) {
    const size = segments[second]!.start - segments[first]!.start;
    if (size > MOST_STATEMENTS) break;
    const period = second - first;
    const count = size < SHORTEST_BODY ? 0 : countPasses(segments, first, period);
    if (count < FEWEST_PASSES) continue;
    return Array.from({ length: count }, (_, i) => segments.slice(first + i * period, first + (i + 1) * period));
  }
  return undefined;
}

function countPasses(segments: readonly Segment[], first: number, period: number): number {
  const addressOf = (detail: Detail): number => ("address" in detail ? detail.address : 0);
  const strides = new Set([0]);

  /** Whether the pass is like the first, keeps its variables to itself, and has moved on by the same strides. */
  function continues(pass: number): boolean {
    const from = first + pass * period;
    const end = segments[from + period - 1]?.end;
    if (end === undefined) return false;
    for (let i = 0; i < period; i++) {
      const [model, segment] = [segments[first + i]!, segments[from + i]!];
      if (segment.shape !== model.shape || segment.readsFrom < segments[from]!.start || segment.liveUntil > end) return false;
      for (let d = 0; pass > 0 && d < model.details.length; d++) {
        const stride = addressOf(segments[first + period + i]!.details[d]!) - addressOf(model.details[d]!);
        if (addressOf(segment.details[d]!) !== addressOf(model.details[d]!) + pass * stride) return false;
        if (strides.add(stride).size > MOST_STRIDES) return false;
      }
    }
    return true;
  }

  let count = 0;
  while (continues(count)) count++;
  return strides.size > 1 ? count : 0;
}
