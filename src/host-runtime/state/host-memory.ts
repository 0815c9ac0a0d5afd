import type { Region } from "../../frontend/facts/region.js";
import { LINE_WORDS, WAYS } from "../../hdl-gen/passes/host-cache.js";
import type { Cache } from "../../hdl-gen/passes/host-cache.js";
import type { Waiting } from "../hardware.js";
import type { StateMap } from "./state-map.js";

interface Frame {
  readonly number: number;
  line: number | undefined;
  /** What hardware holds there, unless it has marked the frame dirty. */
  words: bigint[];
}

/** Keeps an array on the host and its cache in hardware coherent. No cost here depends on the size of the array. */
export class HostMemory {
  private readonly frames: Frame[];
  private readonly fills: Uint32Array;

  constructor(
    private readonly region: Region,
    private readonly cache: Cache,
    private readonly map: StateMap,
  ) {
    this.frames = Array.from({ length: cache.sets * WAYS }, (_, number) => ({
      number,
      line: undefined,
      words: new Array<bigint>(LINE_WORDS).fill(0n),
    }));
    this.fills = new Uint32Array(cache.sets);
  }

  /** Serves a miss, in place of the line that has been in its set longest. */
  *fill(line: number): Waiting {
    const { cache, map } = this;
    const set = line % cache.sets;
    const way = this.fills[set]!++ % WAYS;
    const frame = this.frames[set * WAYS + way]!;
    if (frame.line !== undefined) yield* this.writeBack([frame]);
    frame.line = line;
    yield* this.update(frame);
    yield* map.write(cache.tags[way]!, BigInt(Math.floor(line / cache.sets) + 1), set);
    yield* map.write(cache.way, BigInt(way));
  }

  /** Brings the host's array up to date. */
  *flush(): Waiting {
    const [dirty] = yield* this.map.read([this.cache.dirty]);
    yield* this.writeBack(this.frames.filter(({ number }) => dirty![number]));
  }

  /** Brings the cache up to date, after the host may have changed the array. */
  *refresh(): Waiting {
    for (const frame of this.frames) if (frame.line !== undefined) yield* this.update(frame);
  }

  private wordsIn(line: number): number {
    return Math.min(LINE_WORDS, this.region.depth - line * LINE_WORDS);
  }

  private *writeBack(frames: readonly Frame[]): Waiting {
    const {
      cache: { data, dirty },
      region,
      map,
    } = this;
    const contents = yield* map.read(
      frames.map(({ number }) => ({ memory: data, start: number * LINE_WORDS, count: LINE_WORDS })),
    );
    for (const [i, frame] of frames.entries()) {
      frame.words = contents[i]!;
      for (let at = 0; at < this.wordsIn(frame.line!); at++) region.set(frame.line! * LINE_WORDS + at, frame.words[at]!);
      yield* map.write(dirty, 0n, frame.number);
    }
  }

  private *update({ number, line, words }: Frame): Waiting {
    const {
      cache: { data },
      region,
      map,
    } = this;
    for (let at = 0, count = this.wordsIn(line!); at < count; at++) {
      const word = region.get(line! * LINE_WORDS + at);
      if (word !== words[at]) yield* map.write(data, (words[at] = word), number * LINE_WORDS + at);
    }
  }
}
