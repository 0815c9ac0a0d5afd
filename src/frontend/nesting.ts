import { GraftError } from "../reflect/diagnostics.js";
import type { Design } from "../sim/elaborate.js";
import type { Place } from "../sim/hierarchy.js";
import type { ProcessPart } from "../sim/processes.js";

const DEEPEST_HIERARCHY = 2000;

/** Each module with a process becomes a level of the netlist, and the later stages recurse through those. */
export function requireShallow({ places }: Design, processes: readonly ProcessPart[]): void {
  if (processes.length <= DEEPEST_HIERARCHY) return;
  const processOf = new Map<object, ProcessPart>(processes.map((process) => [process.module, process]));
  const depths = new Map<Place | undefined, number>();
  for (const place of places.values()) {
    const depth = (depths.get(place.parent) ?? 0) + Number(processOf.has(place.value));
    depths.set(place, depth);
    if (depth <= DEEPEST_HIERARCHY) continue;
    throw new GraftError({
      message: `Modules in hardware nest deeper than the limit of ${DEEPEST_HIERARCHY}`,
      position: processOf.get(place.value)!.site.position,
      hint: "A module lies within the first one whose fields lead to it. Keep a chain in an array, and join its links by ports.",
    });
  }
}
