import { postOrder } from "../../reflect/collections.js";
import { isOnes, isZero } from "./logic.js";
import type { Circuit, Memory, Register, Wire } from "./netlist.js";

/** Each circuit of a design once, after all those that it instantiates. The top comes last. */
export function circuitsOf(top: Circuit): Circuit[] {
  return postOrder(
    [top],
    (circuit) => circuit.instances.map((instance) => instance.circuit),
    (circuit) => {
      throw new RangeError(`${circuit.name} instantiates itself`);
    },
  );
}

/**
 * The wires that an output or an instance depends on, now or through state, each after its operands.
 * Registers, clocked reads and instance outputs have no operands, so what feeds them may come later.
 */
export function liveWires(circuit: Circuit): Wire[] {
  const roots = [...circuit.outputs.values()];
  for (const instance of circuit.instances) {
    for (const wire of [...instance.parameters.values(), ...instance.inputs.values()]) roots.push(wire);
  }
  const memories = new Set<Memory>();
  const operandsOf = (wire: Wire): readonly Wire[] => {
    if (wire.kind === "register") {
      roots.push(wire.register.initial);
      for (const { enable, value } of effectiveUpdates(wire.register)) roots.push(enable, value);
    }
    if (wire.kind === "readRegister") roots.push(wire.port.enable, wire.port.address);
    if ((wire.kind === "read" || wire.kind === "readRegister") && !memories.has(wire.memory)) {
      const { initial, writes } = wire.memory;
      memories.add(wire.memory);
      if ("kind" in initial) roots.push(initial);
      for (const { enable, address, data } of writes) roots.push(enable, address, data);
    }
    return wire.operands;
  };
  return postOrder(roots, operandsOf, (wire) => {
    throw new RangeError(`${circuit.name} has a combinational loop through ${describeWire(wire)}`);
  });
}

/** The cell behind any forwards. */
export function driverOf(wire: Wire): Wire {
  let driver = wire;
  // The follower moves at half speed, and is met only if the forwards form a ring.
  for (let follower = wire, steps = 0; driver.kind === "forward" && driver.operands[0]; steps++) {
    driver = driver.operands[0];
    if (driver === follower) throw new RangeError(`There is a combinational loop through ${describeWire(wire)}`);
    if (steps % 2) follower = follower.operands[0]!;
  }
  return driver;
}

/** A register's updates, less those that are never enabled or always overridden. */
export function effectiveUpdates({ updates }: Register): Register["updates"] {
  const lastCertain = updates.findLastIndex(({ enable }) => isOnes(driverOf(enable)));
  return updates.slice(Math.max(lastCertain, 0)).filter(({ enable }) => !isZero(driverOf(enable)));
}

export function describeWire(wire: Wire): string {
  return `${wire.kind} ${wire.name ?? `#${wire.id}`}`;
}
