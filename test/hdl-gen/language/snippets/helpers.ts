// Code that snippets reach through an import, which each loader represents in its own way.
export enum Opcode { Add, Sub, And = 4, Shift }
export enum Phase { Idle = "idle", Busy = "busy", Done = "done" }

export const LINE_BYTES = 16;
export const LATENCIES = { load: 3, store: 1, branch: 2 };
export const rotateLeft = (value: number, by: number) => (value << by) | (value >>> (32 - by));

export default function parity(value: number) {
  let odd = 0;
  for (let rest = value & 0xff; rest !== 0; rest >>>= 1) odd ^= rest & 1;
  return odd;
}

/** It leaves what it has popped in its slot, as most ring buffers do. */
export class Ring<T> {
  private readonly items: T[];
  private head = 0;
  private count = 0;

  constructor(readonly capacity: number) {
    this.items = new Array<T>(capacity);
  }

  get empty() { return this.count === 0; }
  get full() { return this.count === this.capacity; }
  get length() { return this.count; }

  push(item: T) {
    if (this.full) throw new Error(`overflow at ${this.count}`);
    this.items[(this.head + this.count++) % this.capacity] = item;
  }

  peek(): T | undefined {
    return this.empty ? undefined : this.items[this.head];
  }

  pop(): T {
    const item = this.items[this.head]!;
    this.head = (this.head + 1) % this.capacity;
    this.count--;
    return item;
  }

  *[Symbol.iterator]() {
    for (let i = 0; i < this.count; i++) yield this.items[(this.head + i) % this.capacity]!;
  }
}
