// Puts a checkpoint's values into a freshly built model. It throws plain errors for contents that make no sense.
import { types } from "node:util";
import { requireHeap } from "../../reflect/heap.js";
import { isCount } from "./format.js";
import type { Checkpoint, Contents, MadeObject, Saved } from "./format.js";
import type { Inventory } from "./inventory.js";
import { VIEW_TYPES, bytesOf, dataKeys, isStore, keyName, usedRanges } from "./objects.js";

const MAKERS: Record<Exclude<MadeObject["kind"], "view">, (bytes: number) => object> = {
  object: () => ({}),
  array: () => [],
  map: () => new Map(),
  set: () => new Set(),
  buffer: (bytes) => new ArrayBuffer(bytes),
  shared: (bytes) => new SharedArrayBuffer(bytes),
  pooled: (bytes) => Buffer.alloc(bytes),
};

/** Of all the buffers that processes made. A file claims them with a few digits each. */
const MOST_MADE_BYTES = 2 ** 32;
/** The engine gives an array up to this long a slot for every element, set or not. */
const LONGEST_DENSE_ARRAY = 2 ** 25;

export class HeapReader {
  /** Names that the checkpoint uses and the model lacks. */
  readonly missing = new Set<string>();
  private readonly made: object[] = [];

  constructor(
    private readonly inventory: Inventory,
    private readonly checkpoint: Checkpoint,
  ) {
    const { made } = checkpoint.description;
    const sizes = made.map(({ kind, bytes = 0 }) => (kind === "view" ? 0 : bytes));
    if (!sizes.every(isCount) || sizes.reduce((sum, bytes) => sum + bytes, 0) > MOST_MADE_BYTES)
      throw new Error("it claims more than the limit of 4 GiB for buffers that processes made");
    for (const [index, { kind, prototype, bytes = 0 }] of made.entries()) {
      if (kind === "view") continue;
      if (!Object.hasOwn(MAKERS, kind)) throw new Error("an object is of no known kind");
      requireHeap(256, "The checkpoint");
      this.made[index] = MAKERS[kind](bytes);
      if (prototype !== undefined) Object.setPrototypeOf(this.made[index], (this.value(prototype) ?? null) as object | null);
    }
    for (const [index, { view, bytes = 0 }] of made.entries()) {
      if (!view) continue;
      const Type = VIEW_TYPES.find(({ name }) => name === view.type)!;
      const buffer = this.value(view.buffer);
      // The model lacks its buffer, which is reported later.
      if (buffer === undefined && this.missing.size > 0) {
        this.made[index] = {};
        continue;
      }
      if (!types.isAnyArrayBuffer(buffer)) throw new Error("a view has no buffer");
      this.made[index] =
        view.type === "Buffer"
          ? Buffer.from(buffer, view.offset, bytes)
          : new Type(buffer as ArrayBuffer, view.offset, bytes / (Type.BYTES_PER_ELEMENT ?? 1));
    }
  }

  value(saved: Saved): unknown {
    if (typeof saved !== "object" || saved === null) return saved;
    if (saved[0] === "undefined") return undefined;
    if (saved[0] === "number") return Number(saved[1]);
    if (saved[0] === "bigint") return BigInt(saved[1]);
    if (saved[0] === "named") return this.inventory.objects.get(saved[1] as string) ?? void this.missing.add(saved[1] as string);
    if (saved[0] !== "made" || !Number.isInteger(saved[1]) || !this.made[saved[1]])
      throw new Error("a value is of no known kind");
    return this.made[saved[1]];
  }

  /** `optional` are objects that a checkpoint holds only if they have changed. It gives those that this one holds. */
  fillAll(optional: readonly object[]): object[] {
    const { named, made } = this.checkpoint.description;
    const holders = new Set<unknown>([...this.inventory.holders, ...optional]);
    const work = new Map<object, Contents>();
    for (const [index, contents] of made.entries()) if (!contents.view) work.set(this.made[index]!, contents);
    for (const [name, contents] of named) {
      const holder = this.inventory.objects.get(name);
      if (work.has(holder as object)) throw new Error(`it holds ${name} twice`);
      if (holders.has(holder)) work.set(holder as object, contents);
      else if (contents.fields?.length !== 0 || contents.entries || contents.ranges) this.missing.add(name);
    }
    if (made.some(({ view, ranges }) => view && ranges) || ![...work].every(rangesFit))
      throw new Error("some bytes are out of range");
    if (this.missing.size > 0) return [];
    for (const holder of holders as Set<object>) if (work.has(holder) && isStore(holder)) clear(bytesOf(holder));
    for (const [holder, contents] of work) this.fill(holder, contents);
    return optional.filter((holder) => work.has(holder));
  }

  private fill(holder: object, { fields, entries, ranges, frozen }: Contents): void {
    if (holdsBytes(holder)) return this.fillBytes(bytesOf(holder), ranges!);
    const present = dataKeys(holder);
    const keys = new Map(present.map((key) => [keyName(key), key]));
    // The order of keys shows in loops, so those from the first that is out of place are all defined afresh.
    const firstOdd = present.findIndex((key, i) => keyName(key) !== fields![i]?.[0]);
    for (const key of firstOdd < 0 ? [] : present.slice(firstOdd)) Reflect.deleteProperty(holder, key);
    for (const [name, saved] of fields!) {
      const [key, value] = [keys.get(name) ?? name, this.value(saved)];
      if (key === "length" && Array.isArray(holder) && (value as number) <= LONGEST_DENSE_ARRAY)
        requireHeap(8 * Math.max(0, value as number), "The checkpoint");
      if (!Object.hasOwn(holder, key))
        Object.defineProperty(holder, key, { value, writable: true, enumerable: true, configurable: true });
      else if (!Object.is(Reflect.get(holder, key), value)) Object.defineProperty(holder, key, { value });
    }
    if (holder instanceof Map) Map.prototype.clear.call(holder);
    if (holder instanceof Set) Set.prototype.clear.call(holder);
    for (const [key, value] of entries ?? []) {
      if (holder instanceof Map) Map.prototype.set.call(holder, this.value(key), this.value(value));
      else Set.prototype.add.call(holder, this.value(key));
    }
    if (frozen) Object.freeze(holder);
    return undefined;
  }

  private fillBytes(bytes: Buffer, ranges: NonNullable<Contents["ranges"]>): void {
    for (const [offset, length, from] of ranges)
      if (this.checkpoint.data.copy(bytes, offset, from, from + length) !== length)
        throw new Error("some bytes are out of range");
  }
}

/** A Buffer that was in Node's pool is restored outside it. */
const holdsBytes = (holder: object): boolean => isStore(holder) || Buffer.isBuffer(holder);

/** Whether they lie in the holder in order, so that the data can be no longer than the buffers that it fills. */
function rangesFit([holder, { ranges }]: [object, Contents]): boolean {
  if (!holdsBytes(holder)) return ranges === undefined;
  let end = 0;
  for (const [offset, length, from] of ranges!) {
    if (![offset, length, from].every(isCount) || offset < end) return false;
    end = offset + length;
  }
  return end <= bytesOf(holder).length;
}

/** Leaves alone the pages that are zero already, so that a large, empty memory stays unallocated. */
function clear(bytes: Buffer): void {
  for (const [offset, length] of usedRanges(bytes)) bytes.fill(0, offset, offset + length);
}
