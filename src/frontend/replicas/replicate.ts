// Gives an instance the lowering of another of its class, so that compile time follows the classes and not the instances.
//
// Once their heaps correspond (correspondence.ts), what is known about the instance's state must be no more than is known
// about the first one's. Those facts are then raised to match, and the IR is copied with the instance's own state in it.
import { isDeepStrictEqual } from "node:util";
import { contains, point } from "../../ir/interval.js";
import type { Statement, Task } from "../../ir/program.js";
import { substitute } from "../../ir/substitute.js";
import { GraftError } from "../../reflect/diagnostics.js";
import type { Diagnostic } from "../../reflect/diagnostics.js";
import type { ProcessPart } from "../../sim/processes.js";
import type { BlockState } from "../block-state.js";
import { ArrayRegion, BufferRegion } from "../facts/region.js";
import type { Region } from "../facts/region.js";
import type { Shape } from "../facts/shape.js";
import { Slot } from "../facts/slot.js";
import { Additions } from "../facts/tracked.js";
import type { Group, Tracked } from "../facts/tracked.js";
import { showToFinals } from "../host/host-view.js";
import type { HostSite } from "../lowering.js";
import { Refusal } from "../refusal.js";
import { known, scalarTypeOfPrimitive } from "../values/values.js";
import { Correspondence, UNLIKE, expect } from "./correspondence.js";

export interface Original {
  readonly state: BlockState;
  readonly tasks: readonly Task<Statement>[];
}

/** Threads and transplants keep facts of their own for each instance, which are not copied. */
export function canBeOriginal({ state }: Original): boolean {
  const { group, lookups, footprints, isUnique, isGeneralised } = state;
  const isOwn = ({ mutable, users }: Tracked): boolean => !mutable || users.size === 1;
  // Which closures share a variable is known only for the original.
  const isAssigned = ({ home }: Slot): boolean => home.kind === "captured" && state.model.assignmentsTo(home.key).mutable;
  const isPlain = ({ kind, module }: ProcessPart): boolean => kind !== "thread" && module === group.processes[0]!.module;
  const isAlone = [...state.slots, ...state.regions].every(isOwn) && group.processes.every(isPlain);
  return (
    !!lookups &&
    !isUnique &&
    !isGeneralised &&
    !group.stale &&
    footprints.size === 0 &&
    isAlone &&
    ![...state.slots].some(isAssigned)
  );
}

/** Fills in `state`, which must be new. Undefined if the instance has to be lowered itself. */
export function replicate(original: Original, state: BlockState): Task<Statement>[] | undefined {
  const { instances } = state.model;
  const groupOf = ({ group }: BlockState): unknown => instances.of(group.processes[0])?.group;
  try {
    expect(groupOf(original.state) === groupOf(state));
    const replica = new Replica(original.state, state);
    return original.tasks.map((task) => substitute(task, replica.own));
  } catch (thrown) {
    if (thrown === UNLIKE || thrown instanceof Refusal) return undefined;
    throw thrown;
  }
}

class Replica {
  private readonly heap: Correspondence;
  private readonly regions = new Map<Region, Region>();
  private readonly subjects = new Map<object, object>();
  private readonly group: Group;

  constructor(
    private readonly first: BlockState,
    private readonly state: BlockState,
  ) {
    const { model, group } = state;
    this.group = group;
    const heap = (this.heap = new Correspondence(first, group));
    for (const region of first.regions) this.regions.set(region, this.regionFor(region));
    const slots = Array.from(first.slots, (slot) => [slot, this.slotFor(slot)] as const);
    const shapes = slots.map(([slot, own]) => (slot.mutable ? this.shapeFor(slot, own) : undefined));
    const measured = Array.from(first.measured, ([array, position]) => [heap.of(array), position] as const);
    for (const array of first.measured.keys()) {
      expect(!model.arrayRegion(array, false) === !model.arrayRegion(heap.of(array), false));
      expect(model.styleOf(model.nameOf(array)) === model.styleOf(model.nameOf(heap.of(array))));
    }
    const facts = [...first.facts].flatMap((fact) => this.otherFactFor(fact));
    const parameters = first.parameters.replay((slot) => heap.slots.get(slot)!.initial!.value);
    expect(parameters);

    // Nothing was changed before this point, and nothing is unlike after it.
    for (const fact of facts) state.use(fact);
    for (const [parameter, value] of parameters) this.subjects.set(parameter, { name: parameter.name, value: BigInt(value) });
    for (const [array, position] of measured) state.measured.set(array, position);
    for (const [region, own] of this.regions) this.adoptRegion(region, own);
    slots.forEach(([slot, own], i) => this.adoptSlot(slot, own, shapes[i]));
    this.adoptSignals();
    model.assumptions.include(first.lookups!, (holder) => heap.of(holder));
    group.stale = false;
    for (const [slot, own] of slots) if (first.shown.has(slot)) showToFinals(state, own);
  }

  readonly own = <S extends object>(subject: S): S => {
    if (!this.subjects.has(subject) && "decoder" in subject)
      this.subjects.set(subject, this.siteFor(subject as unknown as HostSite));
    return (this.subjects.get(subject) ?? subject) as S;
  };

  private requireNoMoreGeneral(data: Tracked, own: Tracked): void {
    expect(data.isHostWritable === own.isHostWritable && data.dynamic === own.dynamic && (data.mutable || !own.mutable));
    if (data.mutable) expect(data !== own && [...own.users].every((user) => user === this.group));
  }

