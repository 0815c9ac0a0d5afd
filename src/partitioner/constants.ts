// All that hardware has built in, each with a test of whether it still holds and with the host code that might change it.
import { isDeepStrictEqual } from "node:util";
import type { BlockState } from "../frontend/block-state.js";
import { changeToRegion } from "../frontend/facts/footprint.js";
import type { ModelState } from "../frontend/facts/model-state.js";
import { ArrayRegion, BufferRegion } from "../frontend/facts/region.js";
import type { Region } from "../frontend/facts/region.js";
import type { Slot } from "../frontend/facts/slot.js";
import { addTo } from "../reflect/collections.js";
import { GraftError } from "../reflect/diagnostics.js";
import type { SourcePosition } from "../reflect/diagnostics.js";
import { keyFor } from "../reflect/points-to/objects.js";
import type { Key, Site } from "../reflect/points-to/objects.js";
import type { Usage, VariableUse } from "../reflect/points-to/usage.js";
import { Variable } from "../reflect/reflector.js";
import { consoleLog } from "../sim/effects.js";
import type { RunningVisitor, Survey } from "./survey.js";

export interface Constant {
  /** A field or a variable has a value. Of anything else, such as an array or a list of keys, hardware has a copy. */
  readonly isValue: boolean;
  readonly data?: Slot | Region;
  name(): string;
  /** The first place in hardware that relies on it. */
  readonly position: SourcePosition | undefined;
  holds(): boolean;
  /** Each visitor that may change it, with the place. */
  readonly changers: readonly (readonly [RunningVisitor, Site])[];
}

type Changers = Constant["changers"];

export function findConstants(model: ModelState, blocks: readonly BlockState[], survey: Survey): Constant[] {
  return new ConstantFinder(model, survey).findAll(blocks);
}

class ConstantFinder {
  private readonly found: Constant[] = [];
  private readonly visitorsByObject = new Map<object, RunningVisitor[]>();
  /** By the variable's value, which is all that two names for one variable are sure to share. */
  private readonly assignments = new Map<unknown, [RunningVisitor, VariableUse][]>();

  constructor(
    private readonly model: ModelState,
    private readonly survey: Survey,
  ) {
    for (const visitor of survey.visitors) {
      for (const object of visitor.usage.objects) addTo(this.visitorsByObject, object, visitor);
      for (const use of visitor.usage.variables) if (use.assigned) addTo(this.assignments, use.value, [visitor, use]);
    }
  }

  findAll(blocks: readonly BlockState[]): Constant[] {
    const { survey } = this;
    for (const [region, position] of survey.regions) this.addRegion(region, position);
    for (const [array, position] of new Map(blocks.flatMap(({ measured }) => [...measured]))) {
      const { length } = array;
      this.addCopy(
        () => this.nameOf(array),
        position,
        () => array.length === length,
        this.changersOf(array),
      );
    }
    const fields = new Map<object, Set<PropertyKey>>();
    for (const slot of survey.slots) {
      const { home } = slot;
      if (home.kind === "field") fields.set(home.holder, (fields.get(home.holder) ?? new Set<PropertyKey>()).add(home.key));
      if (!survey.changes(slot) && !survey.guarded.has(slot)) this.addSlot(slot);
    }
    this.addForms(fields);
    this.addExports();
    return this.found;
  }

  private changersOf(holder: object, key?: Key, find = (usage: Usage): Site | undefined => usage.changes(holder, key)): Changers {
    return sitesOf(this.visitorsByObject.get(holder) ?? [], find);
  }

  private assignersOf(value: unknown, name: string | undefined): Changers {
    const uses = this.assignments.get(value) ?? [];
    return uses.filter(([, use]) => name === undefined || use.name === name).map(([visitor, { site }]) => [visitor, site]);
  }

  private addCopy(name: () => string, position: SourcePosition | undefined, holds: () => boolean, changers: Changers): void {
    this.found.push({ isValue: false, name, position, holds, changers });
  }

  private addRegion(region: Region, position: SourcePosition | undefined): void {
    const { visitors, changes } = this.survey;
    const changers = sitesOf(visitors, (usage) => changeToRegion(usage, region));
    const name = (): string => region.name;
    if (region instanceof BufferRegion) {
      const lengths = [...region.views].map((view) => [view as ArrayBufferView, (view as ArrayBufferView).byteLength] as const);
      const resizers = this.changersOf(region.buffer);
      this.addCopy(
        () => `the length of ${name()}`,
        position,
        () => lengths.every(([view, bytes]) => view.byteLength === bytes),
        resizers,
      );
    }
    if (region instanceof ArrayRegion && changes(region)) {
      const { array } = region;
      const wasFrozen = Object.isFrozen(array);
      this.addCopy(
        () => `whether ${name()} is frozen`,
        position,
        () => Object.isFrozen(array) === wasFrozen,
        this.changersOf(array),
      );
      const redefiners = this.changersOf(array, undefined, (usage) => usage.marks(array, "disturbed"));
      const isPlain = (): boolean => array.every((_, i) => Object.getOwnPropertyDescriptor(array, i)!.writable);
      if (redefiners.length > 0 && !wasFrozen) this.addCopy(() => `the form of ${name()}`, position, isPlain, redefiners);
    }
    if (!changes(region) && !region.onHost)
      this.found.push({ isValue: false, data: region, name, position, holds: comparerFor(region), changers });
  }

