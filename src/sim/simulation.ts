import { withinRun } from "./effects.js";
import type { Design } from "./elaborate.js";
import { Kernel } from "./kernel.js";
import type { DependenceOracle } from "./settler.js";

/** A model that is being run, in software or across a cut. */
export interface Simulation {
  readonly design: Design;
  /** Cycles completed. */
  readonly cycle: number;
  /** Set by the model's first `stop`, once that cycle is complete. */
  readonly exitCode: number | undefined;
  /** Called in each cycle once signals have settled, before any clocked process runs. */
  onSettled: (() => void) | undefined;
  /** Runs until `cycle` reaches `limit`, or the model stops. With no limit, it also returns once nothing can run. Throws a `Fault`. */
  advance(limit: number): void | Promise<void>;
  /** Runs the `final` processes. */
  finish(): void | Promise<void>;
}

export class SoftwareSimulation implements Simulation {
  exitCode: number | undefined;
  onSettled: (() => void) | undefined;
  /** Called after the last cycle. */
  beforeFinals: (() => void) | undefined;
  readonly kernel: Kernel;
  private started = false;

  constructor(
    readonly design: Design,
    print: (text: string) => void,
    oracle: DependenceOracle,
  ) {
    this.kernel = new Kernel(design, { print, stop: (code) => void (this.exitCode ??= code) }, oracle);
  }

  get cycle(): number {
    return this.kernel.cycle;
  }

  /** Whether nothing will ever run again. */
  get idle(): boolean {
    return this.kernel.onlySleeps && this.nextWake() === Infinity;
  }

  private nextWake(): number {
    const { threads, cycle } = this.kernel;
    for (const port of threads.waiting.keys()) if (port.net.peek()) return cycle;
    return threads.nextTimedWake(cycle);
  }

  advance(limit: number): void {
    const { kernel, onSettled } = this;
    const maySkip = kernel.onlySleeps && !onSettled;
    withinRun(kernel, () => {
      this.start();
      while (kernel.cycle < limit && this.exitCode === undefined) {
        if (maySkip) {
          const next = Math.min(limit, this.nextWake());
          if (next < Infinity) kernel.cycle = next;
          if (next === limit) return;
        }
        kernel.beginCycle();
        kernel.settle();
        onSettled?.();
        kernel.runClocked();
        kernel.endCycle();
      }
    });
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
