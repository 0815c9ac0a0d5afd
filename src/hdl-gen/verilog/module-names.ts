import type { Circuit, Instance, Memory, Wire } from "../netlist/netlist.js";
import type { LiveLogic } from "./live-logic.js";
import { Scope, legalName } from "./names.js";

export const CLOCK = "clk";

/** What a module's parents need to know of it. */
export interface ModuleInterface {
  readonly name: string;
  readonly hasClock: boolean;
  /** From the labels of ports and parameters to their names. */
  readonly labels: ReadonlyMap<string, string>;
  /** Every name declared inside. An instance must not have one of them, or that declaration would hide it. */
  readonly declared: ReadonlySet<string>;
}

/** The names in one module, given out by rank: the clock, ports, state, users' wires, instances, and then the rest. */
export class ModuleNames {
  readonly scope = new Scope();
  readonly labels: ReadonlyMap<string, string>;
  readonly wires = new Map<Wire, string>();
  readonly memories: ReadonlyMap<Memory, string>;
  readonly instances = new Map<Instance, string>();
  /** Wires whose net is an output port, and so needs no other declaration. */
  readonly ports = new Set<Wire>();

  constructor(
    circuit: Circuit,
    logic: LiveLogic,
    interfaces: ReadonlyMap<Circuit, ModuleInterface>,
    reserved: readonly string[],
  ) {
    const { scope } = this;
    for (const name of reserved) scope.claim(name);
    this.labels = scope.claimAll(
      [...circuit.inputs.keys(), ...circuit.outputs.keys(), ...circuit.parameters.keys()],
      (label) => label,
    );
    for (const [label, wire] of [...circuit.parameters, ...circuit.inputs]) this.wires.set(wire, this.labels.get(label)!);

    const wantedName = (wire: Wire): string | undefined =>
      wire.kind === "register" ? wire.register.name : logic.givenNameOf(wire);
    const isNameless = (wire: Wire): boolean => wire.kind !== "constant" && !this.wires.has(wire);
    for (const [label, output] of circuit.outputs) {
      const wire = logic.resolve(output);
      if (!isNameless(wire) || legalName(wantedName(wire) ?? label) !== legalName(label)) continue;
      this.wires.set(wire, this.labels.get(label)!);
      this.ports.add(wire);
    }

    const nameAll = (wires: readonly Wire[]): void => {
      const wanting = wires.filter((wire) => isNameless(wire) && wantedName(wire) !== undefined);
      for (const [wire, name] of scope.claimAll(wanting, (each) => wantedName(each)!)) this.wires.set(wire, name);
    };
    nameAll(logic.registers);
    this.memories = scope.claimAll([...logic.memories.keys()], ({ name }) => name);
    nameAll(logic.wires);
    for (const instance of circuit.instances) {
      this.instances.set(instance, scope.claim(instance.name, interfaces.get(instance.circuit)!.declared));
    }
    for (const wire of logic.wires.filter(isNameless)) {
      if (wire.kind === "instanceOutput") this.wires.set(wire, scope.claim(`${wire.instance.name}_${wire.label}`));
      if (wire.kind === "readRegister") this.wires.set(wire, scope.claim(`${wire.memory.name}_word`));
    }
  }
}
