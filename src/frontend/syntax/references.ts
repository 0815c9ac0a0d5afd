// The variables and members that an expression reads or assigns to.
import type * as ast from "acorn";
import { staticKey } from "../../reflect/syntax.js";
import { getInherited, getProperty, setProperty } from "../heap/properties.js";
import type { Lowering } from "../lowering.js";
import { getOrPoison, setOrSpoil } from "../recovery/operations.js";
import { isInBuiltin } from "../recovery/recovery.js";
import { UNDEFINED, known } from "../values/values.js";
import type { Value } from "../values/values.js";
import { superOf } from "./classes.js";
import { readVariable, requireAssignable } from "./dead-zones.js";
import { guardPrivateUse, requirePublicKey } from "./private-names.js";
import { assignVariable, requireShortLived } from "./variables.js";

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
  const value = computed ? l.evaluate(key as ast.Expression) : known(staticKey(key, false));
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
  return object.type === "Super" ? readVariable(l, "this") : l.evaluate(object);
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

/** The member that a part of a pattern assigns to. It is evaluated before the value and the default are. */
export function earlyReference(l: Lowering, part: ast.Pattern): Reference | undefined {
  const target = part.type === "AssignmentPattern" ? part.left : part.type === "RestElement" ? part.argument : part;
  return target.type === "MemberExpression" ? referenceTo(l, target) : undefined;
}
