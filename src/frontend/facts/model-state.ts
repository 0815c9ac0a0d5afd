import type { AnyFunction } from "../../reflect/inspector.js";
import type { Access, Reflector } from "../../reflect/reflector.js";
import type { Design } from "../../sim/elaborate.js";
import { boundOf, isDynamic } from "../../sim/markers.js";
import type { Transplant } from "../../sim/markers.js";
import type { ProcessPart } from "../../sim/processes.js";
import type { ThreadPlan } from "../threads/threads.js";
import { fromInteger, scalarTypeOfPrimitive } from "../values/values.js";
import type { Signature } from "../values/values.js";
import { Assumptions } from "./assumptions.js";
import { TransplantFootprint } from "./footprint.js";
import { HostCode } from "./host-code.js";
import { Instances } from "./instances.js";
import { ArrayRegion, BufferRegion } from "./region.js";
import type { MemoryStyle, Region } from "./region.js";
import { SiblingValues } from "./siblings.js";
import { Slot, rangeOfType } from "./slot.js";
import { Additions, Tracked } from "./tracked.js";

/** A plain array this short stays in registers, however it is indexed. */
const LONGEST_ARRAY_IN_REGISTERS = 16;

/** What is known so far about the data that hardware touches, over the whole model. It only ever grows more general. */
export class ModelState {
  readonly threads = new Map<ProcessPart, ThreadPlan>();
  /** Names of captured variables that hardware assigns to. Only these need their identity worked out. */
  readonly assignedNames = new Map<string, Tracked>();
  private readonly additions = new Map<string | object, Tracked>();
  private readonly slots = new Map<object, Map<string, Slot>>();
  private readonly bufferRegions = new Map<ArrayBufferLike, BufferRegion[]>();
  private readonly arrayRegions = new Map<unknown[], ArrayRegion | undefined>();
  private readonly footprints = new Map<Transplant, TransplantFootprint>();
  private readonly signatures = new Map<object | null, Map<string, Signature & Tracked>>();
  /** Names for objects that elaboration did not reach, such as a module's constants. */
  private readonly nicknames = new WeakMap<object, string>();
  readonly assumptions = new Assumptions();
  readonly host: HostCode;
  readonly siblings: SiblingValues;
  /** Whether the hardware will run beside a host, unlike a bare design. */
  isHosted = false;

  constructor(
    readonly design: Design,
    readonly reflector: Reflector,
    readonly styleOf: (name: string) => MemoryStyle | undefined,
    readonly instances: Instances = new Instances(design, []),
  ) {
    this.host = new HostCode(design, reflector);
    this.siblings = new SiblingValues(instances, design.processes, reflector);
  }

  nameOf(object: object): string {
    if (object === globalThis) return "globalThis";
    return this.design.places.get(object)?.name ?? this.nicknames.get(object) ?? "an object";
  }

  /** Whether hardware has found the object in a field or a variable. */
  hasMet(object: object): boolean {
    return this.nicknames.has(object);
  }

  /** Whether hardware assigns to any captured variable of this name. */
  assignmentsTo(name: string): Tracked {
    if (!this.assignedNames.has(name)) this.assignedNames.set(name, new Tracked(name));
    return this.assignedNames.get(name)!;
  }

  nickname(value: unknown, name: string): void {
    if (Object(value) === value && !this.nicknames.has(value as object)) this.nicknames.set(value as object, name);
  }

  private slot(owner: object, key: string, make: () => Slot): Slot {
    if (!this.slots.has(owner)) this.slots.set(owner, new Map());
    const siblings = this.slots.get(owner)!;
    if (!siblings.has(key)) {
      const slot = make();
      siblings.set(key, slot);
      this.nickname(slot.initial?.value, slot.name);
      for (const footprint of this.footprints.values()) footprint.match(slot);
    }
    return siblings.get(key)!;
  }

  field(holder: object, key: string, value: unknown): Slot {
    return this.slot(holder, key, () => {
      const type = boundOf(holder, key);
      const slot = new Slot(
        `${this.nameOf(holder)}.${key}`,
        { kind: key.startsWith("#") ? "private" : "field", holder, key },
        { value },
        type && rangeOfType(type),
      );
      const siblingValues = this.siblings.of(holder, key, value);
      if (siblingValues) slot.alignWith(siblingValues);
      slot.dynamic = slot.isHostWritable = slot.mutable = isDynamic(holder) && scalarTypeOfPrimitive(value) !== undefined;
      return slot;
    });
  }

  captured(fn: AnyFunction, key: string, value: unknown): Slot {
    const isAssigned = this.assignedNames.get(key)?.mutable;
    return this.slot(isAssigned ? this.reflector.variable(fn, key) : fn, ` ${key}`, () => {
      this.host.heap.scriptsInHardware.add(this.reflector.codeOf(fn)!.script);
      const slot = new Slot(key, { kind: "captured", fn, key }, { value });
      const siblingValues = this.siblings.capturedBy(fn, key);
      if (siblingValues) slot.alignWith(siblingValues);
      return slot;
    });
  }

  /** One word of a region that is kept in registers. */
  word(region: Region, index: number): Slot {
    const slot = this.slot(region, String(index), () => {
      return new Slot(
        `${region.name}.${index}`,
        { kind: "word", region, index },
        { value: fromInteger(region.type, region.get(index)) },
        region.limit,
      );
    });
    return Object.assign(slot, { mutable: true, isHostWritable: region.isHostWritable, dynamic: region.dynamic });
  }

