import { numberFrom } from "../../frontend/imported/logic.js";
import type { ImportedMemory, ImportedWrite } from "../../frontend/imported/logic.js";
import { GraftError } from "../../reflect/diagnostics.js";
import { numberOf, plain } from "./netlist.js";
import type { Netlist, YosysCell } from "./netlist.js";

const DEEPEST = 2 ** 22;

/** By the `MEMID` of their ports. */
type Memories = ReadonlyMap<string | undefined, ImportedMemory>;

function cellsInOrder({ cells }: Netlist, type: string, rank: string): YosysCell[] {
  return cells
    .filter((cell) => cell.type.startsWith(type))
    .sort((a, b) => numberOf(a.parameters[rank]) - numberOf(b.parameters[rank]));
}

/** Yosys puts a `$readmemh` before every assignment, even a loop that is there to clear the memory first. */
function initialisersInOrder(netlist: Netlist): YosysCell[] {
  const ranks = new Map<string, number>();
  const rankOf = (cell: YosysCell): number => {
    if (!netlist.positionOf(cell)) return 1;
    const { MEMID: memory = "" } = cell.parameters;
    const key = `${memory} ${cell.attributes.src}`;
    if (!ranks.has(key)) {
      const loads = netlist.restOfModule(cell).matchAll(/\$readmem[bh]\s*\([^,]*,\s*([\w$]+)/g);
      ranks.set(key, [...loads].some((load) => load[1] === memory.replace(/^.*[.\\]/, "")) ? 0 : 2);
    }
    return ranks.get(key)!;
  };
  return cellsInOrder(netlist, "$meminit", "PRIORITY").sort((a, b) => rankOf(a) - rankOf(b));
}

export function readMemories(netlist: Netlist): Memories {
  const memories = new Map<string | undefined, ImportedMemory & { initial: bigint[] }>();
  for (const [name, { width, size: depth, start_offset: offset }] of Object.entries(netlist.module.memories ?? {})) {
    if (depth > DEEPEST) {
      const message = `The memory ${name} has ${depth} words, and the limit is ${DEEPEST}`;
      throw new GraftError({
        message,
        position: netlist.position,
        hint: "Model it in TypeScript, where it can stay on the host.",
      });
    }
    if (offset < 0)
      throw new GraftError({ message: `The memory ${name} cannot have negative indices`, position: netlist.position });
    const isYosysOwn = name.startsWith("$");
    memories.set(isYosysOwn ? name : `\\${name}`, { name: isYosysOwn ? "rom" : name, width, depth, offset, initial: [] });
  }
  for (const { parameters, connections } of initialisersInOrder(netlist)) {
    const { width, depth, offset, initial } = memories.get(parameters.MEMID)!;
    const first = Number(BigInt.asIntN(32, numberFrom(plain(connections.ADDR)))) - offset;
    const [data, mask] = [plain(connections.DATA), connections.EN ? numberFrom(plain(connections.EN)) : -1n];
    for (let i = Math.max(0, -first); i < Math.min(data.length / width, depth - first); i++) {
      while (initial.length <= first + i) initial.push(0n);
      initial[first + i] = (initial[first + i]! & ~mask) | (numberFrom(data.slice(i * width, (i + 1) * width)) & mask);
    }
  }
  return memories;
}

export function readWrites(netlist: Netlist, memories: Memories): ImportedWrite[] {
  return cellsInOrder(netlist, "$memwr", "PORTID").map((cell) => ({
    memory: memories.get(cell.parameters.MEMID)!,
    address: plain(cell.connections.ADDR),
    data: plain(cell.connections.DATA),
    enables: plain(cell.connections.EN),
    position: netlist.positionOf(cell),
  }));
}
