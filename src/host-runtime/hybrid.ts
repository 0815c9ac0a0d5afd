// A model that runs across a cut: its start, its observers and its end.
import type { Slot } from "../frontend/facts/slot.js";
import type { GraftError } from "../reflect/diagnostics.js";
import { isRunning, withinRun } from "../sim/effects.js";
import type { Design } from "../sim/elaborate.js";
import { faultFrom } from "../sim/faults.js";
import type { IdleRule } from "../sim/idle.js";
import { Kernel } from "../sim/kernel.js";
import type { Effects } from "../sim/kernel.js";
import type { DependenceOracle } from "../sim/settler.js";
import type { Simulation } from "../sim/simulation.js";
import type { Device } from "./device.js";
import { EffectQueue, orderOf } from "./effect-queue.js";
import { complete } from "./hardware.js";
import type { Hardware, Waiting } from "./hardware.js";
import { hostShare } from "./host-share.js";
import { DeviceDriver } from "./link/device-driver.js";
import { DeviceDrivers } from "./link/device-drivers.js";
import type { Traffic } from "./link/link.js";
import { Pacer } from "./pacer.js";
import { ProcessEffects } from "./process-effects.js";
import { readRestsFrom } from "./resting.js";
import { Session } from "./session.js";
import { Traps } from "./traps.js";
import { Watches } from "./watches.js";

export interface Attached {
  readonly hardware: Hardware;
  readonly device: Device;
  /** Whether the device works while the host does. */
  readonly overlaps: boolean;
}

export interface HybridOptions {
  readonly print: (text: string) => void;
  readonly oracle: DependenceOracle;
  readonly idleRule: IdleRule | undefined;
  readonly stallSeed: number;
  readonly runAhead: boolean;
}

/** What the target cycles cost, without start-up and the final readback. */
export interface Usage extends Traffic {
  readonly fpgaCycles: number;
}

/** An observer sees about this many words of the memories in each cycle, on average. */
const OBSERVED_WORDS_PER_CYCLE = 1024;
/** A run that may go idle is checked after this many cycles or this share of those so far, whichever is more. */
const IDLE_CHECKS = { cycles: 64, share: 1 / 8 };

export class HybridSimulation implements Simulation {
  readonly design: Design;
  idle = false;
  onSettled: (() => void) | undefined;
  /** While `onSettled` runs: whether memories are up to date too. Large ones are not in every cycle. */
  memoriesAreCurrent = false;
  /** Called after the last cycle, once all state is back on the host and before any `final` runs. */
  onFinalState: (() => void) | undefined;
  /** The same, for work that needs the devices. */
  beforeFinals: ((kernel: Kernel) => Waiting) | undefined;
  /** In the order of the devices, as is `usage`, which is known once the run has finished. */
  readonly drivers: readonly DeviceDriver[];
  usage: readonly Usage[] = [];
  private readonly kernel: Kernel;
  private readonly effects: EffectQueue;
  private readonly traps: Traps;
  private readonly together: DeviceDrivers;
  private readonly pacer: Pacer;
  private readonly processEffects: ProcessEffects;
  /** For when the queue is no longer needed. */
  private readonly directEffects: Effects;
  private baseline: Usage[] | undefined;

  /** Settles the first cycle in software, to find the drivers, before it puts the traps on. */
  constructor(
    devices: readonly Attached[],
    private readonly options: HybridOptions,
  ) {
    const { design, ownership } = devices[0]!.hardware;
    const kernel = (this.kernel = new Kernel(design, { print: options.print, stop: () => {} }, options.oracle));
    this.design = design;
    withinRun(kernel, () => kernel.discoverDrivers());
    const effects = (this.effects = new EffectQueue(options.print));
    this.traps = new Traps(ownership, (error) => this.endWith(error));
    const watches = new Watches(ownership, this.traps);
    this.drivers = devices.map(
      ({ hardware, device, overlaps }) => new DeviceDriver(hardware, new Session(hardware, device, effects, watches), overlaps),
    );
    this.together = new DeviceDrivers(this.drivers, kernel, effects);
    this.pacer = new Pacer(this.together, kernel, effects, watches, options.runAhead);
    this.directEffects = { print: options.print, stop: (code) => void (effects.exitCode ??= code) };
    this.processEffects = new ProcessEffects(kernel, effects, this.pacer, this.directEffects);
    kernel.runOnly(hostShare(this.drivers));
    kernel.effects = this.pacer.softwareEffects(options.print);
  }

  get cycle(): number {
    return this.kernel.cycle;
  }

  get exitCode(): number | undefined {
    return this.effects.exitCode;
  }

  /** Whether a `stop` ended the cycles. One in `final` does not count. */
  get hasStopped(): boolean {
    return this.effects.lastCycle < Infinity;
  }

