// Reads and writes of the model's fields, as seen by one task.
import { interval, point, union } from "../../ir/interval.js";
import type { Node, Register } from "../../ir/program.js";
import type { Slot } from "../facts/slot.js";
import { GROWTH_HINT } from "../hint-texts.js";
import { showToFinals } from "../host/host-view.js";
import type { Lowering } from "../lowering.js";
import { Cell } from "../paths/store.js";
import { spoilSlot } from "../recovery/operations.js";
import { choose, nodeOf } from "../values/choose.js";
import { known, optionsOf, scalar, scalarTypeOf } from "../values/values.js";
import type { Temporary, Value } from "../values/values.js";
import { requireStartWithin } from "./bounds.js";
import { Packer, admit, unpack } from "./packing.js";
import type { Destination } from "./packing.js";
import { countOf } from "./temporaries.js";

/** A thread's own closures are made once, before everything else, and only its locals may keep them. */
const destinationOf = ({ name, home }: Slot): Destination => ({
  name,
  lastsFrom: home.kind === "local" ? 0 : -Infinity,
  isStored: true,
});

export class SlotCells {
  /** The stored objects that have serial numbers. */
  readonly numbered: Temporary[] = [];
  private readonly cells = new Map<Slot, Cell>();

  constructor(private readonly l: Lowering) {}

  private stateOf(slot: Slot): Node[] {
    return this.l.block.registersOf(slot).map((register) => this.l.graph.leaf("state", register, register.limit));
  }

  cellOf(slot: Slot): Cell {
    const { l } = this;
    this.touch(slot);
    if (!this.cells.has(slot)) {
      if (slot.bound) requireStartWithin(l, slot.name, slot.initial?.value, slot.bound);
      this.cells.set(slot, new Cell(`${l.block.localName(slot.name)}_next`, this.firstValue(slot), 0));
    }
    return this.cells.get(slot)!;
  }

  private firstValue(slot: Slot): Value {
    const { group } = this.l.block;
    const before = this.numbered.length;
    const value = unpack(this.l, slot.shape, this.stateOf(slot), 0);
    if (this.numbered.length === before || group.numberedSlots.has(slot)) return value;
    group.numberedSlots.add(slot);
    group.stale = true;
    return value;
  }

  /** Comes first in a clocked task, so that a change to an object reaches the copies that have not been read yet. */
  openNumbered(): void {
    for (const slot of this.l.block.group.numberedSlots) this.cellOf(slot);
  }

  private touch(slot: Slot): void {
    this.l.block.slots.add(this.l.block.use(slot));
    slot.position ??= this.l.position;
  }

  read(slot: Slot): Value {
    const poison = this.l.recovery?.noteRead(slot);
    if (poison) return poison;
    if (slot.mutable) return this.l.read(this.cellOf(slot));
    this.touch(slot);
    const { block } = this.l;
    const { siblingValues: values, initial, shape } = slot;
    if (values && block.isGeneralised) return this.perInstance(slot, values);
    const parameter = block.parameterFor(slot);
    if (shape[0]?.kind === "exact" && !values) return shape[0].value;
    return parameter ? block.parameters.known(parameter, initial!.value as number) : known(initial!.value);
  }

  /** A constant that differs among multiplexed instances, as a value that is known only in each one's turn. */
  private perInstance(slot: Slot, values: readonly unknown[]): Value {
    const { block, graph } = this.l;
    const own = slot.initial!.value;
    if (values.every(Number.isSafeInteger)) {
      const range = values.map((value) => point(BigInt(value as number))).reduce(union);
      return scalar("number", graph.leaf("parameter", block.parameter(slot, own as number), range));
    }
    const position = graph.leaf("parameter", block.parameter(slot, values.indexOf(own)), interval(0n, BigInt(values.length - 1)));
    return choose(
      graph,
      position,
      values.map((value) => known(value)),
    );
  }

