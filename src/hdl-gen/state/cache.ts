import { BOOLEAN, interval } from "../ir/interval.js";
import type { Interval } from "../ir/interval.js";
import type { Table, Word } from "../ir/program.js";
import type { Region } from "./region.js";

export const LINE_WORDS = 64;
export const WAYS = 4;
const MOST_SETS = 64;

/**
 * The cache in front of an array that lives on the host. Hardware only looks words up and marks lines dirty: on a miss
 * it pauses, and the host chooses a victim and moves the lines. A frame, which holds a line, is `set * WAYS + way`.
 */
export interface Cache {
  readonly region: Region;
  readonly sets: number;
  readonly data: Table;
  /** One for each way: 0 for an empty frame, or else 1 more than `line / sets`. */
  readonly tags: readonly Table[];
  readonly dirty: Table;
  /** The host's answer: the way that it filled, or the word itself if the array is not cached. */
  readonly way: Word;
  readonly word: Word;
}

export function makeCache(region: Region, name: string): Cache {
  const lines = Math.ceil(region.depth / LINE_WORDS);
  const sets = Math.min(MOST_SETS, 2 ** Math.max(1, Math.ceil(Math.log2(lines / WAYS))));
  const table = (part: string, depth: number, limit: Interval, style: Table["style"]): Table => ({
    name: `${name}.${part}`,
    depth,
    limit,
    style,
    open: true,
    initial: [],
  });
  const answer = (part: string, limit: Interval): Word => ({ name: `${name}.${part}`, limit, open: true, initial: 0n });
  return {
    region,
    sets,
    data: table("cache", sets * WAYS * LINE_WORDS, region.limit, "block"),
    tags: Array.from({ length: WAYS }, (_, way) =>
      table(`tags_${way}`, sets, interval(0n, BigInt(Math.ceil(lines / sets))), "distributed"),
    ),
    dirty: table("dirty", sets * WAYS, BOOLEAN, "distributed"),
    way: answer("filled_way", interval(0n, BigInt(WAYS - 1))),
    word: answer("host_word", region.limit),
  };
}

export const tablesOf = ({ region, data, tags, dirty }: Cache): Table[] =>
  region.sharedWithSoftware ? [] : [data, ...tags, dirty];
