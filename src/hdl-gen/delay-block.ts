import { rangeOfType } from "../frontend/facts/slot.js";
import { Graph } from "../ir/graph.js";
import { interval } from "../ir/interval.js";
import type { Block } from "../ir/passes/share.js";
import type { Node, Pin, Step, Table, Word } from "../ir/program.js";
import type { Delay } from "../sim/elaborate.js";
import { leafValue, leavesOf } from "../sim/types.js";

/** A longer delay is a ring in memory, not a chain of registers. */
const LONGEST_CHAIN = 4;
const DEEPEST_DISTRIBUTED = 256;

/** Where the values are: for each leaf of the type, oldest first. A ring's oldest is at `head`. */
export interface InFlight {
  readonly head: Word | undefined;
  readonly leaves: readonly (readonly (Word | Table)[])[];
}

/** A connection with latency whose ends are both in hardware. `outputWords` hold what its far end shows. */
export function delayBlock(
  { from, to, connection: { latency, site }, inFlight: restored = [] }: Delay,
  readback: boolean,
  willSave: boolean,
): Block & { readonly outputWords: Word[]; readonly inFlight: InFlight } {
  const graph = new Graph();
  const updates = new Map<Word, Node>();
  const steps: Step[] = [];
  const tables: Table[] = [];
  const leaves: (Word | Table)[][] = [];
  const pinsOf = (signal: object, signalName: string): Pin[] =>
    leavesOf(from.source.type).map(({ path, type }, position) => ({
      position,
      name: [signalName, ...path].join("."),
      range: rangeOfType(type)!,
      signal,
      signalName,
    }));
  const register = (name: string, next: Node, initial: bigint = 0n): Node => {
    const word: Word = { name, limit: next.range, open: false, initial };
    leaves.at(-1)!.unshift(word);
    updates.set(word, next);
    return graph.leaf("state", word, word.limit);
  };
  const depth = latency - 1;
  const head: Word = { name: "head", limit: interval(0n, BigInt(depth - 1)), open: false, initial: 0n };
  const throughRing = (value: Node, name: string, initial: bigint[]): Node => {
    const address = graph.leaf("state", head, head.limit);
    const table: Table = {
      name,
      depth,
      limit: value.range,
      open: false,
      initial,
      placement: depth > DEEPEST_DISTRIBUTED ? "block" : "distributed",
    };
    const oldest = graph.result(value.range, "oldest");
    tables.push(table);
    leaves.at(-1)!.unshift(table);
    updates.set(head, graph.mux(graph.is(address, depth - 1), graph.false, graph.add(address, graph.true)));
    steps.push({ kind: "load", table, when: graph.true, operands: [address], results: [oldest], position: undefined });
    steps.push({ kind: "store", table, when: graph.true, operands: [address, value], results: [], position: undefined });
    return oldest;
  };
  const inputs = pinsOf(from, "from");
  const outputs = new Map(
    pinsOf(to, "to").map((pin, i) => {
      let value = graph.leaf("input", inputs[i]!, pin.range);
      const { path } = leavesOf(from.source.type)[i]!;
      const initial = restored.map((whole) => BigInt(leafValue(whole, path)));
      leaves.push([]);
      if (latency > LONGEST_CHAIN) value = throughRing(value, `${pin.name}_in_flight`, initial.slice(1));
      else
        for (let stage = 1; stage < latency; stage++) value = register(`${pin.name}_${stage}`, value, initial[latency - stage]);
      return [pin, register(pin.name, value, initial[0])];
    }),
  );
  const outputWords = [...outputs.values()].map((node) => node.subject as Word);
  const tasks = [{ name: "shift", kind: "clocked" as const, graph, steps, updates, outputs }];
  const inFlight = { head: updates.has(head) ? head : undefined, leaves };
  return {
    className: `Delay${latency}`,
    source: site.position,
    tasks,
    inputs: [inputs],
    words: willSave ? [...updates.keys()] : outputWords,
    tables,
    readback,
    outputWords,
    inFlight,
  };
}
