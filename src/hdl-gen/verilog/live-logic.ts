import type { Circuit, Memory, Wire } from "../netlist/netlist.js";
import { describeWire, liveWires } from "../netlist/traverse.js";
import { decisionAt, wiresOf } from "./decisions.js";
import type { Decision } from "./decisions.js";
import { groupUpdates } from "./update-groups.js";
import type { UpdateGroup } from "./update-groups.js";
import { varyingWires } from "./varying.js";

/** Fewer read well enough as a conditional expression. */
const FEWEST_MUXES = 3;

export type RegisterWire = Wire & { kind: "register" };

/** What the printer needs to know of one circuit. Forwards are replaced by their drivers throughout. */
export class LiveLogic {
  /** Each after its operands. */
  wires: readonly Wire[];
  readonly registers: readonly RegisterWire[];
  readonly updateBlocks: readonly (readonly UpdateGroup[])[];
  /** Each memory that is read, with the live outputs of its read ports. */
  readonly memories = new Map<Memory, Wire[]>();
  /** By the mux at the root of each. These drive a net. */
  readonly decisions = new Map<Wire, Decision>();
  /** These are written where a register is updated, and their roots have no net. */
  readonly clockedDecisions = new Map<Wire, Decision>();
  private readonly namesFed = new Map<Wire, string>();
  private readonly drivers = new Map<Wire, Wire>();
  private readonly forwardedNames = new Map<Wire, string>();
  private readonly purposes = new Map<Wire, string>();
  private readonly uses = new Map<Wire, number>();
  private readonly varying: ReadonlySet<Wire>;

  constructor(circuit: Circuit, findsDecisions: boolean) {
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
    if (!findsDecisions) return;
    this.findDecisions();
    this.uses.clear();
    this.countUses(circuit);
    this.wires = this.wires.filter((wire) => !this.isAbsorbed(wire));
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

  /** The nearest name that the wire has a part in. */
  nameFedBy(wire: Wire): string | undefined {
    return this.namesFed.get(wire);
  }

  private findDecisions(): void {
    const inner = new Set<Wire>();
    const treeAt = (root: Wire, name: string | undefined): [Decision, Wire[]] => {
      const names = [undefined, name, this.givenNameOf(root)];
      return decisionAt(root, this.resolve, (wire) => this.usesOf(wire) === 1 && names.includes(this.givenNameOf(wire)));
    };
    for (const { target, value } of this.updateBlocks.flat().flatMap(({ updates }) => updates)) {
      if (value.kind !== "mux" || this.usesOf(value) > 1) continue;
      const [decision, muxes] = treeAt(value, `${(target as RegisterWire).register.name}_next`);
      if (muxes.length === 1 && !wiresOf(decision).includes(target)) continue;
      this.clockedDecisions.set(value, decision);
      for (const mux of muxes) inner.add(mux);
    }
    for (const wire of this.wires.toReversed()) {
      if (wire.kind !== "mux" || inner.has(wire)) continue;
      const [decision, muxes] = treeAt(wire, undefined);
      // It becomes a function, and in Verilog-2005 a function must have an input.
      if (muxes.length < FEWEST_MUXES || !wiresOf(decision).some((part) => this.varies(part))) continue;
      this.decisions.set(wire, decision);
      for (const mux of muxes) inner.add(mux);
    }
  }

  /** Whether a decision has taken its place. */
  private isAbsorbed(wire: Wire): boolean {
    return this.clockedDecisions.has(wire) || (this.usesOf(wire) === 0 && ["mux", "eq", "or"].includes(wire.kind));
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
      if (wire.kind !== "readRegister") continue;
      this.use(wire.port.enable);
      this.use(wire.port.address, `${wire.memory.name}_address`);
    }
    // Users come first, so a wire's count is whole by its turn.
    for (const wire of this.wires.toReversed()) {
      const decision = this.decisions.get(wire) ?? this.clockedDecisions.get(wire);
      if (!decision && this.isAbsorbed(wire)) continue;
      const purpose = "memory" in wire ? `${wire.memory.name}_address` : undefined;
      const fed = this.givenNameOf(wire) ?? this.purposes.get(wire) ?? this.namesFed.get(wire);
      for (const operand of decision ? wiresOf(decision) : wire.operands) {
        this.use(operand, purpose);
        if (fed) this.namesFed.set(this.resolve(operand), fed);
      }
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
