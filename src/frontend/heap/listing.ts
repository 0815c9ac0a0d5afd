// Goes through the properties of an object whose keys may depend on the path taken.
import { listKeys, listSymbols, ownProperty, prototypeOf, prototypesOf } from "../../reflect/lookup.js";
import type { Lowering } from "../lowering.js";
import { test, truthy } from "../values/comparisons.js";
import { HOLE, isLiveObject, known, optionsOf } from "../values/values.js";
import type { Value } from "../values/values.js";
import { namedKeysOf } from "./array-kinds.js";
import { accessTo, append, possibleElements } from "./arrays.js";
import { getProperty, hasProperty, keysOf } from "./properties.js";
import { define, listedKeys, mayLack, newArray, publicKeys } from "./temporaries.js";

/** One of the model's arrays may have gained or lost elements, so its keys are taken from a copy of it as it is now. */
function listable(l: Lowering, object: Value): Value {
  const isLiveArray = (option: Value): boolean => option.kind === "known" && Array.isArray(option.value);
  if (!optionsOf(object).some(isLiveArray)) return object;
  return l.each(object, (option) => {
    if (!isLiveArray(option)) return option;
    const access = accessTo(l, option)!;
    const copy = newArray(l, possibleElements(l, access), undefined, access.count);
    for (const key of namedKeysOf(option)) define(copy, key, getProperty(l, option, known(key)));
    return copy;
  });
}

/** A copy would lose such properties, since an object that a process makes has only strings as keys. */
export function requireStringKeys(l: Lowering, source: Value): void {
  for (const { value } of optionsOf(source).filter(isLiveObject)) {
    if (listSymbols(value).length > 0)
      l.refuse(`${l.block.model.nameOf(value)} has a symbol as a key, so hardware cannot copy it`, "Copy its fields one by one.");
  }
}

const possibleKeys = (l: Lowering, object: Value): string[] =>
  object.kind === "temporary" ? listedKeys(l, object) : keysOf(l, object);

/** Undefined unless the keys are the same on every path. */
export function fixedKeys(l: Lowering, object: Value): string[] | undefined {
  const options = optionsOf(object);
  const [first = [], ...others] = options.map((option) => possibleKeys(l, option));
  if (others.some((keys) => keys.join() !== first.join())) return undefined;
  return options.some((option) => option.kind === "temporary" && first.some((key) => mayLack(l, option, key)))
    ? undefined
    : first;
}

/** Runs `visit` for each key in order, on the paths where the object has it. */
export function eachKeyOf(l: Lowering, given: Value, visit: (key: string, read: () => Value) => void): void {
  const object = listable(l, given);
  const fixed = fixedKeys(l, object);
  if (fixed) return fixed.forEach((key) => visit(key, () => getProperty(l, object, known(key))));
  l.each(object, (option) => {
    for (const key of possibleKeys(l, option)) {
      const stored = option.kind === "temporary" ? l.read(option.properties.get(key)!) : option;
      const isPresent = test(l, stored, (value) => value !== HOLE);
      l.branch(isPresent, () => visit(key, () => getProperty(l, option, known(key))));
    }
  });
}

/** An array with an entry for each key. Its length varies if the keys do. */
export function listEntries(l: Lowering, given: Value, entry: (key: string, read: () => Value) => Value): Value {
  const object = listable(l, given);
  const fixed = fixedKeys(l, object)?.map((key) => entry(key, () => getProperty(l, object, known(key))));
  const list = newArray(l, fixed ?? []);
  if (!fixed) eachKeyOf(l, object, (key, read) => append(l, list, entry(key, read)));
  return list;
}

/** The enumerable keys of an object's prototypes, less those that a nearer prototype hides. */
function inheritedKeys(object: Value): string[] {
  const prototype = object.kind === "temporary" ? object.prototype : isLiveObject(object) ? prototypeOf(object.value) : null;
  const levels = prototype ? prototypesOf(prototype) : [];
  return levels.flatMap((level, i) =>
    listKeys(level).filter((key) => !levels.slice(0, i).some((nearer) => ownProperty(nearer, key))),
  );
}

/** What `for…in` goes through. */
export function enumerableKeys(l: Lowering, object: Value): Value {
  const list = listEntries(l, object, known);
  if (optionsOf(object).some((option) => inheritedKeys(option).length > 0)) {
    l.each(object, (option) => {
      for (const key of inheritedKeys(option))
        l.branch(l.graph.not(truthy(l, hasProperty(l, option, known(key), true))), () => append(l, list, known(key)));
    });
  }
  return list;
}

/** What a spread or a rest pattern copies. A property that the source may lack stays optional. */
export function copiedEntries(l: Lowering, given: Value, except?: ReadonlySet<string>): [string, Value][] {
  requireStringKeys(l, given);
  const source = listable(l, given);
  const made = source.kind === "temporary" ? source : undefined;
  return (made ? publicKeys(l, made) : keysOf(l, source))
    .filter((key) => !except?.has(key))
    .map((key) => [key, made ? l.read(made.properties.get(key)!) : getProperty(l, source, known(key))]);
}
