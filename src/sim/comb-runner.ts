import { GraftError } from "../reflect/diagnostics.js";
import { EarlyValues } from "./early-values.js";
import { Fault, faultFrom, latch } from "./faults.js";
import type { Board, Net } from "./net.js";
import type { ProcessPart } from "./processes.js";

/** Unwinds a `comb` that read a net too early. Not an Error, since a stack trace would only cost time. */
const BLOCKED = Symbol("blocked");

/** Runs one `comb` once, and sees how it ended. */
export class CombRunner {
  /** The unsettled net that stopped the latest run. */
  blockedOn: Net | undefined;
  /** Whether to look for changes to the fields of each process's module. */
  auditing = false;
  readonly early: EarlyValues;
  /** Whether an unsettled read gives whatever the net holds, instead of stopping the run. */
  private guessing = false;

  constructor(
    private readonly board: Board,
    private readonly clock: { readonly cycle: number },
  ) {
    this.early = new EarlyValues(board);
  }

  readUnsettled(net: Net): void {
    if (this.guessing || this.early.noticeRead(net)) return;
    this.blockedOn ??= net;
    throw BLOCKED;
  }

  /** Runs to the end and settles the outputs, or returns false with `blockedOn` set. Throws a `Fault`. */
  complete(process: ProcessPart): boolean {
    const { board, early } = this;
    const { body, drives } = process;
    const before = this.auditing ? plainFields(process.module) : undefined;
    const gaveEarly = early.watch(process);
    this.blockedOn = undefined;
    board.process = process;
    const run = ++board.run;
    try {
      body();
      // The model may have caught the symbol.
      if (this.blockedOn) throw BLOCKED;
      if (before) requireUnchanged(process, before);
    } catch (thrown) {
      if (gaveEarly) early.judge(process, false);
      if (this.blockedOn) return false;
      throw faultFrom(thrown, this.clock.cycle, process);
    }
    if (gaveEarly) early.judge(process, true);
    for (let i = 0; i < drives.length; i++) {
      const net = drives[i]!;
      if (net.writtenIn !== run)
        throw new Fault(this.clock.cycle, process.name, latch(net.name, process.name, process.site.position));
      net.settledAt = board.stamp;
    }
    return true;
  }

  /** Settles `net` with what its driver writes to it before it blocks. Says whether there is such a write. */
  settleBeforeBlock(net: Net): boolean {
    this.runPartly(net.driver!, false);
    return net.writtenIn === this.board.run && this.early.give(net, this.blockedOn);
  }

  /**
   * Settles `net` with what its driver writes to it when unsettled inputs, on which it is known not to depend, read as
   * they stand. If that fails, it gives the exception, which may be due to those inputs.
   */
  settleByGuess(net: Net): boolean | (() => Fault) {
    const process = net.driver!;
    const failure = this.runPartly(process, true);
    if (failure) return () => faultFrom(failure.thrown, this.clock.cycle, process);
    return net.writtenIn === this.board.run && this.early.give(net, undefined);
  }

  private runPartly(process: ProcessPart, guessing: boolean): { thrown: unknown } | undefined {
    const { body } = process;
    this.board.process = process;
    this.board.run++;
    this.blockedOn = undefined;
    this.guessing = guessing;
    try {
      body();
      return undefined;
    } catch (thrown) {
      return { thrown };
    } finally {
      this.guessing = false;
    }
  }
}

function plainFields(module: object): Map<string, unknown> {
  return new Map(Object.entries(Object.getOwnPropertyDescriptors(module)).map(([key, { value }]) => [key, value]));
}

function requireUnchanged(process: ProcessPart, before: Map<string, unknown>): void {
  const changed = [...plainFields(process.module)].filter(([key, value]) => !Object.is(value, before.get(key)));
  if (changed.length === 0) return;
  // A failed comb is run again before its failure counts, and must then fail again.
  for (const [key] of changed) Reflect.set(process.module, key, before.get(key));
  throw new GraftError({
    message: `A comb changes no state, but this one changed the field ${changed[0]![0]}`,
    position: process.site.position,
    hint: "Change fields in a clocked process, and pass values between combs through a signal.",
  });
}
