import type { Circuit, Instance, Wire } from "../netlist/netlist.js";
import { InitialContents } from "./initial-contents.js";
import { LiveLogic } from "./live-logic.js";
import { memoryDeclaration, memoryPorts, whenEnabled } from "./memories.js";
import { CLOCK, ModuleNames } from "./module-names.js";
import type { ModuleInterface } from "./module-names.js";
import { Nets } from "./nets.js";
import { literal, reference } from "./syntax.js";
import type { Connection, Declaration, Item, Module, Statement } from "./syntax.js";
import { unusedSinks } from "./unused.js";
import type { UpdateGroup } from "./update-groups.js";

interface Setting {
  readonly name: string;
  readonly isTop: boolean;
  /** Where given, these are the defaults of the module's parameters, and it overrides none in its instances. */
  readonly uniformParameters: ReadonlyMap<string, bigint> | undefined;
  readonly alwaysBlocks: boolean;
}

/** Turns one circuit into a syntax tree, given the interfaces of those that it instantiates. */
export class ModuleTranslation {
  readonly module: Module;
  readonly interface: ModuleInterface;
  private readonly logic: LiveLogic;
  private readonly names: ModuleNames;
  private readonly nets: Nets;
  private readonly updated = new Set<Wire>();
  private readonly instanceNets: Declaration[] = [];

  constructor(
    private readonly circuit: Circuit,
    private readonly setting: Setting,
    private readonly interfaces: ReadonlyMap<Circuit, ModuleInterface>,
  ) {
    const { name, isTop, uniformParameters } = setting;
    const logic = (this.logic = new LiveLogic(circuit, !setting.alwaysBlocks));
    const hasClock = isTop || this.needsClock();
    // Simulators instantiate the top module under its own name.
    this.names = new ModuleNames(circuit, logic, interfaces, isTop ? [CLOCK, name] : hasClock ? [CLOCK] : []);
    this.nets = new Nets(logic, this.names, setting.alwaysBlocks);

    const memoryBlocks = [...logic.memories.keys()].map((memory) => clocked(memoryPorts(memory, logic, this.nets)));
    const initial = new InitialContents(this.names, this.nets);
    const contents = initial.memories();
    const instances = this.instances();
    const paragraphs: (readonly Item[])[] = [
      this.nets.constants,
      this.stateDeclarations(),
      initial.registers(logic.registers),
      this.instanceNets,
      this.nets.items,
      ...instances.map((instance) => [instance]),
      ...logic.updateBlocks.map((groups) => clocked(groups.flatMap((group) => this.updates(group)))),
      ...memoryBlocks,
      this.outputAssignments(),
      ...contents,
    ];
    const parameters = [...circuit.parameters].map(([label, wire]) => ({
      ...this.declaration("parameter", wire),
      value: literal(uniformParameters?.get(label) ?? 0, wire.width),
    }));
    const ports = this.ports(hasClock);
    paragraphs.push(unusedSinks([...parameters, ...ports, ...paragraphs.flat()], this.names.scope));
    this.module = { name, description: circuit.description, parameters, ports, paragraphs };
    this.interface = { name, hasClock, labels: this.names.labels, declared: this.names.scope.names };
  }

  private needsClock(): boolean {
    const { updateBlocks, memories } = this.logic;
    return (
      updateBlocks.length > 0 ||
      [...memories].some(([{ writes }, reads]) => writes.length > 0 || reads.some(({ kind }) => kind === "readRegister")) ||
      this.circuit.instances.some(({ circuit }) => this.interfaces.get(circuit)!.hasClock)
    );
  }

  private declaration(kind: Declaration["kind"], wire: Wire): Declaration {
    return { kind, name: this.names.wires.get(wire)!, width: wire.width, source: wire.source };
  }

