// The layout of the frames on the link. Word 0 holds the kind and flags, word 1 a number, and the rest a payload.
import type { Net } from "../sim/net.js";
import { leavesOf } from "../sim/types.js";
import type { Leaf } from "../sim/types.js";
import type { ChannelPlan } from "./channels.js";

export const HEADER_WORDS = 2;
export const KIND_SHIFT = 1;
export const KIND_MASK = 3;

/**
 * To hardware:
 *
 *     tokens   word 1 is the number of cycles that `BEGIN` allows
 *     read     word 1 is a state address, and word 2 how many to read from there
 *     write    word 1 is a state address, and the payload its new value
 *     hello    word 1 seeds the stalls
 */
export const Down = { tokens: 0, read: 1, write: 2, hello: 3 } as const;

/** The last frame of a batch. The device answers once it can do no more. */
export const REPLY = 1 << 0;
export const BEGIN = 1 << 3;
/** The cycle's last frame. Frames behind it wait until the cycle has ended. */
export const COMMIT = 1 << 4;
/** With `BEGIN`: send no tokens, and keep those given, until the cycles are used up or an awaited signal is true. */
export const QUIET = 1 << 5;
/** End the run after the present cycle. */
export const HALT = 1 << 6;

/** From hardware. Word 1 is the low half of the target cycle. A `tokens` frame may hold none. */
export const Up = { tokens: 0, event: 1, state: 2, hello: 3 } as const;

/** An awaited signal ended the latest quiet run. Bit 0 is `END_OF_REPLY`. */
export const WOKE = 1 << 3;

export const HASH_BITS = 64;

/** Positions count bits from the start of the frame. */
export interface TokenField {
  readonly net: Net;
  readonly present: number;
  readonly leaves: readonly (Leaf & { readonly position: number })[];
}

export interface FrameLayout {
  readonly downWords: number;
  readonly upWords: number;
  readonly down: readonly TokenField[];
  readonly up: readonly TokenField[];
  /** For each `bool` up channel, the bit of a down frame that says a thread waits for it. */
  readonly wakeBits: ReadonlyMap<Net, number>;
}

/** `mayWake` says whether the device has quiet runs. */
export function layOutFrames({ down, up }: ChannelPlan, eventBits: number, mayWake: boolean): FrameLayout {
  const start = 32 * HEADER_WORDS;
  const wakers = mayWake ? up.filter(({ net, isImmediate }) => isImmediate && net.source.type.layout.kind === "bool") : [];
  const wakeBits = new Map(wakers.map(({ net }, i) => [net, start + down.length + i]));
  const downward = place(down, start, start + down.length + wakers.length);
  const upward = place(
    up.map(({ net }) => net),
    start,
    start + up.length,
  );
  const wordsFor = (...ends: number[]): number => Math.ceil(Math.max(start + HASH_BITS, ...ends) / 32);
  return {
    downWords: wordsFor(downward.end),
    upWords: wordsFor(upward.end, start + eventBits),
    down: downward.fields,
    up: upward.fields,
    wakeBits,
  };
}

/** No value straddles a word unless it is wider than one, so that the host needs one shift and one mask for each. */
function place(nets: readonly Net[], firstFlag: number, firstValue: number): { fields: TokenField[]; end: number } {
  let end = firstValue;
  const fields = nets.map((net, i) => {
    const leaves = leavesOf(net.source.type).map((leaf) => {
      const position = (end % 32) + leaf.type.bits > 32 ? Math.ceil(end / 32) * 32 : end;
      end = position + leaf.type.bits;
      return { ...leaf, position };
    });
    return { net, present: firstFlag + i, leaves };
  });
  return { fields, end };
}
