// The state that goes to the host when hardware calls a transplant.
import { ELEMENTS } from "../../reflect/points-to/objects.js";
import type { AbstractObject, Site } from "../../reflect/points-to/objects.js";
import { ValueSet } from "../../reflect/points-to/solver.js";
import type { Values } from "../../reflect/points-to/solver.js";
import type { Usage } from "../../reflect/points-to/usage.js";
import type { Visitor } from "../../reflect/points-to/visitor.js";
import { readDeeply } from "../../reflect/points-to/builtins/data.js";
import type { Transplant } from "../../sim/markers.js";
import { BufferRegion } from "./region.js";
import type { Region } from "./region.js";
import { Slot } from "./slot.js";
import { Tracked } from "./tracked.js";

/** What a transplant may touch. Its users are the groups that call it. */
export class TransplantFootprint extends Tracked {
  readonly touched = new Set<Slot | Region>();
  /** What the host sees of the objects that hardware makes and passes to it, by their place among the arguments and their class. */
  readonly passedCopies = new Map<string, Map<object | null, AbstractObject>>();
  /** How far the analysis had got when `touched` was last brought up to date. */
  matchedAt = -1;
  private args: ValueSet[] | undefined;

  constructor(
    name: string,
    readonly transplant: Transplant,
    readonly visitor: Visitor,
  ) {
    super(name);
  }

  get usage(): Usage {
    return this.visitor.usage;
  }

  pass(values: readonly Values[]): void {
    const { visitor, transplant } = this;
    if (!this.args || values.length > this.args.length) {
      const earlier = this.args ?? [];
      this.args = values.map((_, i) => earlier[i] ?? new ValueSet());
      visitor.start(() => {
        const result = visitor.enter(transplant.body, this.args);
        if (transplant.resultType) readDeeply(visitor, result, visitor.siteOf(transplant.body), "convert");
        showThrown(visitor, visitor.siteOf(transplant.body));
      });
    }
    values.forEach((value, i) => visitor.solver.flow(value, this.args![i]!));
  }

  /** Adds the data if the transplant may use it. */
  match(data: Slot | Region): void {
    const { usage, touched } = this;
    if (data instanceof Slot) {
      const { home } = data;
      if (home.kind !== "field") return;
      if (!(usage.uses(home.holder, home.key) ?? usage.testsFor(home.holder, home.key))) return;
      if (usage.writes(home.holder, home.key)) data.makeHostWritable();
    } else {
      if (!useOfRegion(usage, data)) return;
      if (data.mutable || changeToRegion(usage, data)) data.makeHostWritable();
    }
    // If it turns out to be mutable later, the callers must then pass it to the host.
    for (const group of this.users) data.users.add(group);
    if (!touched.has(data) && data.mutable) this.changed();
    touched.add(data);
  }
}

/** The fault for an exception prints it, unless it is an `Error`. */
function showThrown(visitor: Visitor, site: Site): void {
  visitor.eachObject(visitor.thrown, (thrown) =>
    visitor.eachObject(thrown.prototypes, ({ members: [prototype] }) => {
      const isError = prototype === Error.prototype || prototype instanceof Error;
      if (!isError) readDeeply(visitor, thrown, site, "inspect");
    }),
  );
}

/** The objects through which the visitor may get at the region's words. */
function viewsOf(usage: Usage, region: Region): object[] {
  if (!(region instanceof BufferRegion)) return [...region.views];
  return usage.over(region.buffer).filter((object) => !ArrayBuffer.isView(object) || region.overlaps(object));
}

const firstOf = (views: readonly object[], find: (view: object) => Site | undefined): Site | undefined =>
  views.map(find).find((site) => site);

export const useOfRegion = (usage: Usage, region: Region): Site | undefined =>
  firstOf(viewsOf(usage, region), (view) => usage.uses(view, ELEMENTS));

export const changeToRegion = (usage: Usage, region: Region): Site | undefined =>
  firstOf(viewsOf(usage, region), (view) => usage.changes(view, ELEMENTS));
