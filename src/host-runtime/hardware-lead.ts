// The two ways in which a lone device runs ahead of the host. Of several, none leads: each needs the others' tokens.
import { BEGIN, COMMIT, Down, QUIET } from "../interface/frames.js";
import type { Kernel } from "../sim/kernel.js";
import type { Waiting } from "./hardware.js";
import { setBit, writeValue } from "./link/bits.js";
import type { DeviceDriver } from "./link/device-driver.js";
import type { DeviceDrivers } from "./link/device-drivers.js";
import { deadlock } from "./link/watchdog.js";
import { hardwareLead } from "./run-ahead.js";

const LONGEST_QUIET_RUN = 2 ** 30;

export class HardwareLead {
  /** How many cycles the device can be given while software is still working. */
  readonly cycles: number;
  private readonly driver: DeviceDriver;

  constructor(
    private readonly drivers: DeviceDrivers,
    private readonly kernel: Kernel,
  ) {
    this.driver = drivers.all[0]!;
    this.cycles = hardwareLead(this.driver.hardware);
  }

  /** Cycles that the device has been allowed, from the host's on. */
  get granted(): number {
    return this.driver.begun - this.kernel.cycle;
  }

  /** Runs the hardware through the cycles whose inputs are already in the connections with latency. */
  *sendAhead(limit: number): Waiting {
    const { driver } = this;
    const { cycle, lines } = this.kernel;
    const { link, hardware } = driver;
    const lineInto = new Map(lines.map((line) => [line.delay.to, line]));
    for (; driver.begun < Math.min(limit, cycle + this.cycles) && !link.full; driver.begun++) {
      const frame = link.add(Down.tokens, 1);
      link.words[frame]! |= BEGIN | COMMIT;
      for (const field of hardware.layout.down)
        writeValue(link.words, frame, field, lineInto.get(field.net)!.at(driver.begun - cycle));
    }
    yield* this.drivers.exchange();
  }

  /** For how many cycles software is sure to do nothing, unless a signal that a thread awaits becomes true. */
  quietCycles(limit: number): number {
    const { kernel } = this;
    const { plan, layout, ownership } = this.driver.hardware;
    if (!kernel.onlySleeps || this.granted > 0 || plan.remoteDelays.length > 0 || ownership.transplantsUsePorts) return 0;
    for (const { net } of kernel.threads.waiting.keys()) if (!layout.wakeBits.has(net) && (!net.settled || net.peek())) return 0;
    return Math.min(kernel.threads.nextTimedWake(kernel.cycle) - kernel.cycle, limit - kernel.cycle, LONGEST_QUIET_RUN);
  }

  *runQuietly(cycles: number): Waiting {
    const { kernel, drivers, driver } = this;
    const { link, tokens, session } = driver;
    const { wakeBits } = driver.hardware.layout;
    if (driver.isOwed) yield* drivers.exchange();
    if (drivers.isOver) return;
    const end = kernel.cycle + cycles;
    const frame = link.add(Down.tokens, cycles);
    link.words[frame]! |= BEGIN | COMMIT | QUIET;
    for (const { net } of kernel.threads.waiting.keys()) if (wakeBits.has(net)) setBit(link.words, frame, wakeBits.get(net)!);
    tokens.clear();
    tokens.beginCycle(kernel.cycle, false);
    tokens.send(frame);
    driver.begun = end;
    yield* drivers.exchange();
    yield* session.serveTransplants(Infinity, cycles, (cycle) => void (kernel.cycle = cycle));
    kernel.cycle = link.woke ? (tokens.firstArrival ?? link.cycle) : link.cycle;
    driver.begun = kernel.cycle + Number(link.woke);
    session.effects.commit(link.woke ? kernel.cycle : Infinity);
    if (!link.woke && kernel.cycle < end && session.effects.lastCycle === Infinity) throw deadlock([driver]);
  }
}
