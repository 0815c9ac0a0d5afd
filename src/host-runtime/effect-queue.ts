import type { Fault } from "../sim/faults.js";
import type { ProcessPart } from "../sim/processes.js";

export type Effect =
  { readonly print: string } | { readonly write: () => void } | { readonly stop: number } | { readonly fault: Fault };

type Entry = Effect & { readonly cycle: number; readonly order: number };

/** Combinational processes settle before any clocked one runs. */
const COMBS_FIRST = 2 ** 40;

export const orderOf = ({ kind, order }: Pick<ProcessPart, "kind" | "order">): number =>
  kind === "comb" ? order - COMBS_FIRST : order;

/** Holds back what both sides print, stop and fault, until it can be put in the order that software alone would give. */
export class EffectQueue {
  exitCode: number | undefined;
  /** The earliest cycle known to be the last. */
  lastCycle = Infinity;
  /** Set while `commit` prints, so that its writes can be told from the model's. */
  isReleasing = false;
  private thrown: Fault | undefined;
  private firstFault: Entry | undefined;
  private entries: Entry[] = [];

  constructor(private readonly print: (text: string) => void) {}

  get hasThrown(): boolean {
    return this.thrown !== undefined;
  }

  get hasFault(): boolean {
    return this.firstFault !== undefined;
  }

  /** Effects of one process in one cycle must be added in their own order. */
  add(cycle: number, order: number, effect: Effect): void {
    const entry = { ...effect, cycle, order };
    this.entries.push(entry);
    if ("stop" in effect || "fault" in effect) this.lastCycle = Math.min(this.lastCycle, cycle);
    if ("fault" in effect && !this.faultedBefore(cycle, order)) this.firstFault = entry;
  }

  /** Whether the run has ended by a fault before this point. */
  faultedBefore(cycle: number, order: number): boolean {
    const fault = this.firstFault;
    return fault !== undefined && (fault.cycle < cycle || (fault.cycle === cycle && fault.order < order));
  }

  /** Lets out the effects of the cycles before `cycle`, which both sides must have finished. Throws a fault, now and ever after. */
  commit(cycle: number): void {
    if (this.thrown) throw this.thrown;
    if (this.entries.length === 0) return;
    const due = this.entries.filter((entry) => entry.cycle < cycle && entry.cycle <= this.lastCycle);
    this.entries = this.entries.filter((entry) => entry.cycle >= cycle);
    this.isReleasing = true;
    try {
      for (const entry of due.sort((a, b) => a.cycle - b.cycle || a.order - b.order)) this.release(entry);
    } finally {
      this.isReleasing = false;
    }
  }

  private release(effect: Effect): void {
    if ("print" in effect) this.print(effect.print);
    else if ("write" in effect) effect.write();
    else if ("stop" in effect) this.exitCode ??= effect.stop;
    else throw (this.thrown = effect.fault);
  }
}
