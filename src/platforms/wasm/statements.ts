// A cycle as structured code without loops.
import type { Storage } from "./memory-map.js";
import type { Operation, Word } from "./words.js";

/** A value that statements give, or a constant or register that is fetched on the spot. */
export type Operand = Variable | Word;

export class Variable {
  constructor(readonly word: Word) {}
}

export type Statement = { operands: readonly Operand[] } & (
  /** A `load` reads the storage of the target's word, a `select` has two options, and `move` copies. */
  | { readonly kind: "compute"; readonly operation: Operation | "move"; readonly target: Variable }
  /** [value, offset?] */
  | { readonly kind: "store"; readonly storage: Storage; logged: boolean }
  /** Runs the arm that its operand picks, or the last. `likelihood` is that of the last arm. */
  | { readonly kind: "branch"; readonly arms: Statement[][]; readonly likelihood: number }
  | { readonly kind: "call"; readonly routine: number }
);

export const wordOf = (operand: Operand): Word => (operand instanceof Variable ? operand.word : operand);

/** Visits in the order of the code, a branch before its arms. */
export function forEachStatement(block: readonly Statement[], visit: (statement: Statement) => void): void {
  for (const statement of block) {
    visit(statement);
    if (statement.kind === "branch") for (const arm of statement.arms) forEachStatement(arm, visit);
  }
}
