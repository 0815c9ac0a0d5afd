import type { Scope } from "./names.js";
import { concat, literal, reference, subexpressions } from "./syntax.js";
import type { Declaration, Expression, Item, Statement } from "./syntax.js";

const PARTS_PER_SINK = 64;

/**
 * Wires that read every bit that nothing else does. A name that starts with `unused` tells linters,
 * and readers, that this is on purpose.
 */
export function unusedSinks(items: readonly Item[], scope: Scope): Item[] {
  const reads = new Reads();
  for (const item of items) reads.addItem(item);
  const unread = items.flatMap((item) => (needsReader(item) && !item.name.startsWith("unused") ? reads.unreadPartsOf(item) : []));
  return Array.from({ length: Math.ceil(unread.length / PARTS_PER_SINK) }, (_, i) => {
    const operand = concat([literal(0, 1), ...unread.slice(i * PARTS_PER_SINK, (i + 1) * PARTS_PER_SINK)]);
    return { kind: "wire", name: scope.claim("unused"), width: 1, value: { kind: "unary", operator: "&", operand } };
  });
}

function needsReader(item: Item): item is Declaration {
  return item.kind === "parameter" || item.kind === "input wire" || item.kind === "wire" || item.kind === "reg";
}

class Reads {
  private readonly whole = new Set<string>();
  private readonly parts = new Map<string, { low: number; width: number }[]>();

  addItem(item: Item): void {
    if (item.kind === "clocked") this.whole.add(item.clock);
    if (item.kind === "instance") for (const { value } of [...item.parameters, ...item.inputs]) this.add(value);
    if (item.kind === "generate") this.addItem(item.item);
    if ("body" in item) for (const statement of item.body) this.addStatement(statement);
    if ("value" in item && item.value) this.add(item.value);
  }

  unreadPartsOf({ name, width }: Declaration): Expression[] {
    if (this.whole.has(name)) return [];
    const parts = this.parts.get(name);
    if (!parts) return [reference(name)];
    const gaps: Expression[] = [];
    let low = 0;
    for (const part of [...parts.sort((a, b) => a.low - b.low), { low: width, width: 0 }]) {
      if (part.low > low) gaps.push({ kind: "part", name, low, width: part.low - low });
      low = Math.max(low, part.low + part.width);
    }
    return gaps.reverse();
  }

  private addStatement(statement: Statement): void {
    switch (statement.kind) {
      case "=":
      case "<=":
        for (const expression of [statement.value, ...subexpressions(statement.target)]) this.add(expression);
        return;
      case "if":
        this.add(statement.condition);
        return [...statement.body, ...(statement.otherwise ?? [])].forEach((inner) => this.addStatement(inner));
      case "case":
        this.add(statement.subject);
        return statement.arms.flatMap(({ body }) => body).forEach((inner) => this.addStatement(inner));
      case "for":
        return this.addStatement(statement.body);
    }
  }

  private add(expression: Expression): void {
    if (expression.kind === "name" || expression.kind === "movingPart") this.whole.add(expression.name);
    if (expression.kind === "part") {
      if (!this.parts.has(expression.name)) this.parts.set(expression.name, []);
      this.parts.get(expression.name)!.push(expression);
    }
    for (const inner of subexpressions(expression)) this.add(inner);
  }
}
