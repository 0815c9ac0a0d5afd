import { createHash } from "node:crypto";
import type { Circuit, Instance, Memory, Wire } from "./netlist.js";
import { circuitsOf, effectiveUpdates, liveWires } from "./traverse.js";

/**
 * A SHA-256, in hexadecimal, of a design's live logic, initial values, ports and hierarchy.
 * Source positions, descriptions and the names of wires, state and circuits do not affect it.
 */
export function hashCircuit(top: Circuit): string {
  const hashes = new Map<Circuit, string>();
  for (const circuit of circuitsOf(top)) {
    hashes.set(circuit, createHash("sha256").update(structureOf(circuit, hashes)).digest("hex"));
  }
  return hashes.get(top)!;
}

function structureOf(circuit: Circuit, hashes: ReadonlyMap<Circuit, string>): string {
  const wires = liveWires(circuit);
  const memories = new Set(wires.flatMap((wire) => ("memory" in wire ? [wire.memory] : [])));
  const positions = new Map<Wire | Memory | Instance, number>();
  for (const item of [...wires, ...memories, ...circuit.instances]) positions.set(item, positions.size);

  const refer = (items: readonly (Wire | Memory | Instance)[]): string => items.map((item) => positions.get(item)).join();
  const table = (ports: ReadonlyMap<string, Wire>): string =>
    JSON.stringify([...ports].map(([label, wire]) => [label, wire.width, positions.get(wire)]));

  const detailOf = (wire: Wire): string | number => {
    switch (wire.kind) {
      case "constant":
        return wire.value.toString(16);
      case "slice":
        return wire.low;
      case "register":
        return refer([wire.register.initial, ...effectiveUpdates(wire.register).flatMap(({ enable, value }) => [enable, value])]);
      case "read":
        return refer([wire.memory]);
      case "readRegister":
        return refer([wire.memory, wire.port.enable, wire.port.address]);
      case "instanceOutput":
        return refer([wire.instance]) + JSON.stringify(wire.label);
      default:
        return "";
    }
  };

  const lines = [circuit.parameters, circuit.inputs, circuit.outputs].map(table);
  for (const wire of wires) lines.push(`${wire.kind} ${wire.width} ${refer(wire.operands)} ${detailOf(wire)}`);
  for (const { width, depth, style, initial, writes } of memories) {
    const contents = "kind" in initial ? `@${refer([initial])}` : initial.map((word) => word.toString(16)).join();
    const ports = refer(writes.flatMap(({ enable, address, data }) => [enable, address, data]));
    lines.push(`memory ${width} ${depth} ${style} ${ports} ${contents}`);
  }
  for (const instance of circuit.instances) {
    lines.push(`instance ${hashes.get(instance.circuit)} ${table(instance.parameters)} ${table(instance.inputs)}`);
  }
  return lines.join("\n");
}
