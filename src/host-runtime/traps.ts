// Keeps software from using a field whose true value is in hardware.
import { inspect, types } from "node:util";
import { MISSING } from "../frontend/facts/shape.js";
import type { Slot } from "../frontend/facts/slot.js";
import type { Ownership } from "../partitioner/ownership.js";
import { GraftError } from "../reflect/diagnostics.js";
import type { Diagnostic } from "../reflect/diagnostics.js";
import { positionOf } from "../reflect/points-to/usage.js";
import type { Usage } from "../reflect/points-to/usage.js";

const PLAIN = { writable: true, enumerable: true, configurable: true };

const isIndex = (key: string): boolean => /^\d+$/.test(key);

/** One field. It is plain while its value is up to date, and otherwise has an accessor, if it can have one and needs one. */
class Trap {
  value: unknown;
  /** Whether the object has the key. One that hardware adds shows once it has a value. */
  isPresent: boolean;
  /** For an array's element, whether hardware has said that it exists. */
  exists: boolean | undefined;
  /** While set, the accessor works as a field would. */
  isOpen = false;
  /** Set if it was added at an unknown time among other keys, so that its place may be wrong. */
  isOutOfOrder = false;
  /** The keys that the object had when this one was last known to be missing. */
  private earlierKeys: ReadonlySet<string> | undefined;
  private isArmed = false;
  private readonly attributes: PropertyDescriptor;
  private readonly accessor: PropertyDescriptor | undefined;

  constructor(
    readonly holder: object,
    readonly key: string,
    isUsed: boolean,
    spring: () => void,
  ) {
    const { value, ...attributes } = Object.getOwnPropertyDescriptor(holder, key) ?? {};
    this.value = value;
    this.isPresent = Object.hasOwn(holder, key);
    this.attributes = this.isPresent ? attributes : PLAIN;
    const get = (): unknown => (this.isOpen || spring(), this.value);
    // An object that inherits the field gets one of its own, as it would from a plain field.
    function set(this: object, given: unknown): void {
      if (types.isProxy(this) || !Object.prototype.isPrototypeOf.call(holder, this)) spring();
      else Object.defineProperty(this, key, { ...PLAIN, value: given });
    }
    // An accessor in place of a missing key would show to `in`, so there is one only for software that reads the key and never tests for it.
    const isPossible = this.isPresent ? this.attributes.configurable : isUsed && Object.isExtensible(holder);
    this.accessor = isPossible ? { get, set, configurable: true } : undefined;
  }

  arm(): void {
    if (!this.isPresent && !isIndex(this.key)) this.earlierKeys = new Set(Object.keys(this.holder));
    const enumerable = this.isPresent && this.attributes.enumerable!;
    if (this.accessor) this.isArmed = Reflect.defineProperty(this.holder, this.key, { ...this.accessor, enumerable });
  }

  /** Makes it a plain field, with the latest value. */
  disarm(): void {
    const { holder, key, value, isArmed } = this;
    this.isArmed = false;
    // Its place among the keys is where it first has a value.
    if ((isArmed && !this.isPresent) || this.exists === false) Reflect.deleteProperty(holder, key);
    if (!this.isPresent && value !== undefined && this.earlierKeys)
      this.isOutOfOrder = Object.keys(holder).some((other) => !isIndex(other) && !this.earlierKeys!.has(other));
    this.isPresent = this.exists ?? (this.isPresent || value !== undefined);
    this.exists = undefined;
    if (this.isPresent) Reflect.defineProperty(holder, key, { ...this.attributes, value });
  }

  /** Takes the value that the plain field has now. Says whether it is still the field that it was. */
  collect(): boolean {
    const now = Object.getOwnPropertyDescriptor(this.holder, this.key);
    this.value = now?.value;
    if (!now || !this.isPresent) return now === undefined ? !this.isPresent : (this.isPresent = now.writable === true);
    return now.writable === this.attributes.writable && now.configurable === this.attributes.configurable;
  }

  get isIntact(): boolean {
    const now = Object.getOwnPropertyDescriptor(this.holder, this.key);
    if (!this.isPresent && !Object.isExtensible(this.holder)) return false;
    if (this.isArmed) return now?.get === this.accessor!.get && now!.configurable!;
    return now ? this.isPresent && now.writable === this.attributes.writable : !this.isPresent;
  }
}

