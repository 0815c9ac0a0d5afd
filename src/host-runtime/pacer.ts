// Takes software and the devices through their cycles. The host gathers frames for as long as it can go on without an answer.
import { GraftError } from "../reflect/diagnostics.js";
import { Fault, faultFrom } from "../sim/faults.js";
import type { Effects, Kernel } from "../sim/kernel.js";
import type { ProcessPart } from "../sim/processes.js";
import { orderOf } from "./effect-queue.js";
import type { EffectQueue } from "./effect-queue.js";
import { HardwareLead } from "./hardware-lead.js";
import { DONE } from "./hardware.js";
import type { Waiting } from "./hardware.js";
import type { DeviceDriver } from "./link/device-driver.js";
import type { DeviceDrivers } from "./link/device-drivers.js";
import { deadlock } from "./link/watchdog.js";
import type { Audit, Watches } from "./watches.js";

/** Sees every cycle, which makes the two sides meet in each. */
export interface Observer {
  /** The devices are at rest, between two cycles. */
  beforeCycle(): Waiting;
  onSettled(): void;
}

type Pause = { readonly order: number } & (
  { readonly driver: DeviceDriver } | { readonly process: ProcessPart; readonly audit: Audit }
);

/** A quiet run shorter than this saves nothing. */
const SHORTEST_QUIET_RUN = 2;

/** After every process of its cycle. */
const LAST = 2 ** 40;

const UNFORESEEN_STOP = {
  message: "Software called stop() by a route that Graft could not see, and hardware has run past this cycle",
  hint: "Call stop() by its name, or run with --no-run-ahead.",
};

export class Pacer {
  observer: Observer | undefined;
  /** Whether what software prints must wait in the queue, since something may yet come before it. */
  readonly holdsOutput: boolean;
  private readonly all: readonly DeviceDriver[];
  private readonly lead: HardwareLead | undefined;
  private readonly mayPause: boolean;
  /** The devices that may stop the run. */
  private readonly stoppers: readonly DeviceDriver[];
  /** In order of creation: each process in hardware that may transplant, and each in software that is audited after it runs. */
  private readonly pauses: readonly Pause[];

  constructor(
    private readonly drivers: DeviceDrivers,
    private readonly kernel: Kernel,
    private readonly effects: EffectQueue,
    private readonly watches: Watches,
    private readonly runAhead: boolean,
  ) {
    const all = (this.all = drivers.all);
    this.lead = runAhead && all.length === 1 && all[0]!.composesAll ? new HardwareLead(drivers, kernel) : undefined;
    this.holdsOutput = all.some(({ session }) => session.raises.size > 0) || watches.mayFault;
    this.mayPause = all.some(({ session }) => session.mayPause);
    this.stoppers = all.filter(({ mayStop }) => mayStop);
    this.pauses = [
      ...all.flatMap((driver) => driver.session.transplanters.map((order): Pause => ({ order, driver }))),
      ...[...watches.audits].flatMap(([process, audit]): Pause[] =>
        "body" in process ? [{ order: orderOf(process), process, audit }] : [],
      ),
    ].sort((a, b) => a.order - b.order);
  }

  /** Queues what software prints and stops, unless nothing can come before it. */
  softwareEffects(print: (text: string) => void): Effects {
    const { kernel, effects, lead } = this;
    const order = (): number => kernel.design.board.process!.order;
    return {
      print: this.holdsOutput ? (text) => effects.add(kernel.cycle, order(), { print: text }) : print,
      stop: (code) => {
        if (lead && lead.cycles > 0 && lead.granted > 1) {
          const fault = faultFrom(new GraftError(UNFORESEEN_STOP), kernel.cycle, kernel.design.board.process!);
          // In the queue, it ends the run even if the model catches it.
          effects.add(kernel.cycle, order(), { fault });
          throw fault;
        }
        effects.add(kernel.cycle, order(), { stop: code });
      },
    };
  }

  /** Runs until the limit or the end of the run. Frames may be left for a later call to send. */
  *runUntil(limit: number): Waiting {
    const { effects } = this;
    const lead = this.observer ? undefined : this.lead;
    try {
      while (this.mayGoOn(limit)) {
        const quietCycles = lead?.quietCycles(limit) ?? 0;
        if (lead && lead.cycles > 0 && lead.granted === 0) yield* lead.sendAhead(limit);
        yield* quietCycles >= SHORTEST_QUIET_RUN ? lead!.runQuietly(quietCycles) : this.runCycles(limit);
      }
    } catch (thrown) {
      if (!(thrown instanceof Fault) || effects.hasThrown) throw thrown;
      const process = this.kernel.design.processes.find(({ name }) => name === thrown.process)!;
      effects.add(thrown.cycle, orderOf(process), { fault: thrown });
    }
    this.checkConstants(false);
    if (effects.lastCycle < Infinity) yield* this.drivers.catchUp();
  }

