// One of the model's arrays may change its length for a while, as in `history.push(x); history.shift()`.
import { constantOf } from "../../ir/program.js";
import type { Node } from "../../ir/program.js";
import { GROWTH_HINT } from "../hint-texts.js";
import type { Lowering } from "../lowering.js";
import { Cell } from "../paths/store.js";
import { Refusal } from "../refusal.js";
import { nodeOf } from "../values/choose.js";
import { ABSENT, known, scalar } from "../values/values.js";
import { LONGEST_TEMPORARY } from "./temporaries.js";

interface Resized {
  readonly count: Cell;
  /** The elements past its own length. */
  readonly extra: Cell[];
  readonly refusal: Refusal;
}

export class ResizedArrays {
  private readonly arrays = new Map<unknown[], Resized>();

  constructor(private readonly l: Lowering) {}

  countOf(array: unknown[]): Node {
    const resized = this.arrays.get(array);
    return resized ? this.l.settle(nodeOf(this.l.graph, this.l.read(resized.count))) : this.l.graph.constant(array.length);
  }

  extraElement(array: unknown[], index: number): Cell {
    return (this.arrays.get(array)!.extra[index - array.length] ??= new Cell("", ABSENT, 0));
  }

  /** Whether the array would be longer by now, had that not been refused. */
  wasRefused(array: unknown): boolean {
    return this.l.refusals.some(({ spoils, weight }) => spoils === array && weight !== "echo");
  }

  refusalFor(array: unknown[]): Refusal {
    const message = `This changes the length of ${this.l.block.model.nameOf(array)}, and arrays cannot grow or shrink in hardware`;
    return new Refusal(this.l.diagnose(message, GROWTH_HINT), "normal", array);
  }

  setCount(array: unknown[], count: Node): void {
    const { l } = this;
    l.block.requireClocked(l, l.block.model.nameOf(array));
    const refusal = this.arrays.get(array)?.refusal ?? this.refusalFor(array);
    if (array.length === 0 || count.range.hi > array.length + LONGEST_TEMPORARY || !Object.isExtensible(array)) throw refusal;
    if (!this.arrays.has(array)) this.arrays.set(array, { count: new Cell("", known(array.length), 0), extra: [], refusal });
    l.write(this.arrays.get(array)!.count, scalar("number", count));
  }

  /** Wherever other code could look, every path must have restored each length. */
  requireRestored(): void {
    const { l } = this;
    for (const [array, { count, refusal }] of this.arrays) {
      if (constantOf(this.countOf(array)) === BigInt(array.length)) continue;
      l.refusals.push(refusal);
      l.write(count, known(array.length));
    }
  }
}
