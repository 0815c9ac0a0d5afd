// Escape analysis: whether the copies that a transplant gets of hardware's objects may outlive the call, and whether that matters.
//
// A copy that may be reached from the model's objects through properties and entries is looked for there after each call. One that
// may come to lie where no search can see counts as kept.
import { AbstractObject, Accessor, CONTENTS, SENT, isPrivate, keyFor } from "../../reflect/points-to/objects.js";
import type { Key, Scope, Site } from "../../reflect/points-to/objects.js";
import { ValueSet } from "../../reflect/points-to/solver.js";
import type { Values } from "../../reflect/points-to/solver.js";
import type { TransplantFootprint } from "./footprint.js";
import type { ModelState } from "./model-state.js";
import { recordsIn } from "./shape.js";
import { Slot } from "./slot.js";

export interface Escapes {
  /** Whether some code on the host compares or changes such copies. */
  readonly isDiscerned: boolean;
  /** The model's objects from which a copy may come to be reached. */
  readonly holders: readonly object[];
  /** A place that may put a copy where a search cannot see: in or under a variable, a `#private` field or an object of Node's. */
  readonly hiddenAt: Site | undefined;
  /** Whether a closure, an iterator or a `Proxy` that the call makes may hold one. */
  readonly hidesInClosures: boolean;
  /** Whether some code could tell one of the model's own objects from a copy of it. */
  tellsFromCopy(original: object): boolean;
}

/** Undefined if the transplant never gets a copy. */
export function analyseEscapes(model: ModelState, footprint: TransplantFootprint): Escapes | undefined {
  const { host } = model;
  const { usage, visitor, transplant } = footprint;
  const slots = [...footprint.touched].filter((data): data is Slot => data instanceof Slot && recordsIn(data.shape).length > 0);
  const fields = new Set(
    slots.flatMap(({ home }) => (home.kind === "field" ? host.heap.stored(host.heap.of(home.holder), keyFor(home.key)) : [])),
  );
  const passed = [...footprint.passedCopies.values()].flatMap((byClass) => [...byClass.values()]);
  // What the transplant itself puts in such a field becomes hardware's too.
  const copies = reachedFrom([...fields, ...passed]);
  if (copies.size === 0) return undefined;
  const leadsToCopy = (...values: Values[]): boolean => [...reachedFrom(values)].some((object) => copies.has(object));
  const storedIn = ({ stored }: AbstractObject): ValueSet[] => [...stored.values()].filter((set) => !fields.has(set));
  const live = [...new Set(host.usages.flatMap(({ touches }) => [...touches.keys()]))].filter(({ isLive }) => isLive);
  const holders = live.filter((object) => leadsToCopy(...storedIn(object)));

  const searched = reachedFrom(holders.flatMap(storedIn), true);
  const variables = host.usages.flatMap(({ variables: captured, outerAssignments }) => [...captured, ...outerAssignments]);
  const unsearchable = (object: AbstractObject): ValueSet[] =>
    [...object.stored].flatMap(([key, set]) => (isUnsearchable(object, key) ? set : []));
  const unseen = reachedFrom([...variables.map(({ assigned }) => assigned), ...[...holders, ...searched].flatMap(unsearchable)]);
  const own = new Set(usage.made);
  const hidesAt = (object: AbstractObject, key: Key): boolean => {
    if (copies.has(object) || !leadsToCopy(object.stored.get(key))) return false;
    const lasts = object.isLive || searched.has(object);
    return unseen.has(object) || (lasts ? isUnsearchable(object, key) : !own.has(object));
  };
  const hiding = [
    ...[...usage.variables, ...usage.outerAssignments].filter(({ assigned }) => leadsToCopy(assigned)).map(({ site }) => site),
    ...[...usage.touches].flatMap(([object, { writes }]) =>
      [...(writes ?? [])].flatMap(([key, site]) => (hidesAt(object, key) ? site : [])),
    ),
    // A field's initialiser is no write.
    ...usage.made
      .filter((made) => [...made.stored.keys()].some((key) => isPrivate(key) && hidesAt(made, key)))
      .map(() => visitor.siteOf(transplant.body)),
  ];
  return {
    isDiscerned: host.usages.some(({ touches }) =>
      [...copies].some((copy) => {
        const { writes, marks } = touches.get(copy) ?? {};
        return writes ?? marks?.get("compared") ?? marks?.get("disturbed");
      }),
    ),
    holders: holders.flatMap(({ members }) => members),
    hiddenAt: hiding[0],
    hidesInClosures: usage.made.some((made) => (made.isCallable || made.hasHooks) && leadsToCopy(made)),
    tellsFromCopy: (original) =>
      model.hasMet(original) || host.usages.some((other) => other.changes(original) ?? other.marks(original, "compared")),
  };
}

function isUnsearchable({ members, prototypes, foreign }: AbstractObject, key: Key): boolean {
  if (key !== CONTENTS) return isPrivate(key) || key === SENT;
  const shows = (object: object): boolean =>
    [Map, Set, WeakSet].some((maker) => object === maker.prototype || object instanceof maker);
  const classes = prototypes.members.flatMap((each) => (each as AbstractObject).members);
  return foreign !== undefined || ![...members, ...classes].some(shows);
}

/** The objects that the run makes and that these values lead to, without passing through one that it began with. */
function reachedFrom(roots: readonly Values[], asASearchDoes: boolean = false): Set<AbstractObject> {
  const reached = new Set<AbstractObject>();
  const pending = new Set<Values>(roots);
  for (const values of pending) {
    if (values instanceof ValueSet) for (const member of values.members) pending.add(member);
    if (values instanceof Accessor) pending.add(values.get).add(values.set);
    if (!(values instanceof AbstractObject) || values.isLive) continue;
    reached.add(values);
    for (const inner of values.stored.values()) pending.add(inner);
    if (asASearchDoes) continue;
    for (const inner of [values.closesOver, values.proxied, values.shows, values.standsFor]) pending.add(inner);
    for (let scope: Scope | undefined = values.closure?.scope; scope; scope = scope.parent)
      for (const inner of scope.variables.values()) pending.add(inner);
  }
  return reached;
}
