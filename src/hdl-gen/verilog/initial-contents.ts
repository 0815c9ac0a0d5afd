import type { Memory, Wire } from "../netlist/netlist.js";
import type { RegisterWire } from "./live-logic.js";
import type { ModuleNames } from "./module-names.js";
import type { Nets } from "./nets.js";
import { binary, integer, literal, reference } from "./syntax.js";
import type { Expression, Item, Statement } from "./syntax.js";

/** The time that Yosys takes over an `initial` block grows faster than the square of the words that it sets. */
const WORDS_PER_BLOCK = 256;
/** Verilator refuses a much longer `generate` loop. */
const BLOCKS_PER_GENERATE = 512;
const SHORTEST_LOOP = 4;
/** Icarus builds the whole of a parameter again at each turn of a loop over it. */
const WIDEST_LOOPED_PARAMETER = 8192;

/** The `initial` blocks that fill a module's registers and memories. No two set the same word, so their order does not matter. */
export class InitialContents {
  private readonly counters = new Map<"integer" | "genvar", string>();

  constructor(
    private readonly names: ModuleNames,
    private readonly nets: Nets,
  ) {}

  /** Verilator warns of a first value in the declaration of a variable that a process assigns. */
  registers(registers: readonly RegisterWire[]): Item[] {
    const { nets } = this;
    return Array.from({ length: Math.ceil(registers.length / WORDS_PER_BLOCK) }, (_, i) => ({
      kind: "initial",
      body: registers
        .slice(i * WORDS_PER_BLOCK, (i + 1) * WORDS_PER_BLOCK)
        .map((wire) => ({ kind: "=", target: nets.valueOf(wire), value: nets.valueFor(wire, wire.register.initial) })),
    }));
  }

  memories(): Item[][] {
    const blocks = [...this.names.memories.keys()].map((memory) => this.blocksOf(memory));
    return [[...this.counters].map(([kind, name]) => ({ kind, name })), ...blocks];
  }

  private blocksOf(memory: Memory): Item[] {
    const { depth, initial } = memory;
    const items: Item[] = [];
    for (let from = 0; from < depth;) {
      const reach = Math.min(depth, from + BLOCKS_PER_GENERATE * WORDS_PER_BLOCK);
      const equalBlocks = "kind" in initial ? 0 : Math.floor((endOfRun(initial, from, reach) - from) / WORDS_PER_BLOCK);
      const below = Math.min(depth, from + Math.max(1, equalBlocks) * WORDS_PER_BLOCK);
      if ("kind" in initial) items.push({ kind: "initial", body: this.fromWire(memory, initial, from, below) });
      else if (equalBlocks > 1) items.push(this.equalBlocks(memory, initial[from] ?? 0n, from, below));
      else items.push({ kind: "initial", body: this.fromWords(memory, initial, from, below) });
      from = below;
    }
    return items;
  }

  private equalBlocks(memory: Memory, word: bigint, from: number, below: number): Item {
    const counter = this.counter("genvar");
    const start = reference(counter);
    const fill = this.fill(memory, start, binary(start, "+", integer(WORDS_PER_BLOCK)), literal(word, memory.width));
    return {
      kind: "generate",
      loop: { counter, from: integer(from), below: integer(below), step: WORDS_PER_BLOCK },
      label: this.names.scope.claim(`fill_${memory.name}`),
      item: { kind: "initial", body: [fill] },
    };
  }

  private fromWords(memory: Memory, words: readonly bigint[], from: number, below: number): Statement[] {
    const statements: Statement[] = [];
    for (let address = from; address < below;) {
      const word = literal(words[address] ?? 0n, memory.width);
      const end = endOfRun(words, address, below);
      const isLoop = end - address >= SHORTEST_LOOP;
      statements.push(
        isLoop ? this.fill(memory, integer(address), integer(end), word) : this.set(memory, integer(address), word),
      );
      address = isLoop ? end : address + 1;
    }
    return statements;
  }

  private fromWire(memory: Memory, contents: Wire, from: number, below: number): Statement[] {
    const { width } = memory;
    const whole = this.nets.valueOf(contents);
    if (whole.kind === "name" && below - from >= SHORTEST_LOOP && contents.width <= WIDEST_LOOPED_PARAMETER) {
      const low = binary(integer(width), "*", reference(this.counter("integer")));
      return [this.fill(memory, integer(from), integer(below), { kind: "movingPart", name: whole.name, low, width })];
    }
    return Array.from({ length: below - from }, (_, i) =>
      this.set(memory, integer(from + i), this.nets.bitsOf(contents, (from + i) * width, width)),
    );
  }

  private fill(memory: Memory, from: Expression, below: Expression, value: Expression): Statement {
    const counter = this.counter("integer");
    return { kind: "for", loop: { counter, from, below, step: 1 }, body: this.set(memory, reference(counter), value) };
  }

  private set(memory: Memory, address: Expression, value: Expression): Statement {
    return { kind: "=", target: { kind: "word", memory: this.names.memories.get(memory)!, address }, value };
  }

  private counter(kind: "integer" | "genvar"): string {
    if (!this.counters.has(kind)) this.counters.set(kind, this.names.scope.claim(kind === "integer" ? "i" : "base"));
    return this.counters.get(kind)!;
  }
}

/** The first address after `from` that holds another word, or `limit`. */
function endOfRun(words: readonly bigint[], from: number, limit: number): number {
  let end = from + 1;
  while (end < limit && (words[end] ?? 0n) === (words[from] ?? 0n)) end++;
  return end;
}
