// Finds the least range of every register, memory and node, by iterating over target cycles until nothing grows.
import { divisionRanges } from "../division.js";
import { EMPTY, contains, intersect, interval, isEmpty, max, min, point, union } from "../interval.js";
import type { Interval } from "../interval.js";
import { forEachStatement, nodesUnder, rootsOf } from "../program.js";
import type { Condition, Node, Operation, Parameter, Statement, Memory, Task, Register } from "../program.js";
import { transfer } from "../transfer.js";
import { Facts, refinedMux } from "./refine.js";

export interface Ranges {
  of(node: Node): Interval;
  stored(storage: Register | Memory): Interval;
}

/** The values that a register, memory or parameter starts with, over all the instances that share the tasks. */
export type StartingRange = (subject: Register | Memory | Parameter) => Interval;

/** A register, a memory, or a value carried round a loop. */
type Unknown = Register | Memory | Node;

/** Rounds in which a range may grow freely, before it jumps to the next likely bound. */
const PATIENCE = 2;
const LIKELY_WIDTHS = [1, 2, 3, 4, 6, 8, 12, 16, 24, 31, 32, 53, 64].map((bits) => (1n << BigInt(bits)) - 1n);
const MOST_THRESHOLDS = 12;
const MOST_SHRINKING_ROUNDS = 16;
/** Past this, ranges that still grow go straight to their limits, so that long chains of registers stay cheap. */
const MOST_CAREFUL_ROUNDS = 60;

export function analyseRanges(tasks: readonly Task<Statement>[], starting: StartingRange): Ranges {
  return new RangeAnalysis(tasks, starting).solve();
}

class RangeAnalysis implements Ranges {
  private readonly nodes: Node[];
  /** The statements that give values to unknowns, each with all that holds where it runs. */
  private readonly writers: [Statement, Condition[]][] = [];
  private readonly producers = new Map<Node, Statement>();
  private readonly ranges = new Map<Node, Interval>();
  private readonly unknowns = new Map<Unknown, Interval>();
  private readonly growths = new Map<Unknown, number>();
  private readonly thresholds = new Map<Unknown, Set<bigint>>();

  constructor(
    private readonly tasks: readonly Task<Statement>[],
    private readonly starting: StartingRange,
  ) {
    for (const { steps } of tasks)
      forEachStatement(steps, (step, context) => {
        for (const result of step.results) this.producers.set(result, step);
        if (step.kind === "store" || step.kind === "transplant" || step.kind === "loop")
          this.writers.push([step, [...context, [step.when, true]]]);
      });
    this.nodes = nodesUnder([...tasks.flatMap(rootsOf), ...this.producers.keys()]).sort((a, b) => a.id - b.id);
  }

  of = (node: Node): Interval => this.ranges.get(node) ?? node.range;

  stored(storage: Register | Memory): Interval {
    return this.unknowns.get(storage) ?? (storage.isHostWritable ? storage.limit : this.starting(storage));
  }

  solve(): this {
    for (let round = 0, grew = true; grew; round++) {
      this.evaluate();
      if (round === 0) this.collectThresholds();
      grew = false;
      for (const [unknown, range] of this.inflows()) {
        const before = this.unknowns.get(unknown) ?? ("op" in unknown ? EMPTY : this.stored(unknown));
        const limit = "op" in unknown ? unknown.range : unknown.limit;
        if (contains(before, intersect(range, limit))) continue;
        this.unknowns.set(
          unknown,
          round > MOST_CAREFUL_ROUNDS ? limit : intersect(limit, this.widen(unknown, before, union(before, range))),
        );
        grew = true;
        if (round > 2 * MOST_CAREFUL_ROUNDS) this.giveUp();
      }
    }
    for (let round = 0, shrank = true; shrank && round < MOST_SHRINKING_ROUNDS; round++) {
      shrank = false;
      for (const [unknown, range] of this.inflows()) {
        const before = this.unknowns.get(unknown);
        if (!before || contains(range, before)) continue;
        this.unknowns.set(unknown, intersect(before, range));
        shrank = true;
      }
      if (shrank) this.evaluate();
    }
    return this;
  }

  private giveUp(): void {
    for (const task of this.tasks) for (const register of task.updates.keys()) this.unknowns.set(register, register.limit);
  }

  private evaluate(): void {
    for (const node of this.nodes) if (node.op !== "constant") this.ranges.set(node, intersect(node.range, this.compute(node)));
  }

  private compute(node: Node): Interval {
    switch (node.op) {
      case "constant":
      case "input":
      case "cycle":
        return node.range;
      case "parameter":
        return this.starting(node.subject as Parameter);
      case "state":
        return this.stored(node.subject as Register);
      case "result":
        return this.resultRange(node);
      case "mux":
        return refinedMux(node, this.of);
      default:
        return transfer(node.op as Operation, node.operands.map(this.of), node.bounds);
    }
  }

