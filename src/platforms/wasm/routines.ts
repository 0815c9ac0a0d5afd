// V8 optimises a function at a time, only once it is hot, and slowly if it is large. Small routines get there soon,
// and those that seldom run are never optimised at all.
import { countStatements } from "./statements.js";
import type { Statement } from "./statements.js";

export const MOST_STATEMENTS = 600;
/** An arm this small is no bigger than a call. */
const SMALLEST_ROUTINE = 4;

interface Sized {
  readonly statements: Statement[];
  readonly size: number;
}

/** Cuts the cycle into routines, each called from one place. The last is the whole cycle. */
export function splitIntoRoutines(cycle: readonly Statement[]): Statement[][] {
  const routines: Statement[][] = [];
  const call = (statements: Statement[]): Sized => ({
    statements: [{ kind: "call", operands: [], routine: routines.push(statements) - 1 }],
    size: 1,
  });

  function fitStatement(statement: Statement): number {
    if (statement.kind !== "branch") return countStatements([statement]);
    const arms = statement.arms.map((arm, index) => ({ index, ...fitBlock(arm) }));
    let size = arms.reduce((sum, arm) => sum + arm.size, 1);
    for (const arm of arms.sort((a, b) => b.size - a.size)) {
      const moves = size > MOST_STATEMENTS && arm.size > SMALLEST_ROUTINE;
      statement.arms[arm.index] = moves ? call(arm.statements).statements : arm.statements;
      if (moves) size -= arm.size - 1;
    }
    return size;
  }

  function fitBlock(block: readonly Statement[]): Sized {
    const chunks: Statement[][] = [[]];
    let filled = 0;
    for (const statement of block) {
      const size = fitStatement(statement);
      if (filled > 0 && filled + size > MOST_STATEMENTS) {
        chunks.push([]);
        filled = 0;
      }
      chunks.at(-1)!.push(statement);
      filled += size;
    }
    return chunks.length === 1
      ? { statements: chunks[0]!, size: filled }
      : fitBlock(chunks.flatMap((chunk) => call(chunk).statements));
  }

  call(fitBlock(cycle).statements);
  return routines;
}
