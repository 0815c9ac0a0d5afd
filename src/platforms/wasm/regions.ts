import { likelihoodOf } from "./estimates.js";
import type { Word } from "./words.js";

/** Bounds the code that copying a word into the regions that use it can add. */
const MOST_COPIES = 4;
/** Copies that together run this often, next to a region around them, give way to one there. */
const WORTH_SHARING = 0.75;
/** Outermost guards are mostly modes and stages, which exclude each other. */
const OUTERMOST_DISCOUNT = 0.4;

/** The cycles in which some conditions hold: those of its parent, and one more. */
export class Region {
  readonly depth: number;
  private guarded: Map<Word, Region> | undefined;

  constructor(
    readonly parent?: Region,
    readonly likelihood: number = 1,
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
  }

  under(guard: Word): Region {
    let region = this.guarded?.get(guard);
    if (!region) {
      region = new Region(this, this.likelihood * likelihoodOf(guard) * (this.parent ? 1 : OUTERMOST_DISCOUNT));
      (this.guarded ??= new Map()).set(guard, region);
    }
    return region;
  }

  contains(inner: Region): boolean {
    while (inner.depth > this.depth) inner = inner.parent!;
    return inner === this;
  }
}

function around(a: Region, b: Region): Region {
  while (a !== b) {
    if (a.depth > b.depth) a = a.parent!;
    else b = b.parent!;
  }
  return a;
}

function aroundPairs(regions: readonly Region[]): Region[] {
  return regions.flatMap((a, i) => regions.slice(0, i).map((b) => around(a, b))).sort((a, b) => b.depth - a.depth);
}

/** A few regions, none inside another, that contain all of `regions` and `added`. */
export function cover(regions: readonly Region[], added: Region): readonly Region[] {
  if (regions.length === 0) return [added];
  if (regions.some((region) => region.contains(added))) return regions;
  const widened = [...regions.filter((region) => !added.contains(region)), added];
  return widened.length > MOST_COPIES ? cover(widened, aroundPairs(widened)[0]!) : widened;
}

/** Replaces copies by one further out, wherever that would run about as seldom. */
export function withoutNeedlessCopies(regions: readonly Region[]): readonly Region[] {
  if (regions.length === 1) return regions;
  const shared = aroundPairs(regions).find((outer) => {
    const copies = regions.filter((region) => outer.contains(region));
    return copies.reduce((sum, { likelihood }) => sum + likelihood, 0) >= WORTH_SHARING * outer.likelihood;
  });
  return shared ? withoutNeedlessCopies(cover(regions, shared)) : regions;
}
