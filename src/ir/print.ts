// The IR as text. A node is listed before its first use, though it belongs to no branch.
import { nodesUnder, usesOf } from "./program.js";
import type { Node, Statement, Task } from "./program.js";

export interface Labels {
  /** Names a register, memory, port leaf, parameter or site. */
  subject(subject: object): string;
  /** What follows the line of a node or a statement. */
  remark(item: Node | Statement): string;
}

/** A name from a model may hold any text. */
export const quotedIfOdd = (name: string): string => (/^[\w$#.]+$/.test(name) ? name : JSON.stringify(name));

export const FOR_READERS: Labels = {
  subject: (subject) => quotedIfOdd((subject as { name?: string }).name ?? (subject as { kind: string }).kind),
  remark: (item) => ("op" in item ? `${item.range.lo}..${item.range.hi}${item.name ? ` ${quotedIfOdd(item.name)}` : ""}` : ""),
};

const REMARK_COLUMN = 48;

/** Nodes are numbered as they are reached, so equal structure gives equal text. */
export function printTasks(tasks: readonly Task<Statement>[], labels: Labels = FOR_READERS): string {
  const printer = new Printer(labels);
  for (const task of tasks) printer.task(task);
  return printer.lines.join("\n");
}

class Printer {
  readonly lines: string[] = [];
  private readonly seen = new Set<Node>();
  private readonly numbers = new Map<Node, number>();

  constructor(private readonly labels: Labels) {}

  task({ kind, name, steps, updates, outputs }: Task<Statement>): void {
    this.lines.push(`${kind} ${quotedIfOdd(name)} {`);
    this.statements(steps, "  ");
    for (const [verb, values] of [["next", updates] as const, ["output", outputs] as const]) {
      for (const [target, value] of values) {
        this.define([value], "  ");
        this.lines.push(`  ${verb} ${this.labels.subject(target)} = ${this.refer(value)}`);
      }
    }
    this.lines.push("}");
  }

  private line(text: string, item: Node | Statement): void {
    const remark = this.labels.remark(item);
    this.lines.push(remark ? `${text.padEnd(REMARK_COLUMN)} ; ${remark}` : text);
  }

  private readonly refer = (node: Node): string => {
    if (node.op === "constant") return String(node.range.lo);
    if (!this.numbers.has(node)) this.numbers.set(node, this.numbers.size);
    return `%${this.numbers.get(node)}`;
  };

  private list(nodes: readonly Node[]): string {
    return nodes.map(this.refer).join(", ");
  }

  private define(roots: readonly Node[], indent: string): void {
    for (const node of nodesUnder(roots, this.seen)) {
      if (node.op === "constant" || node.op === "result") continue;
      const { subject, bounds } = node;
      const detail = subject
        ? this.labels.subject(subject)
        : this.list(node.operands) + (bounds ? ` in ${bounds.lo}..${bounds.hi}` : "");
      this.line(`${indent}${this.refer(node)} = ${node.op}${detail && ` ${detail}`}`, node);
    }
  }

  private statements(statements: readonly Statement[], indent: string): void {
    const inner = `${indent}  `;
    for (const statement of statements) {
      this.define([statement.when, ...statement.operands], indent);
      this.line(indent + this.headOf(statement), statement);
      if (!("body" in statement)) continue;
      this.statements(statement.body, inner);
      if (statement.kind === "loop") {
        this.define(usesOf(statement), inner);
        this.lines.push(`${inner}again(${this.list(statement.next)}) while ${this.refer(statement.again)}`);
      } else if (statement.otherwise.length > 0) {
        this.lines.push(`${indent}} else {`);
        this.statements(statement.otherwise, inner);
      }
      this.lines.push(`${indent}}`);
    }
  }

  private headOf(statement: Statement): string {
    const { kind, when, operands, results } = statement;
    if (kind === "if") return `if ${this.refer(when)} {`;
    const names = (subjects: readonly object[]): string => subjects.map(this.labels.subject).join(", ");
    const parts = [results.length > 0 ? `${this.list(results)} = ${kind}` : kind];
    if ("memory" in statement) parts.push(names([statement.memory]));
    if ("site" in statement) parts.push(names([statement.site]));
    parts.push(`(${this.list(operands)})`);
    if ("memory" in statement && statement.origin) parts.push(`may ${names([statement.origin])}`);
    if (statement.kind === "transplant")
      parts.push(`spills [${names(statement.spilled)}] reloads [${names(statement.reloaded)}]`);
    if (when.op !== "constant" || when.range.lo === 0n) parts.push(`when ${this.refer(when)}`);
    if (statement.kind === "loop") parts.push(`as (${this.list(statement.carried)}) {`);
    return parts.join(" ");
  }
}
