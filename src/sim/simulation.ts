import { withinRun } from "./effects.js";
import type { Design } from "./elaborate.js";
import type { IdleRule } from "./idle.js";
import { Kernel } from "./kernel.js";
import type { DependenceOracle } from "./settler.js";

/** A model that is being run, in software or across a cut. */
export interface Simulation {
  readonly design: Design;
  /** Cycles completed. */
  readonly cycle: number;
  /** Set by the model's first `stop`, once that cycle is complete. */
  readonly exitCode: number | undefined;
  /** Whether the run has ended because nothing will ever run again. That takes an `IdleRule`. */
  readonly idle: boolean;
  /** Called in each cycle once signals have settled, before any clocked process runs. */
  onSettled: (() => void) | undefined;
  /** Runs until `cycle` reaches `limit`, or the model stops or goes idle. Throws a `Fault`. */
  advance(limit: number): void | Promise<void>;
  /** Runs the `final` processes. */
  finish(): void | Promise<void>;
}

export class SoftwareSimulation implements Simulation {
  exitCode: number | undefined;
  idle = false;
  onSettled: (() => void) | undefined;
  /** Called after the last cycle. */
  beforeFinals: (() => void) | undefined;
  readonly kernel: Kernel;
  private started = false;

  constructor(
    readonly design: Design,
    print: (text: string) => void,
    oracle: DependenceOracle,
    private readonly idleRule?: IdleRule,
  ) {
    this.kernel = new Kernel(design, { print, stop: (code) => void (this.exitCode ??= code) }, oracle);
  }

  get cycle(): number {
    return this.kernel.cycle;
  }

  private nextWake(): number {
    const { threads, cycle } = this.kernel;
    for (const port of threads.waiting.keys()) if (port.net.peek()) return cycle;
    return threads.nextTimedWake(cycle);
  }

  advance(limit: number): void {
    const { kernel, onSettled, idleRule } = this;
    const maySkip = kernel.onlySleeps && !onSettled;
    withinRun(kernel, () => {
      this.start();
      while (kernel.cycle < limit && this.exitCode === undefined && !this.idle) {
        if (maySkip) {
          const wake = this.nextWake();
          this.idle = wake === Infinity && (idleRule !== undefined || limit === Infinity);
          if (this.idle) return;
          kernel.cycle = Math.min(limit, wake);
          if (wake >= limit) return;
        }
        kernel.beginCycle();
        kernel.settle();
        onSettled?.();
        kernel.runClocked();
        kernel.endCycle();
        if (idleRule && !maySkip) this.endIfIdle(idleRule);
      }
    });
  }

  private endIfIdle(rule: IdleRule): void {
    const { kernel } = this;
    const end = rule.endOfRun(kernel.cycle, kernel.threads.restsFrom);
    this.idle = end !== undefined;
    kernel.cycle = end ?? kernel.cycle;
  }

  private start(): void {
    if (!this.started) this.kernel.discoverDrivers();
    this.started = true;
  }

  finish(): void {
    withinRun(this.kernel, () => {
      this.start();
      this.beforeFinals?.();
      this.kernel.runFinals();
    });
  }
}
