// A circuit that only holds other circuits: it wires their signals together, and merges their service ports.
import { serviceInput, serviceLabel, serviceWidth } from "../hdl-gen/emit/services.js";
import type { ServiceInput, ServiceOutput } from "../hdl-gen/emit/services.js";
import type { CircuitBuilder } from "../hdl-gen/netlist/circuit-builder.js";
import { addressWidth } from "../hdl-gen/netlist/netlist.js";
import type { Circuit, Instance, Wire } from "../hdl-gen/netlist/netlist.js";
import { reduceTree } from "../reflect/collections.js";
import { mergeState } from "./state-routing.js";

const has = (circuit: Circuit, name: ServiceOutput): boolean => circuit.outputs.has(serviceLabel(name));

const widest = (children: readonly { circuit: Circuit }[], name: ServiceInput | ServiceOutput): number =>
  children.reduce((most, { circuit }) => Math.max(most, serviceWidth(circuit, name)), 0);

/** A container's event is a child's position, below the child's own data. */
export function eventRouting<C extends { circuit: Circuit }>(children: readonly C[]): { senders: C[]; indexBits: number } {
  const senders = children.filter(({ circuit }) => has(circuit, "event_valid"));
  return { senders, indexBits: senders.length > 1 ? addressWidth(senders.length) : 0 };
}

export function mergeServices(b: CircuitBuilder, children: readonly Instance[]): void {
  const outputs = (name: ServiceOutput): Wire[] =>
    children.filter(({ circuit }) => has(circuit, name)).map((child) => b.outputOf(child, serviceLabel(name)));
  children.forEach((child, position) => {
    for (const name of ["advance", "go", "cycle", "stall", "state_write_data", "instance", "may_commit", "commit"] as const) {
      const width = serviceWidth(child.circuit, name);
      if (width === 0) continue;
      const wire = serviceInput(b, name, width);
      // Each child sees the random bits in another order.
      const rotation = name === "stall" ? (3 * position + 1) % width : 0;
      child.inputs.set(
        serviceLabel(name),
        rotation === 0 ? wire : b.concat([b.slice(wire, 0, rotation), b.slice(wire, rotation, width - rotation)]),
      );
    }
  });
  for (const name of ["done", "settled"] as const)
    if (outputs(name).length > 0) b.output(serviceLabel(name), b.allOf(outputs(name)));
  for (const name of ["busy", "paused"] as const)
    if (outputs(name).length > 0) b.output(serviceLabel(name), b.anyOf(outputs(name)));
  mergeState(b, children);
  mergeEvents(b, children);
}

interface Offer {
  readonly valid: Wire;
  readonly data: Wire;
  readonly stops: Wire;
  /** Passes on the controller's acknowledgement. */
  take(taken: Wire): void;
}

function mergeEvents(b: CircuitBuilder, children: readonly Instance[]): void {
  const { senders, indexBits } = eventRouting(children);
  if (senders.length === 0) return;
  const width = widest(senders, "event_data");
  const offerOf = (child: Instance, position: number): Offer => ({
    valid: b.outputOf(child, serviceLabel("event_valid")),
    data: b.concat([
      b.resize(b.outputOf(child, serviceLabel("event_data")), width),
      ...(indexBits > 0 ? [b.constant(position, indexBits)] : []),
    ]),
    stops: has(child.circuit, "event_stops") ? b.outputOf(child, serviceLabel("event_stops")) : b.constant(false),
    take: (taken) => child.inputs.set(serviceLabel("event_taken"), taken),
  });
  const { valid, data, stops, take } = reduceTree(senders.map(offerOf), (first, second) => ({
    valid: b.or(first.valid, second.valid),
    data: b.mux(first.valid, first.data, second.data),
    stops: b.mux(first.valid, first.stops, second.stops),
    take: (taken) => (first.take(b.and(taken, first.valid)), second.take(b.and(taken, b.not(first.valid)))),
  }))!;
  take(serviceInput(b, "event_taken"));
  b.output(serviceLabel("event_valid"), valid);
  b.output(serviceLabel("event_data"), data);
  if (senders.some(({ circuit }) => has(circuit, "event_stops"))) b.output(serviceLabel("event_stops"), stops);
}
