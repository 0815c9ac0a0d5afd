// Every read must see the state as it was at the start of the cycle, though stores overwrite it as they go.
import type { Storage } from "./memory-map.js";
import { Variable } from "./statements.js";
import type { Operand, Statement } from "./statements.js";
import type { WordGraph } from "./words.js";

/** Keeping an old value pays if the store happens in at least this share of the cycles that keep it. */
const WORTH_KEEPING = 0.3;

interface OpenBlock {
  readonly statements: Statement[];
  /** The position of its last statement. */
  readonly end: number;
  readonly likelihood: number;
}

/** For each store that a read follows, keeps the old value in a variable, or else sends the store to the log. */
export function protectReads(graph: WordGraph, cycle: readonly Statement[]): Statement[] {
  const { lastReads, ends } = findLastReads(cycle);
  const kept = new Map<Operand, Variable>();
  const open: OpenBlock[] = [];
  let position = 0;

  function protect(store: Statement & { kind: "store" }, lastRead: number): void {
    const holder = open.findLast(({ end }) => end >= lastRead)!;
    const isRegister = store.operands.length === 1;
    store.logged = !isRegister || open.at(-1)!.likelihood < WORTH_KEEPING * holder.likelihood;
    if (store.logged) return;
    const old = graph.load(store.storage);
    const target = new Variable(old.type);
    holder.statements.push({ kind: "compute", operands: [old], operation: "move", target });
    kept.set(old, target);
  }

  function rewrite(block: readonly Statement[], likelihood: number): Statement[] {
    const statements: Statement[] = [];
    open.push({ statements, end: ends.get(block)!, likelihood });
    for (const statement of block) {
      position++;
      statement.operands = statement.operands.map((operand) => kept.get(operand) ?? operand);
      if (statement.kind === "store" && !statement.logged) {
        const lastRead = lastReads.get(statement.storage) ?? 0;
        if (lastRead > position) protect(statement, lastRead);
      } else if (statement.kind === "branch") {
        statement.arms.forEach((arm, i) => (statement.arms[i] = rewrite(arm, likelihood * statement.likelihood)));
      }
      statements.push(statement);
    }
    open.pop();
    return statements;
  }

  return rewrite(cycle, 1);
}

function findLastReads(cycle: readonly Statement[]): {
  lastReads: Map<Storage, number>;
  ends: Map<readonly Statement[], number>;
} {
  const lastReads = new Map<Storage, number>();
  const ends = new Map<readonly Statement[], number>();
  let position = 0;
  function scan(block: readonly Statement[]): void {
    for (const statement of block) {
      position++;
      for (const operand of statement.operands) {
        if (!(operand instanceof Variable) && operand.storage) lastReads.set(operand.storage, position);
      }
      if (statement.kind === "compute" && statement.storage) lastReads.set(statement.storage, position);
      if (statement.kind === "branch") statement.arms.forEach(scan);
    }
    ends.set(block, position);
  }
  scan(cycle);
  return { lastReads, ends };
}
