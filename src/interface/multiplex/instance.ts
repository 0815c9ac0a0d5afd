// The logic of one multiplexed instance: its blocks, with the wires that are the same in every instance.
import type { Copy } from "../../hdl-gen/multiplexed-blocks.js";
import { CircuitBuilder } from "../../hdl-gen/netlist/circuit-builder.js";
import type { Circuit } from "../../hdl-gen/netlist/netlist.js";
import { mergeServices } from "../container.js";
import type { Link, Unit } from "../hierarchy.js";

/** A port of the shared circuit, and the link that it stands for in each instance. */
export interface SharedInput {
  readonly label: string;
  readonly isValid: boolean;
  /** Undefined for a `valid` that is always set. */
  readonly links: readonly (Link | undefined)[];
}

export interface SharedValue {
  /** For a registered signal, the port gives what it will be in the next cycle. */
  readonly label: string;
  readonly links: readonly Link[];
  readonly initial: readonly bigint[];
}

/** A signal that something reads outside its own instance. */
export interface SharedOutput {
  readonly values: readonly SharedValue[];
  /** Undefined for a registered signal. */
  readonly valid: SharedValue | undefined;
}

export interface SharedLogic {
  readonly circuit: Circuit;
  readonly inputs: readonly SharedInput[];
  readonly outputs: readonly SharedOutput[];
  /** Each instance as a unit, for the host to find its state and its events by. */
  readonly units: readonly Unit[];
}

/** `blocks` has the units of the copy's blocks. Every reader of their links must have been counted. */
export function buildSharedLogic({ instances }: Copy, blocks: readonly (readonly Unit[])[]): SharedLogic {
  const first = blocks[0]!;
  const { name: firstName, value } = instances[0]!;
  const className = value.constructor.name || "Module";
  const b = new CircuitBuilder(
    `${className}_logic`,
    "model",
    `The logic that ${instances.length} instances of ${className} share.`,
  );
  const nameOf = (unit: Unit): string => unit.name.slice(firstName.length + 1) || unit.leaf!.block.block.tasks[0]!.name;
  const labelFor = (unit: Unit, label: string): string =>
    b.freeLabel(unit.name === firstName ? label : `${nameOf(unit)}.${label}`);
  const placed = first.map((unit) => b.instance(nameOf(unit), unit.circuit));
  const drivers = new Map(
    first.flatMap(({ outputs }, position) => Array.from(outputs, ([label, link]) => [link, { position, label }] as const)),
  );
  const readsInside = new Map<Link, number>();

  const inputs = first.flatMap((unit, position) =>
    [...unit.inputs].flatMap(([port, link]): SharedInput[] => {
      const links = blocks.map((units) => units[position]!.inputs.get(port));
      const driver = link && drivers.get(link);
      if (driver && links.every((own, i) => own === blocks[i]![driver.position]!.outputs.get(driver.label))) {
        for (const own of links) readsInside.set(own!, (readsInside.get(own!) ?? 0) + 1);
        placed[position]!.inputs.set(port, b.outputOf(placed[driver.position]!, driver.label));
        return [];
      }
      if (links.every((own) => !own)) return (placed[position]!.inputs.set(port, b.constant(true)), []);
      const label = labelFor(unit, port);
      placed[position]!.inputs.set(port, b.input(label, unit.circuit.inputs.get(port)!.width));
      return [{ label, isValid: unit.leaf!.emitted.ports.get(port)!.isValid, links }];
    }),
  );

  const outputs = first.flatMap((unit, position) => {
    const { ports, nextLabels } = unit.leaf!.emitted;
    const linksAt = (port: string): Link[] => blocks.map((units) => units[position]!.outputs.get(port)!);
    const leaves = (port: string): boolean => linksAt(port).some((link) => link.readers > (readsInside.get(link) ?? 0));
    const share = (port: string): SharedValue => {
      const label = labelFor(unit, nextLabels.get(port) ?? port);
      b.output(label, b.outputOf(placed[position]!, nextLabels.get(port) ?? port));
      const { portLeaf } = ports.get(port)!;
      const initial = blocks.map((units) => {
        const { block } = units[position]!.leaf!;
        return block.block.registered.get(block.net(portLeaf.signal))?.[portLeaf.position]!.initial ?? 0n;
      });
      return { label, links: linksAt(port), initial };
    };
    const bySignal = new Map<object, string[]>();
    for (const port of unit.outputs.keys())
      bySignal.set(ports.get(port)!.portLeaf.signal, [...(bySignal.get(ports.get(port)!.portLeaf.signal) ?? []), port]);
    return [...bySignal.values()]
      .filter((signal) => signal.some(leaves))
      .map((signal) => ({
        values: signal.filter((port) => !ports.get(port)!.isValid && leaves(port)).map(share),
        valid: signal.filter((port) => ports.get(port)!.isValid).map(share)[0],
      }));
  });

  mergeServices(b, placed);
  const none = new Map<never, never>();
  const units = instances.map(({ name }, i) => ({
    name,
    circuit: b.circuit,
    parameters: none,
    inputs: none,
    outputs: none,
    readersInside: none,
    children: blocks[i]!,
  }));
  return { circuit: b.circuit, inputs, outputs, units };
}
