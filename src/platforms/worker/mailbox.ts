// The memory that the host and the worker share. The host makes one request at a time, and the worker answers it.
import { availableParallelism } from "node:os";
import { bufferedFrames } from "../../host-runtime/device.js";
import type { FrameWidths } from "../../host-runtime/device.js";

/** Indices into `signals`. What each side writes has a cache line to itself. */
export const SIGNAL = {
  /** Counts requests. */
  requests: 0,
  /** The frames in a new batch, or `SAME_BATCH`. */
  batch: 1,
  /** Set once `FIGURE.clockLimit` applies to the request. Until then the device runs freely. */
  limited: 2,
  closing: 3,
  /** Counts answers. */
  answers: 16,
  /** The frames of the answer, at the start of `staged`. */
  frames: 17,
} as const;

/** Indices into `figures`, which lies over the same two cache lines. */
export const FIGURE = { clockLimit: 4, fpgaCycles: 12 } as const;

export const SAME_BATCH = -1;

export interface Mailbox {
  readonly signals: Int32Array;
  readonly figures: Float64Array;
  readonly down: Uint32Array;
  /** Twice the size of `up`, since the device may answer with a full buffer when this is nearly full. */
  readonly staged: Uint32Array;
}

export function createMailbox(widths: FrameWidths): Mailbox {
  const words = (count: number): Uint32Array => new Uint32Array(new SharedArrayBuffer(4 * count));
  const control = new SharedArrayBuffer(128);
  return {
    signals: new Int32Array(control),
    figures: new Float64Array(control),
    down: words(bufferedFrames(widths) * widths.downWords),
    staged: words(2 * bufferedFrames(widths) * widths.upWords),
  };
}

/** About what it costs to sleep and be woken. With one core, spinning only delays the other side. */
const SPIN_MILLISECONDS = availableParallelism() > 1 ? 0.1 : 0;
const LOOKS_PER_CLOCK_READING = 32;

/** Whether the signal comes to differ from `old` within a short spin. */
export function changesSoon(signals: Int32Array, signal: number, old: number): boolean {
  let deadline: number | undefined;
  do {
    for (let look = 0; look < LOOKS_PER_CLOCK_READING; look++) if (Atomics.load(signals, signal) !== old) return true;
    deadline ??= performance.now() + SPIN_MILLISECONDS;
  } while (performance.now() < deadline);
  return false;
}
