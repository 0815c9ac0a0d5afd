import { counter } from "../../sim/api.js";
import type { Counter } from "../../sim/api.js";
import { AddressSpace } from "./address-space.js";
import { Layout } from "./geometry.js";
import type { CacheGeometry } from "./geometry.js";
import { isPowerOfTwo } from "../bits.js";
import { OptionChecker } from "../options.js";
import { Oldest, Random, Tree } from "./replacement.js";
import type { Replacement } from "./replacement.js";
import { words } from "./words.js";
import type { Words } from "./words.js";

export interface CacheOptions extends CacheGeometry {
  /** `"lru"` unless given. An empty way is always taken first. */
  readonly replacement?: "lru" | "fifo" | "random" | "plru" | undefined;
  /** For random replacement. */
  readonly seed?: number | undefined;
  /** `"back"` unless given. Under `"through"` no line is ever dirty, and the caller passes every write on. */
  readonly write?: "back" | "through" | undefined;
  /** Whether a write that misses brings the line in: true unless given. If not, the caller passes the write on. */
  readonly allocateOnWrite?: boolean | undefined;
  /** 32 unless given, and at most 53. */
  readonly addressBits?: number | undefined;
  /** The largest size, the most ways and the shortest line. Every geometry within them shares one hardware build. */
  readonly limits?: CacheGeometry | undefined;
}

export interface CacheAccess {
  readonly hit: boolean;
  /** Whether another line had to leave. */
  readonly evicts: boolean;
  /** Whether that line was dirty. */
  readonly writesBack: boolean;
  /** The address of that line, or 0 if none left. */
  readonly victim: number;
  /** Where the line now is, as an index below `slots` for state of your own. It means nothing if the line did not come in. */
  readonly slot: number;
}

export interface CacheMaintenance {
  /** Writes a dirty line back. */
  readonly clean?: boolean | undefined;
  /** Drops the line. Without `clean`, what was written to it is lost. */
  readonly invalidate?: boolean | undefined;
  /** In the line to act on. Without one, it is every line. */
  readonly address?: number | undefined;
}

const OPTIONS = ["size", "ways", "line", "replacement", "seed", "write", "allocateOnWrite", "addressBits", "limits"];

// An entry is tag × 4 plus these flags. Arithmetic takes it apart, since it may be wider than 32 bits.
const VALID = 2;
const DIRTY = 1;
const keyOfEntry = (entry: number): number => Math.floor(entry / 2);
const keyOfTag = (tag: number): number => tag * 2 + 1;

/** A set-associative cache that holds tags only. */
export class Cache {
  readonly hits: Counter = counter();
  readonly misses: Counter = counter();
  /** Dirty lines that were written back, by eviction, `invalidate`, `flush` or `maintain`. */
  readonly writeBacks: Counter = counter();
  readonly slots: number;
  readonly writesThrough: boolean;
  readonly allocatesOnWrite: boolean;
  private readonly layout: Layout;
  private readonly addresses: AddressSpace;
  private readonly banks: Words[];
  private readonly replacement: Replacement;

  constructor(options: CacheOptions) {
    const check = new OptionChecker("Cache");
    check.keys("options", options, OPTIONS);
    const { write = "back", allocateOnWrite = true, addressBits = 32 } = options;
    const layout = (this.layout = new Layout(check, options, options.limits));
    this.slots = layout.rows * layout.banks;
    this.writesThrough = check.oneOf("write", write, ["back", "through"]) === "through";
    this.allocatesOnWrite = check.oneOf("allocateOnWrite", allocateOnWrite, [true, false]);
    this.addresses = new AddressSpace(check.whole("addressBits", addressBits, layout.impliedBits, 53), layout.impliedBits);
    this.banks = Array.from({ length: layout.banks }, () => words(layout.rows, this.addresses.tagBits + 2));
    this.replacement = replacementFor(check, layout, options);
  }

  /** The base-2 logarithm of the line's length. Under `limits`, hardware that uses this stays free of the geometry. */
  get lineBits(): number {
    return this.layout.actual.lineBits;
  }