  private resultRange(node: Node): Interval {
    const step = this.producers.get(node);
    const position = step?.results.indexOf(node) ?? 0;
    switch (step?.kind) {
      case "load":
        return this.stored(step.memory);
      case "divide":
        return divisionRanges(this.of(step.operands[0]!), this.of(step.operands[1]!))[position]!;
      case "transplant":
        return this.stored(step.reloaded[position]!);
      case "loop":
        return union(this.of(step.operands[position]!), new Facts([[step.again, false]], this.of).range(step.next[position]!));
      default:
        return this.unknowns.get(node) ?? EMPTY;
    }
  }

  /** Everything that each unknown may be given, on present assumptions. */
  private inflows(): Map<Unknown, Interval> {
    const inflows = new Map<Unknown, Interval>();
    const flow = (unknown: Unknown, range: Interval): void => {
      if (!("op" in unknown) && unknown.isHostWritable) return;
      const start = "op" in unknown ? EMPTY : this.starting(unknown);
      inflows.set(
        unknown,
        union(inflows.get(unknown) ?? start, intersect(range, "op" in unknown ? unknown.range : unknown.limit)),
      );
    };
    for (const task of this.tasks) for (const [register, value] of task.updates) flow(register, this.newValues(value, register));
    for (const [step, conditions] of this.writers) {
      const facts = new Facts(conditions, this.of);
      if (step.kind === "store") flow(step.memory, facts.range(step.operands[1]!));
      if (step.kind === "transplant")
        step.spilled.forEach((register, i) => flow(register, facts.range(step.operands.at(i - step.spilled.length)!)));
      if (step.kind !== "loop") continue;
      const repeating = new Facts([[step.again, true]], this.of);
      step.carried.forEach((carried, i) => flow(carried, union(facts.range(step.operands[i]!), repeating.range(step.next[i]!))));
    }
    return inflows;
  }

  /** Leaves out the paths on which a register keeps its value, or a range that was once too wide could never shrink. */
  private newValues(value: Node, register: Register): Interval {
    const found = new Map<Node, Interval>();
    const visit = (node: Node, depth: number): Interval => {
      if (node.subject === register) return EMPTY;
      if (node.op !== "mux" || depth === 0) return this.of(node);
      if (!found.has(node))
        found.set(
          node,
          intersect(
            this.of(node),
            refinedMux(node, this.of, (arm) => visit(arm, depth - 1)),
          ),
        );
      return found.get(node)!;
    };
    return visit(value, 12);
  }

  private widen(unknown: Unknown, before: Interval, after: Interval): Interval {
    const growths = (this.growths.get(unknown) ?? 0) + 1;
    this.growths.set(unknown, growths);
    if (growths <= PATIENCE || isEmpty(before)) return after;
    const limit = "op" in unknown ? unknown.range : unknown.limit;
    const bounds = [...(this.thresholds.get(unknown) ?? []), 0n, ...LIKELY_WIDTHS, ...LIKELY_WIDTHS.map((bound) => ~bound)];
    return interval(
      after.lo < before.lo ? bounds.filter((bound) => bound <= after.lo).reduce(max, limit.lo) : after.lo,
      after.hi > before.hi ? bounds.filter((bound) => bound >= after.hi).reduce(min, limit.hi) : after.hi,
    );
  }

  /** A counter's bound is usually next to a constant that it is compared with. */
  private collectThresholds(): void {
    for (const node of this.nodes) {
      if (node.op !== "lt" && node.op !== "eq") continue;
      for (const [compared, other] of [node.operands, node.operands.toReversed()] as [Node, Node][]) {
        if (other.op !== "constant" && other.op !== "parameter") continue;
        const { lo, hi } = union(this.of(other), other.op === "constant" ? point(other.range.lo) : EMPTY);
        for (const unknown of this.unknownsNear(compared, 4)) {
          const bounds = this.thresholds.get(unknown) ?? new Set<bigint>();
          if (bounds.size < MOST_THRESHOLDS) for (const bound of [lo - 1n, lo, lo + 1n, hi - 1n, hi, hi + 1n]) bounds.add(bound);
          this.thresholds.set(unknown, bounds);
        }
      }
    }
  }

  private unknownsNear(node: Node, depth: number): Unknown[] {
    if (node.op === "state") return [node.subject as Register];
    if (node.op === "result") {
      const step = this.producers.get(node);
      return [step?.kind === "load" ? step.memory : node];
    }
    if (depth === 0 || !["add", "sub", "assume", "mux"].includes(node.op)) return [];
    return node.operands.slice(node.op === "mux" ? 1 : 0).flatMap((operand) => this.unknownsNear(operand, depth - 1));
  }
}
