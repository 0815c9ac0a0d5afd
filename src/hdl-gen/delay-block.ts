import { rangeOfType } from "../frontend/facts/slot.js";
import { Graph } from "../ir/graph.js";
import { interval } from "../ir/interval.js";
import type { Block } from "../ir/passes/share.js";
import type { Node, PortLeaf, Step, Memory, Register } from "../ir/program.js";
import type { Delay } from "../sim/elaborate.js";
import { leafValue, leavesOf } from "../sim/types.js";

/** A longer delay is a ring in memory, not a chain of registers. */
const LONGEST_CHAIN = 4;
const DEEPEST_DISTRIBUTED = 256;

/** Where the values are: for each leaf of the type, oldest first. A ring's oldest is at `head`. */
export interface InFlight {
  readonly head: Register | undefined;
  readonly leaves: readonly (readonly (Register | Memory)[])[];
}

/** A connection with latency whose ends are both in hardware. `outputWords` hold what its far end shows. */
export function delayBlock(
  { from, to, connection: { latency, site }, inFlight: restored = [] }: Delay,
  readback: boolean,
  willSave: boolean,
): Block & { readonly outputRegisters: Register[]; readonly inFlight: InFlight } {
  const graph = new Graph();
  const updates = new Map<Register, Node>();
  const steps: Step[] = [];
  const memories: Memory[] = [];
  const leaves: (Register | Memory)[][] = [];
  const portLeavesOf = (signal: object, signalName: string): PortLeaf[] =>
    leavesOf(from.source.type).map(({ path, type }, position) => ({
      position,
      name: [signalName, ...path].join("."),
      range: rangeOfType(type)!,
      signal,
      signalName,
    }));
  const delayed = (name: string, next: Node, initial: bigint = 0n): Node => {
    const register: Register = { name, limit: next.range, isHostWritable: false, initial };
    leaves.at(-1)!.unshift(register);
    updates.set(register, next);
    return graph.leaf("state", register, register.limit);
  };
  const depth = latency - 1;
  const head: Register = { name: "head", limit: interval(0n, BigInt(depth - 1)), isHostWritable: false, initial: 0n };
  const throughRing = (value: Node, name: string, initial: bigint[]): Node => {
    const address = graph.leaf("state", head, head.limit);
    const memory: Memory = {
      name,
      depth,
      limit: value.range,
      isHostWritable: false,
      initial,
      placement: depth > DEEPEST_DISTRIBUTED ? "block" : "distributed",
    };
    const oldest = graph.result(value.range, "oldest");
    memories.push(memory);
    leaves.at(-1)!.unshift(memory);
    updates.set(head, graph.mux(graph.is(address, depth - 1), graph.false, graph.add(address, graph.true)));
    steps.push({ kind: "load", memory, when: graph.true, operands: [address], results: [oldest], position: undefined });
    steps.push({ kind: "store", memory, when: graph.true, operands: [address, value], results: [], position: undefined });
    return oldest;
  };
  const inputs = portLeavesOf(from, "from");
  const outputs = new Map(
    portLeavesOf(to, "to").map((portLeaf, i) => {
      let value = graph.leaf("input", inputs[i]!, portLeaf.range);
      const { path } = leavesOf(from.source.type)[i]!;
      const initial = restored.map((whole) => BigInt(leafValue(whole, path)));
      leaves.push([]);
      if (latency > LONGEST_CHAIN) value = throughRing(value, `${portLeaf.name}_in_flight`, initial.slice(1));
      else
        for (let stage = 1; stage < latency; stage++)
          value = delayed(`${portLeaf.name}_${stage}`, value, initial[latency - stage]);
      return [portLeaf, delayed(portLeaf.name, value, initial[0])];
    }),
  );
  const outputRegisters = [...outputs.values()].map((node) => node.subject as Register);
  const tasks = [{ name: "shift", kind: "clocked" as const, graph, steps, updates, outputs }];
  const inFlight = { head: updates.has(head) ? head : undefined, leaves };
  return {
    className: `Delay${latency}`,
    source: site.position,
    tasks,
    inputs: [inputs],
    registers: willSave ? [...updates.keys()] : outputRegisters,
    memories,
    readback,
    outputRegisters,
    inFlight,
  };
}
