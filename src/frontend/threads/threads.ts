// A thread becomes a state machine. A `yield` saves the live variables and ends the cycle's path; for each place
// where that happens, the thread's code is entered again and skipped through as far as that place.
import type * as ast from "acorn";
import type { SourcePosition } from "../../reflect/diagnostics.js";
import { mayGoIdle } from "../../sim/idle.js";
import { Port } from "../../sim/ports.js";
import type { ProcessPart } from "../../sim/processes.js";
import { YIELD_RULE } from "../../sim/threads.js";
import type { ModelState } from "../facts/model-state.js";
import { Slot } from "../facts/slot.js";
import type { Lowering } from "../lowering.js";
import { DEAD } from "../paths/flow.js";
import type { Cell } from "../paths/store.js";
import { runFunction } from "../syntax/calls.js";
import { markUsed, yieldEach } from "../syntax/iteration.js";
import { Scope } from "../syntax/scope.js";
import { makeLasting, reenter } from "../syntax/variables.js";
import { nodeOf } from "../values/choose.js";
import { truthy } from "../values/comparisons.js";
import { describe } from "../values/describe.js";
import { cycleNode } from "../values/identity.js";
import { ABSENT, UNDEFINED, known, scalar, scalarTypeOf } from "../values/values.js";
import type { Closure, GeneratorCall, Value } from "../values/values.js";
import { extrasAt } from "./pending-operands.js";
import { addRestoredPoints, startsOf } from "./restored-thread.js";
import { generatorFacts } from "./suspension.js";

/** A generator function at one place in a thread's chain of `yield*`s. */
export interface Activation {
  readonly callee: Closure;
  readonly scope: Scope;
  /** The `yield*` that it was reached through, and the scope there. */
  readonly caller: (Suspension & { readonly scope: Scope }) | undefined;
  readonly points: Map<ast.Node, ResumePoint>;
}

export interface Suspension {
  readonly activation: Activation;
  readonly node: ast.YieldExpression;
}

export interface ResumePoint {
  /** The value of the thread's `state`. */
  readonly number: number;
  /** Outermost first. */
  readonly chain: readonly Suspension[];
  readonly saved: readonly Cell[];
  /** The innermost scope at the yield. */
  readonly scope: Scope;
  readonly position: SourcePosition | undefined;
}

export const [STARTING, FINISHED, FIRST_POINT] = [0, 1, 2];
const MOST_RESUME_POINTS = 4096;

/** What is known about a thread's state machine. It lasts from one lowering to the next. */
export class ThreadPlan {
  readonly state: Slot;
  readonly sleep: Slot;
  readonly awaited: Slot;
  /** What the host polls to learn that the model has gone idle. `lastRun` is up to date only while the thread rests. */
  readonly rest: { readonly isResting: Slot; readonly lastRun: Slot } | undefined;
  readonly activations: Activation[] = [];
  readonly points: ResumePoint[] = [];
  private readonly locals = new Map<Cell, Slot>();
  /** Whether it, or a thread that shares its logic, has yet to start. */
  readonly mayStart: boolean;

  constructor(
    private readonly process: ProcessPart,
    model: ModelState,
  ) {
    const { own, all } = startsOf(model, process);
    const point = addRestoredPoints(this, { own, all }, FIRST_POINT, model.reflector);
    const local = (name: string, value: unknown): Slot => new Slot(`${process.name}.${name}`, { kind: "local" }, { value });
    this.mayStart = all.includes(undefined);
    this.state = local("state", !own ? STARTING : (point?.number ?? FINISHED));
    this.state.mutable = true;
    this.sleep = local("sleep", own?.sleep ?? 0);
    this.sleep.mutable = all.some((start) => start?.sleep);
    this.awaited = local("awaited", own?.awaited);
    this.awaited.mutable = all.some((start) => start?.awaited);
    if (this.awaited.mutable) this.awaited.alignWith(all.map((start) => start?.awaited));
    if (!model.isHosted || !mayGoIdle(model.design)) return;
    const polled = (name: string, value: unknown): Slot =>
      Object.assign(new Slot(`${process.name}.${name}`, { kind: "local", isPolled: true }, { value }), { mutable: true });
    const isResting = own !== undefined && (own.frames.length === 0 || own.awaited !== undefined);
    this.rest = { isResting: polled("is_resting", isResting), lastRun: polled("last_run", 0) };
  }

