import { ABSENT, nextAllocationTime } from "../values/values.js";
import type { Value } from "../values/values.js";

/** A variable, a property or a field: something whose value depends on the path taken. */
export class Cell {
  /** Set on the length of an array that a process made, which has a cell for each element that its range allows. */
  isLength = false;

  /** `initial` is its value on any path that has not assigned to it. */
  constructor(
    readonly name: string,
    public initial: Value = ABSENT,
    public allocatedAt: number = nextAllocationTime(),
  ) {}
}

const BITS = 5;
const LEVELS = 4;
const MASK = (1 << BITS) - 1;

/** A persistent trie, so that a branch costs nothing and a join costs only what its arms changed. */
export type Store = readonly (Store | Value | undefined)[] | undefined;

function replace(branch: Store, level: number, number: number, value: Value): Store {
  const copy = branch ? branch.slice() : [];
  const position = (number >> (BITS * level)) & MASK;
  copy[position] = level === 0 ? value : replace(copy[position] as Store, level - 1, number, value);
  return copy;
}

/** Numbers the cells of one lowering, and reads and writes stores by those numbers. */
export class Cells {
  private readonly numbers = new Map<Cell, number>();
  private readonly cells: Cell[] = [];

  get full(): boolean {
    return this.cells.length >= 2 ** (BITS * LEVELS);
  }

  get(store: Store, cell: Cell): Value {
    const number = this.numbers.get(cell);
    let entry: Store | Value = number === undefined ? undefined : store;
    for (let level = LEVELS - 1; level >= 0 && entry; level--)
      entry = (entry as NonNullable<Store>)[(number! >> (BITS * level)) & MASK];
    return (entry as Value | undefined) ?? cell.initial;
  }

  set(store: Store, cell: Cell, value: Value): Store {
    let number = this.numbers.get(cell);
    if (number === undefined) this.numbers.set(cell, (number = this.cells.push(cell) - 1));
    return replace(store, LEVELS - 1, number, value);
  }

  /** The cells that may hold different values in the two stores. */
  differences(first: Store, second: Store): Cell[] {
    const found: Cell[] = [];
    const compare = (a: Store | Value, b: Store | Value, level: number, number: number): void => {
      if (a === b) return;
      if (level < 0) return void found.push(this.cells[number]!);
      const left = (a as Store) ?? [];
      const right = (b as Store) ?? [];
      for (let i = 0; i < left.length || i < right.length; i++)
        if (left[i] !== right[i]) compare(left[i], right[i], level - 1, (number << BITS) | i);
    };
    compare(first, second, LEVELS - 1, 0);
    return found;
  }
}
