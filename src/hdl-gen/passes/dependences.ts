import { pruneTask } from "../../ir/passes/prune.js";
import { flattenSteps, nodesUnder, usesOf } from "../../ir/program.js";
import type { Node, PortLeaf, Step, Task } from "../../ir/program.js";

/** Which input signals each value and step of a task depends on. A set of signals is a mask of their positions. */
export class Dependences {
  readonly signals: object[] = [];
  private readonly positions = new Map<object, number>();
  private readonly masks = new Map<Node, bigint>();
  private readonly stepMasks = new Map<Step, bigint>();
  private readonly seen = new Set<Node>();

  constructor(readonly task: Task) {
    for (const step of task.steps) {
      // All of a loop depends on whatever any of it does.
      const parts = flattenSteps([step]);
      const mask = this.ofNodes(parts.flatMap(usesOf));
      this.stepMasks.set(step, mask);
      for (const result of step.results) this.masks.set(result, mask);
    }
  }

  ofNodes(roots: readonly Node[]): bigint {
    for (const node of nodesUnder(roots, this.seen)) {
      if (node.op === "input") this.masks.set(node, 1n << BigInt(this.positionOf((node.subject as PortLeaf).signal)));
      else if (node.op !== "result") this.masks.set(node, this.union(node.operands));
    }
    return this.union(roots);
  }

  ofStep(step: Step): bigint {
    return this.stepMasks.get(step)!;
  }

  /** For each signal that the task drives. */
  ofOutputs(): Map<object, bigint> {
    const masks = new Map<object, bigint>();
    for (const [{ signal }, node] of this.task.outputs) masks.set(signal, (masks.get(signal) ?? 0n) | this.ofNodes([node]));
    return masks;
  }

  ofAll(): bigint {
    const results = this.ofNodes([...this.task.updates.values(), ...this.task.outputs.values()]);
    return [...this.stepMasks.values()].reduce((all, mask) => all | mask, results);
  }

  signalsIn(mask: bigint): object[] {
    const digits = mask.toString(2);
    return this.signals.filter((_, position) => digits[digits.length - 1 - position] === "1");
  }

  private union(nodes: readonly Node[]): bigint {
    return nodes.reduce((all, node) => all | (this.masks.get(node) ?? 0n), 0n);
  }

  private positionOf(signal: object): number {
    if (!this.positions.has(signal)) this.positions.set(signal, this.signals.push(signal) - 1);
    return this.positions.get(signal)!;
  }
}

/**
 * Splits a `comb` into one task for each set of inputs that its outputs depend on, since an output that waited
 * for any other input could deadlock a legal loop of processes. Each keeps the guards that its inputs decide.
 */
export function sliceByOutput(task: Task): Task[] {
  const dependences = new Dependences(task);
  const outputs = dependences.ofOutputs();
  const masks = new Set(outputs.values());
  const within = (step: Step, mask: bigint): boolean => (dependences.ofStep(step) & ~mask) === 0n;
  const mayFault = (step: Step): boolean => step.kind === "event" || step.kind === "loop";
  if (task.steps.some((step) => mayFault(step) && ![...masks].some((mask) => within(step, mask)))) masks.add(dependences.ofAll());
  return [...masks].map((mask, i) =>
    pruneTask({
      ...task,
      name: masks.size > 1 ? `${task.name}_${i}` : task.name,
      steps: task.steps.filter((step) => within(step, mask)),
      outputs: new Map([...task.outputs].filter(([{ signal }]) => outputs.get(signal) === mask)),
    }),
  );
}
