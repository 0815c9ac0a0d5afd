import type { CombRunner } from "./comb-runner.js";
import { Fault, combinationalLoop } from "./faults.js";
import type { Hop } from "./faults.js";
import type { Board, Net } from "./net.js";
import type { ProcessPart } from "./processes.js";
import { leavesOf } from "./types.js";

/** The nets that each output of a `comb` depends on, or undefined if its code cannot be analysed. */
export type DependenceOracle = (process: ProcessPart) => ReadonlyMap<Net, readonly Net[]> | undefined;

/** A net that a device supplies, once the nets in `needs` have settled. */
export interface RemoteNet {
  readonly needs: readonly Net[];
  readonly hop: Hop;
}

interface Step {
  readonly process: ProcessPart;
  /** For a step that settles only some outputs: which, and the inputs known to decide them. */
  readonly early?: { readonly nets: readonly Net[]; readonly needs: readonly Net[] | undefined };
  /** Remote nets that the process has been seen to wait for. */
  readonly awaits: readonly Net[];
}

/**
 * Settles combinational processes. It learns an order in which each finds its inputs ready, and replays that
 * as a static schedule. A cycle whose data takes a process down another path is worked out afresh.
 */
export class Settler {
  private schedule: Step[] = [];
  private position = 0;
  /** Set while the schedule is being learned. */
  private search: { ready: ProcessPart[]; readonly blocked: Map<ProcessPart, Net>; readonly waiters: Map<Net, ProcessPart[]> } | undefined;
  private scheduleIsWhole = false;
  private readonly awaitedBy = new Map<ProcessPart, Net[]>();
  private readonly failures: { process: ProcessPart; fault: Fault }[] = [];
  private readonly promiseLoops = new Map<Net, Hop[]>();
  /** Given blocked nets that nothing is known to drive, says which to take as settled. */
  assumeSettled: ((nets: Net[], blocked: ProcessPart[]) => Net[]) | undefined;

  constructor(
    private readonly board: Board,
    private readonly runner: CombRunner,
    private readonly combs: readonly ProcessPart[],
    private readonly clock: { readonly cycle: number },
    private readonly oracle: DependenceOracle,
    private readonly remote: ReadonlyMap<Net, RemoteNet> = new Map(),
  ) {}

  /** Starts a cycle. The caller has advanced the board's stamp. */
  begin(relearn: boolean = false): void {
    this.position = 0;
    this.search = undefined;
    if (relearn || !this.scheduleIsWhole) this.startSearch();
  }

  /** Goes as far as it can. Returns false if it needs a remote net that is on its way. */
  settle(): boolean {
    const settled = this.search ? this.continueSearch() : this.replay();
    if (this.runner.brokenPromise) throw this.brokenPromiseFault(this.runner.brokenPromise);
    return settled;
  }

  private replay(): boolean {
    const { schedule, runner } = this;
    for (; this.position < schedule.length; this.position++) {
      const { process, early, awaits } = schedule[this.position]!;
      if (awaits.length > 0 && awaits.some((net) => !net.settled && this.isOnItsWay(net))) return false;
      if (early ? this.settleEarly(process, early.nets, early.needs) : this.tryComplete(process) && !runner.blockedOn) continue;
      this.startSearch();
      return this.continueSearch();
    }
    return true;
  }

  private tryComplete(process: ProcessPart): boolean {
    try {
      return this.runner.complete(process);
    } catch {
      // The search runs it again, and picks among failures in an order that no schedule affects.
      return false;
    }
  }

  private startSearch(): void {
    const unfinished = this.schedule.splice(this.position).filter((step) => !step.early).map((step) => step.process);
    const ready = this.scheduleIsWhole ? unfinished : [...this.combs];
    this.search = { ready, blocked: new Map(), waiters: new Map() };
    this.scheduleIsWhole = false;
    this.failures.length = 0;
  }

  private continueSearch(): boolean {
    const { blocked, waiters } = this.search!;
    for (;;) {
      this.wake([...waiters.keys()].filter((net) => net.settled));
      this.runReady();
      const stuck = [...waiters.keys()];
      if (stuck.some((net) => this.isOnItsWay(net))) return false;
      const undriven = stuck.filter((net) => !net.driver && !this.remote.has(net));
      if (undriven.length > 0) {
        for (const net of this.assumeSettled!(undriven, [...blocked.keys()])) net.settledAt = this.board.stamp;
      } else if (this.failures.length > 0) {
        throw this.failures.reduce((a, b) => (b.process.order < a.process.order ? b : a)).fault;
      } else if (stuck.length > 0) {
        this.breakLoop(stuck[0]!);
      } else {
        this.position = this.schedule.length;
        this.search = undefined;
        return (this.scheduleIsWhole = true);
      }
    }
  }

