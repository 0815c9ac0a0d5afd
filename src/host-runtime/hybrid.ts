// Runs a model across a cut. The host gathers frames for as long as it can go on without an answer.
import { CallOrder } from "../interface/calls.js";
import { BEGIN, COMMIT, Down, QUIET } from "../interface/frames.js";
import { compositionOf, isBlocking } from "../interface/interfaces.js";
import { GraftError } from "../reflect/diagnostics.js";
import { withinRun } from "../sim/effects.js";
import type { Design } from "../sim/elaborate.js";
import { Fault } from "../sim/faults.js";
import { Kernel } from "../sim/kernel.js";
import type { Net } from "../sim/net.js";
import type { DependenceOracle } from "../sim/settler.js";
import type { Simulation } from "../sim/simulation.js";
import { setBit, writeValue } from "./bits.js";
import type { Device } from "./device.js";
import { orderOf } from "./effect-queue.js";
import { complete } from "./hardware.js";
import type { Hardware, Waiting } from "./hardware.js";
import type { Link, Traffic } from "./link.js";
import { hardwareLead } from "./run-ahead.js";
import { Session } from "./session.js";
import type { SiteCount } from "./site-counts.js";
import { Tokens } from "./tokens.js";
import { deadlock } from "./watchdog.js";
import { Watches } from "./watches.js";

export interface HybridOptions {
  readonly print: (text: string) => void;
  readonly oracle: DependenceOracle;
  readonly stallSeed: number;
  readonly runAhead: boolean;
  /** Whether the device works while the host does, so that it pays to send frames early. */
  readonly overlaps: boolean;
}

/** What the target cycles cost, without start-up and the final readback. */
export interface Usage extends Traffic {
  readonly fpgaCycles: number;
}

/** A quiet run shorter than this saves nothing. */
const SHORTEST_QUIET_RUN = 2;
const LONGEST_QUIET_RUN = 2 ** 30;
/** An observer sees about this many words of the memories in each cycle, on average. */
const OBSERVED_WORDS_PER_CYCLE = 1024;

const UNFORESEEN_STOP = {
  message: "Software called stop() by a route that Graft could not see, and hardware has run past this cycle",
  hint: "Call stop() by its name, or run with --no-run-ahead.",
};

export class HybridSimulation implements Simulation {
  readonly design: Design;
  onSettled: (() => void) | undefined;
  /** While `onSettled` runs: whether memories are up to date too. Large ones are not in every cycle. */
  memoriesAreCurrent = false;
  /** Called after the last cycle, once all state is back on the host and before any `final` runs. */
  onFinalState: (() => void) | undefined;
  /** The same, for work that needs the device. */
  beforeFinals: ((kernel: Kernel, tokens: Tokens) => Waiting) | undefined;
  readonly session: Session;
  usage: Usage = { roundTrips: 0, bytesToHardware: 0, bytesFromHardware: 0, deviceSeconds: 0, fpgaCycles: 0 };
  private readonly kernel: Kernel;
  private readonly link: Link;
  private readonly tokens: Tokens;
  private readonly watches: Watches;
  private readonly calls: CallOrder | undefined;
  private readonly composesAll: boolean;
  /** Where the frame of the present cycle starts, while it is still being filled. */
  private frame = -1;
  /** Cycles that the device has been allowed to begin. */
  private begun = 0;
  private readonly lead: number;
  private baseline: Usage | undefined;

