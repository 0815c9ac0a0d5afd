import { BOOLEAN, SAFE, rangeOfBits } from "../../ir/interval.js";
import type { Interval } from "../../ir/interval.js";
import { fromInteger } from "../values/values.js";
import type { ScalarType } from "../values/values.js";
import { BYTE, elementTypeOf } from "./elements.js";
import type { ElementType, IntegerArray } from "./elements.js";
import { Tracked } from "./tracked.js";

export type MemoryStyle = "registers" | "block" | "host";

/** Up to this many words, a memory is no smaller than registers. */
const MOST_WORDS_IN_REGISTERS = 4;
/** Above this, an array stays on the host unless it is told otherwise. */
const MOST_BYTES_IN_HARDWARE = 2 ** 20;

/** Both methods are for the words from `start` up to `end`. */
export interface Remembered {
  differs(start: number, end: number): boolean;
  update(start: number, end: number): void;
}

/** The model's words behind one hardware memory. */
export abstract class Region extends Tracked {
  /** Whether hardware uses an index that is not known when it is compiled. */
  indexedAtRunTime = false;
  /** The arrays through which hardware reaches it. */
  readonly views = new Set<object>();
  /** For an array on the host: whether software processes use it too, so that hardware may keep no copy. */
  sharedWithSoftware = false;
  /** Whether a transplant may use it. */
  isTransplanted = false;

  abstract readonly depth: number;
  abstract readonly type: ScalarType;
  abstract readonly limit: Interval;
  abstract get(index: number): bigint;
  abstract set(index: number, word: bigint): void;
  /** A copy of the present contents, which can later say what has changed. */
  abstract remember(): Remembered;

  constructor(
    name: string,
    readonly requested: MemoryStyle | undefined,
  ) {
    super(name);
  }

  /** Whether it stays on the host, behind a cache. */
  get onHost(): boolean {
    return this.requested ? this.requested === "host" : this.depth * this.wordBytes > MOST_BYTES_IN_HARDWARE;
  }

  protected get wordBytes(): number {
    return 4;
  }

  get inRegisters(): boolean {
    if (this.onHost) return false;
    if (this.requested) return this.requested === "registers";
    return this.depth <= MOST_WORDS_IN_REGISTERS || !(this.indexedAtRunTime || (this.isHostWritable && this.depth > 32));
  }

  /** Without the zeros at the end. */
  contents(): bigint[] {
    let length = this.depth;
    while (length > 0 && this.get(length - 1) === 0n) length--;
    return Array.from({ length }, (_, index) => this.get(index));
  }
}

/** Bytes of a buffer, shared by every view that overlaps them. A word is an element of the widest view. */
export class BufferRegion extends Region {
  readonly word: ElementType;
  readonly start: number;
  readonly end: number;
  readonly depth: number;
  readonly type: ScalarType;
  readonly limit: Interval;
  /** The words that lie wholly inside the views. Only the first and last may not. */
  private readonly whole: IntegerArray;
  private readonly bytes: Uint8Array;
  /** The byte at which word 0 starts. */
  readonly base: number;

  constructor(
    name: string,
    requested: MemoryStyle | undefined,
    readonly buffer: ArrayBufferLike,
    views: readonly ArrayBufferView[],
  ) {
    super(name, requested);
    for (const view of views) this.views.add(view);
    this.word = views
      .map((view) => elementTypeOf(view) ?? BYTE)
      .reduce((widest, type) => (type.bytes > widest.bytes ? type : widest));
    const { bytes, signed, maker, type } = this.word;
    this.start = Math.min(...views.map((view) => view.byteOffset));
    this.end = Math.max(...views.map((view) => view.byteOffset + view.byteLength));
    this.base = this.start - (this.start % bytes);
    this.depth = Math.ceil((this.end - this.base) / bytes);
    this.type = type;
    this.limit = rangeOfBits(8 * bytes, signed);
    this.whole = new maker(buffer, this.base, Math.floor((this.end - this.base) / bytes));
    this.bytes = new Uint8Array(buffer, 0, this.end);
  }

  protected override get wordBytes(): number {
    return this.word.bytes;
  }

  get byteView(): Uint8Array {
    return this.bytes.subarray(this.start);
  }

  remember(): Remembered {
    const bytes = Buffer.from(this.buffer, this.base, this.end - this.base);
    const copy = Buffer.from(bytes);
    const at = (index: number): number => Math.min(index * this.word.bytes, bytes.length);
    return {
      differs: (start, end) => bytes.compare(copy, at(start), at(end), at(start), at(end)) !== 0,
      update: (start, end) => void bytes.copy(copy, at(start), at(start), at(end)),
    };
  }

  overlaps(view: ArrayBufferView): boolean {
    return view.buffer === this.buffer && view.byteOffset < this.end && this.start < view.byteOffset + view.byteLength;
  }

  private isPartial(index: number): boolean {
    return index >= this.whole.length || (index === 0 && this.base < this.start);
  }

  get(index: number): bigint {
    if (!this.isPartial(index)) return BigInt(this.whole[index]!);
    const first = this.base + index * this.word.bytes;
    const word = this.bytes.subarray(first, first + this.word.bytes).reduceRight((high, byte) => (high << 8n) | BigInt(byte), 0n);
    return this.word.signed ? BigInt.asIntN(8 * this.word.bytes, word) : word;
  }

  set(index: number, word: bigint): void {
    if (!this.isPartial(index)) return void (this.whole[index] = fromInteger(this.type, word) as never);
    for (let i = 0; i < this.word.bytes; i++) {
      const at = this.base + index * this.word.bytes + i;
      if (at >= this.start) this.bytes[at] = Number((word >> BigInt(8 * i)) & 0xffn);
    }
  }
}

/** A plain array whose elements are all integers, or all booleans. */
export class ArrayRegion extends Region {
  readonly depth: number;
  readonly limit: Interval;
  /** An element that is outside the stated range from the start, if there is one. */
  readonly stray: unknown;

  constructor(
    name: string,
    requested: MemoryStyle | undefined,
    readonly array: unknown[],
    readonly type: "number" | "boolean",
    bound: Interval | undefined,
  ) {
    super(name, requested);
    this.views.add(array);
    this.depth = array.length;
    this.limit = bound ?? (type === "boolean" ? BOOLEAN : SAFE);
    this.stray = bound && (array as number[]).find((element) => element < bound.lo || element > bound.hi);
    this.indexedAtRunTime = true;
  }

  get(index: number): bigint {
    return BigInt(this.array[index] as number);
  }

  set(index: number, word: bigint): void {
    this.array[index] = fromInteger(this.type, word);
  }

  remember(): Remembered {
    const { array } = this;
    const copy = Array.from(array);
    return {
      differs(start, end) {
        for (let i = start; i < end; i++) if (array[i] !== copy[i]) return true;
        return false;
      },
      update(start, end) {
        for (let i = start; i < end; i++) copy[i] = array[i];
      },
    };
  }
}
