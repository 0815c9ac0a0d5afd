import { nodesUnder, usesOf } from "./program.js";
import type { Node, Step, Task } from "./program.js";

/** Names each node, word, table or pin. */
export interface Labels {
  subject(subject: object): string;
  /** What follows a node's definition. */
  remark(node: Node): string;
}

const FOR_READERS: Labels = {
  subject: (subject) => (subject as { name?: string }).name ?? (subject as { kind: string }).kind,
  remark: ({ range, name }) => `  ; ${range.lo}..${range.hi}${name ? ` ${name}` : ""}`,
};

/** A listing of the tasks. Nodes are numbered as they are reached, so equal structure gives equal text. */
export function printTasks(tasks: readonly Task[], labels: Labels = FOR_READERS): string {
  const lines: string[] = [];
  const seen = new Set<Node>();
  const numbers = new Map<Node, number>();
  const refer = (node: Node): string => {
    if (node.op === "constant") return String(node.range.lo);
    if (!numbers.has(node)) numbers.set(node, numbers.size);
    return `%${numbers.get(node)}`;
  };
  const list = (nodes: readonly Node[]): string => nodes.map(refer).join(", ");
  const define = (roots: readonly Node[], indent: string): void => {
    for (const node of nodesUnder(roots, seen)) {
      if (node.op === "constant" || node.op === "result") continue;
      const detail = node.subject ? labels.subject(node.subject) : node.bounds ? ` in ${node.bounds.lo}..${node.bounds.hi}` : "";
      lines.push(`${indent}${refer(node)} = ${node.op} ${list(node.operands)}${detail}${labels.remark(node)}`);
    }
  };
  const printSteps = (steps: readonly Step[], indent: string): void => {
    for (const step of steps) {
      define([step.when, ...step.operands], indent);
      const subjects =
        step.kind === "transplant"
          ? [step.site, ...step.spilled, ...step.reloaded]
          : "site" in step
            ? [step.site]
            : "table" in step
              ? [step.table]
              : [];
      lines.push(
        `${indent}[${list(step.results)}] = ${step.kind} ${subjects.map(labels.subject).join(" ")} (${list(step.operands)}) when ${refer(step.when)}`,
      );
      if (step.kind !== "loop") continue;
      lines.push(`${indent}  carries ${list(step.carried)}`);
      printSteps(step.body, `${indent}  `);
      define(usesOf(step), `${indent}  `);
      lines.push(`${indent}  next ${list(step.next)} again ${refer(step.again)}`);
    }
  };
  for (const { kind, name, steps, updates, outputs } of tasks) {
    lines.push(`${kind} ${name}`);
    printSteps(steps, "  ");
    for (const [target, value] of [...updates, ...outputs]) {
      define([value], "  ");
      lines.push(`  ${labels.subject(target)} <- ${refer(value)}`);
    }
  }
  return lines.join("\n");
}