  private runReady(): void {
    const { ready, blocked, waiters } = this.search!;
    for (const process of ready) {
      try {
        if (this.runner.complete(process)) {
          this.schedule.push({ process, awaits: this.awaitedBy.get(process) ?? [] });
          this.wake(process.drives);
          continue;
        }
      } catch (fault) {
        this.failures.push({ process, fault: fault as Fault });
        continue;
      }
      const net = this.runner.blockedOn!;
      blocked.set(process, net);
      if (!waiters.get(net)?.push(process)) waiters.set(net, [process]);
      if (this.remote.has(net)) this.awaitedBy.set(process, [...new Set(this.awaitedBy.get(process)).add(net)]);
    }
    ready.length = 0;
  }

  private wake(nets: readonly Net[]): void {
    const { ready, blocked, waiters } = this.search!;
    for (const net of nets) {
      for (const process of waiters.get(net) ?? []) {
        blocked.delete(process);
        ready.push(process);
      }
      waiters.delete(net);
    }
  }

  private isOnItsWay(net: Net): boolean {
    return this.remote.get(net)?.needs.every((need) => need.settled) ?? false;
  }

  /** Processes wait on each other. That is legal if one of them can give an output before it has all its inputs. */
  private breakLoop(start: Net): void {
    const { blocked } = this.search!;
    const seen = new Set<Net>();
    let net: Net | undefined = start;
    while (!seen.has(net)) {
      seen.add(net);
      const needs: readonly Net[] | undefined = this.remote.get(net)?.needs ?? this.oracle(net.driver!)?.get(net);
      const missing: Net | undefined = needs?.find((need) => !need.settled && (need.driver ?? this.remote.has(need)));
      if (!missing && !net.driver) return this.awaitRemote(net);
      if (!missing && needs && this.scheduleEarly(net, needs)) return;
      net = missing ?? blocked.get(net.driver!)!;
    }
    const loop = [...seen].slice([...seen].indexOf(net));
    const hops = loop.map((member) => this.hopOf(member));
    const early = loop.find((member) => member.driver && this.scheduleEarly(member, undefined));
    if (!early) throw new Fault(this.clock.cycle, hops[0]!.process, combinationalLoop(hops));
    this.promiseLoops.set(early, hops);
  }

  /** Makes the search pause for a net that no process has blocked on yet. */
  private awaitRemote(net: Net): void {
    this.search!.waiters.set(net, []);
  }

  private hopOf(net: Net): Hop {
    return this.remote.get(net)?.hop ?? { net, process: net.driver!.name, position: net.driver!.site.position };
  }

  private scheduleEarly(net: Net, needs: readonly Net[] | undefined): boolean {
    const process = net.driver!;
    // While drivers are being discovered, an input with none so far is taken as it stands.
    for (const need of needs ?? []) need.settledAt = Math.max(need.settledAt, this.board.stamp);
    if (!this.settleEarly(process, [net], needs)) return false;
    this.schedule.push({ process, early: { nets: [net], needs }, awaits: needs?.filter((need) => this.remote.has(need)) ?? [] });
    return true;
  }

  private settleEarly(process: ProcessPart, nets: readonly Net[], needs: readonly Net[] | undefined): boolean {
    if (!needs) return this.runner.promise(process, nets, false);
    if (!needs.every((need) => need.settled)) return false;
    return this.runner.promise(process, nets, true) || this.retryWithOtherGuesses(process, nets);
  }

  /** The stale value of an input that does not matter to `nets` made the process throw. */
  private retryWithOtherGuesses(process: ProcessPart, nets: readonly Net[]): boolean {
    const unsettled = new Set([...this.oracle(process)!.values()].flat().filter((net) => !net.settled));
    if (this.runner.blockedOn && !this.runner.blockedOn.settled) unsettled.add(this.runner.blockedOn);
    return [1, 0, 2, -1].some((guess) => {
      for (const net of unsettled) net.force(filledWith(net, guess));
      return this.runner.promise(process, nets, true);
    });
  }

  private brokenPromiseFault(net: Net): Fault {
    this.runner.brokenPromise = undefined;
    return new Fault(this.clock.cycle, net.driver!.name, combinationalLoop(this.promiseLoops.get(net) ?? [this.hopOf(net)]));
  }
}

function filledWith({ source: { type } }: Net, guess: number): unknown {
  const holder: Record<string | number, unknown> = { value: type.zero() };
  for (const { path, layout } of leavesOf(type, ["value"])) {
    const parent = path.slice(0, -1).reduce((outer, key) => outer[key] as typeof holder, holder);
    parent[path.at(-1)!] = layout.kind === "bool" ? guess > 0 : layout.big ? BigInt(guess) : guess;
  }
  return type.wrap(holder.value);
}
