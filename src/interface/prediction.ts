// How often the two sides must meet in a target cycle, worked out by following tokens without their values.
import type { Net } from "../sim/net.js";
import { CallOrder } from "./calls.js";
import type { ChannelPlan } from "./channels.js";
import type { Compiled } from "../hdl-gen/compile.js";
import { compositionOf, isBlocking } from "./interfaces.js";
import type { InterfaceName } from "./interfaces.js";

/** For each signal that a software `comb` drives: everything that the process reads, and what that signal alone needs. */
export type SoftwareLogic = ReadonlyMap<Net, { readonly reads: readonly Net[]; exact(): readonly Net[] }>;

export interface Prediction {
  readonly roundTrips: number;
  readonly framesDown: number;
  /** At least this many: logs, and outputs that are ready at different times, add to it. */
  readonly framesUp: number;
  /** The combinational path with the most crossings, from its start. */
  readonly longestPath: readonly Net[];
}

export interface PredictionInputs {
  readonly compiled: Compiled;
  readonly plan: ChannelPlan;
  readonly interfaceName: InterfaceName;
  readonly software: SoftwareLogic;
  readonly transplants: boolean;
}

/** For a run with no run-ahead, stalls or transplant calls. */
export function predict(inputs: PredictionInputs): Prediction {
  // A cycle's last frame may travel with the next cycle's first, so cycles can alternate between two patterns.
  const [first, second, third] = followCycles(inputs, 3) as [Cycle, Cycle, Cycle];
  const mean = (count: (cycle: Cycle) => number): number => (count(second) + count(third)) / 2;
  return {
    roundTrips: mean(({ trips }) => trips),
    framesDown: mean(({ trips, isFinished }) => trips + Number(!isFinished)),
    framesUp: mean(({ trips, endsOnItsOwn }) => trips + Number(endsOnItsOwn)),
    longestPath: first.longestPath,
  };
}

function followCycles(inputs: PredictionInputs, count: number): Cycle[] {
  const cycles: Cycle[] = [];
  while (cycles.length < count) cycles.push(new Cycle(inputs, cycles.at(-1)?.isFinished ?? true));
  return cycles;
}

class Cycle {
  trips = 0;
  /** Whether the device has ended the cycle by the time the host has. */
  isFinished = false;
  /** Whether its last outputs also let it end, so that one more frame follows them. */
  endsOnItsOwn = false;
  /** What the host has, each with the signal that it last waited for. */
  private readonly known = new Map<Net, Net | undefined>();
  private readonly arrivals = new Map<Net, number>();
  private readonly sent = new Set<Net>();
  private readonly awaited: Set<Net>;

  constructor(
    private readonly inputs: PredictionInputs,
    previousFinished: boolean,
  ) {
    const { plan, compiled, interfaceName, transplants } = inputs;
    const calls = interfaceName === "bl-none" ? new CallOrder(compiled, plan) : undefined;
    this.awaited = new Set(plan.up.filter(({ isImmediate }) => isImmediate).map(({ net }) => net));
    calls?.beginCycle();
    if (previousFinished) this.receive(false);
    for (;;) {
      this.settleSoftware();
      const call = calls?.nextComb((net) => this.has(net));
      if (!call && [...this.awaited].every((net) => this.known.has(net))) break;
      const before = this.known.size + this.sent.size;
      for (const net of call ?? plan.down) if (this.has(net)) this.sent.add(net);
      this.trips++;
      this.receive(true);
      if (!call && this.known.size + this.sent.size === before) break;
    }
    const composesAll = compositionOf(interfaceName) === "mc";
    this.isFinished = this.endsOnItsOwn =
      (composesAll || !!calls?.isDone) && this.trips > 0 && this.sent.size === plan.down.length;
    if (this.isFinished || (composesAll && this.trips > 0 && !transplants)) return;
    this.trips += isBlocking(interfaceName) ? Math.max(1, calls?.clocked.length ?? 1) : 1;
    this.isFinished = true;
  }

  private has(net: Net): boolean {
    return this.known.has(net) || !(this.awaited.has(net) || this.inputs.software.has(net));
  }

  private learn(net: Net, needs: readonly Net[]): void {
    const latest = needs.reduce<Net | undefined>(
      (best, need) => (!best || (this.arrivals.get(need) ?? -1) > (this.arrivals.get(best) ?? -1) ? need : best),
      undefined,
    );
    this.known.set(net, latest);
    this.arrivals.set(net, this.known.size);
  }

  private receive(hasBegun: boolean): void {
    for (const { net, needs, waitsForBegin } of this.inputs.plan.up) {
      if (!this.known.has(net) && (hasBegun || !waitsForBegin) && needs.every((need) => this.sent.has(need)))
        this.learn(net, needs);
    }
  }

  private settleSoftware(): void {
    const { software, plan } = this.inputs;
    for (let before = -1; before !== this.known.size;) {
      before = this.known.size;
      const waiting = [...software].filter(([net]) => !this.known.has(net));
      for (const [net, { reads }] of waiting) if (reads.every((read) => this.has(read))) this.learn(net, reads);
      // As in the kernel, a process gives an output early only when nothing else can happen.
      const isComing = plan.up.some(({ net, needs }) => !this.known.has(net) && needs.every((need) => this.has(need)));
      if (before !== this.known.size || isComing) continue;
      for (const [net, { exact }] of waiting) if (exact().every((need) => this.has(need))) this.learn(net, exact());
    }
  }

  get longestPath(): Net[] {
    const path: Net[] = [];
    for (let net = [...this.known.keys()].findLast((known) => this.awaited.has(known)); net; net = this.known.get(net))
      path.unshift(net);
    return path.length > 1 ? path : [];
  }
}