  /** For the facts besides the state that the block holds. Most are about the whole model. */
  private otherFactFor(fact: Tracked): Tracked[] {
    const { first, heap } = this;
    if (first.slots.has(fact as Slot) || first.regions.has(fact as Region)) return [];
    const own =
      fact instanceof Additions
        ? first.model.lateAdditions(heap.of(fact.subject))
        : fact instanceof Slot
          ? heap.slots.get(fact)
          : fact;
    expect(own && own.mutable === fact.mutable);
    return [own];
  }

  private regionFor(region: Region): Region {
    const { model } = this.state;
    const views = Array.from(region.views, (view) => this.heap.of(view));
    const own =
      region instanceof ArrayRegion
        ? model.arrayRegion(views[0] as unknown[], true)
        : views.map((view) => model.bufferRegion(view as ArrayBufferView)).at(-1);
    const formOf = (data: Region): unknown[] => {
      const layout = data instanceof BufferRegion ? [data.word, data.start, data.end] : [(data as ArrayRegion).stray];
      return [data.depth, data.type, data.limit, data.requested, data.views.size, ...layout];
    };
    expect(own && isDeepStrictEqual(formOf(region), formOf(own)) && (region.indexedAtRunTime || !own.indexedAtRunTime));
    this.requireNoMoreGeneral(region, own);
    for (const index of this.first.foldedWords.get(region) ?? []) expect(region.get(index) === own.get(index));
    return own;
  }

  private slotFor(slot: Slot): Slot {
    const { home } = slot;
    const own =
      home.kind === "word" ? this.state.model.word(this.regions.get(home.region)!, home.index) : this.heap.slots.get(slot);
    expect(own && own.startsAsHole === slot.startsAsHole && isDeepStrictEqual(own.bound, slot.bound));
    expect(!own.siblingValues === !slot.siblingValues);
    this.requireNoMoreGeneral(slot, own);
    return own;
  }

  private shapeFor(slot: Slot, own: Slot): Shape {
    const { value } = own.initial!;
    const type = scalarTypeOfPrimitive(value);
    const option = slot.shape.find((candidate) => candidate.kind === "scalar" && candidate.type === type);
    if (type) expect(option?.kind === "scalar" && contains(option.limit, point(BigInt(value as number))));
    return this.translate(slot.shape);
  }

  private translate(shape: Shape): Shape {
    return shape.map((option) => {
      if (option.kind === "scalar") return { ...option };
      if (option.kind === "record") {
        const fields = new Map(Array.from(option.fields, ([key, field]) => [key, this.translate(field)]));
        return { ...option, fields, hiddenKeys: option.hiddenKeys && new Set(option.hiddenKeys) };
      }
      expect(option.value.kind === "known");
      const own = this.heap.of(option.value.value);
      return Object.is(own, option.value.value) ? option : { kind: "exact", value: known(own) };
    });
  }

  private adoptRegion(region: Region, own: Region): void {
    const { first, state } = this;
    if (region.mutable) own.makeMutable();
    own.indexedAtRunTime = region.indexedAtRunTime;
    own.writtenAt ??= region.writtenAt;
    state.regions.add(state.use(own));
    state.positions.set(own, first.positions.get(region));
    if (first.memories.has(region)) this.subjects.set(first.memories.get(region)!, state.memoryOf(own));
  }

  private adoptSlot(slot: Slot, own: Slot, shape: Shape | undefined): void {
    const { first, state } = this;
    if (shape) {
      own.makeMutable();
      own.shape.splice(0, Infinity, ...shape);
    }
    own.position ??= slot.position;
    own.writtenAt ??= slot.writtenAt;
    own.namedIn ??= slot.namedIn && this.heap.of(slot.namedIn);
    own.mayBeSetToUndefined ||= slot.mayBeSetToUndefined;
    state.slots.add(state.use(own));
    if (first.group.numberedSlots.has(slot)) this.group.numberedSlots.add(own);
    if (first.registers.has(slot)) this.pairUp(first.registers.get(slot)!, state.registersOf(own));
  }

  private adoptSignals(): void {
    const { first, state, heap } = this;
    for (const [signal, port] of first.readThrough) {
      const own = heap.of(port);
      this.pairUp(first.reads.get(signal)!, state.inputPortLeaves(signal === port ? own : own.net, own));
    }
    for (const [net, { process, position, portLeaves, registers }] of first.drives) {
      const drive = state.drive(heap.nets.get(net)!, this.processFor(process), position);
      this.pairUp([...portLeaves, ...registers], [...drive.portLeaves, ...drive.registers]);
    }
  }

  private pairUp(subjects: readonly object[], own: readonly object[]): void {
    subjects.forEach((subject, i) => this.subjects.set(subject, own[i]!));
  }

  private processFor(process: ProcessPart): ProcessPart {
    return this.group.processes[this.first.group.processes.indexOf(process)]!;
  }

  /** The message of a guard names the instance. */
  private siteFor(site: HostSite): HostSite {
    const { decoder, latch } = site;
    const rename = (diagnostic: Diagnostic): Diagnostic => ({ ...diagnostic, message: this.heap.rename(diagnostic.message) });
    const build = (): GraftError => new GraftError(rename(decoder.guard!));
    const process = this.processFor(site.process);
    return { ...site, process, ...(decoder.guard && { decoder: { nodes: [], build } }), ...(latch && { latch: rename(latch) }) };
  }
}
