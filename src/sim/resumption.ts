// What a design must know in order to start from a checkpoint, or to end in one.
import type { Port } from "./ports.js";
import type { ProcessPart } from "./processes.js";

/** One generator in a thread's chain of `yield*`s. */
export interface FrameState {
  readonly fn: (...args: never[]) => unknown;
  /** Which of the function's yields it waits at, counted from 0 in the order of the text. */
  readonly at: number;
  readonly locals: ReadonlyMap<string, unknown>;
}

/** A thread between two cycles, in the form that software and hardware share. */
export interface ThreadState {
  /** Outermost first. Empty once it has returned. */
  readonly frames: readonly FrameState[];
  /** The cycles that it has yet to sit out. */
  readonly sleep: number;
  readonly awaited: Port<unknown> | undefined;
}

export interface Resumption {
  /** The first cycle to run. */
  readonly cycle: number;
  /** No thread has run from this cycle on. It is at most `cycle`. */
  readonly restsFrom: number;
  readonly willSave: boolean;
  /** Threads that are missing here have not started. */
  readonly threads: ReadonlyMap<ProcessPart, ThreadState>;
  /** What software runs in place of the thread's own generator. */
  generatorFor(process: ProcessPart): Iterator<unknown>;
}
