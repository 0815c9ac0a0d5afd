// Keeps the host's copy of a large memory in step with hardware, at a cost that follows what has changed.
import type { Region, Remembered } from "../../frontend/facts/region.js";
import type { Paged } from "../../hdl-gen/passes/map-memories.js";
import type { Waiting } from "../hardware.js";
import type { Span, StateMap } from "./state-map.js";

export class PagedMemory {
  private readonly pages: Span[];
  /** What hardware holds, apart from the pages that it has marked dirty. */
  private readonly known: Remembered;

  constructor(
    private readonly region: Region,
    private readonly paged: Paged,
    private readonly map: StateMap,
  ) {
    const size = 2 ** paged.pageBits;
    this.pages = Array.from({ length: paged.dirty.depth }, (_, page) => {
      return { memory: paged.array, start: page * size, count: Math.min(size, region.depth - page * size) };
    });
    this.known = region.remember();
  }

  /** Brings the host's copy up to date. */
  *flush(): Waiting {
    const { region, paged, map } = this;
    const [flags] = yield* map.read([paged.dirty]);
    const dirty = this.pages.filter((_, page) => flags![page]);
    const contents = yield* map.read(dirty);
    for (const [i, { start, count }] of dirty.entries()) {
      contents[i]!.forEach((word, at) => region.set(start + at, word));
      this.known.update(start, start + count);
      yield* map.write(paged.dirty, 0n, start >> paged.pageBits);
    }
  }

  /** The indices of the words that the host has changed since then, which the caller must write. */
  takeChanges(): number[] {
    const changed: number[] = [];
    const search = (start: number, end: number): void => {
      if (!this.known.differs(start, end)) return;
      if (end - start === 1) return void changed.push(start);
      const middle = (start + end) >>> 1;
      search(start, middle);
      return search(middle, end);
    };
    search(0, this.region.depth);
    for (const index of changed) this.known.update(index, index + 1);
    return changed;
  }
}