export class Traps {
  /** The first error that a trap has raised in `final`, which the model may have caught. */
  sprungInFinal: GraftError | undefined;
  private readonly traps = new Map<Slot, Trap>();
  private readonly byHolder = new Map<object, Map<string, Slot>>();
  private readonly hooked = new Set<object>();
  private inFinal = false;
  private hasSprung = false;

  /** `onSprung` ends the run, whether or not the model catches the error. */
  constructor(
    private readonly ownership: Ownership,
    private readonly onSprung: (error: GraftError) => void,
  ) {
    const software = ownership.visitors.filter(({ kind }) => kind === "process").map(({ usage }) => usage);
    for (const slot of ownership.guarded) {
      const { holder, key } = slot.home as { holder: object; key: string };
      const isUsed = !Object.hasOwn(holder, key) && [...software, ownership.finalUsage].some((usage) => usage.uses(holder, key));
      const trap = new Trap(holder, key, isUsed, () => this.spring(slot));
      this.traps.set(slot, trap);
      this.byHolder.set(holder, (this.byHolder.get(holder) ?? new Map<string, Slot>()).set(key, slot));
      trap.arm();
    }
    for (const usage of software) this.hookInspection(usage);
  }

  /** The guarded fields that this code may touch. */
  concern(usage: Usage): Slot[] {
    return usage.objects.flatMap((holder) =>
      [...(this.byHolder.get(holder) ?? [])]
        .filter(([key]) => usage.uses(holder, key) ?? usage.changes(holder, key))
        .map(([, slot]) => slot),
    );
  }

  /** `console.log` shows an accessor without calling it, but first asks the object how it wants to be shown. */
  private hookInspection(usage: Usage): void {
    for (const holder of usage.objects) {
      if (!this.byHolder.has(holder) || !usage.marks(holder, "inspected") || inspect.custom in holder) continue;
      const show = (depth: number | null): object => {
        for (const slot of depth === null || depth >= 0 ? this.byHolder.get(holder)!.values() : [])
          if (Object.getOwnPropertyDescriptor(holder, this.traps.get(slot)?.key ?? "")?.get) this.spring(slot);
        return holder;
      };
      if (Reflect.defineProperty(holder, inspect.custom, { value: show, configurable: true })) this.hooked.add(holder);
    }
  }

  private spring({ name, position }: Slot): void {
    // The run is over already, and a loop that tries again must not go on for ever.
    if (this.hasSprung) return;
    const error = new GraftError({
      message: this.inFinal
        ? `${name} is in hardware that was built with readback = 0, so final cannot see it`
        : `${name} is owned by hardware, so software cannot touch it`,
      notes: [{ message: "hardware uses it here", position }],
      hint: this.inFinal
        ? "Remove the attribute, or do not read the field."
        : "Send the value through a port, read it in a final process, or put both processes on one side.",
    });
    if (this.inFinal) this.sprungInFinal ??= error;
    else this.onSprung(error);
    this.hasSprung = !this.inFinal;
    throw error;
  }

  /** A field among these that has been deleted or defined anew, which an accessor does not notice. */
  findTampering(slots: Iterable<Slot>): Diagnostic | undefined {
    for (const slot of slots) if (this.traps.get(slot)?.isIntact === false) return tampered(slot);
    return undefined;
  }

  /** Without a key, any of the object's fields counts. */
  isGuarded(holder: object, key?: PropertyKey): boolean {
    const guarded = this.byHolder.get(holder);
    return guarded !== undefined && (key === undefined || guarded.has(key as string));
  }

  /** The host's copy of a field. */
  get(slot: Slot): unknown {
    const trap = this.traps.get(slot);
    return trap || slot.home.kind !== "field" ? trap?.value : Reflect.get(slot.home.holder, slot.home.key);
  }

  /** Whether the host's copy of an element exists. */
  has(slot: Slot): boolean {
    const trap = this.traps.get(slot);
    return trap ? (trap.exists ?? trap.isPresent) : slot.home.kind === "field" && Object.hasOwn(slot.home.holder, slot.home.key);
  }

