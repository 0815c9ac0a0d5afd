import { inspect } from "node:util";
import { GraftError } from "../reflect/diagnostics.js";
import { Port } from "./ports.js";
import type { ProcessPart } from "./processes.js";
import type { Resumption } from "./resumption.js";

export class Thread {
  generator: Iterator<unknown> | undefined;
  /** The first cycle in which it may run again. Infinite once it has returned. */
  wakeAt = 0;
  /** The port that must also be true then. */
  awaited: Port<unknown> | undefined;

  constructor(
    readonly process: ProcessPart,
    resumption?: Resumption,
  ) {
    this.generator = resumption?.generatorFor(process);
    const state = resumption?.threads.get(process);
    if (!state) return;
    this.wakeAt = state.frames.length === 0 ? Infinity : state.sleep > 0 ? resumption!.cycle + state.sleep : 0;
    this.awaited = state.awaited;
  }
}

const NONE: readonly Thread[] = [];

/** Knows which threads run in a cycle, without visiting those that sleep. */
export class ThreadQueue {
  private nextCycle: Thread[];
  private spare: Thread[] = [];
  /** A binary heap by `wakeAt`. */
  private readonly sleeping: Thread[] = [];
  readonly waiting = new Map<Port<unknown>, Thread[]>();

  constructor(
    readonly threads: readonly Thread[],
    /** The cycle after the latest in which a thread ran. */
    private ranUntil: number = 0,
  ) {
    this.nextCycle = threads.filter(({ wakeAt, awaited }) => wakeAt === 0 && !awaited);
    for (const thread of threads) {
      if (thread.awaited) this.waiting.set(thread.awaited, [...(this.waiting.get(thread.awaited) ?? []), thread]);
      else if (thread.wakeAt > 0 && thread.wakeAt < Infinity) this.pushSleeper(thread);
    }
  }

  /** The first cycle, from `now`, in which a thread runs without a port to wake it. */
  nextTimedWake(now: number): number {
    return this.nextCycle.length > 0 ? now : (this.sleeping[0]?.wakeAt ?? Infinity);
  }

  /** The cycle from which no thread has run, or infinity if one will without a port to wake it. */
  get restsFrom(): number {
    return this.nextTimedWake(0) === Infinity ? this.ranUntil : Infinity;
  }

  /** Removes the threads that run in this cycle, and gives them in order of creation. */
  takeDue(cycle: number): readonly Thread[] {
    const { sleeping, waiting } = this;
    const due = this.nextCycle;
    const alreadyInOrder = due.length;
    while (sleeping.length > 0 && sleeping[0]!.wakeAt <= cycle) due.push(this.popSleeper());
    if (waiting.size > 0) {
      for (const [port, threads] of waiting) {
        if (!port.read()) continue;
        for (const thread of threads) due.push(thread);
        waiting.delete(port);
      }
    }
    if (due.length === 0) return NONE;
    this.ranUntil = cycle + 1;
    if (due.length > alreadyInOrder && due.length > 1) due.sort((a, b) => a.process.order - b.process.order);
    this.nextCycle = this.spare;
    while (this.nextCycle.length > 0) this.nextCycle.pop();
    return (this.spare = due);
  }

  resume(thread: Thread, cycle: number): void {
    const { done, value } = (thread.generator ??= start(thread.process)).next();
    thread.awaited = undefined;
    thread.wakeAt = done ? Infinity : cycle + 1;
    if (done) return;
    if (value === undefined || value === 1) {
      this.nextCycle.push(thread);
    } else if (typeof value === "number" && Number.isSafeInteger(value) && value > 1) {
      thread.wakeAt = cycle + value;
      this.pushSleeper(thread);
    } else if (value instanceof Port && value.type.layout.kind === "bool") {
      thread.awaited = value;
      const others = this.waiting.get(value);
      if (others) others.push(thread);
      else this.waiting.set(value, [thread]);
    } else {
      rejectYield(value, thread.process);
    }
  }

  private pushSleeper(thread: Thread): void {
    const heap = this.sleeping;
    let at = heap.length;
    for (; at > 0 && heap[(at - 1) >> 1]!.wakeAt > thread.wakeAt; at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1]!;
    heap[at] = thread;
  }

  private popSleeper(): Thread {
    const heap = this.sleeping;
    const earliest = heap[0]!;
    const moved = heap.pop()!;
    if (heap.length === 0) return earliest;
    let at = 0;
    for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
      if (child + 1 < heap.length && heap[child + 1]!.wakeAt < heap[child]!.wakeAt) child++;
      if (heap[child]!.wakeAt >= moved.wakeAt) break;
      heap[at] = heap[child]!;
    }
    heap[at] = moved;
    return earliest;
  }
}

function start({ body, site }: ProcessPart): Iterator<unknown> {
  const generator = body() as Generator | undefined;
  if (typeof generator?.next === "function" && Symbol.iterator in generator) return generator;
  const hint = "Write thread(() => this.run()), with a method *run().";
  throw new GraftError({ message: "A thread's function must return a generator", position: site.position, hint });
}

export const YIELD_RULE = "A thread may yield nothing, a whole number of cycles from 1 up, or a bool port";

function rejectYield(value: unknown, { site }: ProcessPart): never {
  const shown = value instanceof Port ? `${value.name}, which is ${value.type.name}` : inspect(value, { depth: 0 });
  throw new GraftError({ message: `${YIELD_RULE}, but this one yielded ${shown}`, position: site.position });
}