  /** Settles the first cycle in software, to find the drivers, before it puts the traps on. */
  constructor(private readonly hardware: Hardware, private readonly device: Device, private readonly options: HybridOptions) {
    const { design, cut, plan, compiled, interfaceName } = hardware;
    const kernel = (this.kernel = new Kernel(design, { print: options.print, stop: () => {} }, options.oracle));
    this.design = design;
    this.begun = kernel.cycle;
    withinRun(kernel, () => kernel.discoverDrivers());
    this.watches = new Watches(hardware.ownership.watched);
    this.session = new Session(hardware, device, options.print);
    this.link = this.session.link;
    this.tokens = new Tokens(hardware, this.link);
    this.calls = interfaceName === "bl-none" ? new CallOrder(compiled, plan) : undefined;
    this.composesAll = compositionOf(interfaceName) === "mc";
    this.lead = this.composesAll && options.runAhead ? hardwareLead(hardware) : 0;
    const local = new Set(plan.localDelays.map(({ to }) => to));
    const foreignDrivers = new Map([...design.delays.filter(({ to }) => !local.has(to)).map(({ to }): [Net, undefined] => [to, undefined]), ...Array.from(compiled.drivers, ([net, { process }]) => [net, process] as const)]);
    kernel.runOnly({ processes: cut.software, delays: plan.localDelays, remote: this.tokens.remoteNets(), foreignDrivers });
    const { effects, raises } = this.session;
    const order = (): number => design.board.process!.order;
    const isSilent = raises.size === 0 && !this.watches.needsEveryCycle;
    kernel.effects = {
      print: isSilent ? options.print : (text) => effects.add(kernel.cycle, order(), { print: text }),
      stop: (code) => {
        if (this.begun > kernel.cycle + 1 && this.lead > 0) throw new GraftError(UNFORESEEN_STOP);
        effects.add(kernel.cycle, order(), { stop: code });
      },
    };
  }

  get cycle(): number {
    return this.kernel.cycle;
  }

  get exitCode(): number | undefined {
    return this.session.effects.exitCode;
  }

  /** Whether a `stop` ended the cycles. One in `final` does not count. */
  get hasStopped(): boolean {
    return this.session.effects.lastCycle < Infinity;
  }

  /** Lets `action` see the host's copies of the fields that are in hardware. */
  withFieldsOpen<T>(action: () => T): T {
    const { traps, mirror } = this.session;
    return traps.opened(traps.slots.filter((slot) => !mirror.isHidden(slot)), action);
  }

  advance(limit: number): void | Promise<void> {
    return complete(this.runUntil(limit), (action) => withinRun(this.kernel, action));
  }

  finish(): void | Promise<void> {
    return complete(this.runFinals(), (action) => withinRun(this.kernel, action));
  }

  /** Gives the model's objects their plain fields back. */
  close(): void {
    this.session.traps.remove();
  }

  /** Calls so far of each transplant, and misses at each access to an array on the host. */
  get siteCounts(): SiteCount[] {
    return this.session.counts.list();
  }

  private measure(): Usage {
    return { ...this.link.traffic, fpgaCycles: this.device.fpgaCycles() };
  }

  private *runUntil(limit: number): Waiting {
    const { kernel, session: { effects } } = this;
    if (!this.baseline) {
      yield* this.session.greet(this.options.stallSeed);
      this.baseline = this.measure();
    }
    try {
      while (kernel.cycle < limit && kernel.cycle <= effects.lastCycle && !effects.faultedBefore(kernel.cycle, 0)) {
        const quietCycles = this.quietCycles(limit);
        if (this.lead > 0 && this.begun === kernel.cycle && !this.onSettled) yield* this.sendAhead(limit);
        yield* quietCycles >= SHORTEST_QUIET_RUN ? this.runQuietly(quietCycles) : this.runCycle();
      }
    } catch (thrown) {
      if (!(thrown instanceof Fault) || effects.hasThrown) throw thrown;
      const process = this.design.processes.find(({ name }) => name === thrown.process)!;
      effects.add(thrown.cycle, orderOf(process), { fault: thrown });
    }
    this.checkConstants(true);
    if (effects.lastCycle < Infinity) yield* this.catchUp();
  }

  /** Waits for the device to do all that it has been asked, and lets every effect out. */
  private *catchUp(): Waiting {
    const { link, session: { effects } } = this;
    if (link.inFlight || link.gathered > 0) yield* this.exchange();
    effects.commit(Infinity);
    if (link.cycle < this.cycle) throw deadlock(this.hardware, this.tokens, link.cycle);
  }

