import { GraftError } from "../reflect/diagnostics.js";
import { CombRunner } from "./comb-runner.js";
import { DelayLine } from "./delay-line.js";
import { pickerOfUndrivenNets } from "./discovery-order.js";
import type { RunContext } from "./effects.js";
import type { Delay, Design } from "./elaborate.js";
import { faultFrom, lacksState, latch, notReadBack, twoDrivers } from "./faults.js";
import { ALWAYS, UNWRITABLE, running as imported } from "./net.js";
import type { Board, Net, Supervisor } from "./net.js";
import type { Port } from "./ports.js";
import type { ProcessPart } from "./processes.js";
import { Registers } from "./registers.js";
import { Settler } from "./settler.js";
import type { DependenceOracle, RemoteNet } from "./settler.js";
import { Thread, ThreadQueue } from "./threads.js";

export interface Effects {
  print(text: string): void;
  stop(code: number): void;
}

/** The part of a design that stays on the host. */
export interface HostShare {
  readonly processes: readonly ProcessPart[];
  readonly delays: readonly Delay[];
  /** Nets that a device sends in every cycle. */
  readonly remote: ReadonlyMap<Net, RemoteNet>;
  /** Every net that a device drives, sent or not, with its driver. */
  readonly foreignDrivers: ReadonlyMap<Net, ProcessPart | undefined>;
}

/** An own constant is quicker than an import. */
const running = imported;
const LAST_ORDER = 2 ** 31 - 1;

/** Runs processes in software. A cycle is `beginCycle`, `settle`, `runClocked`, `endCycle`, inside `withinRun`. */
export class Kernel implements RunContext, Supervisor {
  cycle = 0;
  threads!: ThreadQueue;
  lines!: DelayLine[];
  private readonly board: Board;
  private readonly runner: CombRunner;
  private readonly registers = new Registers();
  private settler!: Settler;
  private combs!: ProcessPart[];
  private clocked!: ProcessPart[];
  /** The order and the body of each clocked process in turn, so that the loop over them touches nothing else. */
  private calls!: (number | (() => unknown))[];
  private ownThreads!: ReadonlySet<ProcessPart>;
  private share!: HostShare;
  private inFinal = false;
  private foundDriver = false;
  private nextAudit = 0;
  /** How far the clocked phase of this cycle has got. */
  private due: readonly Thread[] | undefined;
  private clockedRun = 0;
  private threadsRun = 0;

  constructor(
    readonly design: Design,
    public effects: Effects,
    private readonly oracle: DependenceOracle,
  ) {
    this.board = design.board;
    this.cycle = design.resumption?.cycle ?? 0;
    this.board.supervisor = this;
    this.runner = new CombRunner(this.board, this);
    this.runWhole();
  }

  private runWhole(): void {
    this.runOnly({ processes: this.design.processes, delays: this.design.delays, remote: new Map(), foreignDrivers: new Map() });
  }

  runOnly(share: HostShare): void {
    const ofKind = (kind: string): ProcessPart[] => share.processes.filter((process) => process.kind === kind);
    this.share = share;
    this.combs = ofKind("comb");
    this.clocked = ofKind("clocked");
    this.calls = this.clocked.flatMap(({ order, body }) => [order, body]);
    const { resumption } = this.design;
    const threads = ofKind("thread").map((process) => new Thread(process, resumption));
    this.threads = new ThreadQueue(threads, resumption?.restsFrom);
    this.ownThreads = new Set(ofKind("thread"));
    this.lines = share.delays.map((delay) => new DelayLine(delay));
    this.settler = new Settler(this.board, this.runner, this.combs, this, this.oracle, share.remote);
    for (const net of share.foreignDrivers.keys()) {
      net.driver = undefined;
      net.driverOrder = UNWRITABLE;
      net.settledAt = 0;
    }
  }

  /** Whether cycles in which no thread wakes can be skipped. */
  get onlySleeps(): boolean {
    return this.clocked.length === 0 && this.combs.length === 0 && this.lines.length === 0;
  }