  /** An element's value may be `MISSING`. */
  set(slot: Slot, value: unknown): void {
    const trap = this.traps.get(slot);
    if (trap && Array.isArray(trap.holder)) trap.exists = value !== MISSING;
    if (trap) trap.value = value === MISSING ? undefined : value;
    else if (slot.home.kind === "field" && value === MISSING) Reflect.deleteProperty(slot.home.holder, slot.home.key);
    else if (slot.home.kind === "field") Reflect.set(slot.home.holder, slot.home.key, value);
    else this.ownership.accesses.get(slot)?.set(value);
  }

  /** Lets Graft's own code read these fields, whose copies must be up to date. */
  peeking<T>(slots: readonly Slot[], action: () => T): T {
    const traps = slots.map((slot) => this.traps.get(slot)!);
    const unarmed = traps.filter(({ holder, key }) => !Object.getOwnPropertyDescriptor(holder, key)?.get);
    for (const trap of unarmed) trap.disarm();
    for (const trap of traps) trap.isOpen = true;
    try {
      return action();
    } finally {
      for (const trap of traps) trap.isOpen = false;
    }
  }

  /** Makes these fields plain while a transplant runs. Their copies must be up to date. */
  lend<T>(slots: readonly Slot[], usage: Usage, action: () => T): T {
    const lent = slots.filter((slot) => this.traps.has(slot));
    this.disarm(lent, usage);
    let broken: Slot | undefined;
    let result: T;
    try {
      result = action();
    } finally {
      for (const slot of lent) {
        const trap = this.traps.get(slot)!;
        const before = trap.value;
        if (!trap.collect() || (!this.ownership.changes(slot) && trap.value !== before)) broken ??= slot;
        trap.arm();
      }
    }
    if (broken) throw new GraftError(tampered(broken));
    return result;
  }

  /** Of a key that it adds to one of the model's objects, hardware keeps only the value. */
  private disarm(slots: readonly Slot[], usage: Usage): void {
    for (const slot of slots) {
      const trap = this.traps.get(slot)!;
      const { holder, key, value, isPresent } = trap;
      trap.disarm();
      if (!slot.writtenAt) continue;
      const isInDoubt = !isPresent && value === undefined && slot.mayBeSetToUndefined;
      const site = isInDoubt ? usage.testsFor(holder, key) : trap.isOutOfOrder && usage.marks(holder, "listed");
      if (!site) continue;
      throw new GraftError({
        message: `This looks at the keys of an object to which hardware adds ${slot.name}, and hardware does not keep ${isInDoubt ? "whether it has" : "their order"}`,
        position: positionOf(site) ?? slot.writtenAt,
        notes: [{ message: "hardware adds it here", position: slot.writtenAt }],
        hint: "Give the field a value in the constructor.",
      });
    }
  }

  get slots(): Slot[] {
    return [...this.traps.keys()];
  }

  /** After the last cycle: turns the fields back into plain ones, apart from those that are still stale. */
  openForFinals(isStale: (slot: Slot) => boolean): void {
    this.inFinal = true;
    const current = this.slots.filter((slot) => !isStale(slot));
    this.disarm(current, this.ownership.finalUsage);
    for (const slot of current) {
      const { holder, key } = this.traps.get(slot)!;
      this.traps.delete(slot);
      if (this.byHolder.get(holder)!.delete(key) && this.byHolder.get(holder)!.size === 0) this.byHolder.delete(holder);
    }
    this.unhook();
    this.hookInspection(this.ownership.finalUsage);
  }

  remove(): void {
    for (const trap of this.traps.values()) trap.disarm();
    this.traps.clear();
    this.unhook();
  }

  private unhook(): void {
    for (const holder of this.hooked) Reflect.deleteProperty(holder, inspect.custom);
    this.hooked.clear();
  }
}

function tampered({ name, position }: Slot): Diagnostic {
  return {
    message: `${name} is owned by hardware, so the host cannot delete, freeze, redefine or replace it`,
    notes: [{ message: "hardware uses it here", position }],
    hint: "Leave the field in place, and change only its contents.",
  };
}
