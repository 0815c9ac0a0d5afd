// What software does to the Node process: writes to its streams, and `process.exit`. Both take their place in the queue of
// effects, since the two sides are seldom in the same cycle.
import { withinRun } from "../sim/effects.js";
import { Fault } from "../sim/faults.js";
import type { Effects, Kernel } from "../sim/kernel.js";
import { divertingWrites } from "../sim/standard-streams.js";
import { orderOf } from "./effect-queue.js";
import type { EffectQueue } from "./effect-queue.js";
import type { Pacer } from "./pacer.js";

/** Like any fault, it ends the run at once unless an earlier cycle or process turns out to have ended it. */
class Exit extends Fault {
  constructor(
    cycle: number,
    process: string,
    readonly status: number,
  ) {
    super(cycle, process, { message: `process.exit(${status}) was called` });
  }
}

export class ProcessEffects {
  private isExiting = false;

  /** `direct` is for the model's own exit listeners, which run when nothing is left in the queue. */
  constructor(
    private readonly kernel: Kernel,
    private readonly effects: EffectQueue,
    private readonly pacer: Pacer,
    private readonly direct: Effects,
  ) {}

  /** Runs a stretch of the model's cycles. */
  during<T>(action: () => T): T {
    try {
      return withinRun(this.kernel, () => this.intercepting(action));
    } catch (thrown) {
      if (!(thrown instanceof Exit)) throw thrown;
      this.prepareFor(thrown);
      return withinRun(this.kernel, () => process.exit(thrown.status));
    }
  }

  /** The event is the one thing that every route to `process.exit` has in common. */
  private intercepting<T>(action: () => T): T {
    const { exitCode } = process;
    const onExit = (status: number): void => this.onExit(status, exitCode);
    process.prependListener("exit", onExit);
    try {
      return this.pacer.holdsOutput ? divertingWrites((write) => this.hold(write), action) : action();
    } finally {
      process.off("exit", onExit);
    }
  }

  /** The place of the running process among those of its cycle, unless the caller is not the model. */
  private get order(): number | undefined {
    const { process } = this.kernel.design.board;
    return process && !this.effects.isReleasing && !this.isExiting ? orderOf(process) : undefined;
  }

  private hold(write: () => void): void {
    const { order } = this;
    if (order === undefined) write();
    else this.effects.add(this.kernel.cycle, order, { write });
  }

  /** Returns to let the process end, with none of the model's `finally` blocks run. Otherwise it unwinds the model's code. */
  private onExit(status: number, earlierStatus: typeof process.exitCode): void {
    const { kernel, order } = this;
    if (order === undefined) return;
    const exit = new Exit(kernel.cycle, kernel.design.board.process!.name, status);
    this.effects.add(exit.cycle, order, { fault: exit });
    let ending: unknown = exit;
    try {
      this.pacer.catchUpAtOnce();
    } catch (thrown) {
      if (thrown === exit) return this.prepareFor(exit);
      ending = thrown;
    }
    // While Node takes the process to be exiting, it drops `nextTick` callbacks and will not tell the listeners again.
    Object.assign(process, { _exiting: false, exitCode: earlierStatus });
    throw ending;
  }

  private prepareFor({ cycle }: Exit): void {
    this.isExiting = true;
    this.kernel.cycle = cycle;
    this.kernel.effects = this.direct;
  }
}
