// Describes stretches of code so that repeats of the same logic on other state can be recognised.
import type { Storage } from "./memory-map.js";
import { MOST_STATEMENTS } from "./routines.js";
import type { Spans } from "./spans.js";
import { Variable, forEachStatement } from "./statements.js";
import type { Operand, Statement } from "./statements.js";
import type { Word } from "./words.js";

/** What may differ between repeats: a storage or a constant. */
export type Detail = Storage | Word;

/** A block's statements up to the next store or branch. Positions count all the cycle's statements. */
export interface Segment {
  readonly statements: readonly Statement[];
  /** Equal for segments that differ only in their details. */
  readonly shape: number;
  /** In the order of the code, with a statement's own storage after its operands. */
  readonly details: readonly Detail[];
  readonly start: number;
  readonly end: number;
  /** Where the earliest variable that it reads is set. */
  readonly readsFrom: number;
  /** Just past the last read of a variable that it sets. */
  readonly liveUntil: number;
}

export class Segmenter {
  private readonly shapes = new Map<string, number>();

  constructor(private readonly spans: Spans) {}

  /** `start` is the position of the block's first statement. */
  segmentsOf(block: readonly Statement[], start: number): Segment[] {
    const segments: Segment[] = [];
    let from = 0;
    block.forEach((statement, i) => {
      if (statement.kind === "compute" && i < block.length - 1) return;
      segments.push(this.describe(block.slice(from, i + 1), segments.at(-1)?.end ?? start));
      from = i + 1;
    });
    return segments;
  }

  private describe(statements: readonly Statement[], start: number): Segment {
    const details: Detail[] = [];
    let [position, readsFrom, liveUntil, text] = [start, start, start, ""];
    const storageText = (storage: Storage | undefined): string => {
      if (storage) details.push(storage);
      return storage ? `@${storage.size}:${storage.width}` : "";
    };
    const operandText = (operand: Operand): string => {
      if (!(operand instanceof Variable)) {
        if (operand.storage) return storageText(operand.storage);
        details.push(operand);
        return `#${operand.type}`;
      }
      const { first } = this.spans.get(operand)!;
      readsFrom = Math.min(readsFrom, first);
      return `-${position - first}`;
    };
    forEachStatement(statements, (statement) => {
      // Code too long for a loop needs no exact shape.
      if (position - start <= MOST_STATEMENTS) {
        for (const operand of statement.operands) text += operandText(operand);
        if (statement.kind === "compute") {
          const { first, last } = this.spans.get(statement.target)!;
          liveUntil = Math.max(liveUntil, last + 1);
          text += `${storageText(statement.storage)} ${statement.operation} ${statement.target.type} ${position - first};`;
        } else if (statement.kind === "store") {
          text += `${storageText(statement.storage)} store ${statement.logged};`;
        } else if (statement.kind === "branch") {
          text += ` branch ${statement.arms.map((arm) => arm.length).join()};`;
        }
      }
      position++;
    });
    if (!this.shapes.has(text)) this.shapes.set(text, this.shapes.size);
    return { statements, shape: this.shapes.get(text)!, details, start, end: position, readsFrom, liveUntil };
  }
}
