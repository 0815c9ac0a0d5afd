// All the devices together. They get their batches before the host waits for any, so those that can work side by side do.
import type { Kernel } from "../../sim/kernel.js";
import type { EffectQueue } from "../effect-queue.js";
import { DONE } from "../hardware.js";
import type { Waiting } from "../hardware.js";
import type { DeviceDriver } from "./device-driver.js";
import { deadlock } from "./watchdog.js";

export class DeviceDrivers {
  /** Devices on the host's thread are first, since they run only while it waits for them. */
  readonly all: readonly DeviceDriver[];

  constructor(
    drivers: readonly DeviceDriver[],
    private readonly kernel: Kernel,
    private readonly effects: EffectQueue,
  ) {
    this.all = drivers.toSorted((a, b) => Number(a.overlaps) - Number(b.overlaps));
  }

  /** The earliest cycle that a device has yet to finish. */
  get cycle(): number {
    const { all } = this;
    let earliest = all[0]!.link.cycle;
    for (let i = 1; i < all.length; i++) earliest = Math.min(earliest, all[i]!.link.cycle);
    return earliest;
  }

  get isOwed(): boolean {
    return this.all.some((driver) => driver.isOwed);
  }

  /** Whether the run turns out to have ended before the clocked processes of the host's cycle. */
  get isOver(): boolean {
    const { effects, kernel } = this;
    return effects.lastCycle < kernel.cycle || effects.faultedBefore(kernel.cycle, 0);
  }

  /** Sends every batch that has been gathered, and takes in every reply. */
  exchange(): Waiting {
    const { all } = this;
    for (let i = 0; i < all.length; i++) if (all[i]!.link.gathered > 0) all[i]!.submit();
    for (let i = 0; i < all.length; i++) {
      const waiting = all[i]!.link.inFlight ? all[i]!.collect() : DONE;
      if (waiting !== DONE) return this.finishExchange(waiting);
    }
    this.takeStock();
    return DONE;
  }

  /** Waits for the devices to do all that they have been asked, and lets every effect out. */
  *catchUp(): Waiting {
    if (this.isOwed) yield* this.exchange();
    this.effects.commit(Infinity);
    if (this.cycle < this.kernel.cycle) throw deadlock(this.all);
  }

  private *finishExchange(waiting: Waiting): Waiting {
    yield* waiting;
    for (const driver of this.all) if (driver.link.inFlight) yield* driver.collect();
    this.takeStock();
  }

  private takeStock(): void {
    const { cycle, effects, kernel } = this;
    effects.commit(Math.min(cycle, kernel.cycle));
    if (cycle < kernel.cycle && effects.lastCycle === Infinity) throw deadlock(this.all);
  }
}
