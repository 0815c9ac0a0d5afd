import { OPCODE, TYPED_OPCODE } from "./encoding.js";
import type { Encoder } from "./encoding.js";
import type { AccessSize, MemoryMap } from "./memory-map.js";
import { forEachStatement } from "./statements.js";
import type { Statement } from "./statements.js";

/** An entry is an address and then a value. */
const VALUE_AT = 8;
const ENTRY_BYTES = 16;

/** Stores that wait for the end of the cycle, in one stack for each size. */
export class StoreLog {
  private readonly stacks = new Map<AccessSize, { filled: number; entries: number }>();

  /** `cycle` has no loops yet, so each of its stores runs at most once. */
  constructor(cycle: readonly Statement[], map: MemoryMap) {
    const counts = new Map<AccessSize, number>();
    forEachStatement(cycle, (statement) => {
      if (statement.kind === "store" && statement.logged)
        counts.set(statement.storage.size, (counts.get(statement.storage.size) ?? 0) + 1);
    });
    for (const [size, count] of counts)
      this.stacks.set(size, { filled: map.allocate(4), entries: map.allocate(count * ENTRY_BYTES) });
  }

  /** `cursor` is a spare 32-bit local. */
  push(code: Encoder, cursor: number, size: AccessSize, pushAddress: () => void, pushValue: () => void): void {
    const { filled, entries } = this.stacks.get(size)!;
    code.integer(0).load(4, filled).indexed(OPCODE.localTee, cursor);
    pushAddress();
    code.store(4, entries).indexed(OPCODE.localGet, cursor);
    pushValue();
    code.store(size, entries + VALUE_AT);
    code.integer(0).indexed(OPCODE.localGet, cursor).integer(ENTRY_BYTES).byte(TYPED_OPCODE[32].add).store(4, filled);
  }

  /** Makes the stores, the latest first, and empties the log. */
  play(code: Encoder, cursor: number): void {
    for (const [size, { filled, entries }] of this.stacks) {
      code.integer(0).load(4, filled).indexed(OPCODE.localTee, cursor).open(OPCODE.if).open(OPCODE.loop);
      code.indexed(OPCODE.localGet, cursor).integer(ENTRY_BYTES).byte(TYPED_OPCODE[32].sub).indexed(OPCODE.localTee, cursor);
      code
        .load(4, entries)
        .indexed(OPCODE.localGet, cursor)
        .load(size, entries + VALUE_AT)
        .store(size, 0);
      code.indexed(OPCODE.localGet, cursor).indexed(OPCODE.brIf, 0).byte(OPCODE.end);
      code.integer(0).integer(0).store(4, filled).byte(OPCODE.end);
    }
  }
}
