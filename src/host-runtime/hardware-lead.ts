// The two ways in which a lone device runs ahead of the host. Of several, none leads: each needs the others' tokens.
import { BEGIN, COMMIT, Down, QUIET } from "../interface/frames.js";
import type { Kernel } from "../sim/kernel.js";
import type { Waiting } from "./hardware.js";
import { setBit, writeValue } from "./link/bits.js";
import type { Lane } from "./link/lane.js";
import type { Lanes } from "./link/lanes.js";
import { deadlock } from "./link/watchdog.js";
import { hardwareLead } from "./run-ahead.js";

const LONGEST_QUIET_RUN = 2 ** 30;

export class HardwareLead {
  /** How many cycles the device can be given while software is still working. */
  readonly cycles: number;
  private readonly lane: Lane;

  constructor(
    private readonly lanes: Lanes,
    private readonly kernel: Kernel,
  ) {
    this.lane = lanes.all[0]!;
    this.cycles = hardwareLead(this.lane.hardware);
  }

  /** Cycles that the device has been allowed, from the host's on. */
  get granted(): number {
    return this.lane.begun - this.kernel.cycle;
  }

  /** Runs the hardware through the cycles whose inputs are already in the connections with latency. */
  *sendAhead(limit: number): Waiting {
    const { lane } = this;
    const { cycle, lines } = this.kernel;
    const { link, hardware } = lane;
    const lineInto = new Map(lines.map((line) => [line.delay.to, line]));
    for (; lane.begun < Math.min(limit, cycle + this.cycles) && !link.full; lane.begun++) {
      const frame = link.add(Down.tokens, 1);
      link.words[frame]! |= BEGIN | COMMIT;
      for (const field of hardware.layout.down)
        writeValue(link.words, frame, field, lineInto.get(field.net)!.at(lane.begun - cycle));
    }
    yield* this.lanes.exchange();
  }

  /** For how many cycles software is sure to do nothing, unless a signal that a thread awaits becomes true. */
  quietCycles(limit: number): number {
    const { kernel } = this;
    const { plan, layout, ownership } = this.lane.hardware;
    if (!kernel.onlySleeps || this.granted > 0 || plan.remoteDelays.length > 0 || ownership.transplantsUsePorts) return 0;
    for (const { net } of kernel.threads.waiting.keys()) if (!layout.wakeBits.has(net) && (!net.settled || net.peek())) return 0;
    return Math.min(kernel.threads.nextTimedWake(kernel.cycle) - kernel.cycle, limit - kernel.cycle, LONGEST_QUIET_RUN);
  }

  *runQuietly(cycles: number): Waiting {
    const { kernel, lanes, lane } = this;
    const { link, tokens, session } = lane;
    const { wakeBits } = lane.hardware.layout;
    if (lane.isOwed) yield* lanes.exchange();
    if (lanes.isOver) return;
    const end = kernel.cycle + cycles;
    const frame = link.add(Down.tokens, cycles);
    link.words[frame]! |= BEGIN | COMMIT | QUIET;
    for (const { net } of kernel.threads.waiting.keys()) if (wakeBits.has(net)) setBit(link.words, frame, wakeBits.get(net)!);
    tokens.clear();
    tokens.beginCycle(kernel.cycle, false);
    tokens.send(frame);
    lane.begun = end;
    yield* lanes.exchange();
    yield* session.serveTransplants(Infinity, cycles, (cycle) => void (kernel.cycle = cycle));
    kernel.cycle = link.woke ? (tokens.firstArrival ?? link.cycle) : link.cycle;
    lane.begun = kernel.cycle + Number(link.woke);
    session.effects.commit(link.woke ? kernel.cycle : Infinity);
    if (!link.woke && kernel.cycle < end && session.effects.lastCycle === Infinity) throw deadlock([lane]);
  }
}
