// When a run with no limit has nothing left to do. The rule looks only at the design, so every cut gives the same cycle.
//
// A thread rests once it has returned, or while it waits for a port. If all rest and nothing else moves by itself, signals
// stop changing when the values in flight have arrived. A thread that has not woken by then never will, and the state is
// the same in every later cycle. So a device may run past the end: only the count of cycles has to be put back.
import { addTo } from "../reflect/collections.js";
import type { Design } from "./elaborate.js";
import type { Net } from "./net.js";
import type { ProcessPart } from "./processes.js";

/** The signals that each `comb` may touch. Its outputs must depend on nothing but those and the model's fields. */
export type CombSignals = ReadonlyMap<ProcessPart, readonly Net[]>;

export const mayGoIdle = ({ processes }: Design): boolean => processes.every(({ kind }) => kind !== "clocked");

export class IdleRule {
  private settling: number | undefined;

  constructor(
    private readonly design: Design,
    private readonly combs: CombSignals,
  ) {}

  /**
   * The cycle that the run ends in, if it is known to be idle after `cycle` cycles. No thread has run from the cycle
   * `restsFrom` on. The drivers of all signals must have been discovered.
   */
  endOfRun(cycle: number, restsFrom: number): number | undefined {
    const settled = restsFrom + (this.settling ??= longestLatency(this.design, this.combs));
    return cycle > settled ? Math.max(settled, this.design.resumption?.cycle ?? 0) : undefined;
  }
}

/** Of any path through connections and combs. It is infinite if a path with latency forms a loop, which may never settle. */
function longestLatency({ delays }: Design, combs: CombSignals): number {
  const readers = new Map<Net, ProcessPart[]>();
  for (const [process, nets] of combs) {
    const outputs = new Set(process.drives);
    for (const net of nets) if (!outputs.has(net)) addTo(readers, net, process);
  }
  const leaving = new Map<Net, number[]>();
  for (const [i, { from }] of delays.entries()) addTo(leaving, from, i);
  const followers = delays.map(({ to }) => {
    const reached = new Set([to]);
    for (const net of reached) for (const { drives } of readers.get(net) ?? []) for (const output of drives) reached.add(output);
    return [...reached].flatMap((net) => leaving.get(net) ?? []);
  });
  // Connections are taken in topological order, and those on a loop are never reached.
  const unseen = delays.map(() => 0);
  for (const follower of followers.flat()) unseen[follower]!++;
  const ready = [...unseen.keys()].filter((i) => unseen[i] === 0);
  const starts = delays.map(() => 0);
  let longest = 0;
  for (const i of ready) {
    const arrival = starts[i]! + delays[i]!.connection.latency;
    longest = Math.max(longest, arrival);
    for (const follower of followers[i]!) {
      starts[follower] = Math.max(starts[follower]!, arrival);
      if (--unseen[follower]! === 0) ready.push(follower);
    }
  }
  return ready.length === delays.length ? longest : Infinity;
}
