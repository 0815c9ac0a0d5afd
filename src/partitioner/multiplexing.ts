// Turns the `multiplex` attribute into groups of instances.
import type { InstanceGroup } from "../frontend/facts/instances.js";
import { addTo } from "../reflect/collections.js";
import { GraftError, formatDiagnostic } from "../reflect/diagnostics.js";
import type { Design } from "../sim/elaborate.js";
import type { Place } from "../sim/hierarchy.js";
import { Module } from "../sim/module.js";
import type { ProcessPart } from "../sim/processes.js";
import type { Placement } from "./partlang/evaluate.js";

type Attribute = Placement["attributes"]["multiplex"];
type Setting = NonNullable<ReturnType<Attribute["get"]>>;

const classOf = ({ value }: Place): string => value.constructor.name || "Module";

export function findInstanceGroups(
  { places }: Design,
  hardware: readonly ProcessPart[],
  attribute: Attribute,
  report: (line: string) => void,
): InstanceGroup[] {
  const firstOrders = new Map<Place, number>();
  for (const process of attribute.size > 0 ? hardware : [])
    for (let place = places.get(process); place && !firstOrders.has(place); place = place.parent)
      firstOrders.set(place, process.order);
  const modules = [...places.values()].filter((place) => place.value instanceof Module && firstOrders.has(place));
  return [...new Set(attribute.values())]
    .flatMap((setting) => {
      const selected = modules.filter(({ name }) => attribute.get(name) === setting);
      const groups = repeatedModules(selected);
      if (groups.length === 0) explainIdle(setting, selected, report);
      return groups
        .filter(({ length }) => length > setting.value)
        .map((instances) => ({
          instances: instances.toSorted((a, b) => firstOrders.get(a)! - firstOrders.get(b)!),
          copies: setting.value,
          position: setting.position,
        }));
    })
    .map((group, _, all) => requireApart(group, all));
}

/** Each device has its own copies, for the instances that it holds. */
export function groupsOnDevices(
  { places }: Design,
  groups: readonly InstanceGroup[],
  hardware: readonly ProcessPart[],
  idOf: (process: ProcessPart) => number,
): Map<number, InstanceGroup[]> {
  const groupOf = new Map(groups.flatMap((group) => group.instances.map((instance) => [instance, group])));
  const homes = new Map<Place, number>();
  for (const process of groups.length > 0 ? hardware : []) {
    const instance = ancestorsOf(places.get(process)!).find((place) => groupOf.has(place));
    if (!instance) continue;
    if ((homes.get(instance) ?? idOf(process)) !== idOf(process)) {
      throw new GraftError({
        message: `${instance.name} cannot be multiplexed, because it is split between devices ${homes.get(instance)} and ${idOf(process)}`,
        position: groupOf.get(instance)!.position,
        hint: "Send each instance whole to one device.",
      });
    }
    homes.set(instance, idOf(process));
  }
  const on = (id: number): InstanceGroup[] =>
    groups
      .map((group) => ({ ...group, instances: group.instances.filter((instance) => homes.get(instance) === id) }))
      .filter(({ instances, copies }) => instances.length > copies);
  return new Map(Array.from(new Set(homes.values()), (id) => [id, on(id)]));
}

function ancestorsOf({ parent }: Place): Place[] {
  const ancestors: Place[] = [];
  for (let place = parent; place; place = place.parent) ancestors.push(place);
  return ancestors;
}

/** A module that keeps a reference to its neighbour gives that its name, so one of the same class does not count as inside. */
function outermost(modules: readonly Place[]): Place[] {
  const all = new Set(modules);
  const isInside = (module: Place): boolean =>
    ancestorsOf(module).some((outer) => all.has(outer) && classOf(outer) !== classOf(module));
  return modules.filter((module) => !isInside(module));
}

/** A module that is alone of its class shares nothing, so the search goes on inside it. */
function repeatedModules(selected: readonly Place[]): Place[][] {
  let candidates = selected;
  for (;;) {
    const byClass = new Map<string, Place[]>();
    for (const module of outermost(candidates)) addTo(byClass, classOf(module), module);
    const alone = [...byClass.values()].flatMap((modules) => (modules.length === 1 ? modules : []));
    const opened = new Set(alone.filter((module) => candidates.some((inner) => ancestorsOf(inner).includes(module))));
    if (opened.size === 0) return [...byClass.values()].filter(({ length }) => length > 1);
    candidates = candidates.filter((module) => !opened.has(module));
  }
}

function explainIdle({ position }: Setting, selected: readonly Place[], report: (line: string) => void): void {
  const [first, second] = outermost(selected);
  if (first && second) {
    throw new GraftError({
      message: `${first.name} and ${second.name} cannot share logic: one is a ${classOf(first)} and the other a ${classOf(second)}`,
      position,
      hint: "Multiplex instances of one class.",
    });
  }
  const reason = first ? `${first.name} is the only one of its class` : "it selects no module that is in hardware";
  report(formatDiagnostic({ message: `warning: multiplex has no effect here, because ${reason}`, position }));
}

function requireApart(group: InstanceGroup, all: readonly InstanceGroup[]): InstanceGroup {
  const others = new Set(all.flatMap((other) => (other === group ? [] : other.instances)));
  for (const instance of group.instances) {
    const outer = ancestorsOf(instance).find((ancestor) => others.has(ancestor));
    if (!outer) continue;
    throw new GraftError({
      message: `${instance.name} cannot be multiplexed, because it is inside ${outer.name}, which is multiplexed too`,
      position: group.position,
      hint: "Multiplex only the outer modules, or only the inner ones.",
    });
  }
  return group;
}
