import type { Net } from "./net.js";
import type { ProcessPart } from "./processes.js";

interface Queue {
  readonly processes: ProcessPart[];
  next: number;
}

/** The combs that have yet to finish in a cycle: those that can run, and those that wait for a net. */
export class Worklist {
  readonly blocked = new Map<ProcessPart, Net>();
  private readonly waiters = new Map<Net, ProcessPart[]>();
  private readonly timesBlocked = new Map<ProcessPart, number>();
  /** Those that have often blocked go last, or one that reads every link of a chain would start over for each. */
  private readonly queues: Queue[];

  constructor(ready: ProcessPart[]) {
    this.queues = [{ processes: ready, next: 0 }];
  }

  takeReady(): ProcessPart | undefined {
    for (const queue of this.queues) if (queue.next < queue.processes.length) return queue.processes[queue.next++];
    return undefined;
  }

  block(process: ProcessPart, net: Net): void {
    this.blocked.set(process, net);
    this.timesBlocked.set(process, (this.timesBlocked.get(process) ?? 0) + 1);
    this.await(net);
    this.waiters.get(net)!.push(process);
  }

  /** Lists `net` as awaited, even if no process has blocked on it. Says whether that is new. */
  await(net: Net): boolean {
    if (this.waiters.has(net)) return false;
    this.waiters.set(net, []);
    return true;
  }

  awaited(): Net[] {
    return [...this.waiters.keys()];
  }

  wake(settled: Net): void {
    for (const process of this.waiters.get(settled) ?? []) {
      const rank = Math.floor(Math.log2(this.timesBlocked.get(process)!));
      while (this.queues.length <= rank) this.queues.push({ processes: [], next: 0 });
      this.queues[rank]!.processes.push(process);
      this.blocked.delete(process);
    }
    this.waiters.delete(settled);
  }
}