  write(slot: Slot, given: Value): void {
    const { l } = this;
    l.block.requireClocked(l, slot.name);
    const wasFolded = l.block.slots.has(slot) || slot.users.size > 0;
    this.touch(slot);
    if (wasFolded) slot.makeMutable();
    slot.mutable = true;
    l.recovery?.noteWrite(slot);
    const value = slot.bound ? l.each(given, (option) => this.withinBound(slot, option)) : given;
    try {
      if (this.varyingArrays(value).length === 0) this.admit(slot, value);
    } catch (thrown) {
      if (!l.recovery) throw thrown;
      return spoilSlot(l, slot, value, thrown);
    }
    slot.writtenAt = l.position;
    if (value.kind === "scalar") value.node.name ??= this.cellOf(slot).name;
    l.extraCost += 2;
    l.write(this.cellOf(slot), value);
  }

  /** The options that are arrays whose length only the run will show, each with the condition for being the value. */
  private varyingArrays(value: Value): [Temporary, Node][] {
    const { l } = this;
    return optionsOf(value).flatMap((option, i): [Temporary, Node][] => {
      if (option.kind !== "temporary" || !option.isArray || countOf(l, option).op === "constant") return [];
      return [[option, value.kind === "choice" ? l.graph.is(value.index, i) : l.graph.true]];
    });
  }

  /** At the end of the cycle, an array that has replaced a field's first one must have the same length. */
  keepLengths(): void {
    const { l } = this;
    const lengths = new Map<Temporary, Set<number>>();
    for (const [{ name, initial, writtenAt }, cell] of this.cells) {
      const length = Array.isArray(initial?.value) ? initial.value.length : 0;
      for (const [array, when] of this.varyingArrays(l.read(cell))) {
        l.graph.position = writtenAt;
        const fits = l.graph.is(countOf(l, array), length);
        l.guard(
          l.graph.and(when, l.graph.not(fits)),
          `${name} no longer has ${length} elements, and arrays cannot grow or shrink in hardware`,
          GROWTH_HINT,
        );
        lengths.set(array, (lengths.get(array) ?? new Set<number>()).add(fits === l.graph.false ? 0 : length));
      }
    }
    // The others are refused when they are packed.
    for (const [array, [length, other]] of lengths)
      if (length && other === undefined) l.write(array.properties.get("length")!, known(length));
  }

  private withinBound(slot: Slot, value: Value): Value {
    const type = scalarTypeOf(value);
    if (!type) return value;
    const message = `${slot.name} left the range that bounded() gives it, ${slot.bound!.lo} to ${slot.bound!.hi}`;
    return scalar(type, this.l.keepWithin(nodeOf(this.l.graph, value), slot.bound!, message));
  }

  /** If the shape grows, this lowering is void. It goes on with the new shape all the same, to learn more. */
  private admit(slot: Slot, value: Value): void {
    const { l } = this;
    if (!admit(l, slot.shape, value, destinationOf(slot))) return;
    slot.changed();
    l.block.registers.delete(slot);
    const cell = this.cells.get(slot);
    if (cell) cell.initial = this.firstValue(slot);
  }

  /** The slots that this task has used so far. */
  get used(): Slot[] {
    return [...this.cells.keys()];
  }

  /** The present values of the slots, register by register. */
  pack(slots: Iterable<Slot> = this.cells.keys()): Map<Register, Node> {
    const { l } = this;
    const packer = new Packer(l);
    const registers = new Map<Register, Node>();
    const { position } = l;
    for (const slot of slots) {
      const value = l.read(this.cellOf(slot));
      l.graph.position = slot.writtenAt ?? slot.position;
      this.admit(slot, value);
      if (slot.shape.some(({ kind }) => kind === "record")) showToFinals(l.block, slot);
      const before = this.stateOf(slot);
      packer
        .pack(slot.shape, value, destinationOf(slot))
        .forEach((node, i) => registers.set(l.block.registersOf(slot)[i]!, node ?? before[i]!));
    }
    l.graph.position = position;
    return registers;
  }
}
