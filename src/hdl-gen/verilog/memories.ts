import { addressWidth } from "../netlist/netlist.js";
import type { Memory, Wire } from "../netlist/netlist.js";
import type { LiveLogic } from "./live-logic.js";
import type { Nets } from "./nets.js";
import { binary, integer, literal, reference } from "./syntax.js";
import type { Expression, Item, Statement } from "./syntax.js";

/** The time that Yosys takes over an `initial` block grows with the square of the words that it sets. */
const WORDS_PER_BLOCK = 256;
const SHORTEST_LOOP = 4;

export function memoryDeclaration(memory: Memory, name: string, logic: LiveLogic): Item {
  const { width, depth, style, writes } = memory;
  const reads = logic.memories.get(memory)!.map((wire) => (wire.kind === "readRegister" ? wire.port.address : wire.operands[0]!));
  const mayBeConstantAndOutside = (address: Wire): boolean => (address.kind === "constant" ? address.value >= depth : !logic.varies(address));
  // Linters refuse a constant index past the end, even where it is never enabled or its word never used.
  const isPadded = [...reads, ...writes.map(({ address }) => address)].map(logic.resolve).some(mayBeConstantAndOutside);
  return { kind: "memory", name, width, depth: isPadded ? 2 ** addressWidth(depth) : depth, isBlockRam: style === "block" };
}

/** `counter` gives the name of an integer, and is called only if there is a loop. */
export function initialContents({ width, depth, initial }: Memory, name: string, nets: Nets, counter: () => string): Item[] {
  const set = (address: Expression, value: Expression): Statement => ({ kind: "=", target: { kind: "word", memory: name, address }, value });
  const fill = (from: number, below: number, value: Expression): Statement =>
    ({ kind: "for", counter: counter(), from, below, body: set(reference(counter()), value) });

  const fromWire = (contents: Wire, from: number, below: number): Statement[] => {
    const whole = nets.valueOf(contents);
    if (whole.kind === "name" && below - from >= SHORTEST_LOOP) {
      return [fill(from, below, { kind: "movingPart", name: whole.name, low: binary(integer(width), "*", reference(counter())), width })];
    }
    return Array.from({ length: below - from }, (_, i) => set(integer(from + i), nets.bitsOf(contents, (from + i) * width, width)));
  };

  const fromWords = (words: readonly bigint[], from: number, below: number): Statement[] => {
    const statements: Statement[] = [];
    for (let address = from; address < below;) {
      const word = words[address] ?? 0n;
      let end = address + 1;
      while (end < below && (words[end] ?? 0n) === word) end++;
      const isRun = end - address >= SHORTEST_LOOP;
      statements.push(isRun ? fill(address, end, literal(word, width)) : set(integer(address), literal(word, width)));
      address = isRun ? end : address + 1;
    }
    return statements;
  };

  return Array.from({ length: Math.ceil(depth / WORDS_PER_BLOCK) }, (_, block) => {
    const from = block * WORDS_PER_BLOCK;
    const below = Math.min(depth, from + WORDS_PER_BLOCK);
    return { kind: "initial", body: "kind" in initial ? fromWire(initial, from, below) : fromWords(initial, from, below) };
  });
}

/** A memory's writes, in order of precedence, and its clocked reads. */
export function memoryPorts(memory: Memory, logic: LiveLogic, nets: Nets): Statement[] {
  const writes = memory.writes.flatMap(({ enable, address, data }) =>
    whenEnabled(enable, nets, [{ kind: "<=", target: nets.wordAt(memory, address), value: nets.valueOf(data), source: nets.inlineSourceOf(data) }]));
  const reads = logic.memories.get(memory)!.filter((wire) => wire.kind === "readRegister").flatMap((wire) =>
    whenEnabled(wire.port.enable, nets, [{ kind: "<=", target: nets.valueOf(wire), value: nets.wordAt(memory, wire.port.address), source: wire.source }]));
  return [...writes, ...reads];
}

export function whenEnabled(enable: Wire, nets: Nets, body: readonly Statement[]): readonly Statement[] {
  const condition = nets.valueOf(enable);
  return condition.kind === "literal" && condition.value === 1n ? body : [{ kind: "if", condition, body }];
}