  slotFor(cell: Cell, restored?: { readonly value: unknown }): Slot {
    if (!this.locals.has(cell)) {
      const name = `${this.process.name}.${cell.name.replace(/^pending .*/, "pending").replace("#", "")}`;
      this.locals.set(cell, Object.assign(new Slot(name, { kind: "local" }, restored), { mutable: true }));
    }
    return this.locals.get(cell)!;
  }
}

export function lowerThread(l: Lowering, process: ProcessPart): void {
  const { graph, slots } = l;
  const { threads } = l.block.model;
  if (!threads.has(process)) threads.set(process, new ThreadPlan(process, l.block.model));
  const plan = threads.get(process)!;
  // The host reads both, even if the thread never rests.
  if (plan.rest) for (const slot of Object.values(plan.rest)) slots.read(slot);
  const sleep = nodeOf(graph, slots.read(plan.sleep));
  l.branch(
    graph.lt(graph.false, sleep),
    () => slots.write(plan.sleep, scalar("number", graph.sub(sleep, graph.true))),
    () => {
      const isReady = l.each(slots.read(plan.awaited), (port) =>
        port.kind === "known" && port.value instanceof Port ? l.signals.read(port.value) : known(true),
      );
      l.branch(truthy(l, isReady), () => dispatch(l, process, plan));
    },
  );
}

function dispatch(l: Lowering, process: ProcessPart, plan: ThreadPlan): void {
  const { graph, slots } = l;
  if (plan.awaited.mutable) slots.write(plan.awaited, UNDEFINED);
  const state = nodeOf(graph, slots.read(plan.state));
  const before = l.alive;
  l.withTarget((suspended) => {
    l.thread = { plan, suspended };
    const runIn = (number: number, body: () => void): void =>
      void l.runFrom(l.restrict(before, graph.is(state, number)), () => {
        if (plan.rest) slots.write(plan.rest.isResting, known(false));
        body();
        slots.write(plan.state, known(FINISHED));
        recordRest(l, plan);
        l.jump(suspended);
      });
    try {
      if (plan.mayStart)
        runIn(STARTING, () =>
          l.each(l.call(known(process.body), UNDEFINED, []), (generator) => {
            return generator.kind === "generator"
              ? enter(l, generator, undefined)
              : l.refuseValue(
                  generator,
                  "A thread's function must return a new generator",
                  "Give thread() an arrow function that calls a generator method.",
                );
          }),
        );
      // Resuming may find further points, which this loop then reaches too.
      for (const point of plan.points) runIn(point.number, () => resume(l, point));
    } finally {
      l.thread = undefined;
      l.seeking = [];
    }
    l.state = l.restrict(before, graph.is(state, FINISHED));
  });
}

function recordRest({ graph, slots }: Lowering, { rest }: ThreadPlan): void {
  if (!rest) return;
  slots.write(rest.isResting, known(true));
  slots.write(rest.lastRun, scalar("number", cycleNode(graph)));
}

function resume(l: Lowering, { chain, saved, position }: ResumePoint): void {
  const { plan } = l.thread!;
  l.graph.position = position;
  for (const cell of saved) {
    const slot = plan.slotFor(cell);
    l.write(cell, l.slots.read(slot));
    l.write(l.slots.cellOf(slot), ABSENT);
  }
  for (const cell of extrasAt(chain)) l.write(cell, l.slots.read(plan.slotFor(cell, UNDEFINED)));
  l.seeking = chain;
  continueIn(l, chain[0]!.activation);
}

function continueIn(l: Lowering, activation: Activation, call?: GeneratorCall): Value {
  return runFunction(l, activation.callee, call?.self ?? ABSENT, call?.args ?? [], {
    activation,
    scope: reenter(l, activation.scope),
  });
}

