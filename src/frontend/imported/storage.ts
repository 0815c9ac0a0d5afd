// How hardware holds an imported memory.
import { rangeOfBits } from "../../ir/interval.js";
import type { Node, Memory, Register } from "../../ir/program.js";
import type { ImportedLogic, ImportedMemory } from "./logic.js";
import type { Translation } from "./translation.js";

/** A RAM takes an FPGA cycle for each write, which would not suit a loop that resets every word. */
const MOST_WRITES_TO_RAM = 4;
const MOST_WORDS_IN_REGISTERS = 1024;

/** The address is within the memory whenever `when` holds. */
export interface Storage {
  load(into: Translation, address: Node, when: Node): Node;
  store(into: Translation, address: Node, word: Node, when: Node): void;
}

export function storageFor(memory: ImportedMemory, { writes }: ImportedLogic): Storage {
  const hasManyWrites = writes.filter((write) => write.memory === memory).length > MOST_WRITES_TO_RAM;
  return hasManyWrites && memory.depth <= MOST_WORDS_IN_REGISTERS ? inRegisters(memory) : inRam(memory);
}

function inRam({ name, width, depth, initial }: ImportedMemory): Storage {
  const memory: Memory = { name, depth, initial, limit: rangeOfBits(width, false), isHostWritable: false };
  return {
    load({ graph, steps }, address, when) {
      const word = graph.result(memory.limit);
      steps.push({ kind: "load", memory, when, operands: [address], results: [word], position: graph.position });
      return word;
    },
    store({ graph, steps }, address, word, when) {
      steps.push({ kind: "store", memory, when, operands: [address, word], results: [], position: graph.position });
    },
  };
}

function inRegisters({ name, width, depth, offset, initial }: ImportedMemory): Storage {
  const limit = rangeOfBits(width, false);
  const registers = Array.from({ length: depth }, (_, i): Register => {
    return { name: `${name}.${offset + i}`, limit, isHostWritable: false, initial: initial[i] ?? 0n };
  });
  const valueOf = ({ graph, updates }: Translation, register: Register): Node =>
    updates.get(register) ?? graph.leaf("state", register, limit);
  return {
    load: (into, address) =>
      into.graph.select(
        address,
        registers.map((register) => valueOf(into, register)),
      ),
    store(into, address, value, when) {
      const { graph, updates } = into;
      for (let i = Number(address.range.lo); i <= address.range.hi && i < depth; i++)
        updates.set(registers[i]!, graph.mux(graph.and(when, graph.is(address, i)), value, valueOf(into, registers[i]!)));
    },
  };
}
