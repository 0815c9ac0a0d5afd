import type { Machine } from "./machine.js";
import type { Storage } from "./memory-map.js";
import { MOST_STATEMENTS } from "./routines.js";
import { Variable, forEachStatement } from "./statements.js";
import type { Operand, Statement } from "./statements.js";

/** The positions, among all the cycle's statements, where a variable is first set and last read. */
export type Spans = ReadonlyMap<Variable, { readonly first: number; readonly last: number }>;

export function findSpans(cycle: readonly Statement[]): Spans {
  const spans = new Map<Variable, { first: number; last: number }>();
  let position = 0;
  forEachStatement(cycle, (statement) => {
    for (const operand of statement.operands) if (operand instanceof Variable) spans.get(operand)!.last = position;
    if (statement.kind === "compute" && !spans.has(statement.target))
      spans.set(statement.target, { first: position, last: position });
    position++;
  });
  return spans;
}

/**
 * Variables that outlast a routine end up in memory anyway. Put there now, in the order of the code,
 * they are evenly spaced like any instance's state, so loops can set and read them.
 */
export function storeLongLived({ graph, map }: Machine, cycle: readonly Statement[]): Statement[] {
  const slots = new Map<Operand, Storage>();
  for (const [variable, { first, last }] of findSpans(cycle)) {
    if (last - first > MOST_STATEMENTS) slots.set(variable, map.scalar(variable.type));
  }
  const fromSlot = (operand: Operand): Operand => (slots.has(operand) ? graph.load(slots.get(operand)!) : operand);

  const rewrite = (block: readonly Statement[]): Statement[] =>
    block.flatMap((statement): Statement | Statement[] => {
      const touchesSlot = statement.operands.some((operand) => slots.has(operand));
      const operands = touchesSlot ? statement.operands.map(fromSlot) : statement.operands;
      if (statement.kind === "branch") return { ...statement, operands, arms: statement.arms.map(rewrite) };
      const storage = statement.kind === "compute" && slots.get(statement.target);
      if (!storage) return touchesSlot ? { ...statement, operands } : statement;
      const target = new Variable(statement.target.type);
      return [
        { ...statement, operands, target },
        { kind: "store", operands: [target], storage, logged: false },
      ];
    });
  return rewrite(cycle);
}
