// Sets the hardware's state against the host's code.
import type { BlockState } from "../frontend/block-state.js";
import type { TransplantFootprint } from "../frontend/facts/footprint.js";
import { netsUsedBy } from "../frontend/facts/host-code.js";
import type { ModelState } from "../frontend/facts/model-state.js";
import type { Region } from "../frontend/facts/region.js";
import type { Slot } from "../frontend/facts/slot.js";
import type { SourcePosition } from "../reflect/diagnostics.js";
import type { Fences } from "../reflect/points-to/tracer.js";
import type { Net } from "../sim/net.js";
import type { ProcessPart } from "../sim/processes.js";
import { findClashes, isTrappable } from "./clashes.js";
import type { Clash, Visitor } from "./clashes.js";

/** A visitor that runs between the first cycle and the last. */
export interface RunningVisitor extends Visitor {
  readonly source: ProcessPart | TransplantFootprint;
}

export interface Survey {
  readonly slots: readonly Slot[];
  /** Each with the first place in hardware that uses it. */
  readonly regions: ReadonlyMap<Region, SourcePosition | undefined>;
  /** Whether hardware may change it during the run. Data that is only loaded at start-up does not count. */
  changes(data: Slot | Region): boolean;
  /** Fields that hold an array which hardware changes. */
  readonly arrayFields: ReadonlyMap<Slot, Region>;
  /** The fields that software must not touch: those that hardware changes, and `arrayFields`. */
  readonly guarded: ReadonlySet<Slot>;
  readonly visitors: readonly RunningVisitor[];
  readonly clashes: readonly Clash[];
}

/** It may leave some of the blocks stale, if it finds that a transplant or `final` uses more than they were lowered for. */
export function surveyOwnership(model: ModelState, blocks: readonly BlockState[], software: readonly ProcessPart[]): Survey {
  const { host, reflector } = model;
  const slots = [...new Set(blocks.flatMap((block) => [...block.slots]))];
  const regions = new Map(blocks.flatMap(({ positions }) => [...positions]));
  const footprints = [...new Set(blocks.flatMap((block) => [...block.footprints]))];
  const inTransplants = new Set(footprints.flatMap(({ touched }) => [...touched]));
  const changes = (data: Slot | Region): boolean =>
    data.mutable && (!data.dynamic || data.writtenAt !== undefined || inTransplants.has(data));
  const owned = new Map([...regions].filter(([region]) => changes(region) && !region.sharedWithSoftware));
  const arrayFields = fieldsHolding(slots, [...owned.keys()]);
  const changed = slots.filter(changes);
  const guarded = new Set([...changed.filter(({ home }) => home.kind === "field"), ...arrayFields.keys()]);

  // An array on the host is shared with software that turns out to use it, so nothing fences that off.
  const fences = fencesAround([...guarded].filter((slot) => changes(slot) || !arrayFields.get(slot)!.onHost));
  for (const slot of slots) host.admit(slot);
  const running = software.filter(({ kind }) => kind !== "final");
  const processes = host.usagesOf(running, fences).map((usage, i) => visitorFor("process", running[i]!, usage, running[i]!));
  model.reviewHostCode();
  const transplants = footprints.map((footprint) => visitorFor("transplant", footprint, footprint.usage, footprint.transplant));
  const visitors = [...processes, ...transplants];
  const onChip = new Map([...owned].filter(([{ onHost }]) => !onHost));
  const clashes = findClashes(reflector, { slots: changed, regions: onChip, guarded, visitors });
  return { slots, regions, changes, arrayFields, guarded, visitors, clashes };
}

function visitorFor<S extends { readonly name: string }>(
  kind: Visitor["kind"],
  source: S,
  usage: Visitor["usage"],
  { site }: Pick<ProcessPart, "site">,
): Visitor & { source: S } {
  return {
    name: source.name,
    kind,
    usage,
    source,
    get position() {
      return site.position;
    },
  };
}

function fieldsHolding(slots: readonly Slot[], regions: readonly Region[]): Map<Slot, Region> {
  const regionOfView = new Map(regions.flatMap((region) => [...region.views].map((view) => [view, region])));
  return new Map(
    slots.flatMap((slot) => {
      const region = slot.home.kind === "field" ? regionOfView.get(slot.initial!.value as object) : undefined;
      return region ? [[slot, region]] : [];
    }),
  );
}

/** A trapped field raises a fault when software touches it, so nothing is reached through one. */
function fencesAround(slots: readonly Slot[]): Fences {
  const fences = new Map<object, Set<string>>();
  for (const { home } of slots)
    if (home.kind === "field" && isTrappable(home.holder, home.key))
      fences.set(home.holder, (fences.get(home.holder) ?? new Set<string>()).add(home.key));
  return fences;
}

/** Where `final` would use state that `readback = 0` leaves in hardware, and that no trap guards. */
export function findUnreadState(
  model: ModelState,
  survey: Survey,
  blocks: readonly BlockState[],
  unread: readonly BlockState[],
): Clash[] {
  const { host, design, reflector } = model;
  const isStale = (data: Slot | Region): boolean => survey.changes(data) && !data.isHostWritable;
  const regions = new Map(unread.flatMap(({ positions }) => [...positions]).filter(([region]) => isStale(region)));
  const slots = unread.flatMap((block) => [...block.slots]).filter(isStale);
  const finals = design.processes.filter(({ kind }) => kind === "final");
  if (regions.size + slots.length === 0 || finals.length === 0) return [];
  const guarded = new Set(fieldsHolding(survey.slots, [...regions.keys()]).keys());
  const visitor = host.newVisitor(fencesAround([...guarded]));
  // Reading a combinational signal after the last cycle runs its process on the host.
  const drivers = new Map<Net, ProcessPart[]>(
    blocks.flatMap(({ drives }) => Array.from(drives, ([net, { process }]) => [net, [process]])),
  );
  const inSoftware = (net: Net): ProcessPart[] =>
    survey.visitors.flatMap(({ source, usage }) => ("body" in source && netsUsedBy(usage).includes(net) ? source : []));
  const entered = new Set(finals);
  for (const process of entered) {
    host.enter(visitor, process);
    host.solve();
    for (const net of netsUsedBy(visitor.usage)) {
      if (!drivers.has(net)) drivers.set(net, inSoftware(net));
      for (const driver of drivers.get(net)!) if (driver.kind === "comb") entered.add(driver);
    }
  }
  return findClashes(reflector, {
    slots,
    regions,
    guarded,
    visitors: [visitorFor("final", finals[0]!, visitor.usage, finals[0]!)],
  });
}