  private addSlot(slot: Slot): void {
    const { home, position, initial } = slot;
    const { reflector } = this.model;
    const name = (): string => slot.name;
    if (home.kind === "field")
      return this.addProperty(home.holder, home.key, Object.getOwnPropertyDescriptor(home.holder, home.key), position, name);
    if (home.kind !== "captured" && home.kind !== "private") return undefined;
    const isImport = home.kind === "captured" && reflector.codeOf(home.fn)!.script.imports(home.key);
    if (isImport && this.model.assignsVariables && reflector.markOn(home.fn, home.key)) refuseAlias(slot.name, position);
    const changers =
      home.kind === "private"
        ? this.changersOf(home.holder, home.key, (usage) => usage.writes(home.holder, home.key))
        : this.assignersOf(initial!.value, isImport ? undefined : home.key);
    // Reading one takes the debugger to arrange, so those that nothing assigns to are left to that proof.
    if (changers.length === 0) return undefined;
    const { get } = this.model.accessTo(slot);
    return void this.found.push({
      isValue: true,
      data: slot,
      name,
      position,
      holds: () => Object.is(get(), initial!.value),
      changers,
    });
  }

  private addProperty(
    holder: object,
    key: PropertyKey,
    given: PropertyDescriptor | undefined,
    position: SourcePosition | undefined,
    name: () => string,
  ): void {
    // A run gives `console.log` a function of its own, which means the same to hardware.
    const expected = holder === console && key === "log" ? { value: consoleLog } : given;
    const holds = (): boolean => {
      const now = Object.getOwnPropertyDescriptor(holder, key);
      if (!now || !expected) return now === expected;
      return Object.is(now.value, expected.value) && now.get === expected.get && now.set === expected.set;
    };
    this.found.push({ isValue: true, name, position, holds, changers: this.changersOf(holder, keyFor(key as Key)) });
  }

  /** `fields` have been dealt with. */
  private addForms(fields: ReadonlyMap<object, ReadonlySet<PropertyKey>>): void {
    for (const [holder, { properties, prototype, keys, size }] of this.model.assumptions.forms) {
      const name = (): string => this.nameOf(holder);
      for (const [key, { value, position }] of properties)
        if (!fields.get(holder)?.has(key))
          this.addProperty(holder, key, value, position, () => `${holder === globalThis ? "" : `${name()}.`}${String(key)}`);
      if (prototype) {
        const changers = this.changersOf(holder, undefined, (usage) => usage.marks(holder, "disturbed"));
        this.addCopy(
          () => `the prototype of ${name()}`,
          prototype.position,
          () => Object.getPrototypeOf(holder) === prototype.value,
          changers,
        );
      }
      if (size)
        this.addCopy(
          () => `the size of ${name()}`,
          size.position,
          () => (holder as ArrayBuffer).byteLength === size.value,
          this.changersOf(holder),
        );
      for (const [list, { value, position }] of keys)
        this.addCopy(
          () => `the keys of ${name()}`,
          position,
          () => isDeepStrictEqual(list(holder), value),
          this.changersOf(holder),
        );
    }
  }

  private addExports(): void {
    for (const [namespace, read] of this.model.assumptions.exports) {
      for (const [key, { value, position }] of read) {
        if (Reflect.get(namespace, key) instanceof Variable) refuseAlias(String(key), position);
        const holds = (): boolean => Object.is(Reflect.get(namespace, key), value);
        this.found.push({
          isValue: true,
          name: () => String(key),
          position,
          holds,
          changers: this.assignersOf(value, undefined),
        });
      }
    }
  }

  private nameOf(holder: object): string {
    const own = (object: unknown, key: string): unknown => Object.getOwnPropertyDescriptor(Object(object), key)?.value;
    const maker = own(holder, "constructor");
    if (own(maker, "prototype") === holder) return `${String(own(maker, "name")) || "a class"}.prototype`;
    return (typeof holder === "function" && holder.name) || this.model.nameOf(holder);
  }
}

function sitesOf(visitors: readonly RunningVisitor[], find: (usage: Usage) => Site | undefined): Changers {
  return visitors.flatMap((visitor) => {
    const site = find(visitor.usage);
    return site ? [[visitor, site] as const] : [];
  });
}

function refuseAlias(name: string, position: SourcePosition | undefined): never {
  throw new GraftError({
    message: `Hardware changes the variable that ${name} imports, so it cannot also read it through the import`,
    position,
    hint: "Export a function that returns it, or make it a field.",
  });
}

function comparerFor(region: Region): () => boolean {
  if (region instanceof BufferRegion) {
    const bytes = region.byteView;
    const copy = Buffer.from(bytes);
    return () => copy.equals(bytes);
  }
  const array = [...region.views][0] as unknown[];
  const copy = [...array];
  return () => copy.every((element, i) => element === array[i]);
}
