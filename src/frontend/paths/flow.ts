// Follows every path through a process at once. Paths split at conditions, and join into muxes.
import { decide, literalsOf } from "../../ir/conditions.js";
import { Graph } from "../../ir/graph.js";
import type { Node } from "../../ir/program.js";
import { choose, either } from "../values/choose.js";
import { ABSENT, nextAllocationTime } from "../values/values.js";
import type { Value } from "../values/values.js";
import { firstHistory, includes, switchHistory, union } from "./history.js";
import type { History } from "./history.js";
import { contradicts } from "./implications.js";
import { Cells } from "./store.js";
import type { Cell, Store } from "./store.js";

/** A run of early returns nests without bound, and passes recurse through `if`s. */
const DEEPEST_IF = 64;

/** The conditions under which code runs, innermost first. */
export class Path {
  readonly depth: number;
  /** Itself, or its ancestor at the depth beyond which conditions no longer become `if`s. */
  readonly nested: Path;
  private whole: Node | undefined;
  private literals: Map<Node, boolean> | undefined;

  /** `allocatedAt` is when it split off. */
  constructor(
    readonly parent: Path | undefined,
    readonly condition: Node,
    readonly allocatedAt: number = nextAllocationTime(),
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
    this.nested = this.depth <= DEEPEST_IF ? this : parent!.nested;
  }

  when(graph: Graph): Node {
    const unknown: Path[] = this.whole ? [] : [this];
    for (let outer = this.parent; outer && !outer.whole && !this.whole; outer = outer.parent) unknown.push(outer);
    for (const path of unknown.reverse()) path.whole = graph.and(path.parent?.whole ?? graph.true, path.condition);
    return this.whole!;
  }

  /** Whether it is plain that `index` cannot be `position` here. */
  rulesOut(graph: Graph, index: Node, position: number): boolean {
    return contradicts((this.literals ??= literalsOf(this.when(graph))), index, position, graph.is(index, position));
  }

  decide(graph: Graph, condition: Node): boolean | undefined {
    if (condition.op === "constant") return condition === graph.true;
    return decide((this.literals ??= literalsOf(this.when(graph))), condition);
  }
}

export interface State {
  readonly path: Path;
  readonly store: Store;
  readonly history: History;
}

/** Where `break`, `continue`, `return`, `throw` and `yield` go. */
export interface Target {
  readonly arrivals: State[];
  /** How many `finally` blocks were open when it was made. */
  readonly cleanups: number;
}

/** Unwinds an expression when no path is left to evaluate it on. */
export const DEAD = Symbol("no path goes on");

export class Flow {
  readonly graph = new Graph();
  readonly cells = new Cells();
  /** The targets that can be jumped to now, outermost first. */
  readonly targets: Target[] = [];
  readonly cleanups: (() => void)[] = [];
  private current: State | undefined = { path: new Path(undefined, this.graph.true), store: undefined, history: firstHistory() };

  /** Undefined after a jump or a fault. */
  get state(): State | undefined {
    return this.current;
  }

  set state(next: State | undefined) {
    const history = switchHistory(this.current?.history, next?.history);
    this.current = next && { path: next.path, store: next.store, history: history! };
  }

  get alive(): State {
    if (!this.current) throw DEAD;
    return this.current;
  }

  /** The condition for being here. */
  get when(): Node {
    return this.alive.path.when(this.graph);
  }

  read(cell: Cell): Value {
    return this.cells.get(this.alive.store, cell);
  }

  write(cell: Cell, value: Value): void {
    const { path, store, history } = this.alive;
    this.current = { path, store: this.cells.set(store, cell, value), history };
  }

  /** The node, less the muxes whose conditions this path decides. */
  settle(node: Node): Node {
    let settled = node;
    while (settled.op === "mux") {
      const decided = this.alive.path.decide(this.graph, settled.operands[0]!);
      if (decided === undefined) break;
      settled = settled.operands[decided ? 1 : 2]!;
    }
    return settled;
  }

  /** The part of `state` on which the condition holds. */
  restrict(state: State | undefined, condition: Node): State | undefined {
    const decided = state?.path.decide(this.graph, condition);
    if (!state || decided !== undefined) return decided ? state : undefined;
    return { ...state, path: new Path(state.path, condition) };
  }

  /** Runs `action` from `state`. Gives `ABSENT` if no path comes out. */
  runFrom(state: State | undefined, action: () => Value | void): Value {
    this.state = state;
    try {
      return (state && action()) ?? ABSENT;
    } catch (thrown) {
      if (thrown !== DEAD) throw thrown;
      this.state = undefined;
      return ABSENT;
    }
  }

  branch(condition: Node, whenTrue: () => Value | void, whenFalse: () => Value | void = () => {}): Value {
    const before = this.alive;
    const decided = before.path.decide(this.graph, condition);
    if (decided !== undefined) return (decided ? whenTrue() : whenFalse()) ?? ABSENT;
    const parked = this.parked();
    const first = this.runFrom({ ...before, path: new Path(before.path, condition) }, whenTrue);
    const afterFirst = this.state;
    const second = this.runFrom({ ...before, path: new Path(before.path, this.graph.not(condition)) }, whenFalse);
    const afterSecond = this.state;
    this.state = this.join(afterFirst, afterSecond, condition);
    this.restorePath(before, parked);
    if (!this.state) throw DEAD;
    return afterFirst && afterSecond ? either(this.graph, condition, first, second) : afterFirst ? first : second;
  }

