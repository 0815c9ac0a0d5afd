import type { Delay } from "../sim/elaborate.js";
import { leavesOf } from "../sim/types.js";
import { Graph } from "./ir/graph.js";
import { interval } from "./ir/interval.js";
import type { Node, Pin, Step, Table, Word } from "./ir/program.js";
import type { Block } from "./passes/share.js";
import { rangeOfType } from "./state/slot.js";

/** A longer delay is a ring in memory, not a chain of registers. */
const LONGEST_CHAIN = 4;
const DEEPEST_DISTRIBUTED = 256;

/** A connection with latency whose ends are both in hardware. `outputWords` hold what its far end shows. */
export function delayBlock({ from, to, connection: { latency, site } }: Delay, readback: boolean): Block & { readonly outputWords: Word[] } {
  const graph = new Graph();
  const updates = new Map<Word, Node>();
  const steps: Step[] = [];
  const tables: Table[] = [];
  const pinsOf = (signal: object, signalName: string): Pin[] =>
    leavesOf(from.source.type).map(({ path, type }, position) => ({ position, name: [signalName, ...path].join("."), range: rangeOfType(type)!, signal, signalName }));
  const register = (name: string, next: Node): Node => {
    const word: Word = { name, limit: next.range, open: false, initial: 0n };
    updates.set(word, next);
    return graph.leaf("state", word, word.limit);
  };
  const depth = latency - 1;
  const head: Word = { name: "head", limit: interval(0n, BigInt(depth - 1)), open: false, initial: 0n };
  const throughRing = (value: Node, name: string): Node => {
    const address = graph.leaf("state", head, head.limit);
    const table: Table = { name, depth, limit: value.range, open: false, initial: [], style: depth > DEEPEST_DISTRIBUTED ? "block" : "distributed" };
    const oldest = graph.result(value.range, "oldest");
    tables.push(table);
    updates.set(head, graph.mux(graph.is(address, depth - 1), graph.false, graph.add(address, graph.true)));
    steps.push({ kind: "load", table, when: graph.true, operands: [address], results: [oldest], position: undefined });
    steps.push({ kind: "store", table, when: graph.true, operands: [address, value], results: [], position: undefined });
    return oldest;
  };
  const inputs = pinsOf(from, "from");
  const outputs = new Map(pinsOf(to, "to").map((pin, i) => {
    let value = graph.leaf("input", inputs[i]!, pin.range);
    if (latency > LONGEST_CHAIN) value = throughRing(value, `${pin.name}_in_flight`);
    else for (let stage = 1; stage < latency; stage++) value = register(`${pin.name}_${stage}`, value);
    return [pin, register(pin.name, value)];
  }));
  const outputWords = [...outputs.values()].map((node) => node.subject as Word);
  const tasks = [{ name: "shift", kind: "clocked" as const, steps, updates, outputs }];
  return { className: `Delay${latency}`, source: site.position, tasks, inputs: [inputs], words: outputWords, tables, readback, outputWords };
}