  /** From within a process: lets every effect out, unless that would mean waiting for a promise. */
  catchUpAtOnce(): void {
    const { drivers } = this;
    this.checkConstants(true);
    if (this.holdsOutput && drivers.isOwed) {
      if (this.all.some(({ overlaps, link }) => overlaps || link.hasWaited)) return;
      if (!drivers.exchange().next().done) throw new GraftError("A device that had always answered at once gave a promise");
    }
    this.effects.commit(Infinity);
  }

  private mayGoOn(limit: number): boolean {
    return this.kernel.cycle < limit && !this.drivers.isOver;
  }

  /** Runs one cycle, and more for as long as no quicker way to run them can arise. */
  private *runCycles(limit: number): Waiting {
    const { kernel, drivers, all, observer, lead } = this;
    const goesOn = !lead || (lead.cycles === 0 && !kernel.onlySleeps);
    do {
      if (this.mustExchangeFirst()) yield* drivers.exchange();
      if (drivers.isOver) return;
      if (observer) yield* observer.beforeCycle();
      kernel.beginCycle();
      for (let i = 0; i < all.length; i++) all[i]!.beginCycle(kernel.cycle);
      while (!this.settle()) {
        if (!drivers.isOwed) throw deadlock(all);
        const waiting = drivers.exchange();
        if (waiting !== DONE) yield* waiting;
        if (drivers.isOver) return;
      }
      observer?.onSettled();
      for (let i = 0; i < all.length; i++) if (all[i]!.calls) yield* this.callClocked(all[i]!);
      if (this.closeFrames()) yield* drivers.exchange();
      // The host may not run a cycle that the hardware has yet to rule out by stopping.
      if (this.mayHaveStopped()) yield* drivers.exchange();
      if (drivers.isOver) return;
      if (this.pauses.length > 0) yield* this.runWithPauses();
      kernel.runClocked();
      kernel.endCycle();
      if (observer) yield* drivers.catchUp();
    } while (goesOn && this.mayGoOn(limit));
  }

  /** A device that has stopped refuses the next cycle. Others would run it, so they are not given it until that is known. */
  private mustExchangeFirst(): boolean {
    const { all } = this;
    for (let i = 0; i < all.length; i++) if (all[i]!.link.inFlight || all[i]!.link.full) return true;
    return all.length > 1 && this.mayHaveStopped();
  }

  private mayHaveStopped(): boolean {
    const { stoppers } = this;
    for (let i = 0; i < stoppers.length; i++) if (stoppers[i]!.link.cycle < this.kernel.cycle) return true;
    return false;
  }

  /** Settles what it can. If that is not all, it leaves frames to be sent and returns false. */
  private settle(): boolean {
    const { all } = this;
    for (let i = 0; i < all.length; i++) all[i]!.tokens.supply();
    let isSettled = this.kernel.settle();
    for (let i = 0; i < all.length; i++) isSettled = all[i]!.isSettled() && isSettled;
    if (!isSettled) for (let i = 0; i < all.length; i++) all[i]!.offer();
    return isSettled;
  }

  /** The last call goes with the frame that closes the cycle. */
  private *callClocked(driver: DeviceDriver): Waiting {
    for (const inputs of driver.calls!.clocked.slice(0, -1)) {
      driver.callClocked(inputs);
      yield* this.drivers.exchange();
    }
  }

  /** Says whether the host must now wait for an answer. */
  private closeFrames(): boolean {
    const { all } = this;
    let mustWait = false;
    for (let i = 0; i < all.length; i++) {
      const driver = all[i]!;
      driver.closeFrame();
      if (driver.link.gathered === 0 || !this.mustMeet(driver)) continue;
      driver.submit();
      mustWait ||= driver.isBlocking;
    }
    return mustWait;
  }

  /** Whether this cycle's frames must go now, rather than with a later cycle's. */
  private mustMeet(driver: DeviceDriver): boolean {
    if (!driver.composesAll || this.mayPause || this.observer) return true;
    return this.runAhead ? driver.gainsByEarlyFrames : !driver.hasMetInThisCycle;
  }

  private *runWithPauses(): Waiting {
    const { kernel, drivers } = this;
    for (const pause of this.pauses) {
      kernel.runClocked(pause.order);
      if ("driver" in pause) {
        if (drivers.isOwed) yield* drivers.exchange();
        yield* pause.driver.session.serveTransplants(pause.order, 1, () => {});
        continue;
      }
      const change = pause.audit();
      if (change) throw faultFrom(new GraftError(change), kernel.cycle, pause.process);
    }
  }

  /** The last resort, for a change that no audit has found. */
  checkConstants(isForced: boolean): void {
    const { cycle } = this.kernel;
    const change = this.effects.hasFault ? undefined : this.watches.sweep(isForced);
    if (change) this.effects.add(Math.min(cycle, this.effects.lastCycle), LAST, { fault: new Fault(cycle, "software", change) });
  }
}
