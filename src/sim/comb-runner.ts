import { isDeepStrictEqual } from "node:util";
import { GraftError } from "../reflect/diagnostics.js";
import { faultFrom, latch } from "./faults.js";
import type { Board, Net } from "./net.js";
import type { ProcessPart } from "./processes.js";

/** Unwinds a `comb` that read a net too early. Not an Error, since a stack trace would only cost time. */
const BLOCKED = Symbol("blocked");

/** Runs one `comb` once, and sees how it ended. */
export class CombRunner {
  /** The unsettled net that stopped the latest run. */
  blockedOn: Net | undefined;
  /** Whether an unsettled read gives whatever the net holds, instead of stopping the run. */
  private guessing = false;
  /** Nets that were settled before their driver could finish, with the values that it must confirm. */
  readonly promised = new Map<Net, unknown>();
  /** Set when a driver did not confirm a promised value. */
  brokenPromise: Net | undefined;
  /** Whether to look for changes to the fields of each process's module. */
  auditing = false;

  constructor(private readonly board: Board, private readonly clock: { readonly cycle: number }) {}

  readUnsettled(net: Net): void {
    if (this.guessing) return;
    this.blockedOn ??= net;
    throw BLOCKED;
  }

  /** Runs to the end and settles the outputs, or returns false with `blockedOn` set. Throws a `Fault`. */
  complete(process: ProcessPart): boolean {
    const { board } = this;
    const before = this.auditing ? plainFields(process.module) : undefined;
    this.blockedOn = undefined;
    board.process = process;
    const run = ++board.run;
    try {
      process.body();
      // The model may have caught the symbol.
      if (this.blockedOn) return this.restorePromises(process);
      if (before) requireUnchanged(process, before);
      const { drives } = process;
      for (let i = 0; i < drives.length; i++) {
        const net = drives[i]!;
        if (net.writtenIn !== run) throw new GraftError(latch(net.name, process.name, process.site.position));
        net.settledAt = board.stamp;
      }
    } catch (thrown) {
      if (this.blockedOn) return this.restorePromises(process);
      throw faultFrom(thrown, this.clock.cycle, process);
    }
    if (this.promised.size > 0) this.confirmPromises(process);
    return true;
  }

  /**
   * Settles `nets` although their driver cannot finish yet, with what it writes to them before it blocks or, when
   * `guess` is set, with what it writes when unsettled inputs read as they stand. Says whether it wrote them all.
   */
  promise(process: ProcessPart, nets: readonly Net[], guess: boolean): boolean {
    const { board } = this;
    board.process = process;
    const run = ++board.run;
    this.guessing = guess;
    let finished = true;
    try {
      process.body();
    } catch {
      // An exception counts only on settled inputs, so it is left for the complete run to raise.
      finished = false;
    }
    this.guessing = false;
    this.restorePromises(process);
    if ((guess && !finished) || nets.some((net) => net.writtenIn !== run)) return false;
    for (const net of nets) {
      net.settledAt = board.stamp;
      this.promised.set(net, net.peek());
    }
    return true;
  }

  /** An unfinished run may have overwritten a promised value with a default. */
  private restorePromises(process: ProcessPart): false {
    for (const [net, value] of this.promised) if (net.driver === process) net.force(value);
    return false;
  }

  private confirmPromises(process: ProcessPart): void {
    for (const net of process.drives) {
      if (!this.promised.has(net)) continue;
      if (!isDeepStrictEqual(this.promised.get(net), net.peek())) this.brokenPromise ??= net;
      this.promised.delete(net);
    }
  }
}

function plainFields(module: object): Map<string, unknown> {
  return new Map(Object.entries(Object.getOwnPropertyDescriptors(module)).map(([key, { value }]) => [key, value]));
}

function requireUnchanged(process: ProcessPart, before: Map<string, unknown>): void {
  for (const [key, value] of plainFields(process.module)) {
    if (Object.is(value, before.get(key))) continue;
    throw new GraftError({
      message: `A comb changes no state, but this one changed the field ${key}`,
      hint: "Change fields in a clocked process, and pass values between combs through a signal.",
    });
  }
}
