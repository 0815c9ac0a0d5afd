import type { Port } from "./ports.js";
import type { ProcessPart } from "./processes.js";
import type { Type } from "./types.js";

/** The `settledAt` of a net that is never out of date. */
export const ALWAYS = 2 ** 30;

/** What ports call when an access is not routine. */
export interface Supervisor {
  /** The net has no value yet in this cycle. Either throws, or lets the read go on. */
  readUnsettled(net: Net, port: Port<unknown>): void;
  /** The running process is not known as the net's driver. Either throws, or records it as such. */
  claim(net: Net, port: Port<unknown>): void;
}

/** The values of all nets of one model. */
export class Board {
  /** A net is settled when its `settledAt` has reached this. */
  stamp = 1;
  /** Rises with each run of a `comb`, to tell which nets that run wrote. */
  run = 0;
  process: ProcessPart | null = null;
  /** Booleans and numbers: this cycle's values, then the next cycle's. Unboxed, so that a write allocates nothing. */
  readonly numbers: Float64Array;
  /** Bigints, structs and arrays, laid out likewise. */
  readonly objects: unknown[];
  /** The slots of `objects` that have a new value for the next cycle. */
  readonly changedObjects: number[] = [];

  constructor(
    readonly numberSlots: number,
    readonly objectSlots: number,
    public supervisor: Supervisor,
  ) {
    this.numbers = new Float64Array(2 * numberSlots);
    this.objects = new Array<unknown>(2 * objectSlots).fill(undefined);
  }

  /** Makes the writes of clocked processes visible. */
  commit(): void {
    const { numbers, numberSlots, objects, changedObjects } = this;
    // A call into the runtime costs more than a short loop.
    if (numberSlots > 24) numbers.copyWithin(0, numberSlots);
    else for (let slot = 0; slot < numberSlots; slot++) numbers[slot] = numbers[slot + numberSlots]!;
    while (changedObjects.length > 0) {
      const slot = changedObjects.pop()!;
      objects[slot] = objects[slot + this.objectSlots];
    }
  }
}

export function isUnboxed({ layout }: Type<unknown>): boolean {
  return layout.kind === "bool" || (layout.kind === "integer" && !layout.big);
}

/** A source port and every port that is connected to it without latency. */
export class Net {
  settledAt = ALWAYS;
  writtenIn = 0;
  driver: ProcessPart | undefined = undefined;
  /** Its first value, if a checkpoint gave it one. */
  restored: unknown = undefined;
  /** Where writes go: the next cycle's slot, or this cycle's for a `comb`. */
  writeSlot: number;
  readonly ports: Port<unknown>[] = [];
  readonly unboxed: boolean;

  constructor(
    readonly board: Board,
    readonly source: Port<unknown>,
    readonly slot: number,
  ) {
    this.unboxed = isUnboxed(source.type);
    this.writeSlot = this.nextSlot;
  }

  get name(): string {
    return this.source.name;
  }

  get settled(): boolean {
    return this.settledAt >= this.board.stamp;
  }

  get nextSlot(): number {
    return this.slot + (this.unboxed ? this.board.numberSlots : this.board.objectSlots);
  }

  /** The stored value, settled or not. The caller must not change it. */
  peek(): unknown {
    if (!this.unboxed) return this.board.objects[this.slot];
    const stored = this.board.numbers[this.slot]!;
    return this.source.type.layout.kind === "bool" ? stored !== 0 : stored;
  }

  /** Sets the value now, and until something writes another. */
  force(value: unknown): void {
    const { numbers, objects } = this.board;
    if (this.unboxed) numbers[this.slot] = numbers[this.nextSlot] = Number(value);
    else objects[this.slot] = objects[this.nextSlot] = value;
  }
}
