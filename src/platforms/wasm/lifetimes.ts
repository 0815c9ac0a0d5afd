import type { MemoryMap, Storage } from "./memory-map.js";
import { Variable, forEachStatement } from "./statements.js";
import type { Statement } from "./statements.js";

export interface Lifetime {
  /** The routine that sets the variable, unless several do. */
  home: number | undefined;
  /** The last statement of that routine that reads it. With none, it needs no local. */
  lastUse: Statement | undefined;
  /** Where other routines find it. */
  slot: Storage | undefined;
}

/** Cursors have none, since they last as long as their loops. */
export function findLifetimes(routines: readonly Statement[][], map: MemoryMap): Map<Variable, Lifetime> {
  const lifetimes = new Map<Variable, Lifetime>();
  routines.forEach((routine, home) =>
    forEachStatement(routine, (statement) => {
      if (statement.kind !== "compute") return;
      const known = lifetimes.get(statement.target);
      if (!known) lifetimes.set(statement.target, { home, lastUse: undefined, slot: undefined });
      else if (known.home !== home) known.home = undefined;
    }),
  );
  routines.forEach((routine, user) =>
    forEachStatement(routine, (statement) => {
      for (const operand of statement.operands) {
        const lifetime = operand instanceof Variable && lifetimes.get(operand);
        if (!lifetime) continue;
        if (lifetime.home === user) lifetime.lastUse = statement;
        else lifetime.slot ??= map.scalar(operand.type);
      }
    }),
  );
  return lifetimes;
}