  /** The wire whose net is the output port itself, if there is one. */
  private wireAtPort(label: string): Wire | undefined {
    const wire = this.logic.resolve(this.circuit.outputs.get(label)!);
    return this.names.wires.get(wire) === this.names.labels.get(label) ? wire : undefined;
  }

  private ports(hasClock: boolean): Declaration[] {
    const clock: Declaration[] = hasClock ? [{ kind: "input wire", name: CLOCK, width: 1 }] : [];
    const inputs = [...this.circuit.inputs.values()].map((wire) => this.declaration("input wire", wire));
    const outputs = [...this.circuit.outputs].map(([label, { width }]): Declaration => {
      const wire = this.wireAtPort(label);
      const isProcedural = wire?.kind === "register" || wire?.kind === "readRegister";
      return isProcedural
        ? this.declaration("output reg", wire)
        : { kind: "output wire", name: this.names.labels.get(label)!, width };
    });
    return [...clock, ...inputs, ...outputs];
  }

  private outputAssignments(): Item[] {
    return [...this.circuit.outputs]
      .filter(([label]) => !this.wireAtPort(label))
      .map(([label, wire]) => ({ kind: "assign", name: this.names.labels.get(label)!, value: this.nets.valueOf(wire) }));
  }

  private stateDeclarations(): Item[] {
    const { logic, names } = this;
    const registers = logic.wires.filter(
      (wire) => (wire.kind === "register" || wire.kind === "readRegister") && !names.ports.has(wire),
    );
    return [
      ...registers.map((wire) => this.declaration("reg", wire)),
      ...[...names.memories].map(([memory, name]) => memoryDeclaration(memory, name, logic)),
    ];
  }

  private updates({ enable, updates }: UpdateGroup): readonly Statement[] {
    const { nets } = this;
    // Keeping its value would have to override any earlier update.
    const isFirst = (target: Wire): boolean => !this.updated.has(target) && !!this.updated.add(target);
    return whenEnabled(
      enable,
      nets,
      updates.flatMap(({ target, value }) => nets.update(target, value, isFirst(target) && value !== target)),
    );
  }

  private instances(): Item[] {
    const liveOutputs = new Map(this.circuit.instances.map((instance) => [instance, new Map<string, Wire>()]));
    for (const wire of this.logic.wires) {
      if (wire.kind === "instanceOutput") liveOutputs.get(wire.instance)!.set(wire.label, wire);
    }
    return this.circuit.instances.map((instance) => this.instance(instance, liveOutputs.get(instance)!));
  }

  private instance(instance: Instance, liveOutputs: ReadonlyMap<string, Wire>): Item {
    const { name: module, hasClock, labels } = this.interfaces.get(instance.circuit)!;
    const connect = (table: "parameters" | "inputs"): Connection[] =>
      [...instance.circuit[table].keys()].map((label) => {
        const wire = instance[table].get(label);
        if (!wire) throw new RangeError(`In ${this.circuit.name}: instance ${instance.name} has nothing on ${label}`);
        return { port: labels.get(label)!, value: this.nets.valueOf(wire) };
      });
    const outputs = [...instance.circuit.outputs].map(([label, { width }]): Connection => {
      const wire = liveOutputs.get(label);
      const name = wire ? this.names.wires.get(wire)! : this.names.scope.claim(`unused_${instance.name}_${label}`);
      if (!wire || !this.names.ports.has(wire)) this.instanceNets.push({ kind: "wire", name, width });
      return { port: labels.get(label)!, value: reference(name) };
    });
    const inputs = [...(hasClock ? [{ port: CLOCK, value: reference(CLOCK) }] : []), ...connect("inputs")];
    const parameters = this.setting.uniformParameters ? [] : connect("parameters");
    return { kind: "instance", module, name: this.names.instances.get(instance)!, parameters, inputs, outputs };
  }
}

function clocked(body: readonly Statement[]): Item[] {
  return body.length > 0 ? [{ kind: "clocked", clock: CLOCK, body }] : [];
}
