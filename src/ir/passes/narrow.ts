// Builds the tasks again with the analysed ranges, which removes the wraps, guards and branches that they decide.
//
// Nodes are made anew, operands first, so that the graph simplifies each by its operands' narrower ranges. A statement goes if
// the conditions around it contradict each other. If `n` is only ever 0 to 7:
//
//     if (n < 8) store memory, wrap(n + 1, 32 bits)     becomes     store memory, n + 1
import { divideDirectly, divisionRanges } from "../division.js";
import { Graph } from "../graph.js";
import { intersect, isEmpty, point, union } from "../interval.js";
import type { Interval } from "../interval.js";
import { flattenSteps, nodesUnder } from "../program.js";
import type { Condition, If, Loop, Node, Operation, Statement, Task } from "../program.js";
import type { Ranges } from "./ranges.js";
import { Facts } from "./refine.js";

export function narrowTasks(tasks: readonly Task<Statement>[], ranges: Ranges): Task<Statement>[] {
  const narrower = new Narrower(ranges);
  return tasks.map((task) => narrower.task(task));
}

class Narrower {
  private readonly graph = new Graph();
  private readonly rebuilt = new Map<Node, Node>();
  private readonly seen = new Set<Node>();

  constructor(private readonly ranges: Ranges) {}

  task(task: Task<Statement>): Task<Statement> {
    const steps = this.statements(task.steps, []);
    const rebuild = <K>(values: ReadonlyMap<K, Node>): Map<K, Node> =>
      new Map(Array.from(values, ([key, value]) => [key, this.node(value)]));
    return { ...task, graph: this.graph, steps, updates: rebuild(task.updates), outputs: rebuild(task.outputs) };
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
      if (made.op !== "constant") {
        made.name ??= node.name;
        made.enumeration ??= node.enumeration;
      }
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

  /** What never runs may give any values. */
  private discard(statements: readonly Statement[]): [] {
    const results = flattenSteps(statements).flatMap((statement) => statement.results);
    return this.replace(
      results,
      results.map((node) => this.graph.constant(this.rangeOf(node).lo)),
    );
  }

  private isImpossible(conditions: readonly Condition[]): boolean {
    const [condition, truth] = conditions.at(-1)!;
    const rebuilt = this.node(condition);
    return rebuilt.op === "constant" ? rebuilt !== this.graph.constant(truth) : new Facts(conditions, this.ranges.of).impossible;
  }

  private statements(statements: readonly Statement[], context: readonly Condition[]): Statement[] {
    return statements.flatMap((statement) => this.statement(statement, context));
  }

  private branch(branch: If, context: readonly Condition[]): Statement[] {
    const arm = (statements: readonly Statement[], truth: boolean): Statement[] => {
      const inner = [...context, [branch.when, truth] as const];
      return statements.length === 0 || this.isImpossible(inner) ? this.discard(statements) : this.statements(statements, inner);
    };
    const [when, body, otherwise] = [this.node(branch.when), arm(branch.body, true), arm(branch.otherwise, false)];
    return when.op === "constant" ? [...body, ...otherwise] : [{ ...branch, when, body, otherwise }];
  }

  private statement(step: Statement, context: readonly Condition[]): Statement[] {
    if (step.kind === "if") return this.branch(step, context);
    const { graph } = this;
    const inner = [...context, [step.when, true] as const];
    if (this.isImpossible(inner)) return this.discard([step]);
    const when = this.node(step.when);
    const operands = step.operands.map(this.node);
    graph.position = step.position;
    if (step.kind === "loop") return [this.loop(step, when, operands, inner)];
    if (step.kind !== "divide") return [{ ...step, when, operands, results: this.define(step.results) }];
    const [dividend, divisor] = operands as [Node, Node];
    const direct = divideDirectly(graph, dividend, divisor);
    if (direct) return this.replace(step.results, direct);
    return [{ ...step, when, operands, results: this.define(step.results, divisionRanges(dividend.range, divisor.range)) }];
  }

  private loop(loop: Loop<Statement>, when: Node, operands: Node[], context: readonly Condition[]): Statement {
    const carried = this.define(loop.carried);
    const body = this.statements(loop.body, context);
    const next = loop.next.map(this.node);
    const again = this.node(loop.again);
    const finals = loop.results.map((node, i) => union(this.rangeOf(node), operands[i]!.range));
    return { ...loop, when, operands, carried, body, next, again, results: this.define(loop.results, finals) };
  }
}