function enter(l: Lowering, call: GeneratorCall, node: ast.YieldExpression | undefined): Value {
  markUsed(l, call);
  const { activations } = l.thread!.plan;
  const { callee } = call;
  let outer = callee.scope;
  while (outer && !outer.lasting && outer.variables.size === 0) outer = outer.parent;
  if (outer && !outer.lasting)
    l.refuse(
      "A thread cannot run a generator that closes over another call's variables",
      "Make it a method, and pass them as arguments.",
    );
  const from = node && { activation: l.frame!.activation!, node, scope: l.scope! };
  let activation = activations.find((old) => {
    return (
      old.callee.node === callee.node &&
      old.callee.origin === callee.origin &&
      old.scope.parent === outer &&
      old.caller?.activation === from?.activation &&
      old.caller?.node === node
    );
  });
  if (!activation)
    activations.push(
      (activation = { callee, scope: makeLasting(new Scope(outer, callee.node)), caller: from, points: new Map() }),
    );
  return continueIn(l, activation, call);
}

export function evaluateYield(l: Lowering, node: ast.YieldExpression): Value {
  if (l.sought === node) {
    l.seeking = l.seeking.slice(1);
    return node.delegate && l.seeking[0] ? continueIn(l, l.seeking[0].activation) : UNDEFINED;
  }
  const operand = node.argument ? l.evaluate(node.argument) : UNDEFINED;
  const { activation, onYield } = l.frame!;
  l.at(node);
  if (!activation) return node.delegate ? yieldEach(l, operand, onYield!) : (onYield!(operand), UNDEFINED);
  if (!node.delegate) return suspend(l, { activation, node }, operand);
  return l.each(operand, (call) =>
    call.kind === "generator"
      ? enter(l, call, node)
      : l.refuseValue(call, "In a thread, yield* needs a call of a generator function"),
  );
}

function suspend(l: Lowering, here: Suspension, wait: Value): never {
  const { plan, suspended } = l.thread!;
  l.each(wait, (option) => recordWait(l, plan, option));
  const point = here.activation.points.get(here.node) ?? addPoint(l, plan, here);
  for (const cell of point.saved) l.slots.write(plan.slotFor(cell), l.read(cell));
  for (const cell of extrasAt(point.chain)) l.slots.write(plan.slotFor(cell, UNDEFINED), l.read(cell));
  l.slots.write(plan.state, known(point.number));
  // A yield leaves no `try`, so this is not a jump that runs `finally` blocks.
  suspended.arrivals.push(l.alive);
  l.state = undefined;
  throw DEAD;
}

function recordWait(l: Lowering, plan: ThreadPlan, wait: Value): void {
  const { graph } = l;
  if (wait.kind === "known" && (wait.value === undefined || wait.value === 1) && !wait.parameter) return;
  if (wait.kind === "known" && wait.value instanceof Port && wait.value.type.layout.kind === "bool") {
    recordRest(l, plan);
    return l.slots.write(plan.awaited, wait);
  }
  if (wait.kind === "host" || wait.kind === "absent") l.refuseValue(wait, "");
  if (scalarTypeOf(wait) !== "number") l.fail(`${YIELD_RULE}, but this one yielded ${describe(wait)}`);
  const cycles = l.keepWithin(
    nodeOf(graph, wait),
    { lo: 1n, hi: BigInt(Number.MAX_SAFE_INTEGER) },
    `${YIELD_RULE}, but this one yielded less than 1`,
  );
  l.slots.write(plan.sleep, scalar("number", graph.sub(cycles, graph.true)));
}

function addPoint(l: Lowering, plan: ThreadPlan, here: Suspension): ResumePoint {
  if (plan.points.length >= MOST_RESUME_POINTS)
    l.refuse(`This thread has more than ${MOST_RESUME_POINTS} states`, "Replace recursion with a loop.");
  const chain: Suspension[] = [];
  const saved: Cell[] = [];
  for (let level: Activation["caller"] = { ...here, scope: l.scope! }; level; level = level.activation.caller) {
    const { activation, node } = level;
    chain.unshift({ activation, node });
    const facts = generatorFacts(activation.callee.node);
    for (let scope: Scope | undefined = level.scope; scope && scope !== activation.scope.parent; scope = scope.parent) {
      for (const [name, cell] of scope.variables) if (facts.isNeededAfter(node, name, scope.node)) saved.push(cell);
    }
  }
  const point = { number: plan.points.length + FIRST_POINT, chain, saved, scope: l.scope!, position: l.position };
  plan.points.push(point);
  here.activation.points.set(here.node, point);
  return point;
}
