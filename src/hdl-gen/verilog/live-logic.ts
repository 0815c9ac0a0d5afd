import type { Circuit, Memory, Wire } from "../netlist/netlist.js";
import { describeWire, liveWires } from "../netlist/traverse.js";
import { groupUpdates } from "./update-groups.js";
import type { UpdateGroup } from "./update-groups.js";
import { varyingWires } from "./varying.js";

export type RegisterWire = Wire & { kind: "register" };

/** What the printer needs to know of one circuit. Forwards are replaced by their drivers throughout. */
export class LiveLogic {
  /** Each after its operands. */
  readonly wires: readonly Wire[];
  readonly registers: readonly RegisterWire[];
  readonly updateBlocks: readonly (readonly UpdateGroup[])[];
  /** Each memory that is read, with the live outputs of its read ports. */
  readonly memories = new Map<Memory, Wire[]>();
  private readonly drivers = new Map<Wire, Wire>();
  private readonly forwardedNames = new Map<Wire, string>();
  private readonly purposes = new Map<Wire, string>();
  private readonly uses = new Map<Wire, number>();
  private readonly varying: ReadonlySet<Wire>;

  constructor(circuit: Circuit) {
    const live = liveWires(circuit);
    for (const wire of live) {
      if (wire.kind === "forward") this.addForward(wire, circuit);
      if (!("memory" in wire)) continue;
      if (!this.memories.has(wire.memory)) this.memories.set(wire.memory, []);
      this.memories.get(wire.memory)!.push(wire);
    }
    this.wires = inProgramOrder(live).filter((wire) => wire.kind !== "forward");
    this.registers = this.wires.filter((wire) => wire.kind === "register");
    this.updateBlocks = groupUpdates(this.registers, this.resolve);
    this.varying = varyingWires(this.wires, this.resolve);
    this.countUses(circuit);
  }

  readonly resolve = (wire: Wire): Wire => this.drivers.get(wire) ?? wire;

  usesOf(wire: Wire): number {
    return this.uses.get(wire) ?? 0;
  }

  varies(wire: Wire): boolean {
    return this.varying.has(this.resolve(wire));
  }

  /** The name that the user gave to the wire, or to a forward that it drives. */
  givenNameOf(wire: Wire): string | undefined {
    return wire.name ?? this.forwardedNames.get(wire);
  }

  /** A name from what the wire feeds, should it need one. */
  purposeOf(wire: Wire): string | undefined {
    return this.purposes.get(wire);
  }

  private addForward(forward: Wire, circuit: Circuit): void {
    if (!forward.operands[0]) throw new RangeError(`In ${circuit.name}: ${describeWire(forward)} is never driven`);
    const driver = this.resolve(forward.operands[0]);
    this.drivers.set(forward, driver);
    if (forward.name && !this.forwardedNames.has(driver)) this.forwardedNames.set(driver, forward.name);
  }

  private use(user: Wire, purpose?: string): void {
    const wire = this.resolve(user);
    this.uses.set(wire, this.usesOf(wire) + 1);
    if (purpose && !this.purposes.has(wire)) this.purposes.set(wire, purpose);
  }

  private countUses(circuit: Circuit): void {
    for (const wire of circuit.outputs.values()) this.use(wire);
    for (const { enable, updates } of this.updateBlocks.flat()) {
      this.use(enable);
      for (const { target, value } of updates) this.use(value, `${(target as RegisterWire).register.name}_next`);
    }
    for (const { name, writes } of this.memories.keys()) {
      for (const { enable, address, data } of writes) {
        this.use(enable, `${name}_write`);
        this.use(address, `${name}_address`);
        this.use(data, `${name}_data`);
      }
    }
    for (const { name, inputs } of circuit.instances) {
      for (const [label, wire] of inputs) this.use(wire, `${name}_${label}`);
    }
    for (const wire of this.wires) {
      const purpose = "memory" in wire ? `${wire.memory.name}_address` : undefined;
      for (const operand of wire.operands) this.use(operand, purpose);
      if (wire.kind !== "readRegister") continue;
      this.use(wire.port.enable);
      this.use(wire.port.address, purpose);
    }
  }
}

/** The order in which cells were made follows the user's code, and is kept except where a forward prevents it. */
function inProgramOrder(live: readonly Wire[]): Wire[] {
  const ranks = new Map<Wire, number>();
  for (const wire of live)
    ranks.set(
      wire,
      wire.operands.reduce((rank, operand) => Math.max(rank, ranks.get(operand)!), wire.id),
    );
  return live.toSorted((a, b) => ranks.get(a)! - ranks.get(b)!);
}
