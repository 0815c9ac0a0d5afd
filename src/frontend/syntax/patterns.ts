// Whatever can be assigned to or bound: variables, members, and destructuring.
import type * as ast from "acorn";
import { patternTargets } from "../../reflect/syntax.js";
import { copiedEntries, fixedKeys } from "../heap/listing.js";
import { getProperty } from "../heap/properties.js";
import { define, newObject } from "../heap/temporaries.js";
import type { Lowering } from "../lowering.js";
import { poisonIn } from "../recovery/poison.js";
import { orPoison } from "../recovery/recovery.js";
import { containsYield } from "../threads/suspension.js";
import { keepOptions } from "../values/choose.js";
import { equals, nullish } from "../values/comparisons.js";
import { UNDEFINED } from "../values/values.js";
import type { Known, Value } from "../values/values.js";
import { bindArray } from "./array-patterns.js";
import { earlyReference, keyOf, referenceTo } from "./references.js";
import type { Reference } from "./references.js";
import { initialise } from "./variables.js";

/** Whether a pattern's names get their first values, as in a `const` or a parameter list. Other paths may give them others. */
export type Binding = boolean | "on some paths";

export function bind(l: Lowering, pattern: ast.Pattern, value: Value, declaring: Binding, target?: Pick<Reference, "set">): void {
  if (pattern.type === "Identifier" && declaring === "on some paths")
    return l.write(l.scope!.ownerOf(pattern.name)!.variables.get(pattern.name)!, value);
  if (pattern.type === "Identifier" && declaring) return initialise(l, pattern.name, value);
  if (l.frame!.activation && containsYield(pattern) && pattern.type !== "MemberExpression")
    l.refuse("A yield inside a destructuring pattern does not compile", "Yield first.");
  if (l.recovery && (pattern.type === "ArrayPattern" || pattern.type === "ObjectPattern")) {
    const take = pattern.type === "ArrayPattern" ? bindArray.bind(undefined, l, pattern) : bindObject.bind(undefined, l, pattern);
    const outcome = poisonIn(value) ?? orPoison(l, () => (take(value, declaring), UNDEFINED));
    if (outcome.kind === "host") for (const part of patternTargets(pattern)) bind(l, part, outcome, declaring);
    return;
  }
  switch (pattern.type) {
    case "AssignmentPattern":
      return bind(
        l,
        pattern.left,
        l.branch(
          equals(l, value, UNDEFINED, true),
          () => l.evaluate(pattern.right),
          () => withoutUndefined(l, value),
        ),
        declaring,
        target,
      );
    case "ArrayPattern":
      return bindArray(l, pattern, value, declaring);
    case "ObjectPattern":
      return bindObject(l, pattern, value, declaring);
    case "RestElement":
      return bind(l, pattern.argument, value, declaring, target);
    default:
      return (target ?? referenceTo(l, pattern)).set(value);
  }
}

function withoutUndefined(l: Lowering, value: Value): Value {
  return keepOptions(l, value, (option) => option.kind !== "known" || option.value !== undefined);
}

function bindObject(l: Lowering, { properties }: ast.ObjectPattern, value: Value, declaring: Binding): void {
  const taken = new Set<string>();
  if (properties[0]?.type !== "Property") l.guard(nullish(l, value), "TypeError: Cannot destructure undefined or null");
  for (const entry of properties) {
    l.at(entry);
    if (entry.type === "Property") {
      const key = keyOf(l, entry.key, entry.computed);
      if (key.kind !== "known" && properties.at(-1)!.type === "RestElement")
        l.refuse("A rest pattern needs the other keys to be fixed");
      taken.add(String((key as Known).value));
      const target = earlyReference(l, entry.value);
      bind(l, entry.value, getProperty(l, value, key), declaring, target);
    } else {
      const copy = (source: Value): Value => {
        const rest = newObject();
        for (const [key, stored] of copiedEntries(l, source, taken)) define(rest, key, stored);
        return rest;
      };
      bind(l, entry, value.kind === "choice" && !fixedKeys(l, value) ? l.each(value, copy) : copy(value), declaring);
    }
  }
}
