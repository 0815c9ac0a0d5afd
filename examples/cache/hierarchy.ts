import { Module, clocked, final, input, log } from "graftsim";
import { Cache } from "graftsim/library";
import type { CacheOptions } from "graftsim/library";
import { Kind, REQUEST } from "./request.js";

/** A split or unified first level over an optional second one, which is neither inclusive nor exclusive. */
export class Hierarchy extends Module {
  request = input(REQUEST);
  l1i: Cache | undefined;
  /** Holds data, and instructions too where there is no `l1i`. */
  l1: Cache;
  l2: Cache | undefined;

  constructor(first: CacheOptions, isSplit: boolean, second: CacheOptions | undefined) {
    super();
    this.l1i = isSplit ? new Cache(first) : undefined;
    this.l1 = new Cache(first);
    this.l2 = second && new Cache(second);
  }

  step = clocked(() => {
    const { kind, address } = this.request.read();
    if (kind >= Kind.flush) this.maintain(kind, address);
    else if (kind !== Kind.none) this.access(kind, address);
  });

  report = final(() => {
    const row = (name: string, ...cells: (string | number)[]): void =>
      log(name.padEnd(5) + cells.map((cell) => String(cell).padStart(13)).join(""));
    row("cache", "accesses", "misses", "miss rate", "write-backs");
    for (const [name, cache] of Object.entries({ L1I: this.l1i, [this.l1i ? "L1D" : "L1"]: this.l1, L2: this.l2 })) {
      if (!cache) continue;
      const misses = cache.misses.value;
      const accesses = cache.hits.value + misses;
      row(name, accesses, misses, accesses > 0 ? `${((100 * misses) / accesses).toFixed(2)}%` : "-", cache.writeBacks.value);
    }
  });

  private access(kind: number, address: number): void {
    const { l1i, l1, l2 } = this;
    const isWrite = kind === Kind.write;
    const { hit, writesBack, victim } = l1i && kind === Kind.fetch ? l1i.access(address, false) : l1.access(address, isWrite);
    const fills = !hit && (!isWrite || l1.allocatesOnWrite);
    const passesWrite = isWrite && (l1.writesThrough || !(hit || fills));
    if (fills) l2?.access(address, false);
    if (writesBack || passesWrite) l2?.access(writesBack ? victim : address, true);
  }

  private maintain(kind: number, address: number): void {
    const request = {
      clean: kind !== Kind.invalidate && kind !== Kind.invalidateAll,
      invalidate: kind !== Kind.copyBack && kind !== Kind.copyBackAll,
      address: kind === Kind.copyBack || kind === Kind.invalidate ? address : undefined,
    };
    this.l1i?.maintain(request);
    this.l1.maintain(request, (dirty) => this.l2?.access(dirty, true));
    this.l2?.maintain(request);
  }
}
