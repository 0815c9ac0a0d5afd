// A copy of a design that returns no state to the host. What it saves is the cost of readback.
import { serviceLabel } from "../../hdl-gen/emit/services.js";
import type { Circuit, Instance, Memory, Wire } from "../../hdl-gen/netlist/netlist.js";
import { circuitsOf, liveWires } from "../../hdl-gen/netlist/traverse.js";
import { postOrder } from "../../reflect/collections.js";

const [DATA, ADDRESS, READING] = [serviceLabel("state_data"), serviceLabel("state_address"), serviceLabel("state_read")];

export const hasReadback = (circuit: Circuit): boolean => circuit.outputs.has(DATA);

/** Gives each circuit's counterpart. The host's writes stay, since transplants and `dynamic` data are part of the model. */
export function withoutReadback(top: Circuit): Map<Circuit, Circuit> {
  const copies = new Map<Circuit, Circuit>();
  for (const circuit of circuitsOf(top)) {
    const isChanged = hasReadback(circuit) || circuit.instances.some((child) => copies.get(child.circuit) !== child.circuit);
    copies.set(circuit, isChanged ? tiedOff(circuit, copies) : circuit);
  }
  return copies;
}

function tiedOff(circuit: Circuit, children: ReadonlyMap<Circuit, Circuit>): Circuit {
  const live = liveWires(circuit);
  let nextId = live.reduce((highest, { id }) => Math.max(highest, id), 0) + 1;
  const zero = (width: number): Wire => ({
    kind: "constant",
    value: 0n,
    id: nextId++,
    width,
    operands: [],
    name: undefined,
    source: undefined,
  });
  const outputs = new Map(circuit.outputs);
  if (hasReadback(circuit)) {
    outputs.set(DATA, zero(outputs.get(DATA)!.width));
    keepState(circuit, outputs);
  }
  const [reading, never] = [circuit.inputs.get(READING), zero(1)];
  return copyOf({ ...circuit, outputs }, children, (operand) => (operand === reading ? never : operand));
}

/** State that only the host looks at is still the model's, so it gets outputs that keep synthesis from removing it. */
function keepState(circuit: Circuit, outputs: Map<string, Wire>): void {
  const keep = (wire: Wire): void => void outputs.set(`.kept_${outputs.size}`, wire);
  const byHostAddress = new Set([circuit.inputs.get(ADDRESS)]);
  const hostPorts: (Wire & { kind: "read" })[] = [];
  const returned = postOrder(
    [circuit.outputs.get(DATA)!],
    ({ operands }) => operands,
    () => {
      throw new RangeError(`${circuit.name} has a combinational loop`);
    },
  );
  for (const wire of returned) {
    if (wire.operands.some((operand) => byHostAddress.has(operand))) byHostAddress.add(wire);
    if (wire.kind === "read" && byHostAddress.has(wire)) hostPorts.push(wire);
    else if (wire.kind === "register" || "memory" in wire) keep(wire);
  }
  const stillRead = new Set(liveWires({ ...circuit, outputs }).flatMap((wire) => ("memory" in wire ? wire.memory : [])));
  for (const port of hostPorts) if (!stillRead.has(port.memory)) keep(port);
}

/** Copies the live logic, with other circuits in its instances, and with `replace` applied to the operands of its cells. */
function copyOf(circuit: Circuit, children: ReadonlyMap<Circuit, Circuit>, replace: (operand: Wire) => Wire): Circuit {
  const copies = new Map(liveWires(circuit).map((wire) => [wire, { ...wire }]));
  const wireOf = (wire: Wire): Wire => copies.get(wire) ?? wire;
  const table = (wires: ReadonlyMap<string, Wire>): Map<string, Wire> =>
    new Map([...wires].map(([label, wire]) => [label, wireOf(wire)]));
  const fields = <T extends object>(holder: T): T =>
    Object.fromEntries(Object.entries(holder).map(([key, value]) => [key, wireOf(value as Wire)])) as T;
  const memories = new Map<Memory, Memory>(
    circuit.memories.map((memory) => [
      memory,
      { ...fields(memory), writes: memory.writes.map(fields), clockedReads: memory.clockedReads.map(fields) },
    ]),
  );
  const instances = new Map<Instance, Instance>(
    circuit.instances.map((child) => [
      child,
      { ...child, circuit: children.get(child.circuit)!, parameters: table(child.parameters), inputs: table(child.inputs) },
    ]),
  );
  for (const [wire, copy] of copies) {
    Object.assign(
      copy,
      { operands: wire.operands.map((operand) => wireOf(replace(operand))) },
      wire.kind === "register" && { register: { ...fields(wire.register), updates: wire.register.updates.map(fields) } },
      "memory" in wire && { memory: memories.get(wire.memory) },
      wire.kind === "readRegister" && {
        port: memories.get(wire.memory)!.clockedReads[wire.memory.clockedReads.indexOf(wire.port)],
      },
      wire.kind === "instanceOutput" && { instance: instances.get(wire.instance) },
    );
  }
  return {
    ...circuit,
    parameters: table(circuit.parameters),
    inputs: table(circuit.inputs),
    outputs: table(circuit.outputs),
    registers: circuit.registers.map(wireOf),
    memories: [...memories.values()],
    instances: [...instances.values()],
  };
}