  /** Lets `action` see the host's copies of the fields that are in hardware. */
  withFieldsOpen<T>(action: () => T): T {
    return this.traps.peeking(
      this.traps.slots.filter((slot) => !this.isHidden(slot)),
      action,
    );
  }

  advance(limit: number): void | Promise<void> {
    return complete(this.runUntil(limit), (action) => this.processEffects.during(action));
  }

  finish(): void | Promise<void> {
    return complete(this.runFinals(), (action) => withinRun(this.kernel, action));
  }

  /** Gives the model's objects their plain fields back. */
  close(): void {
    this.traps.remove();
  }

  /** Code that is no process, such as a timer, only gets the error. */
  private endWith(error: GraftError): void {
    const { cycle, design } = this.kernel;
    const { process } = design.board;
    if (!process || !isRunning()) return;
    this.effects.add(cycle, orderOf(process), { fault: faultFrom(error, cycle, process) });
    // Output that does not wait in the queue would still get out.
    if (!this.pacer.holdsOutput) this.kernel.effects = { ...this.kernel.effects, print() {} };
  }

  private isHidden(slot: Slot): boolean {
    return this.drivers.some(({ session }) => session.mirror.isHidden(slot));
  }

  private measure(): Usage[] {
    return this.drivers.map(({ link }) => ({ ...link.traffic, fpgaCycles: link.device.fpgaCycles() }));
  }

  private *runUntil(limit: number): Waiting {
    const { onSettled, pacer } = this;
    if (!this.baseline) {
      for (const { session } of this.drivers) yield* session.greet(this.options.stallSeed);
      this.baseline = this.measure();
    }
    pacer.observer = onSettled && { beforeCycle: () => this.fetchForObserver(), onSettled: () => this.withFieldsOpen(onSettled) };
    const { idleRule } = this.options;
    yield* idleRule && limit > this.cycle ? this.runUntilIdle(limit, idleRule) : pacer.runUntil(limit);
  }

  /** Running past the end does no harm, except that an observer would see it. */
  private *runUntilIdle(limit: number, rule: IdleRule): Waiting {
    const { kernel } = this;
    while (kernel.cycle < limit && !this.hasStopped && !this.idle) {
      const soFar = kernel.cycle - (this.design.resumption?.cycle ?? 0);
      const step = this.onSettled ? 1 : Math.max(IDLE_CHECKS.cycles, Math.floor(soFar * IDLE_CHECKS.share));
      yield* this.pacer.runUntil(Math.min(limit, kernel.cycle + step));
      if (rule.endOfRun(kernel.cycle, kernel.threads.restsFrom) === undefined) continue;
      yield* this.together.catchUp();
      const end = this.hasStopped ? undefined : rule.endOfRun(kernel.cycle, yield* readRestsFrom(kernel, this.drivers));
      this.idle = end !== undefined;
      kernel.cycle = end ?? kernel.cycle;
    }
  }

  private *fetchForObserver(): Waiting {
    const mirrors = this.drivers.map(({ session }) => session.mirror);
    const words = mirrors.flatMap(({ readable }) => readable.regions).reduce((sum, { depth }) => sum + depth, 0);
    this.memoriesAreCurrent =
      this.cycle % Math.ceil(1 + words / OBSERVED_WORDS_PER_CYCLE) === 0 || words < OBSERVED_WORDS_PER_CYCLE;
    for (const mirror of mirrors)
      yield* mirror.fetch({ slots: mirror.readable.slots, regions: this.memoriesAreCurrent ? mirror.readable.regions : [] });
  }

  private *runFinals(): Waiting {
    const { kernel, drivers } = this;
    yield* this.runUntil(0);
    this.pacer.checkConstants(true);
    yield* this.together.catchUp();
    this.usage = this.measure().map((after, i) => difference(after, this.baseline![i]!));
    for (const { session } of drivers) yield* session.mirror.fetchAll();
    for (const { tokens } of drivers) tokens.showDelayedValues();
    this.traps.openForFinals((slot) => this.isHidden(slot));
    this.onFinalState?.();
    if (this.beforeFinals) yield* this.beforeFinals(kernel);
    const { directEffects, traps } = this;
    const requireUnsprung = (): void => {
      if (traps.sprungInFinal) throw traps.sprungInFinal;
    };
    kernel.effects = { ...directEffects, print: (text) => (requireUnsprung(), directEffects.print(text)) };
    kernel.runFinals(requireUnsprung);
  }
}

function difference(after: Usage, before: Usage): Usage {
  return Object.fromEntries(
    Object.entries(after).map(([key, count]) => [key, count - before[key as keyof Usage]]),
  ) as unknown as Usage;
}
