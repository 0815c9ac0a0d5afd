import { addressWidth } from "../netlist/netlist.js";
import type { Memory, Wire } from "../netlist/netlist.js";
import type { LiveLogic } from "./live-logic.js";
import type { Nets } from "./nets.js";
import type { Item, Statement } from "./syntax.js";

export function memoryDeclaration(memory: Memory, name: string, logic: LiveLogic): Item {
  const { width, depth, style, writes } = memory;
  const reads = logic.memories.get(memory)!.map((wire) => (wire.kind === "readRegister" ? wire.port.address : wire.operands[0]!));
  const mayBeConstantAndOutside = (address: Wire): boolean =>
    address.kind === "constant" ? address.value >= depth : !logic.varies(address);
  // Linters refuse a constant index past the end, even where it is never enabled or its word never used.
  const isPadded = [...reads, ...writes.map(({ address }) => address)].map(logic.resolve).some(mayBeConstantAndOutside);
  return { kind: "memory", name, width, depth: isPadded ? 2 ** addressWidth(depth) : depth, isBlockRam: style === "block" };
}

/** A memory's writes, in order of precedence, and its clocked reads. */
export function memoryPorts(memory: Memory, logic: LiveLogic, nets: Nets): Statement[] {
  const writes = memory.writes.flatMap(({ enable, address, data }) =>
    whenEnabled(enable, nets, [
      { kind: "<=", target: nets.wordAt(memory, address), value: nets.valueOf(data), source: nets.inlineSourceOf(data) },
    ]),
  );
  const reads = logic.memories
    .get(memory)!
    .filter((wire) => wire.kind === "readRegister")
    .flatMap((wire) =>
      whenEnabled(wire.port.enable, nets, [
        { kind: "<=", target: nets.valueOf(wire), value: nets.wordAt(memory, wire.port.address), source: wire.source },
      ]),
    );
  return [...writes, ...reads];
}

export function whenEnabled(enable: Wire, nets: Nets, body: readonly Statement[]): readonly Statement[] {
  const condition = nets.valueOf(enable);
  return condition.kind === "literal" && condition.value === 1n ? body : [{ kind: "if", condition, body }];
}
