import { MemoryMap } from "./memory-map.js";
import type { Storage } from "./memory-map.js";
import { WordGraph } from "./words.js";
import type { Word } from "./words.js";

export interface Write {
  /** Zero or one. */
  readonly enable: Word;
  readonly value: Word;
  /** In bytes, for a row of a table. */
  readonly offset?: Word | undefined;
}

/** A storage and what a clock edge does to it. Later writes win. */
export interface StateElement {
  readonly storage: Storage;
  /** The instance that it belongs to, numbered depth first from the top's 0. */
  readonly owner: number;
  readonly writes: readonly Write[];
}

/** A whole design without its hierarchy. */
export class Machine {
  readonly graph = new WordGraph();
  readonly map = new MemoryMap();
  readonly state: StateElement[] = [];

  /** Leaves out writes that can never take effect. */
  addState(storage: Storage, owner: number, writes: readonly Write[]): void {
    const lastCertain = writes.findLastIndex(({ enable, offset }) => enable.value === 1n && !offset);
    const possible = writes.slice(Math.max(0, lastCertain)).filter(({ enable }) => enable.value !== 0n);
    if (possible.length > 0) this.state.push({ storage, owner, writes: possible });
  }
}
