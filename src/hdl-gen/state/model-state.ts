import type { AnyFunction } from "../../reflect/inspector.js";
import { Reach } from "../../reflect/reach.js";
import type { Reflector } from "../../reflect/reflector.js";
import type { Design } from "../../sim/elaborate.js";
import { boundOf, isDynamic } from "../../sim/markers.js";
import type { Transplant } from "../../sim/markers.js";
import type { ProcessPart } from "../../sim/processes.js";
import type { ThreadPlan } from "../lower/threads.js";
import { fromInteger, scalarTypeOfPrimitive } from "../lower/values.js";
import type { Signature } from "../lower/values.js";
import { softwareBoundary } from "./boundary.js";
import { Observer } from "./observer.js";
import { ArrayRegion, BufferRegion } from "./region.js";
import type { MemoryStyle, Region } from "./region.js";
import { Instances } from "../instances.js";
import { SiblingValues } from "./siblings.js";
import { Slot, rangeOfType } from "./slot.js";
import { Tracked } from "./tracked.js";

/** A plain array this short stays in registers, however it is indexed. */
const LONGEST_ARRAY_IN_REGISTERS = 16;

/** What a transplant may touch. Its users are the groups that call it. */
export class TransplantFootprint extends Tracked {
  readonly touched = new Set<Slot | Region>();
  /** The keys of the objects that hardware makes and passes to it, if any, and whether each may hold another. */
  lentKeys: Map<string, boolean> | undefined;

  constructor(
    name: string,
    readonly transplant: Transplant,
    readonly reach: Reach,
  ) {
    super(name);
  }
}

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
  private readonly observers = new Map<Reach, Observer>();
  readonly siblings: SiblingValues;
  /** Whether the hardware will run beside a host, unlike a bare design. */
  isHosted = false;
  private finals: Reach | undefined;

  constructor(
    readonly design: Design,
    readonly reflector: Reflector,
    private readonly styleOf: (name: string) => MemoryStyle | undefined,
    readonly instances: Instances = new Instances(design, []),
  ) {
    this.siblings = new SiblingValues(instances, design.processes, reflector);
  }

  nameOf(object: object): string {
    return this.design.places.get(object)?.name ?? this.nicknames.get(object) ?? "an object";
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
      for (const footprint of this.footprints.values()) this.match(footprint, slot);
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
      slot.dynamic = slot.open = slot.mutable = isDynamic(holder) && scalarTypeOfPrimitive(value) !== undefined;
      return slot;
    });
  }

  captured(fn: AnyFunction, key: string, value: unknown): Slot {
    const isAssigned = this.assignedNames.get(key)?.mutable;
    return this.slot(isAssigned ? this.reflector.variable(fn, key) : fn, ` ${key}`, () => {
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
    return Object.assign(slot, { mutable: true, open: region.open, dynamic: region.dynamic });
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
    region.dynamic = region.open = region.mutable = isDynamic(view.buffer);
    for (const old of overlapping) {
      old.changed();
      region.mutable ||= old.mutable;
      region.indexedAtRunTime ||= old.indexedAtRunTime;
    }
    this.bufferRegions.set(view.buffer, [...regions.filter((old) => !overlapping.includes(old)), region]);
    for (const footprint of this.footprints.values()) {
      for (const old of overlapping) if (footprint.touched.delete(old)) footprint.changed();
      this.match(footprint, region);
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
    region.dynamic = region.open = region.mutable = isDynamic(array);
    for (const slot of this.slots.get(array)?.values() ?? []) {
      slot.changed();
      for (const footprint of this.footprints.values()) if (footprint.touched.delete(slot)) footprint.changed();
    }
    for (const footprint of this.footprints.values()) this.match(footprint, region);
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
    if (!this.additions.has(subject)) this.additions.set(subject, new Tracked("keys"));
    return this.additions.get(subject)!;
  }

  /** Without a footprint, it stands for all the `final` processes, since one may hand an object to the next. */
  observer(footprint?: TransplantFootprint): Observer {
    return this.observerOf(footprint?.reach ?? (this.finals ??= this.reachOfFinals()));
  }

  observerOf(reach: Reach): Observer {
    if (!this.observers.has(reach)) this.observers.set(reach, new Observer(reach, this.reflector));
    return this.observers.get(reach)!;
  }

  private reachOfFinals(): Reach {
    const reach = new Reach(this.reflector, softwareBoundary);
    for (const { kind, body } of this.design.processes) if (kind === "final") reach.add(body);
    return reach;
  }

  /** `passed` are the model's objects among a call's arguments. */
  footprint(call: object, transplant: Transplant, passed: readonly object[]): TransplantFootprint {
    let footprint = this.footprints.get(transplant);
    const fresh = [transplant.body, ...passed].filter((root) => !footprint?.reach.objects.has(root));
    footprint ??= new TransplantFootprint(this.nameOf(call), transplant, new Reach(this.reflector, softwareBoundary));
    this.footprints.set(transplant, footprint);
    if (fresh.length === 0) return footprint;
    for (const root of fresh) footprint.reach.add(root);
    if (this.observers.delete(footprint.reach)) footprint.changed();
    const regions = [
      ...[...this.bufferRegions.values()].flat(),
      ...[...this.arrayRegions.values()].flatMap((region) => region ?? []),
    ];
    const holders = [...footprint.reach.objects.keys()].filter((holder) => !this.arrayRegions.get(holder as unknown[]));
    for (const data of [...holders.flatMap((holder) => [...(this.slots.get(holder)?.values() ?? [])]), ...regions])
      this.match(footprint, data);
    return footprint;
  }

  private match(footprint: TransplantFootprint, data: Slot | Region): void {
    const { reach, touched } = footprint;
    if (data instanceof Slot) {
      if (data.home.kind !== "field" || !reach.mayRead(data.home.holder, data.home.key)) return;
      // Objects outside the model, such as enums, are nearly always constants. If one is not, changing it is an error.
      const { holder, key } = data.home;
      if (this.design.places.has(holder) ? reach.mayAssign(holder, key) : reach.plainlyAssigns(holder, key)) data.makeOpen();
      // If it turns out to be mutable later, the callers must then pass it to the host.
      for (const group of footprint.users) data.users.add(group);
    } else {
      if (!reachesRegion(reach, data)) return;
      data.makeOpen();
    }
    if (!touched.has(data) && data.mutable) footprint.changed();
    touched.add(data);
  }
}

function reachesRegion(reach: Reach, region: Region): boolean {
  return viewsReached(reach, region).length > 0;
}

/** The objects through which software could get at the region's words. */
export function viewsReached({ objects }: Reach, region: Region): object[] {
  if (!(region instanceof BufferRegion)) return [...region.views].filter((view) => objects.has(view));
  return [...objects.keys()].filter(
    (object) => object === region.buffer || (ArrayBuffer.isView(object) && region.overlaps(object)),
  );
}
