// Whatever can be assigned to or bound: variables, members, and destructuring.
import type * as ast from "acorn";
import { patternTargets, staticKey } from "../../reflect/syntax.js";
import { callMethod } from "./calls.js";
import { choose } from "./choose.js";
import { superOf } from "./classes.js";
import { equals } from "./comparisons.js";
import { evaluate, readVariable } from "./expressions.js";
import { iterable, spreadInto } from "./iteration.js";
import { copiedEntries, fixedKeys } from "./listing.js";
import type { Lowering } from "./lowering.js";
import { getInherited, getProperty, setProperty } from "./properties.js";
import { getOrPoison, setOrSpoil } from "./recovery/operations.js";
import { poisonIn } from "./recovery/poison.js";
import { isInBuiltin, orPoison } from "./recovery/recovery.js";
import { containsYield } from "./suspension.js";
import { define, newArray, newObject } from "./temporaries.js";
import { ABSENT, UNDEFINED, known, optionsOf } from "./values.js";
import type { Known, Value } from "./values.js";
import { assignVariable, initialise, requireShortLived } from "./variables.js";

export interface Reference {
  /** The `this` of a call through it. */
  readonly holder: Value;
  readonly key: Value;
  get(): Value;
  set(value: Value): void;
}

/** Expressions such as the left side of `??`, whose users are ready for undefined. */
export const readsWithFallback = new WeakSet<ast.Node>();

export function keyOf(l: Lowering, key: ast.Expression | ast.PrivateIdentifier, computed: boolean): Value {
  return computed ? evaluate(l, key as ast.Expression) : known(staticKey(key, false));
}

export function memberOf(l: Lowering, node: ast.MemberExpression, holder: Value): Reference {
  const key = keyOf(l, node.property, node.computed);
  return {
    holder,
    key,
    get() {
      l.at(node.property);
      const get = (name: Value): Value => getProperty(l, holder, name, readsWithFallback.has(node));
      if (node.object.type !== "Super") return l.recovery && !isInBuiltin(l) ? getOrPoison(l, holder, key, get) : get(key);
      return getInherited(
        l,
        superOf(l, holder),
        key.kind === "known" ? (key.value as string) : l.refuse("A member of super needs a fixed name"),
        holder,
      );
    },
    set(value) {
      l.at(node.property);
      if (node.object.type === "Super") l.refuse("Assigning through super does not compile", "Assign through this.");
      requireShortLived(l, value);
      if (l.recovery && !isInBuiltin(l)) setOrSpoil(l, holder, key, value, (name) => setProperty(l, holder, name, value));
      else setProperty(l, holder, key, value);
    },
  };
}

export function holderOf(l: Lowering, { object }: ast.MemberExpression): Value {
  return object.type === "Super" ? readVariable(l, "this") : evaluate(l, object);
}

export function referenceTo(l: Lowering, node: ast.Pattern | ast.Expression): Reference {
  if (node.type === "MemberExpression") return memberOf(l, node, holderOf(l, node));
  const { name } = node as ast.Identifier;
  return { holder: UNDEFINED, key: UNDEFINED, get: () => readVariable(l, name), set: (value) => assignVariable(l, name, value) };
}

/** `declaring` says that the pattern's names get their first values, as in a `const` or a parameter list. */
export function bind(l: Lowering, pattern: ast.Pattern, value: Value, declaring: boolean): void {
  if (pattern.type === "Identifier" && declaring) return initialise(l, pattern.name, value);
  if (l.frame!.activation && containsYield(pattern) && pattern.type !== "MemberExpression")
    l.refuse("A yield inside a destructuring pattern does not compile", "Yield first.");
  if (l.recovery && (pattern.type === "ArrayPattern" || pattern.type === "ObjectPattern")) {
    const take = pattern.type === "ArrayPattern" ? bindArray.bind(undefined, l, pattern) : bindObject.bind(undefined, l, pattern);
    const outcome = poisonIn(value) ?? orPoison(l, () => (take(value, declaring), UNDEFINED));
    if (outcome.kind === "host") for (const target of patternTargets(pattern)) bind(l, target, outcome, declaring);
    return;
  }
  switch (pattern.type) {
    case "AssignmentPattern":
      return bind(
        l,
        pattern.left,
        l.branch(
          equals(l, value, UNDEFINED, true),
          () => evaluate(l, pattern.right),
          () => withoutUndefined(l, value),
        ),
        declaring,
      );
    case "ArrayPattern":
      return bindArray(l, pattern, value, declaring);
    case "ObjectPattern":
      return bindObject(l, pattern, value, declaring);
    case "RestElement":
      return bind(l, pattern.argument, value, declaring);
    default:
      return referenceTo(l, pattern).set(value);
  }
}

/** Drops the options that a test has just ruled out. */
export function keepOptions(l: Lowering, value: Value, keep: (option: Value) => boolean): Value {
  if (value.kind !== "choice") return value;
  return choose(
    l.graph,
    value.index,
    value.options.map((option) => (keep(option) ? option : ABSENT)),
  );
}

function withoutUndefined(l: Lowering, value: Value): Value {
  return keepOptions(l, value, (option) => option.kind !== "known" || option.value !== undefined);
}

function bindArray(l: Lowering, { elements }: ast.ArrayPattern, value: Value, declaring: boolean): void {
  const source = iterable(l, value);
  const needsAll = elements.at(-1)?.type === "RestElement" || optionsOf(source).some((option) => option.kind === "iteration");
  const all = needsAll ? newArray(l, []) : source;
  if (needsAll) spreadInto(l, all, source);
  elements.forEach((element, i) => {
    if (element?.type === "RestElement") bind(l, element, callMethod(l, all, "slice", [known(i)]), declaring);
    else if (element) bind(l, element, getProperty(l, all, known(i)), declaring);
  });
}

function bindObject(l: Lowering, { properties }: ast.ObjectPattern, value: Value, declaring: boolean): void {
  const taken = new Set<string>();
  for (const entry of properties) {
    l.at(entry);
    if (entry.type === "Property") {
      const key = keyOf(l, entry.key, entry.computed);
      if (key.kind !== "known" && properties.at(-1)!.type === "RestElement")
        l.refuse("A rest pattern needs the other keys to be fixed");
      taken.add(String((key as Known).value));
      bind(l, entry.value, getProperty(l, value, key), declaring);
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