  bufferRegion(view: ArrayBufferView): BufferRegion {
    const regions = this.bufferRegions.get(view.buffer) ?? [];
    const overlapping = regions.filter((region) => region.views.has(view) || region.overlaps(view));
    const [first] = overlapping;
    if (first?.views.has(view)) return first;
    const views = [...overlapping.flatMap((region) => [...region.views] as ArrayBufferView[]), view];
    const names = views.map((member) => this.nameOf(member));
    const region = new BufferRegion(
      names[0]!,
      names.map(this.styleOf).find((style) => style),
      view.buffer,
      views,
    );
    if (overlapping.length === 1 && first!.start === region.start && first!.end === region.end && first!.word === region.word) {
      first!.views.add(view);
      return first!;
    }
    region.dynamic = region.isHostWritable = region.mutable = isDynamic(view.buffer);
    for (const old of overlapping) {
      old.changed();
      region.mutable ||= old.mutable;
      region.indexedAtRunTime ||= old.indexedAtRunTime;
    }
    this.bufferRegions.set(view.buffer, [...regions.filter((old) => !overlapping.includes(old)), region]);
    for (const footprint of this.footprints.values()) {
      for (const old of overlapping) if (footprint.touched.delete(old)) footprint.changed();
      footprint.match(region);
    }
    return region;
  }

  /** The memory that a plain array has become, if it has. A use with a run-time index may make it one. */
  arrayRegion(array: unknown[], indexedAtRunTime: boolean): ArrayRegion | undefined {
    if (this.arrayRegions.has(array) || !indexedAtRunTime) return this.arrayRegions.get(array);
    const name = this.nameOf(array);
    const style = this.styleOf(name);
    const type = scalarTypeOfPrimitive(array[0]);
    const isUniform =
      (type === "number" || type === "boolean") && Array.from(array).every((element) => scalarTypeOfPrimitive(element) === type);
    const bound = boundOf(array, "0");
    const suits = isUniform && style !== "registers" && (array.length > LONGEST_ARRAY_IN_REGISTERS || style !== undefined);
    const region = suits ? new ArrayRegion(name, style, array, type, bound && rangeOfType(bound)) : undefined;
    this.arrayRegions.set(array, region);
    if (!region) return undefined;
    region.dynamic = region.isHostWritable = region.mutable = isDynamic(array);
    for (const slot of this.slots.get(array)?.values() ?? []) {
      slot.changed();
      for (const footprint of this.footprints.values()) if (footprint.touched.delete(slot)) footprint.changed();
    }
    for (const footprint of this.footprints.values()) footprint.match(region);
    return region;
  }

  /** Something other than its kind of element is stored in the array, so each element needs a slot. */
  dissolve(region: ArrayRegion): void {
    this.arrayRegions.set(region.array, undefined);
    this.slots.delete(region.array);
    for (const footprint of this.footprints.values()) if (footprint.touched.delete(region)) footprint.changed();
    region.changed();
  }

  signature(prototype: object | null, keys: readonly string[]): Signature & Tracked {
    if (!this.signatures.has(prototype)) this.signatures.set(prototype, new Map());
    const siblings = this.signatures.get(prototype)!;
    const key = JSON.stringify(keys);
    if (!siblings.has(key)) siblings.set(key, Object.assign(new Tracked(key), { identityMatters: false, isShared: false }));
    return siblings.get(key)!;
  }

  /** Counts as changed if hardware adds a property to this object, or one of this name out of turn to an object that it made. */
  lateAdditions(subject: string | object): Tracked {
    if (!this.additions.has(subject)) this.additions.set(subject, new Additions(subject));
    return this.additions.get(subject)!;
  }

  footprint(call: object, transplant: Transplant): TransplantFootprint {
    if (!this.footprints.has(transplant))
      this.footprints.set(transplant, new TransplantFootprint(this.nameOf(call), transplant, this.host.newVisitor()));
    return this.footprints.get(transplant)!;
  }

  /** Brings a footprint up to date with the analysis, which learns in turn what hardware can put in the fields that it has. */
  trace(footprint: TransplantFootprint): void {
    const { host } = this;
    for (let count = -1; count < footprint.touched.size;) {
      count = footprint.touched.size;
      for (const data of footprint.touched) if (data instanceof Slot) host.admit(data);
      host.solve();
      if (footprint.matchedAt === footprint.visitor.steps) return;
      footprint.matchedAt = footprint.visitor.steps;
      const holders = footprint.usage.objects.filter((holder) => !this.arrayRegions.get(holder as unknown[]));
      const regions = [
        ...[...this.bufferRegions.values()].flat(),
        ...[...this.arrayRegions.values()].flatMap((region) => region ?? []),
      ];
      for (const data of [...holders.flatMap((holder) => [...(this.slots.get(holder)?.values() ?? [])]), ...regions])
        footprint.match(data);
    }
  }

  /** Once all the host's code is in the analysis: makes stale whatever was lowered knowing too little of it. */
  reviewHostCode(): void {
    this.host.solve();
    for (const footprint of this.footprints.values()) this.trace(footprint);
    this.host.review();
  }

  get assignsVariables(): boolean {
    return [...this.assignedNames.values()].some(({ mutable }) => mutable);
  }

  /** For a captured variable or a `#private` field. */
  accessTo({ home, namedIn }: Slot): Access {
    const { reflector } = this;
    if (home.kind === "captured") return reflector.accessToVariable(home.fn, home.key);
    const { holder, key } = home as { holder: object; key: string };
    return reflector.accessToPrivate(namedIn!, holder, key);
  }
}
