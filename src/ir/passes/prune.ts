// Drops what nothing uses: loads, divisions, values carried round a loop, and the `if`s that are then empty.
//
// The outputs, the next state and every statement with an effect are live. So is all that a live node is made from, and the
// statement that gives it, with the conditions around that. Loops stay, since one that never ends must fault.
import { forEachStatement, nodesUnder, rewriteStatements } from "../program.js";
import type { Node, Statement, Task } from "../program.js";

export function pruneTask<S extends Statement>(task: Task<S>): Task<S> {
  const live = liveNodes(task);
  const steps = rewriteStatements<Statement>(task.steps, (step) => {
    if (step.kind === "if") return step.body.length + step.otherwise.length > 0 ? step : [];
    if (step.kind !== "loop") return !isPure(step) || step.results.some((result) => live.has(result)) ? step : [];
    const kept = (nodes: readonly Node[]): Node[] => nodes.filter((_, i) => live.has(step.carried[i]!));
    return {
      ...step,
      carried: kept(step.carried),
      operands: kept(step.operands),
      next: kept(step.next),
      results: kept(step.results),
    };
  });
  return { ...task, steps: steps as S[] };
}

function liveNodes({ steps, updates, outputs }: Task<Statement>): Set<Node> {
  const neededBy = new Map<Node, readonly Node[]>();
  const roots = [...updates.values(), ...outputs.values()];
  forEachStatement(steps, (step, context) => {
    if (step.kind === "if") return;
    const needs = [
      ...context.map(([condition]) => condition),
      step.when,
      ...(step.kind === "loop" ? [step.again] : step.operands),
    ];
    if (isPure(step)) for (const result of step.results) neededBy.set(result, needs);
    else for (const node of needs) roots.push(node);
    if (step.kind !== "loop") return;
    step.carried.forEach((carried, i) => {
      neededBy.set(carried, [step.operands[i]!, step.next[i]!]);
      neededBy.set(step.results[i]!, [carried]);
    });
  });
  const live = new Set<Node>();
  for (let pending = roots; pending.length > 0;) pending = nodesUnder(pending, live).flatMap((node) => neededBy.get(node) ?? []);
  return live;
}

const isPure = ({ kind }: Statement): boolean => kind === "load" || kind === "divide";
