// Builds the tasks again with the analysed ranges, which removes the wraps, guards and branches that they decide.
import { divideDirectly, divisionRanges } from "../ir/division.js";
import { Graph } from "../ir/graph.js";
import { intersect, isEmpty, point, union } from "../ir/interval.js";
import type { Interval } from "../ir/interval.js";
import { nodesUnder } from "../ir/program.js";
import type { Loop, Node, Operation, Step, Task } from "../ir/program.js";
import type { Ranges } from "./ranges.js";
import { Facts } from "./refine.js";

export function narrowTasks(tasks: readonly Task[], ranges: Ranges): Task[] {
  const narrower = new Narrower(ranges);
  return tasks.map((task) => narrower.task(task));
}

class Narrower {
  private readonly graph = new Graph();
  private readonly rebuilt = new Map<Node, Node>();
  private readonly seen = new Set<Node>();

  constructor(private readonly ranges: Ranges) {}

  task(task: Task): Task {
    const steps = this.steps(task.steps);
    const rebuild = <K>(values: ReadonlyMap<K, Node>): Map<K, Node> =>
      new Map(Array.from(values, ([key, value]) => [key, this.node(value)]));
    return { ...task, steps, updates: rebuild(task.updates), outputs: rebuild(task.outputs) };
  }

  /** A node that is never reached has no values, so any will do. */
  private rangeOf(node: Node): Interval {
    const range = this.ranges.of(node);
    return isEmpty(range) ? point(node.range.lo > 0n || node.range.hi < 0n ? node.range.lo : 0n) : range;
  }

  private node = (root: Node): Node => {
    for (const node of nodesUnder([root], this.seen)) {
      if (node.op === "result") continue;
      this.graph.position = node.position;
      const made = this.rebuild(node);
      if (made.op !== "constant") made.name ??= node.name;
      this.rebuilt.set(node, made);
    }
    return this.rebuilt.get(root)!;
  };

  private rebuild(node: Node): Node {
    const { graph } = this;
    const range = this.rangeOf(node);
    if (range.lo === range.hi) return graph.constant(range.lo);
    if (node.operands.length === 0) return graph.leaf(node.op as "state", node.subject, range);
    const before = graph.size;
    const made = graph.apply(
      node.op as Operation,
      node.operands.map((operand) => this.rebuilt.get(operand)!),
      node.bounds,
    );
    const isNew = made.id >= before && made.op !== "constant";
    if (isNew && !isEmpty(intersect(made.range, range))) made.range = intersect(made.range, range);
    return made;
  }

  private define(results: readonly Node[], ranges: readonly Interval[] = results.map((node) => this.rangeOf(node))): Node[] {
    return results.map((node, i) => {
      const made = this.graph.result(ranges[i]!, node.name);
      this.rebuilt.set(node, made.range.lo === made.range.hi ? this.graph.constant(made.range.lo) : made);
      return made;
    });
  }

  private replace(results: readonly Node[], values: readonly Node[]): [] {
    results.forEach((node, i) => this.rebuilt.set(node, values[i]!));
    return [];
  }

  private steps(steps: readonly Step[]): Step[] {
    return steps.flatMap((step) => this.step(step));
  }

  private step(step: Step): Step[] {
    const { graph } = this;
    const when = this.node(step.when);
    const operands = step.operands.map(this.node);
    graph.position = step.position;
    if (when === graph.false || new Facts(step.when, true, this.ranges.of).impossible) {
      return this.replace(
        step.results,
        step.kind === "loop" ? operands : step.results.map((node) => graph.constant(this.rangeOf(node).lo)),
      );
    }
    if (step.kind === "loop") return [this.loop(step, when, operands)];
    if (step.kind !== "divide") return [{ ...step, when, operands, results: this.define(step.results) }];
    const [dividend, divisor] = operands as [Node, Node];
    const direct = divideDirectly(graph, dividend, divisor);
    if (direct) return this.replace(step.results, direct);
    return [{ ...step, when, operands, results: this.define(step.results, divisionRanges(dividend.range, divisor.range)) }];
  }

  private loop(loop: Loop, when: Node, operands: Node[]): Step {
    const carried = this.define(loop.carried);
    const body = this.steps(loop.body);
    const next = loop.next.map(this.node);
    const again = this.node(loop.again);
    const finals = loop.results.map((node, i) => union(this.rangeOf(node), operands[i]!.range));
    return { ...loop, when, operands, carried, body, next, again, results: this.define(loop.results, finals) };
  }
}