  /** Reads or writes the line that holds an address, and brings it in if it is missing. */
  access(address: number, isWrite: boolean): CacheAccess {
    const { layout, banks } = this;
    const set = layout.setOf(address);
    const row = layout.rowOf(set);
    const first = layout.firstBankOf(set);
    const key = this.keyOf(address);

    // One pass, with no read that waits for another, so that hardware reads all the banks at once.
    const oldest = this.replacement.victim(row, first);
    let hit = false;
    let bank = 0;
    let entry = VALID;
    for (let index = 0; index < banks.length; index++) {
      const candidate = banks[index]![row]!;
      const matches = keyOfEntry(candidate) === key;
      const isBetterVictim: boolean = !hit && (entry & VALID) !== 0 && ((candidate & VALID) === 0 || index === oldest);
      if (layout.holds(first, index) && (matches || isBetterVictim)) {
        hit = matches;
        bank = index;
        entry = candidate;
      }
    }

    const fills = !hit && (this.allocatesOnWrite || !isWrite);
    const dirties = isWrite && !this.writesThrough;
    const evicts = fills && (entry & VALID) !== 0;
    const writesBack = evicts && (entry & DIRTY) !== 0;
    if (fills || (hit && dirties)) banks[bank]![row] = key * 2 + (dirties ? DIRTY : 0);
    if (fills || hit) this.replacement.use(row, bank, hit);
    if (hit) this.hits.add();
    else this.misses.add();
    if (writesBack) this.writeBacks.add();
    return { hit, evicts, writesBack, victim: evicts ? this.addressOf(entry, row) : 0, slot: row * banks.length + bank };
  }

  /** Changes nothing, so a `comb` may call it. */
  contains(address: number): boolean {
    const row = this.layout.rowOf(this.layout.setOf(address));
    const key = this.keyOf(address);
    let found = false;
    for (const bank of this.banks) if (keyOfEntry(bank[row]!) === key) found = true;
    return found;
  }

  /** Drops the line that holds an address, if it is here. Says whether it was dirty, and so must be written back. */
  invalidate(address: number): boolean {
    const row = this.layout.rowOf(this.layout.setOf(address));
    const key = this.keyOf(address);
    let wasDirty = false;
    for (const bank of this.banks) {
      const entry = bank[row]!;
      if (keyOfEntry(entry) !== key) continue;
      bank[row] = 0;
      wasDirty = (entry & DIRTY) !== 0;
    }
    if (wasDirty) this.writeBacks.add();
    return wasDirty;
  }

  /** Drops every line, and calls `writeBack` for each dirty one. */
  flush(writeBack?: (address: number, slot: number) => void): void {
    this.maintain({ clean: true, invalidate: true }, writeBack);
  }

  /** Cleans or invalidates one line or all of them. It is one loop, so hardware has one copy of it for every kind of request. */
  maintain(
    { clean = false, invalidate = false, address }: CacheMaintenance,
    writeBack?: (address: number, slot: number) => void,
  ): void {
    const { layout, banks } = this;
    const isForAll = address === undefined;
    const key = isForAll ? 0 : this.keyOf(address);
    const first = isForAll ? 0 : layout.rowOf(layout.setOf(address)) * banks.length;
    const end = isForAll ? this.slots : first + banks.length;
    for (let slot = first; slot < end; slot++) {
      const row = Math.floor(slot / banks.length);
      const bank = banks[slot % banks.length]!;
      const entry = bank[row]!;
      if (!isForAll && keyOfEntry(entry) !== key) continue;
      const writesBack = clean && (entry & DIRTY) !== 0;
      if (invalidate || writesBack) bank[row] = invalidate ? 0 : keyOfEntry(entry) * 2;
      if (!writesBack) continue;
      this.writeBacks.add();
      writeBack?.(this.addressOf(entry, row), slot);
    }
  }

  /** Where sets share a row, a tag is the whole line number, so a key never matches in another set. */
  private keyOf(address: number): number {
    return keyOfTag(this.addresses.tagOf(address, this.lineBits));
  }

  private addressOf(entry: number, row: number): number {
    return this.addresses.startOf(Math.floor(entry / 4)) + this.layout.impliedBy(row);
  }
}

function replacementFor(
  check: OptionChecker,
  layout: Layout,
  { replacement = "lru", seed = 0, ways }: CacheOptions,
): Replacement {
  check.whole("seed", seed, 0, 2 ** 32 - 1);
  switch (check.oneOf("replacement", replacement, ["lru", "fifo", "random", "plru"] as const)) {
    case "lru":
    case "fifo":
      return new Oldest(layout, replacement === "lru");
    case "random":
      return new Random(layout, seed);
    case "plru":
      if (!isPowerOfTwo(ways)) check.refuse(`"plru" needs a number of ways that is a power of two, not ${ways}`);
      if (layout.banks > Tree.MOST_WAYS) check.refuse(`"plru" takes at most ${Tree.MOST_WAYS} ways, in the limits too`);
      return new Tree(layout);
  }
}
