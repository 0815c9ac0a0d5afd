import type { MemoryMap, Storage } from "./memory-map.js";
import type { Detail, Segment } from "./segments.js";
import { Variable } from "./statements.js";
import type { Cursor, Operand, Statement } from "./statements.js";
import { typeFor } from "./words.js";
import type { Word } from "./words.js";

/** A storage for each pass: the lowest of them, and the offset from it. */
interface Access {
  readonly storage: Storage;
  readonly cursor: Variable | undefined;
}

/** One loop that does what the passes do. Storages must be evenly spaced, and constants that differ go in tables. */
export function buildLoop(passes: readonly Segment[][], map: MemoryMap): Statement {
  const details = passes.map((segments) => segments.flatMap((segment) => segment.details));
  const builder = new LoopBuilder(details, map);
  const body = builder.block(
    passes[0]!.flatMap((segment) => segment.statements),
    new Map(),
  );
  return { kind: "loop", operands: [], body, passes: passes.length, cursors: [...builder.cursors.values()] };
}

class LoopBuilder {
  readonly cursors = new Map<number, Cursor>();
  private readonly tables = new Map<string, Storage[]>();
  private detailsTaken = 0;

  constructor(
    private readonly details: readonly Detail[][],
    private readonly map: MemoryMap,
  ) {}

  block(statements: readonly Statement[], loadedOutside: ReadonlyMap<string, Variable>): Statement[] {
    const block: Statement[] = [];
    const loaded = new Map(loadedOutside);

    const rewriteOperand = (operand: Operand): Operand => {
      if (operand instanceof Variable) return operand;
      const storages = operand.storage ? this.nextDetail<Storage>() : this.tableOf(this.nextDetail<Word>());
      const access = storages && this.access(storages);
      if (!access?.cursor) return operand;
      const key = `${storages![0]!.address} ${storages![1]!.address}`;
      if (!loaded.has(key)) {
        const target = new Variable(typeFor(access.storage.width));
        block.push({ kind: "compute", operands: [access.cursor], operation: "load", target, storage: access.storage });
        loaded.set(key, target);
      }
      return loaded.get(key)!;
    };

    for (const statement of statements) {
      const operands = statement.operands.map(rewriteOperand);
      if (statement.kind === "branch") {
        block.push({ ...statement, operands, arms: statement.arms.map((arm) => this.block(arm, loaded)) });
      } else if ("storage" in statement && statement.storage) {
        const { storage, cursor } = this.access(this.nextDetail<Storage>());
        const offsetAt = statement.kind === "store" ? 1 : 0;
        if (cursor) operands[offsetAt] = sum(block, cursor, operands[offsetAt]);
        block.push({ ...statement, operands, storage });
      } else {
        block.push({ ...statement, operands });
      }
    }
    return block;
  }

  /** What each pass has in the next place where they may differ. */
  private nextDetail<Kind extends Detail>(): Kind[] {
    const place = this.detailsTaken++;
    return this.details.map((pass) => pass[place] as Kind);
  }

  private access(storages: readonly Storage[]): Access {
    const step = storages[1]!.address - storages[0]!.address;
    if (step === 0) return { storage: storages[0]!, cursor: undefined };
    const start = Math.max(0, -step * (storages.length - 1));
    if (!this.cursors.has(step)) this.cursors.set(step, { variable: new Variable(32), start, step });
    return { storage: storages.at(step > 0 ? 0 : -1)!, cursor: this.cursors.get(step)!.variable };
  }

  /** Nothing if the constants are all the same. */
  private tableOf(constants: readonly Word[]): Storage[] | undefined {
    if (constants.every((constant) => constant === constants[0])) return undefined;
    const key = constants.map(({ id }) => id).join();
    if (!this.tables.has(key)) {
      this.tables.set(
        key,
        constants.map(({ type, value }) => {
          const storage: Storage = { address: this.map.allocate(8), width: type, size: type === 32 ? 4 : 8 };
          this.map.initialise(storage, 0, value!);
          return storage;
        }),
      );
    }
    return this.tables.get(key);
  }
}

function sum(block: Statement[], cursor: Variable, offset: Operand | undefined): Variable {
  if (!offset) return cursor;
  const target = new Variable(32);
  block.push({ kind: "compute", operands: [cursor, offset], operation: "add", target });
  return target;
}
