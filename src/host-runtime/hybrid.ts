// A model that runs across a cut: its start, its observers and its end.
import { withinRun } from "../sim/effects.js";
import type { Design } from "../sim/elaborate.js";
import { Kernel } from "../sim/kernel.js";
import type { HostShare } from "../sim/kernel.js";
import type { DependenceOracle } from "../sim/settler.js";
import type { Simulation } from "../sim/simulation.js";
import type { Device } from "./device.js";
import { complete } from "./hardware.js";
import type { Hardware, Waiting } from "./hardware.js";
import type { Traffic } from "./link.js";
import { Pacer } from "./pacer.js";
import type { Pacing } from "./pacer.js";
import { Session } from "./session.js";
import type { SiteCount } from "./site-counts.js";
import { Tokens } from "./tokens.js";
import { Watches } from "./watches.js";

export interface HybridOptions extends Pacing {
  readonly print: (text: string) => void;
  readonly oracle: DependenceOracle;
  readonly stallSeed: number;
}

/** What the target cycles cost, without start-up and the final readback. */
export interface Usage extends Traffic {
  readonly fpgaCycles: number;
}

/** An observer sees about this many words of the memories in each cycle, on average. */
const OBSERVED_WORDS_PER_CYCLE = 1024;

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
  private readonly tokens: Tokens;
  private readonly pacer: Pacer;
  private baseline: Usage | undefined;

  /** Settles the first cycle in software, to find the drivers, before it puts the traps on. */
  constructor(
    hardware: Hardware,
    private readonly device: Device,
    private readonly options: HybridOptions,
  ) {
    const kernel = (this.kernel = new Kernel(hardware.design, { print: options.print, stop: () => {} }, options.oracle));
    this.design = hardware.design;
    withinRun(kernel, () => kernel.discoverDrivers());
    const watches = new Watches(hardware.ownership.watched);
    this.session = new Session(hardware, device, options.print);
    this.tokens = new Tokens(hardware, this.session.link);
    this.pacer = new Pacer(hardware, kernel, this.session, this.tokens, watches, options);
    kernel.runOnly(hostShare(hardware, this.tokens));
    kernel.effects = this.pacer.softwareEffects(options.print);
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
    return traps.opened(
      traps.slots.filter((slot) => !mirror.isHidden(slot)),
      action,
    );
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
    return { ...this.session.link.traffic, fpgaCycles: this.device.fpgaCycles() };
  }

  private *runUntil(limit: number): Waiting {
    const { onSettled, pacer } = this;
    if (!this.baseline) {
      yield* this.session.greet(this.options.stallSeed);
      this.baseline = this.measure();
    }
    pacer.observer = onSettled && { beforeCycle: () => this.fetchForObserver(), onSettled: () => this.withFieldsOpen(onSettled) };
    yield* pacer.runUntil(limit);
  }

  private *fetchForObserver(): Waiting {
    const { mirror } = this.session;
    const words = mirror.readable.regions.reduce((sum, { depth }) => sum + depth, 0);
    this.memoriesAreCurrent =
      this.cycle % Math.ceil(1 + words / OBSERVED_WORDS_PER_CYCLE) === 0 || words < OBSERVED_WORDS_PER_CYCLE;
    yield* mirror.fetch({ slots: mirror.readable.slots, regions: this.memoriesAreCurrent ? mirror.readable.regions : [] });
  }

  private *runFinals(): Waiting {
    const {
      kernel,
      session: { mirror, traps, effects },
      tokens,
    } = this;
    yield* this.runUntil(0);
    yield* this.pacer.catchUp();
    const [before, after] = [this.baseline!, this.measure()];
    this.usage = Object.fromEntries(
      Object.entries(after).map(([key, count]) => [key, count - before[key as keyof Usage]]),
    ) as unknown as Usage;
    yield* mirror.fetchAll();
    tokens.showDelayedValues();
    traps.remove((slot) => mirror.isHidden(slot));
    this.onFinalState?.();
    if (this.beforeFinals) yield* this.beforeFinals(kernel, tokens);
    kernel.effects = { print: this.options.print, stop: (code) => void (effects.exitCode ??= code) };
    kernel.runFinals();
  }
}

function hostShare({ design, cut, plan, compiled }: Hardware, tokens: Tokens): HostShare {
  const local = new Set(plan.localDelays);
  const foreignDrivers = new Map([
    ...design.delays.filter((delay) => !local.has(delay)).map(({ to }) => [to, undefined] as const),
    ...Array.from(compiled.drivers, ([net, { process }]) => [net, process] as const),
  ]);
  return { processes: cut.software, delays: plan.localDelays, remote: tokens.remoteNets(), foreignDrivers };
}