  private *exchange(): Waiting {
    const { link } = this;
    this.frame = -1;
    link.patience += Math.max(1, this.begun - link.cycle) * this.session.longestCycle;
    yield* link.exchange();
    if (this.session.hasMisses) yield* this.session.serveMisses(this.begun - link.cycle);
    const { effects } = this.session;
    effects.commit(Math.min(link.cycle, this.kernel.cycle));
    if (link.cycle < this.kernel.cycle && effects.lastCycle === Infinity) throw deadlock(this.hardware, this.tokens, link.cycle);
  }

  private openFrame(): number {
    return this.frame < 0 ? (this.frame = this.link.add(Down.tokens, 1)) : this.frame;
  }

  /** Whether the run turns out to have ended before the clocked processes of this cycle. */
  private get isOver(): boolean {
    const { effects } = this.session;
    return effects.lastCycle < this.kernel.cycle || effects.faultedBefore(this.kernel.cycle, 0);
  }

  private *runCycle(): Waiting {
    const { kernel, link, tokens, calls, session } = this;
    const { cycle } = kernel;
    const wasBegun = this.begun > cycle;
    if (link.inFlight || link.full) yield* this.exchange();
    if (this.isOver) return;
    if (this.onSettled) yield* this.fetchForObserver();
    const tripsBefore = link.traffic.roundTrips;
    kernel.beginCycle();
    tokens.beginCycle(cycle, wasBegun);
    calls?.beginCycle();
    if (!wasBegun) link.words[this.openFrame()]! |= BEGIN;
    this.begun = Math.max(this.begun, cycle + 1);

    for (;;) {
      tokens.supply();
      const isSettled = kernel.settle() && tokens.missing === 0;
      const inputs = calls?.nextComb((net) => net.settled);
      if (isSettled && !inputs) break;
      const moved = tokens.moved;
      const hadFrames = link.gathered > 0;
      tokens.send(this.openFrame(), inputs);
      if (inputs && calls!.isDone) link.words[this.frame]! |= COMMIT;
      yield* this.exchange();
      if (this.isOver) return;
      if (tokens.moved === moved && !hadFrames && !inputs) throw deadlock(this.hardware, tokens, link.cycle);
    }
    if (this.onSettled) this.withFieldsOpen(this.onSettled);

    for (let i = 0; calls && i < calls.clocked.length - 1; i++) {
      tokens.send(this.openFrame(), calls.clocked[i]);
      yield* this.exchange();
    }
    if (tokens.unsent > 0 || this.frame >= 0 || !(this.composesAll || calls?.isDone)) {
      tokens.send(this.openFrame());
      link.words[this.frame]! |= COMMIT;
    }
    this.frame = -1;
    if (link.gathered > 0 && this.mustMeet(tripsBefore)) {
      if (isBlocking(this.hardware.interfaceName)) yield* this.exchange();
      else link.submit();
    }
    // The host may not run a cycle that the hardware has yet to rule out by stopping.
    if (session.raises.has("stop") && link.cycle < cycle) yield* this.exchange();
    if (this.isOver) return;

    for (let i = 0; i < session.transplanters.length; i++) {
      kernel.runClocked(session.transplanters[i]);
      if (link.inFlight) yield* this.exchange();
      yield* session.serveTransplants(session.transplanters[i]!, 1, () => {});
    }
    kernel.runClocked();
    if (this.watches.needsEveryCycle) this.checkConstants(false);
    kernel.endCycle();
    if (this.onSettled) yield* this.catchUp();
  }

  /** Whether this cycle's frames must go now, rather than with a later cycle's. */
  private mustMeet(tripsBefore: number): boolean {
    const { options, session, hardware } = this;
    if (!this.composesAll || session.mayPause || this.onSettled) return true;
    if (!options.runAhead) return this.link.traffic.roundTrips === tripsBefore;
    return options.overlaps && hardware.plan.up.some(({ isImmediate }) => isImmediate) && hardware.plan.up.every(({ waitsForBegin }) => !waitsForBegin);
  }

  private checkConstants(thorough: boolean): void {
    const change = this.watches.findChange(thorough);
    if (change) this.session.effects.add(this.cycle, -1, { fault: new Fault(this.cycle, "software", change) });
  }

