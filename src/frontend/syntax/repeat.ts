// Decides whether a loop is unrolled, to finish within one FPGA cycle, or rolled, to take one for each iteration.
import type * as ast from "acorn";
import { contains, point, union } from "../../ir/interval.js";
import type { Interval } from "../../ir/interval.js";
import type { Node } from "../../ir/program.js";
import { layoutOf, scalarOption } from "../facts/shape.js";
import type { Shape } from "../facts/shape.js";
import { Packer, admit, unpack } from "../heap/packing.js";
import type { Destination } from "../heap/packing.js";
import { VARYING_LENGTH } from "../heap/temporaries.js";
import { GROWTH_HINT } from "../hint-texts.js";
import type { Lowering } from "../lowering.js";
import { nestInBranches } from "../paths/branches.js";
import type { Emitted } from "../paths/branches.js";
import type { State, Target } from "../paths/flow.js";
import { Cell } from "../paths/store.js";
import { skipIterations } from "../recovery/operations.js";
import { Refusal } from "../refusal.js";
import { nodeOf } from "../values/choose.js";
import { known, nextAllocationTime } from "../values/values.js";
import type { Value } from "../values/values.js";
import type { Scope } from "./scope.js";

/** The body, the update and the next test. */
export type Iteration = (
  scope: Scope,
  isRolled: boolean,
) => {
  readonly scope: Scope;
  /** Whether the test depended on run-time values. */
  readonly isOpenEnded: boolean;
  /** How many more iterations unrolling would take, if that is plain. */
  readonly iterationsLeft?: number;
};

interface Budget {
  readonly cost: number;
  readonly openEndedIterations: number;
}

const SHORT: Budget = { cost: 2000, openEndedIterations: 32 };
/** For a loop that cannot be rolled, such as one that fills an array with `push`. */
const LONG: Budget = { cost: 300_000, openEndedIterations: 256 };
const MOST_ATTEMPTS = 64;
const MOST_RISES = 2;
/** How far a loop with a refusal in it is followed, for the refusals of its later iterations. */
const MOST_REFUSED_ITERATIONS = 16;

/** Where each loop has proved too long to unroll. Finding that takes seconds, which recovery need not spend again. */
const tooLong = new WeakMap<ast.Node, Set<unknown>>();

/** Runs iterations until every path has left the loop. The first test has been made. */
export function repeat(l: Lowering, node: ast.Node, iterate: Iteration): void {
  if (!l.state) return;
  const [undo, { position }] = [l.checkpoint(), l];
  l.loopDepth++;
  try {
    const choice = l.loopChoices.get(node);
    if (!choice && unroll(l, iterate, SHORT)) return;
    undo();
    const refusals = choice === "unroll" ? [] : tryToRoll(l, node, iterate);
    l.loopChoices.set(node, refusals ? "unroll" : "roll");
    if (!refusals) return;
    undo();
    if (!(l.recovery && tooLong.get(node)?.has(position)) && unroll(l, iterate, LONG)) return;
    tooLong.set(node, (tooLong.get(node) ?? new Set()).add(position));
    undo();
    l.at(node);
    l.refusals.push(...refusals.slice(1));
    throw refusals[0] ?? new Refusal(l.diagnose("This loop is too long to unroll, and cannot be rolled"));
  } finally {
    // Choices are kept only to spare the enclosing loop's further attempts.
    if (--l.loopDepth === 0) l.loopChoices.clear();
  }
}

function unroll(l: Lowering, iterate: Iteration, budget: Budget): boolean {
  const [startCost, refusals] = [l.cost, l.refusals.length];
  const [entry, start] = [l.state, nextAllocationTime()];
  let scope = l.scope!;
  for (let iterations = 0, openEnded = 0, left = 0, openEndedLeft = 0; l.state; iterations++) {
    const mayGoOn = l.recovery && openEnded === 0 && iterations < MOST_REFUSED_ITERATIONS && l.cost - startCost < SHORT.cost;
    if (l.refusals.length > refusals && !mayGoOn) break;
    const isOverBudget = l.cost - startCost > budget.cost && (iterations > 1 || left > 1);
    if (isOverBudget || openEnded + openEndedLeft > budget.openEndedIterations) return false;
    l.spend();
    l.runFrom(l.state, () => {
      const result = iterate(scope, false);
      scope = result.scope;
      openEnded += Number(result.isOpenEnded);
      left = result.iterationsLeft ?? 0;
      openEndedLeft = result.isOpenEnded ? Math.max(0, left - 1) : 0;
    });
  }
  if (l.state && l.recovery) skipIterations(l, entry!, start, () => iterate(scope, false));
  return true;
}

/** Gives the refusals that stood in the way, if any did. */
function tryToRoll(l: Lowering, node: ast.Node, iterate: Iteration): Refusal[] | undefined {
  const [before, outerStart] = [l.refusals.length, l.rolledFrom];
  try {
    const loop = new RolledLoop(l, node, iterate);
    l.rolledFrom = loop.start;
    for (let attempts = 0; !loop.attempt(); attempts++)
      if (attempts > MOST_ATTEMPTS) l.refuse("The variables of this loop keep taking new forms");
  } catch (thrown) {
    if (!(thrown instanceof Refusal) || thrown.weight === "fatal") throw thrown;
    l.refusals.push(thrown);
  } finally {
    l.rolledFrom = outerStart;
  }
  return l.refusals.length > before ? l.refusals.slice(before) : undefined;
}