  /** Runs `action` once for each of the `count` values that `index` can have here. */
  fork(index: Node, count: number, action: (position: number) => Value | void): Value {
    const { graph, cells } = this;
    const before = this.alive;
    const parked = this.parked();
    const start = nextAllocationTime();
    const results: Value[] = [];
    const survivors: State[] = [];
    const conditions: Node[] = [];
    for (let position = 0; position < count; position++) {
      const condition = graph.is(index, position);
      const result = this.runFrom(
        before.path.rulesOut(graph, index, position) ? undefined : this.restrict(before, condition),
        () => action(position),
      );
      results.push(this.state ? result : ABSENT);
      if (this.state) conditions[survivors.push(this.state) - 1] = condition;
    }
    if (survivors.length > 1 && this.parked() === parked) {
      let { store } = before;
      survivors.forEach((survivor, i) => {
        for (const cell of cells.differences(before.store, survivor.store)) {
          const value = cells.get(survivor.store, cell);
          const others = cells.get(store, cell);
          const isOwn = cell.allocatedAt > start && others === cell.initial;
          store = cells.set(store, cell, isOwn ? value : either(graph, conditions[i]!, value, others));
        }
      });
      this.state = { path: before.path, store, history: survivors.map(({ history }) => history).reduce(union) };
    } else {
      this.state = this.joinAll(survivors);
      this.restorePath(before, parked);
    }
    if (!this.state) throw DEAD;
    return choose(graph, index, results);
  }

  /** Applies `action` to the value, or to each option if it is a choice. */
  each(value: Value, action: (option: Value) => Value | void): Value {
    if (value.kind !== "choice") return action(value) ?? ABSENT;
    return this.fork(value.index, value.options.length, (position) => action(value.options[position]!));
  }

  /** Runs `body` with a target that it may jump to, and goes on with every path that fell through or jumped. */
  withTarget(body: (target: Target) => void): void {
    const before = this.state;
    const parked = this.parked();
    const target: Target = { arrivals: [], cleanups: this.cleanups.length };
    this.targets.push(target);
    try {
      this.runFrom(before, () => body(target));
    } finally {
      this.targets.pop();
    }
    this.state = this.joinAll([...target.arrivals, this.state]);
    if (before) this.restorePath(before, parked);
  }

  /** Runs the `finally` blocks that leaving for a target passes. */
  unwind(depth: number): void {
    const open = this.cleanups.slice(depth);
    try {
      while (this.cleanups.length > depth && this.state) this.cleanups.pop()!();
    } finally {
      this.cleanups.splice(depth, Infinity, ...open);
    }
  }

  jump(target: Target): void {
    if (this.cleanups.length > target.cleanups) this.unwind(target.cleanups);
    if (this.state) target.arrivals.push(this.state);
    this.state = undefined;
  }

  private parked(): number {
    let count = 0;
    for (const { arrivals } of this.targets) count += arrivals.length;
    return count;
  }

  /** If no path left by a jump, the ones that are missing ended the run, and what follows need not exclude them. */
  private restorePath(before: State, parked: number): void {
    if (this.state && this.state.path !== before.path && this.parked() === parked)
      this.state = { ...this.state, path: before.path };
  }

  /** Later states split off last, so joining from the end pairs each with its own alternative. */
  joinAll(states: readonly (State | undefined)[]): State | undefined {
    return states.reduceRight((later, earlier) => this.join(earlier, later), undefined);
  }

  /** The states exclude each other. `selector`, if given, holds on the first and not on the second. */
  join(first: State | undefined, second: State | undefined, selector?: Node): State | undefined {
    if (!first || !second) return first ?? second;
    const { graph, cells } = this;
    let [a, b] = [first.path, second.path];
    let [toFirst, toSecond] = [graph.true, graph.true];
    let split = Infinity;
    while (a !== b) {
      split = Math.min(split, (a.depth >= b.depth ? a : b).allocatedAt);
      if (a.depth >= b.depth) [toFirst, a] = [graph.and(a.condition, toFirst), a.parent!];
      else [toSecond, b] = [graph.and(b.condition, toSecond), b.parent!];
    }
    let { store } = second;
    for (const cell of cells.differences(first.store, second.store)) {
      const value = this.merge(cell, split, selector ?? toFirst, first, second);
      if (value.kind === "scalar") value.node.name ??= cell.name || undefined;
      store = cells.set(store, cell, value);
    }
    const reached = graph.or(toFirst, toSecond);
    return {
      path: reached === graph.true ? a : new Path(a, reached, split),
      store,
      history: union(first.history, second.history),
    };
  }

  /** A cell that was allocated after the paths split may exist on only one of them. */
  private merge(cell: Cell, split: number, isFirst: Node, first: State, second: State): Value {
    const [a, b] = [this.cells.get(first.store, cell), this.cells.get(second.store, cell)];
    if (cell.allocatedAt > split && a === cell.initial && !includes(first.history, cell.allocatedAt)) return b;
    if (cell.allocatedAt > split && b === cell.initial && !includes(second.history, cell.allocatedAt)) return a;
    return either(this.graph, isFirst, a, b);
  }
}