  /**
   * Finds out which nets are combinational, by settling the first cycle until no new driver shows.
   * Until then a process may see inputs that are not final, so its failures do not count.
   */
  discoverDrivers(): void {
    this.runner.auditing = this.board.acceptsClaims = this.board.isDiscovering = true;
    do {
      this.foundDriver = false;
      const fault = this.settleTrial();
      if (fault && !this.foundDriver) this.lookPastFailures();
      if (fault && !this.foundDriver) throw fault;
    } while (this.foundDriver);
    this.board.isDiscovering = false;
    for (const net of this.design.nets) if (!net.driver) net.settledAt = ALWAYS;
  }

  /** Gives the fault, if there is one. */
  private settleTrial(): unknown {
    this.board.stamp++;
    for (const net of this.design.nets) if (net.source.kind !== "input" && net.source.connections.length === 0) net.settledAt = 0;
    this.settler.assumeSettled = pickerOfUndrivenNets(this.design.nets);
    try {
      this.settler.begin(true);
      this.settler.settle();
      return undefined;
    } catch (fault) {
      return fault;
    }
  }

  /** In a loop of processes, a comb that fails on an input with no known driver can hide that very driver. */
  private lookPastFailures(): void {
    this.settler.pressesOn = true;
    this.settleTrial();
    this.settler.pressesOn = false;
    if (this.foundDriver) return;
    for (const process of this.settler.everFailed) {
      for (const net of this.oracle(process)?.keys() ?? []) {
        if (net.driver) continue;
        this.assign(net, process);
        this.foundDriver = true;
      }
    }
  }

  beginCycle(): void {
    if (++this.board.stamp === ALWAYS) this.restartStamps();
    if (this.combs.length === 0) return;
    // Comparing fields is slow, so it is done in ever rarer cycles.
    this.runner.auditing = this.cycle >= this.nextAudit;
    if (this.runner.auditing) this.nextAudit = this.cycle + 1 + (this.cycle >>> 2);
    this.settler.begin();
  }

  /** Keeps stamps in the range that the engine stores unboxed. */
  private restartStamps(): void {
    this.board.stamp = 1;
    for (const net of this.design.nets) if (net.settledAt < ALWAYS) net.settledAt = 0;
  }

  /** Returns false if it needs a net that a device has yet to send. */
  settle(): boolean {
    if (this.combs.length === 0) return true;
    // Discovery has found all that combs drive.
    this.board.acceptsClaims = false;
    const isSettled = this.settler.settle();
    this.board.acceptsClaims = true;
    return isSettled;
  }

  /** Runs the processes that have not run in this cycle, up to the one created as number `last`. */
  runClocked(last: number = LAST_ORDER): void {
    const { board } = this;
    const due = (this.due ??= this.threads.takeDue(this.cycle));
    try {
      for (; this.threadsRun < due.length && due[this.threadsRun]!.process.order <= last; this.threadsRun++) {
        const thread = due[this.threadsRun]!;
        this.runBodies(thread.process.order);
        board.process = thread.process;
        this.threads.resume(thread, this.cycle);
      }
      this.runBodies(last);
    } catch (thrown) {
      throw faultFrom(thrown, this.cycle, board.process!);
    }
  }

  private runBodies(last: number): void {
    const { calls } = this;
    const end = last === LAST_ORDER ? this.clocked.length : this.countClockedUpTo(last);
    for (let at = 2 * this.clockedRun, stop = 2 * end; at < stop; at += 2) {
      running.order = calls[at] as number;
      // Called on its own, so that an unbound method fails instead of changing the list.
      const body = calls[at + 1] as () => unknown;
      body();
    }
    this.clockedRun = end;
  }

  private countClockedUpTo(last: number): number {
    const { clocked } = this;
    let count = this.clockedRun;
    while (count < clocked.length && clocked[count]!.order <= last) count++;
    return count;
  }

