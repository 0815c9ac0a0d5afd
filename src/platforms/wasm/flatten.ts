import type { Circuit, Memory, Wire } from "../../hdl-gen/netlist/netlist.js";
import { GraftError } from "../../reflect/diagnostics.js";
import { constantBits, fromWords, slice, toLimbs, toWord } from "./bits.js";
import type { Bits } from "./bits.js";
import type { Machine } from "./machine.js";
import type { Storage } from "./memory-map.js";
import { OperatorLowering } from "./operators.js";
import { driverOutside, expandHierarchy, pathOf } from "./scopes.js";
import type { Scope } from "./scopes.js";
import type { Word } from "./words.js";

type Place = readonly [Scope, Wire];

interface Visit {
  readonly scope: Scope;
  readonly wire: Wire;
  readonly sources: readonly Place[];
  readonly operands: Bits[];
}

const MOST_HOPS_SHOWN = 20;

/** Adds a design's logic and state to a machine, and gives its outputs. */
export function flatten(machine: Machine, top: Circuit, inputs: ReadonlyMap<string, Bits>): Map<string, Bits> {
  const scopes = expandHierarchy(top, machine.map);
  const root = scopes[0]!;
  for (const [label, wire] of top.inputs) if (inputs.has(label)) root.values.set(wire, inputs.get(label));
  const flattener = new Flattener(machine);
  scopes.forEach((scope, owner) => flattener.addState(scope, owner));
  return new Map([...top.outputs].map(([label, wire]) => [label, flattener.bits(root, wire)]));
}

class Flattener {
  private readonly operators: OperatorLowering;

  constructor(private readonly machine: Machine) {
    this.operators = new OperatorLowering(machine.graph, machine.map);
  }

  addState(scope: Scope, owner: number): void {
    const { machine } = this;
    const flag = (wire: Wire): Word => toWord(machine.graph, this.bits(scope, wire));
    const limbs = (wire: Wire): Word[] => toLimbs(machine.graph, this.bits(scope, wire));
    const add = (columns: readonly Storage[], writes: { enable: Word; limbs: Word[]; offset?: Word }[]): void => {
      columns.forEach((storage, i) =>
        machine.addState(
          storage,
          owner,
          writes.map(({ enable, limbs, offset }) => ({ enable, value: limbs[i]!, offset })),
        ),
      );
    };
    for (const wire of scope.circuit.registers) {
      if (wire.kind !== "register") continue;
      const updates = wire.register.updates.map(({ enable, value }) => ({ enable: flag(enable), limbs: limbs(value) }));
      add(scope.registers.get(wire) ?? [], updates);
    }
    for (const memory of scope.circuit.memories) {
      const { columns } = scope.memories.get(memory)!;
      const offsetOf = (address: Wire): Word => this.rowOffset(scope, memory, this.bits(scope, address));
      for (const port of memory.clockedReads) {
        add(scope.registers.get(port)!, [{ enable: flag(port.enable), limbs: this.load(columns, offsetOf(port.address)) }]);
      }
      add(
        columns,
        memory.writes.map(({ enable, address, data }) => ({
          enable: flag(enable),
          limbs: limbs(data),
          offset: offsetOf(address),
        })),
      );
    }
  }

  bits(start: Scope, wanted: Wire): Bits {
    const known = start.values.get(wanted);
    if (known) return known;
    const path = [visit(start, wanted)];
    while (path.length > 0) {
      const { scope, wire, sources, operands } = path.at(-1)!;
      const next = sources[operands.length];
      if (!next) {
        scope.values.set(wire, this.lower(scope, wire, operands));
        path.pop();
        continue;
      }
      const operand = next[0].values.get(next[1]);
      if (operand) operands.push(operand);
      else if (next[0].values.has(next[1])) throw loopError(path, next);
      else path.push(visit(...next));
    }
    return start.values.get(wanted)!;
  }

  private lower(scope: Scope, wire: Wire, operands: readonly Bits[]): Bits {
    const first = operands[0]!;
    switch (wire.kind) {
      case "constant":
        return constantBits(this.machine.graph, wire.value, wire.width);
      case "slice":
        return slice(first, wire.low, wire.width);
      case "parameter":
      case "input":
      case "instanceOutput":
      case "forward":
        return first;
      case "register":
        return scope.registers.has(wire) ? fromWords(this.load(scope.registers.get(wire)!), wire.width) : first;
      case "readRegister":
        return fromWords(this.load(scope.registers.get(wire.port)!), wire.width);
      case "read":
        return fromWords(
          this.load(scope.memories.get(wire.memory)!.columns, this.rowOffset(scope, wire.memory, first)),
          wire.width,
        );
      default:
        return this.operators.lower(wire.kind, wire.width, operands);
    }
  }

  private load(columns: readonly Storage[], offset?: Word): Word[] {
    return columns.map((storage) => this.machine.graph.load(storage, offset));
  }

  private rowOffset(scope: Scope, memory: Memory, address: Bits): Word {
    const { graph } = this.machine;
    return graph.binary("mul", toWord(graph, address), scope.memories.get(memory)!.stride);
  }
}

function visit(scope: Scope, wire: Wire): Visit {
  scope.values.set(wire, undefined);
  return { scope, wire, sources: sourcesOf(scope, wire), operands: [] };
}

function sourcesOf(scope: Scope, wire: Wire): Place[] {
  if (wire.kind === "forward" && wire.operands.length === 0)
    throw new GraftError(`Nothing drives ${wire.name} in ${pathOf(scope)}`);
  switch (wire.kind) {
    case "input":
    case "parameter":
      return [driverOutside(scope, wire.kind, wire.label)];
    case "instanceOutput":
      return [[scope.children.get(wire.instance)!, wire.instance.circuit.outputs.get(wire.label)!]];
    case "register":
      return scope.registers.has(wire) ? [] : [[scope, wire.register.initial]];
    default:
      return wire.operands.map((operand) => [scope, operand]);
  }
}

function loopError(path: readonly Visit[], [startScope, startWire]: Place): GraftError {
  const loop = path.slice(path.findIndex(({ scope, wire }) => scope === startScope && wire === startWire)).reverse();
  const nameOf = (wire: Wire): string | undefined => ("label" in wire ? wire.label : wire.name);
  const hops = loop.filter(({ wire }) => nameOf(wire) !== undefined);
  const notes = hops
    .slice(0, MOST_HOPS_SHOWN)
    .map(({ scope, wire }) => ({ message: `through ${nameOf(wire)} in ${pathOf(scope)}`, position: wire.source }));
  if (hops.length > notes.length) notes.push({ message: `and ${hops.length - notes.length} more`, position: undefined });
  return new GraftError({ message: "The hardware has a combinational loop", notes });
}
