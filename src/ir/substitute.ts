// A copy of a task for another instance: the same nodes and statements, about that instance's state, signals and sites.
import { Graph } from "./graph.js";
import { nodesUnder, rewriteStatements, rootsOf } from "./program.js";
import type { Node, Statement, Task } from "./program.js";

/** `own` gives what stands in the place of a register, memory, port leaf, parameter or site. */
export function substitute(task: Task<Statement>, own: <S extends object>(subject: S) => S): Task<Statement> {
  const copies = new Map<Node, Node>();
  // A node that leads to no subject is the same for every instance.
  const copyOf = (node: Node): Node => copies.get(node) ?? node;
  for (const node of orderOf(task)) {
    if (!node.subject && !node.operands.some((operand) => copies.has(operand))) continue;
    const { id, op, operands, range, bounds, subject, name, enumeration, position } = node;
    copies.set(node, {
      id,
      op,
      operands: operands.map(copyOf),
      range,
      bounds,
      subject: subject && own(subject),
      name,
      enumeration,
      position,
    });
  }
  const steps = rewriteStatements(task.steps, (statement): Statement => {
    const step = { ...statement, when: copyOf(statement.when), operands: statement.operands.map(copyOf) };
    if ("memory" in step) return { ...step, memory: own(step.memory), origin: step.origin && own(step.origin) };
    if (step.kind === "loop") return { ...step, site: own(step.site), next: step.next.map(copyOf), again: copyOf(step.again) };
    if (step.kind === "transplant")
      return { ...step, site: own(step.site), spilled: step.spilled.map(own), reloaded: step.reloaded.map(own) };
    return step.kind === "event" ? { ...step, site: own(step.site) } : step;
  });
  const translated = <K extends object>(values: ReadonlyMap<K, Node>): Map<K, Node> =>
    new Map(Array.from(values, ([target, node]) => [own(target), copyOf(node)]));
  // The copies keep their ids, by which the first graph would find the first instance's nodes.
  const graph = Object.assign(new Graph(), { size: task.graph.size });
  return { ...task, graph, steps, updates: translated(task.updates), outputs: translated(task.outputs) };
}

const orders = new WeakMap<Task<Statement>, Node[]>();

function orderOf(task: Task<Statement>): Node[] {
  if (!orders.has(task)) orders.set(task, nodesUnder(rootsOf(task)));
  return orders.get(task)!;
}