  endCycle(): void {
    const { lines } = this;
    const due = this.due!;
    this.due = undefined;
    this.clockedRun = this.threadsRun = 0;
    for (let i = 0; i < lines.length; i++) lines[i]!.push(lines[i]!.delay.from.stored);
    this.takeUpClaims();
    this.registers.commit();
    for (let i = 0; i < due.length; i++) {
      const { drives } = due[i]!.process;
      for (let j = 0; j < drives.length; j++) drives[j]!.commit();
    }
    for (let i = 0; i < lines.length; i++) {
      const line = lines[i]!;
      line.shift();
      line.show();
    }
    this.cycle++;
  }

  /** All state must be on the host by now. What `afterEach` throws counts as the process's. */
  runFinals(afterEach?: () => void): void {
    this.inFinal = true;
    this.board.acceptsClaims = false;
    this.board.letsRead = (net) => this.settleForFinal(net);
    this.board.stamp++;
    for (const process of this.design.processes) {
      if (process.kind !== "final") continue;
      try {
        const { body } = (this.board.process = process);
        body();
        afterEach?.();
      } catch (thrown) {
        throw faultFrom(thrown, this.cycle, process);
      }
    }
    this.board.process = null;
  }

  /** A `final`, or a test after the run, that reads a combinational signal sees it settled on the final state. */
  private settleForFinal(wanted: Net): boolean {
    const { foreignDrivers } = this.share;
    if ((wanted.driver ?? foreignDrivers.get(wanted))?.kind !== "comb") return false;
    const reader = this.board.process;
    for (const [net, driver] of foreignDrivers) if (driver?.kind === "comb") this.assign(net, driver);
    this.runWhole();
    this.runner.auditing = false;
    this.settler.begin();
    try {
      this.settler.settle();
    } catch (fault) {
      if (!lacksState(fault)) throw fault;
      if (!wanted.settled) throw notReadBack(wanted.name, fault.process);
    } finally {
      this.board.process = reader;
    }
    return true;
  }

  refuseRead(net: Net, port: Port<unknown>): unknown {
    const { foreignDrivers, remote } = this.share;
    const outOfReach = (foreignDrivers.has(net) && !remote.has(net)) || (this.inFinal && !net.driver);
    if (this.board.process?.kind === "comb" && !outOfReach) return this.runner.block(net);
    return new GraftError({
      message: `${port.name} is driven in hardware, which does not send it to the host`,
      hint: this.inFinal ? "Set readback = 1 for its module." : "Connect it to an input of the module that reads it.",
    });
  }

  refuseWrite(net: Net, port: Port<unknown>): GraftError {
    const { process } = this.board;
    if (!process || process.kind === "final") return new GraftError(`${port.name} cannot be written after the last cycle`);
    const writer = { message: process.name, position: undefined };
    const [connection] = port.connections;
    const other = this.board.writerOf(net) ?? this.share.foreignDrivers.get(net);
    if (connection)
      return new GraftError(twoDrivers(port.name, { message: connection.from.name, position: connection.site.position }, writer));
    if (port.kind === "input") return new GraftError(`${port.name} is an input, so it cannot be written`);
    if (other) return new GraftError(twoDrivers(port.name, { message: other.name, position: other.site.position }, writer));
    return new GraftError(latch(port.name, process.name, undefined));
  }

  /** Makes drivers of the processes that have written a net for the first time. */
  takeUpClaims(): void {
    const { board } = this;
    if (board.claimed.length === 0) return;
    this.foundDriver = true;
    for (const net of board.claimed.splice(0)) this.assign(net, board.writerOf(net)!);
  }

  private assign(net: Net, process: ProcessPart): void {
    net.driver = process;
    net.driverOrder = process.order;
    if (!this.share.foreignDrivers.has(net) || !process.drives.includes(net)) process.drives.push(net);
    // A thread's nets are committed only in the cycles in which it runs. A transplant writes as a process that is not here.
    if (process.kind !== "comb" && !this.ownThreads.has(process)) this.registers.add(net);
  }

  print(text: string): void {
    this.effects.print(text);
  }

  stop(code: number): void {
    this.effects.stop(code);
  }

  requireEffectsAllowed(what: string): void {
    if (this.board.process?.kind !== "comb") return;
    throw new GraftError({
      message: `${what} cannot be used in a comb`,
      hint: "A comb may run more than once in a cycle. Use a clocked process.",
    });
  }
}