  private *fetchForObserver(): Waiting {
    const { mirror } = this.session;
    const words = mirror.readable.regions.reduce((sum, { depth }) => sum + depth, 0);
    this.memoriesAreCurrent = this.cycle % Math.ceil(1 + words / OBSERVED_WORDS_PER_CYCLE) === 0 || words < OBSERVED_WORDS_PER_CYCLE;
    yield* mirror.fetch({ slots: mirror.readable.slots, regions: this.memoriesAreCurrent ? mirror.readable.regions : [] });
  }

  /** Runs the hardware through the cycles whose inputs are already in the connections with latency. */
  private *sendAhead(limit: number): Waiting {
    const { kernel: { cycle, lines }, link, hardware: { layout } } = this;
    const lineInto = new Map(lines.map((line) => [line.delay.to, line]));
    for (; this.begun < Math.min(limit, cycle + this.lead) && !link.full; this.begun++) {
      const frame = link.add(Down.tokens, 1);
      link.words[frame]! |= BEGIN | COMMIT;
      for (const field of layout.down) writeValue(link.words, frame, field, lineInto.get(field.net)!.at(this.begun - cycle));
    }
    yield* this.exchange();
  }

  /** For how many cycles software is sure to do nothing, unless a signal that a thread awaits becomes true. */
  private quietCycles(limit: number): number {
    const { kernel, hardware: { plan, layout, ownership } } = this;
    if (!kernel.onlySleeps || !this.composesAll || !this.options.runAhead || this.onSettled || this.begun > kernel.cycle) return 0;
    if (plan.remoteDelays.length > 0 || ownership.transplantsUsePorts) return 0;
    for (const { net } of kernel.threads.waiting.keys()) if (!layout.wakeBits.has(net) && (!net.settled || net.peek())) return 0;
    return Math.min(kernel.threads.nextTimedWake(kernel.cycle) - kernel.cycle, limit - kernel.cycle, LONGEST_QUIET_RUN);
  }

  private *runQuietly(cycles: number): Waiting {
    const { kernel, link, tokens, session } = this;
    if (link.inFlight || link.gathered > 0) yield* this.exchange();
    if (this.isOver) return;
    const end = kernel.cycle + cycles;
    const frame = link.add(Down.tokens, cycles);
    link.words[frame]! |= BEGIN | COMMIT | QUIET;
    for (const { net } of kernel.threads.waiting.keys()) if (this.hardware.layout.wakeBits.has(net)) setBit(link.words, frame, this.hardware.layout.wakeBits.get(net)!);
    tokens.clear();
    tokens.beginCycle(kernel.cycle, false);
    tokens.send(frame);
    this.begun = end;
    yield* this.exchange();
    yield* session.serveTransplants(Infinity, cycles, (cycle) => void (kernel.cycle = cycle));
    kernel.cycle = link.woke ? (tokens.firstArrival ?? link.cycle) : link.cycle;
    this.begun = kernel.cycle + Number(link.woke);
    session.effects.commit(link.woke ? kernel.cycle : Infinity);
    if (!link.woke && kernel.cycle < end && session.effects.lastCycle === Infinity) throw deadlock(this.hardware, tokens, kernel.cycle);
  }

  private *runFinals(): Waiting {
    const { kernel, session: { mirror, traps, effects }, tokens } = this;
    yield* this.runUntil(0);
    yield* this.catchUp();
    const [before, after] = [this.baseline!, this.measure()];
    this.usage = Object.fromEntries(Object.entries(after).map(([key, count]) => [key, count - before[key as keyof Usage]])) as unknown as Usage;
    yield* mirror.fetchAll();
    tokens.showDelayedValues();
    traps.remove((slot) => mirror.isHidden(slot));
    this.onFinalState?.();
    if (this.beforeFinals) yield* this.beforeFinals(kernel, tokens);
    kernel.effects = { print: this.options.print, stop: (code) => void (effects.exitCode ??= code) };
    kernel.runFinals();
  }
}