class RolledLoop {
  private readonly entry: State;
  /** 0 to go round again, or 1 plus the position of the target that the iteration jumped to. */
  private readonly exitCode = new Cell("exit", known(0));
  readonly start = nextAllocationTime();
  /** The variables that an iteration changes, as far as earlier attempts have found them. */
  private readonly shapes = new Map<Cell, Shape>();
  /** The range of each array's length, and how often it has turned out to get longer. */
  private readonly lengths = new Map<Cell, { limit: Interval; rises: number }>();

  constructor(
    private readonly l: Lowering,
    private readonly node: ast.Node,
    private readonly iterate: Iteration,
  ) {
    this.entry = l.alive;
  }

  private destination({ name }: Cell): Destination {
    return { name: name || "a value in this loop", lastsFrom: this.start, isStored: false };
  }

  /** Lowers one iteration for any values of the carried variables. Undoes it and returns false if that showed more of them. */
  attempt(): boolean {
    const { l, entry } = this;
    const undo = l.checkpoint();
    const [outerSteps, refusals] = [l.steps, l.refusals.length];
    const parked = l.targets.map(({ arrivals }) => arrivals.length);
    const emitted: Emitted[] = (l.steps = []);
    const carried = this.freshValues();
    const top = l.alive;
    l.runFrom(top, () => void this.iterate(l.scope!, true));
    if (l.refusals.length > refusals) return true;

    const exits = l.targets.map(({ arrivals }, i) => arrivals.splice(parked[i]!).map((state) => this.withCode(state, i + 1)));
    const bottom = l.joinAll([...exits.flat(), l.state && this.withCode(l.state, 0)]) ?? this.withCode(top, 1);
    l.state = { ...bottom, path: entry.path };
    l.at(this.node);
    if (this.widen(top)) return (undo(), false);

    const again = l.graph.is(nodeOf(l.graph, l.read(this.exitCode)), 0);
    const next = this.pack().map((value, i) => value ?? carried[i]!);
    l.steps = outerSteps;
    l.state = entry;
    const operands = this.pack().map((value) => value ?? l.graph.false);
    const results = this.freshValues();
    const site = l.site(
      "fault",
      l.faultDecoder(
        "This loop ran for more FPGA cycles than the device's loopLimit",
        "If it does end, give the device a higher loopLimit, with hwattrib in the PartLang file.",
      ),
    );
    const body = nestInBranches(l.graph, emitted, entry.path);
    l.emit({ kind: "loop", when: l.graph.true, operands, results, carried, body, next, again, site, position: l.position });
    this.leave(l.targets.map((target, i) => (exits[i]!.length > 0 ? target : undefined)));
    return true;
  }

  private withCode(state: State, code: number): State {
    return { ...state, store: this.l.cells.set(state.store, this.exitCode, known(code)) };
  }

  /** Gives each carried variable a value made of new nodes, and lists those. */
  private freshValues(): Node[] {
    const { l } = this;
    return [...this.shapes].flatMap(([cell, shape]) => {
      const nodes = layoutOf(shape, cell.name).map(({ name, limit }) => l.graph.result(limit, name || undefined));
      l.write(cell, unpack(l, shape, nodes, nextAllocationTime()));
      return nodes;
    });
  }

  private widen(top: State): boolean {
    const { l, shapes } = this;
    let grew = false;
    for (const cell of l.cells.differences(top.store, l.alive.store)) {
      if (cell.allocatedAt >= this.start || shapes.has(cell)) continue;
      shapes.set(cell, []);
      this.admit(cell, l.cells.get(this.entry.store, cell));
      grew = true;
    }
    for (const cell of shapes.keys()) grew = this.admit(cell, l.read(cell)) || grew;
    return grew;
  }

  private admit(cell: Cell, value: Value): boolean {
    const { l } = this;
    const shape = this.shapes.get(cell)!;
    if (!cell.isLength) return admit(l, shape, value, this.destination(cell));
    // A length keeps its range, which says how many elements there may be.
    const { range } = nodeOf(l.graph, value);
    const before = this.lengths.get(cell);
    if (before && contains(before.limit, range)) return false;
    const rises = before ? before.rises + Number(range.hi > before.limit.hi) : 0;
    if (rises > MOST_RISES) l.refuse(VARYING_LENGTH, GROWTH_HINT);
    const limit = before ? union(union(before.limit, range), point(0n)) : range;
    this.lengths.set(cell, { limit, rises });
    shape[0] = limit.lo === limit.hi ? { kind: "exact", value } : { ...scalarOption("number"), limit };
    return true;
  }

  private pack(): (Node | undefined)[] {
    const packer = new Packer(this.l);
    const nodes = [...this.shapes].flatMap(([cell, shape]) => packer.pack(shape, this.l.read(cell), this.destination(cell)));
    packer.guardAgainstAliases();
    return nodes;
  }

  /** Sends each path on to where the last iteration jumped. */
  private leave(targets: readonly (Target | undefined)[]): void {
    const { l } = this;
    const code = nodeOf(l.graph, l.read(this.exitCode));
    const last = targets.findLastIndex((target) => target);
    targets.forEach((target, i) => {
      const taken = i === last ? l.graph.true : l.graph.is(code, i + 1);
      const state = target && l.restrict(l.state, taken);
      if (state) target.arrivals.push(state);
      if (target) l.state = l.restrict(l.state, l.graph.not(taken));
    });
    l.state = undefined;
  }
}
