// Whatever can be assigned to or bound: variables, members, and destructuring.
import type * as ast from "acorn";
import { patternTargets, staticKey } from "../../reflect/syntax.js";
import { bindArray } from "./array-patterns.js";
import { choose } from "./choose.js";
import { superOf } from "./classes.js";
import { equals, nullish } from "./comparisons.js";
import { requireAssignable } from "./dead-zones.js";
import { evaluate, readVariable } from "./expressions.js";
import { copiedEntries, fixedKeys } from "./listing.js";
import type { Lowering } from "./lowering.js";
import { guardPrivateUse, requirePublicKey } from "./private-names.js";
import { getInherited, getProperty, setProperty } from "./properties.js";
import { getOrPoison, setOrSpoil } from "./recovery/operations.js";
import { poisonIn } from "./recovery/poison.js";
import { isInBuiltin, orPoison } from "./recovery/recovery.js";
import { containsYield } from "./suspension.js";
import { define, newObject } from "./temporaries.js";
import { ABSENT, UNDEFINED, known } from "./values.js";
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
  const value = computed ? evaluate(l, key as ast.Expression) : known(staticKey(key, false));
  if (key.type !== "PrivateIdentifier") requirePublicKey(l, value);
  return value;
}

export function memberOf(l: Lowering, node: ast.MemberExpression, holder: Value): Reference {
  const key = keyOf(l, node.property, node.computed);
  const { property } = node;
  const use = (isWrite: boolean): void => {
    l.at(property);
    if (property.type === "PrivateIdentifier") guardPrivateUse(l, holder, `#${property.name}`, isWrite);
  };
  return {
    holder,
    key,
    get() {
      use(false);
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
      use(true);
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
  return {
    holder: UNDEFINED,
    key: UNDEFINED,
    get: () => readVariable(l, name),
    set: (value) => (requireAssignable(l, name), assignVariable(l, name, value)),
  };
}

/** Whether a pattern's names get their first values, as in a `const` or a parameter list. Other paths may give them others. */
export type Binding = boolean | "on some paths";

/** The member that a part of a pattern assigns to. It is evaluated before the value and the default are. */
export function earlyReference(l: Lowering, part: ast.Pattern): Reference | undefined {
  const target = part.type === "AssignmentPattern" ? part.left : part.type === "RestElement" ? part.argument : part;
  return target.type === "MemberExpression" ? referenceTo(l, target) : undefined;
}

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
          () => evaluate(l, pattern.right),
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
