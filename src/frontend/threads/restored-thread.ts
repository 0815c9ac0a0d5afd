// Starts a thread's state machine where a checkpoint left it: the saved locals become the first values of its registers.
import type * as ast from "acorn";
import { addTo } from "../../reflect/collections.js";
import type { Reflector } from "../../reflect/reflector.js";
import type { FunctionNode } from "../../reflect/syntax.js";
import type { ProcessPart } from "../../sim/processes.js";
import type { FrameState, ThreadState } from "../../sim/resumption.js";
import type { ModelState } from "../facts/model-state.js";
import type { Cell } from "../paths/store.js";
import { iterationOf } from "../syntax/loops.js";
import { Scope } from "../syntax/scope.js";
import { makeLasting } from "../syntax/variables.js";
import type { Activation, ResumePoint, Suspension, ThreadPlan } from "./threads.js";
import { yieldLayout } from "./yield-layout.js";

/** Undefined for a thread that has not started. */
export type Start = ThreadState | undefined;

/** Where the thread starts, and where all that share its logic do, itself included, in terms of its own instance. */
export function startsOf({ design, instances }: ModelState, process: ProcessPart): { own: Start; all: Start[] } {
  const own = design.resumption?.threads.get(process);
  const siblings = design.resumption && instances.counterparts(process);
  const all = siblings?.map((sibling): Start => {
    const start = design.resumption!.threads.get(sibling);
    if (!start || sibling === process) return start;
    const translate = <T>(value: T): T =>
      instances.translate(value, instances.of(sibling)!.instance, instances.of(process)!.instance) as T;
    const frames = start.frames.map((frame) => ({
      ...frame,
      locals: new Map(Array.from(frame.locals, ([key, value]) => [key, translate(value)])),
    }));
    return { ...start, frames, awaited: translate(start.awaited) };
  });
  return { own, all: all ?? [own] };
}

/** Gives an empty plan a resume point for each start, numbered from `firstNumber`. Returns the thread's own, if it has one. */
export function addRestoredPoints(
  plan: ThreadPlan,
  { own, all }: { own: Start; all: readonly Start[] },
  firstNumber: number,
  reflector: Reflector,
): ResumePoint | undefined {
  const values = new Map<Cell, unknown[]>();
  const ownValues = new Map<Cell, unknown>();
  let ownPoint: ResumePoint | undefined;
  for (const start of all) {
    if (!start?.frames.length) continue;
    const point = pointAt(plan, start.frames, firstNumber, reflector, (cell, value) => {
      addTo(values, cell, value);
      if (start === own) ownValues.set(cell, value);
    });
    if (start === own) ownPoint = point;
  }
  // Each stays a constant until the thread is seen to store another value.
  for (const [cell, options] of values)
    plan.slotFor(cell, { value: ownValues.has(cell) ? ownValues.get(cell) : options[0] }).alignWith(options, true);
  return ownPoint;
}

function pointAt(
  plan: ThreadPlan,
  frames: readonly FrameState[],
  firstNumber: number,
  reflector: Reflector,
  restore: (cell: Cell, value: unknown) => void,
): ResumePoint {
  const chain: Suspension[] = [];
  const saved: Cell[] = [];
  let caller: Activation["caller"];
  for (const { fn, at, locals } of frames) {
    const activation = activationOf(plan, fn, caller, reflector);
    const definition = activation.callee.node;
    const layout = yieldLayout(definition);
    const node = layout.yields[at]!;
    let { scope } = activation;
    for (const kept of layout.scopesAt(node)) {
      const owner = kept.isTurn ? iterationOf(kept.node as ast.ForOfStatement) : kept.node;
      const { inner } = scope.lasting!;
      if (owner !== definition) scope = inner.get(owner) ?? inner.set(owner, makeLasting(new Scope(scope, owner))).get(owner)!;
      for (const { name, key } of kept.variables) {
        saved.push(scope.declare(name));
        if (locals.has(key)) restore(scope.declare(name), locals.get(key));
      }
    }
    chain.push({ activation, node });
    caller = { activation, node, scope };
  }
  const { activation, node, scope } = caller!;
  if (!activation.points.has(node)) {
    const point = {
      number: firstNumber + plan.points.length,
      chain,
      saved,
      position: activation.callee.code.positionOf(node),
      scope,
    };
    plan.points.push(point);
    activation.points.set(node, point);
  }
  return activation.points.get(node)!;
}

function activationOf(
  { activations }: ThreadPlan,
  fn: FrameState["fn"],
  caller: Activation["caller"],
  reflector: Reflector,
): Activation {
  const known = activations.find(
    (old) => old.callee.origin === fn && old.caller?.activation === caller?.activation && old.caller?.node === caller?.node,
  );
  if (known) return known;
  const code = reflector.codeOf(fn)!;
  const node = code.definition as FunctionNode;
  const callee = { kind: "closure", node, code, origin: fn, scope: undefined, allocatedAt: 0 } as const;
  activations.push({ callee, scope: makeLasting(new Scope(undefined, node)), caller, points: new Map() });
  return activations.at(-1)!;
}
