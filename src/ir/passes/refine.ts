import { literalsUnder } from "../conditions.js";
import { EMPTY, intersect, interval, isEmpty, point, union } from "../interval.js";
import type { Interval } from "../interval.js";
import type { Condition, Node, Operation } from "../program.js";
import { transfer } from "../transfer.js";

/** How far below a value, and over how many nodes, the consequences of a condition are followed. */
const DEEPEST = 6;
const MOST_VISITS = 64;

export type RangeOf = (node: Node) => Interval;

/** What a condition says about the values that it compares: in `if (n < 9) n++`, that `n` is at most 8. */
export class Facts {
  private readonly known = new Map<Node, Interval>();
  private readonly literals: ReadonlyMap<Node, boolean>;
  private visits = 0;
  /** Whether the condition cannot have the assumed value. */
  contradictory = false;

  constructor(
    conditions: readonly Condition[],
    private readonly rangeOf: RangeOf,
  ) {
    this.literals = literalsUnder(conditions);
    // Outer conditions come last, and are usually the ones that inner ones build on.
    for (const [node, value] of [...this.literals].reverse()) {
      if (node.op === "lt" || node.op === "eq") this.learnComparison(node, value);
      else this.learn(node, point(BigInt(value)));
    }
  }

  private current(node: Node): Interval {
    return this.known.get(node) ?? this.rangeOf(node);
  }

  private learn(node: Node, range: Interval): void {
    const narrowed = intersect(this.current(node), range);
    this.known.set(node, narrowed);
    this.contradictory ||= isEmpty(narrowed);
    const [operand, offset] = node.operands;
    if (node.op === "add" && offset!.op === "constant")
      this.learn(operand!, interval(narrowed.lo - offset!.range.lo, narrowed.hi - offset!.range.lo));
  }

  private learnComparison(comparison: Node, value: boolean): void {
    const [left, right] = comparison.operands as [Node, Node];
    const [a, b] = [this.current(left), this.current(right)];
    const [forLeft, forRight] =
      comparison.op === "lt"
        ? value
          ? [interval(a.lo, b.hi - 1n), interval(a.lo + 1n, b.hi)]
          : [interval(b.lo, a.hi), interval(b.lo, a.hi)]
        : value
          ? [b, a]
          : [without(a, b), without(b, a)];
    this.learn(left, forLeft);
    this.learn(right, forRight);
    this.known.set(comparison, point(BigInt(value)));
  }

  /** The range of `node` wherever the condition has the assumed value. */
  range(node: Node): Interval {
    this.visits = 0;
    return this.contradictory ? EMPTY : this.evaluate(node, DEEPEST);
  }

  /** Also looks for a part of the condition that the other parts rule out. */
  get impossible(): boolean {
    for (const [node, value] of this.literals) {
      if (node.operands.length === 0) continue;
      this.visits = 0;
      if (isEmpty(intersect(this.recompute(node, DEEPEST), point(BigInt(value))))) return true;
    }
    return this.contradictory;
  }

  private evaluate(node: Node, depth: number): Interval {
    if (depth === 0 || node.operands.length === 0 || node.operands.length > 3 || ++this.visits > MOST_VISITS)
      return this.current(node);
    return intersect(this.current(node), this.recompute(node, depth));
  }

  private recompute(node: Node, depth: number): Interval {
    return transfer(
      node.op as Operation,
      node.operands.map((operand) => this.evaluate(operand, depth - 1)),
      node.bounds,
    );
  }
}

function without(range: Interval, other: Interval): Interval {
  if (other.lo !== other.hi) return range;
  return interval(range.lo === other.lo ? range.lo + 1n : range.lo, range.hi === other.lo ? range.hi - 1n : range.hi);
}

/** The range of a `mux`, with each arm taken under its side of the condition. */
export function refinedMux(mux: Node, rangeOf: RangeOf, armRange: RangeOf = rangeOf): Interval {
  const [condition, whenTrue, whenFalse] = mux.operands as [Node, Node, Node];
  const arm = (node: Node, truth: boolean): Interval => {
    const plain = armRange(node);
    if (isEmpty(intersect(rangeOf(condition), point(BigInt(truth))))) return EMPTY;
    return plain.lo >= plain.hi ? plain : intersect(plain, new Facts([[condition, truth]], rangeOf).range(node));
  };
  return union(arm(whenTrue, true), arm(whenFalse, false));
}
