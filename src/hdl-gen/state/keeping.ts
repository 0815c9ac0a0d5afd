// Escape analysis: whether the copies that a transplant gets of hardware's objects may outlive the call, and whether that matters.
import { types } from "node:util";
import { AbstractObject, Accessor, CONTENTS, isPrivate, keyFor } from "../../reflect/points-to/objects.js";
import type { Key, Scope, Site } from "../../reflect/points-to/objects.js";
import { ValueSet } from "../../reflect/points-to/solver.js";
import type { Values } from "../../reflect/points-to/solver.js";
import type { TransplantFootprint } from "./footprint.js";
import type { HostCode } from "./host-code.js";
import { recordsIn } from "./shape.js";
import { Slot } from "./slot.js";

export interface Keeping {
  /** Whether some code on the host compares or changes such copies. */
  readonly isDiscerned: boolean;
  /** The model's objects from which a copy may come to be reached. */
  readonly holders: readonly object[];
  /** A place that may put a copy in a captured variable, a `#private` field or a `WeakMap`, which a search cannot see into. */
  readonly hiddenAt: Site | undefined;
  /** Whether a closure, an iterator or a `Proxy` that the call makes may hold one. */
  readonly hidesInClosures: boolean;
}

/** Undefined if the transplant never gets a copy. */
export function surveyKeeping(host: HostCode, footprint: TransplantFootprint): Keeping | undefined {
  const { usage } = footprint;
  const slots = [...footprint.touched].filter((data): data is Slot => data instanceof Slot && recordsIn(data.shape).length > 0);
  const fields = new Set(
    slots.flatMap(({ home }) => (home.kind === "field" ? host.heap.stored(host.heap.of(home.holder), keyFor(home.key)) : [])),
  );
  const passed = [...footprint.passedCopies.values()].flatMap((byClass) => [...byClass.values()]);
  // What the transplant itself puts in such a field becomes hardware's too.
  const copies = reachedFrom([...fields, ...passed]);
  if (copies.size === 0) return undefined;
  const leadsToCopy = (...values: Values[]): boolean => [...reachedFrom(values)].some((object) => copies.has(object));
  const written = [...usage.touches].flatMap(([object, { writes }]) =>
    Array.from(writes ?? [], ([key, site]) => ({ object, key, site })),
  );
  const hiding = [
    ...usage.variables.filter(({ assigned }) => leadsToCopy(assigned)),
    ...written.filter(({ object, key }) => isUnsearchable(object, key) && leadsToCopy(object.stored.get(key))),
  ];
  const holders = [...usage.touches.keys()].filter(
    ({ isLive, stored }) => isLive && leadsToCopy(...[...stored.values()].filter((set) => !fields.has(set))),
  );
  return {
    isDiscerned: host.usages.some(({ touches }) =>
      [...copies].some(
        (copy) =>
          touches.get(copy)?.writes ?? (touches.get(copy)?.marks?.has("compared") || touches.get(copy)?.marks?.has("disturbed")),
      ),
    ),
    holders: holders.flatMap(({ members }) => members),
    hiddenAt: hiding[0]?.site,
    hidesInClosures: usage.made.some((made) => (made.closure ?? made.closesOver ?? made.onUse) && leadsToCopy(made)),
  };
}

function isUnsearchable({ members, prototypes }: AbstractObject, key: Key): boolean {
  const isWeak =
    members.some(types.isWeakMap) || prototypes.members.some((each) => (each as AbstractObject).members[0] === WeakMap.prototype);
  return isPrivate(key) || (key === CONTENTS && isWeak);
}

/** The objects that the run makes and that these values lead to, without passing through one that it began with. */
function reachedFrom(roots: readonly Values[]): Set<AbstractObject> {
  const reached = new Set<AbstractObject>();
  const pending = new Set<Values>(roots);
  for (const values of pending) {
    if (values instanceof ValueSet) for (const member of values.members) pending.add(member);
    if (values instanceof Accessor) pending.add(values.get).add(values.set);
    if (!(values instanceof AbstractObject) || values.isLive) continue;
    reached.add(values);
    for (const inner of [...values.stored.values(), values.closesOver, values.proxied, values.shows, values.standsFor])
      pending.add(inner);
    for (let scope: Scope | undefined = values.closure?.scope; scope; scope = scope.parent)
      for (const inner of scope.variables.values()) pending.add(inner);
  }
  return reached;
}
