// A cycle as structured code.
import type { Storage } from "./memory-map.js";
import type { Operation, Word, WordType } from "./words.js";

/** A value that statements give, or a constant or register that is fetched on the spot. */
export type Operand = Variable | Word;

export class Variable {
  constructor(readonly type: WordType) {}
}

/** An offset that moves by `step` after each pass of a loop. */
export interface Cursor {
  readonly variable: Variable;
  readonly start: number;
  readonly step: number;
}

export type Statement = { operands: readonly Operand[] } &
  /** Only a `load` has a storage. A `select` has two options, and `move` copies. */
  (
    | {
        readonly kind: "compute";
        readonly operation: Operation | "move";
        readonly target: Variable;
        readonly storage?: Storage | undefined;
      }
    /** [value, offset?] */
    | { readonly kind: "store"; readonly storage: Storage; logged: boolean }
    /** Runs the arm that its operand picks, or the last. `likelihood` is that of the last arm. */
    | { readonly kind: "branch"; readonly arms: Statement[][]; readonly likelihood: number }
    /** Has at least one cursor. Its body has no loops or calls, and uses only cursors and variables of its own. */
    | { readonly kind: "loop"; readonly body: Statement[]; readonly passes: number; readonly cursors: readonly Cursor[] }
    | { readonly kind: "call"; readonly routine: number }
  );

/** Visits in the order of the code, a statement before those inside it. */
export function forEachStatement(block: readonly Statement[], visit: (statement: Statement) => void): void {
  for (const statement of block) {
    visit(statement);
    if (statement.kind === "branch") for (const arm of statement.arms) forEachStatement(arm, visit);
    else if (statement.kind === "loop") forEachStatement(statement.body, visit);
  }
}

export function countStatements(block: readonly Statement[]): number {
  let count = 0;
  forEachStatement(block, () => count++);
  return count;
}
