// Starts a thread's state machine where a checkpoint left it: the saved locals become the first values of its registers.
import type * as ast from "acorn";
import type { Reflector } from "../../reflect/reflector.js";
import type { FunctionNode } from "../../reflect/syntax.js";
import type { FrameState } from "../../sim/resumption.js";
import { turnOf } from "./loops.js";
import { Scope } from "./scope.js";
import type { Cell } from "./store.js";
import type { Activation, Suspension, ThreadPlan } from "./threads.js";
import { makeLasting } from "./variables.js";
import { yieldLayout } from "./yield-layout.js";

/** Gives an empty plan its first resume point, which is numbered `number`. */
export function addRestoredPoint(plan: ThreadPlan, frames: readonly FrameState[], number: number, reflector: Reflector): void {
  const chain: Suspension[] = [];
  const saved: Cell[] = [];
  let caller: Activation["caller"];
  for (const { fn, at, locals } of frames) {
    const code = reflector.codeOf(fn)!;
    const definition = code.definition as FunctionNode;
    const layout = yieldLayout(definition);
    const node = layout.yields[at]!;
    let scope = makeLasting(new Scope(undefined, definition));
    const activation: Activation = {
      callee: { kind: "closure", node: definition, code, origin: fn, scope: undefined, birth: 0 },
      scope,
      caller,
      points: new Map(),
    };
    for (const kept of layout.scopesAt(node)) {
      const owner = kept.isTurn ? turnOf(kept.node as ast.ForOfStatement) : kept.node;
      if (owner !== definition) scope.lasting!.inner.set(owner, (scope = makeLasting(new Scope(scope, owner))));
      for (const { name, key } of kept.variables) {
        saved.push(scope.declare(name));
        if (locals.has(key)) plan.slotFor(scope.declare(name), { value: locals.get(key) });
      }
    }
    plan.activations.push(activation);
    chain.push({ activation, node });
    caller = { activation, node, scope };
  }
  const { activation, node } = caller!;
  const point = { number, chain, saved, position: activation.callee.code.positionOf(node), scope: caller!.scope };
  plan.points.push(point);
  activation.points.set(node, point);
}
