// The host calls a replacer or an `inspect.custom` method on copies, some time after the cycle. That gives what Node would
// only if the function uses nothing but those copies and constants.
import { types } from "node:util";
import type { AnyFunction } from "../../reflect/inspector.js";
import { prototypeOf } from "../../reflect/lookup.js";
import { mentionsOf } from "../../reflect/mentions.js";
import { staticKey, walk } from "../../reflect/syntax.js";
import { getProperty, keysOf, methodOrGetterOf } from "../heap/properties.js";
import type { Lowering } from "../lowering.js";
import { UNDEFINED, isKnownPrimitive, known } from "../values/values.js";
import type { Value } from "../values/values.js";

interface Check {
  readonly l: Lowering;
  /** Relying on a constant builds it into hardware, which keeps software from changing it. */
  readonly admitsConstants: boolean;
  readonly seen: Set<unknown>;
  /** The methods that the functions seen may call on other objects. */
  readonly calls: Set<string>;
}

function holds(check: Check, fn: AnyFunction, self: Value): boolean {
  const { reflector } = check.l.block.model;
  const definition = reflector.codeOf(fn)?.definition;
  if (!definition) return !reflector.boundCall(fn);
  if (check.seen.has(fn)) return true;
  check.seen.add(fn);
  const { variables, properties, usesThis, assignedVariables, assignedProperties, changedArrays } = mentionsOf(definition);
  for (const name of ["toString", "valueOf", ...properties.keys()]) if (name !== "constructor") check.calls.add(name);
  let reachesFurther =
    (usesThis && definition.type === "ArrowFunctionExpression") || assignedProperties.size + changedArrays.size > 0;
  walk(definition, (node, parent) => {
    reachesFurther ||= node.type === "PrivateIdentifier" || node.type === "Super";
    if (reachesFurther || node.type !== "MemberExpression" || node.object.type !== "ThisExpression") return;
    const key = staticKey(node.property, node.computed);
    const method = key === undefined ? undefined : methodOrGetterOf(self, key);
    const isCalled = parent?.type === "CallExpression" && parent.callee === node;
    reachesFurther =
      typeof method === "function" && key !== "constructor" ? !holds(check, method as AnyFunction, self) : isCalled;
  });
  const isHarmless = (name: string): boolean => {
    const captured = reflector.captured(fn, name);
    return !captured || (check.admitsConstants && !assignedVariables.has(name) && isConstant(check, fn, name, captured.value));
  };
  return !reachesFurther && [...variables.keys()].every(isHarmless);
}

/** Whether a captured variable always holds one primitive, one table of them, or one function that is self-contained too. */
function isConstant(check: Check, fn: AnyFunction, name: string, value: unknown): boolean {
  const { l } = check;
  const { model } = l.block;
  l.block.use(l.block.model.assignmentsTo(name));
  const slot = model.captured(fn, name, value);
  if (l.slots.read(slot).kind !== "known" || slot.mutable || types.isProxy(value)) return false;
  if (typeof value === "function")
    return !!model.reflector.codeOf(value as AnyFunction) && holds(check, value as AnyFunction, UNDEFINED);
  if (typeof value !== "object" || value === null) return true;
  if (![Array.prototype, Object.prototype].includes(prototypeOf(value)!)) return false;
  return [...keysOf(l, known(value)), "length"].every((key) => {
    const entry = getProperty(l, known(value), known(key));
    return isKnownPrimitive(entry) && Object.is(entry.value, Object.getOwnPropertyDescriptor(value, key)?.value);
  });
}

/** Whether a function uses only its arguments and the public fields and methods of `self`. */
export const usesOnlyCopies = (l: Lowering, fn: AnyFunction, self: Value): boolean =>
  holds({ l, admitsConstants: false, seen: new Set(), calls: new Set() }, fn, self);

/** For a function that the host is to call, such as a replacer. Gives the names of the methods that it may call in turn. */
export function requireSelfContained(l: Lowering, value: Value, self: Value = UNDEFINED): string[] {
  if (value.kind !== "known" || typeof value.value !== "function") return [];
  const calls = new Set<string>();
  if (!holds({ l, admitsConstants: true, seen: new Set(), calls }, value.value as AnyFunction, self))
    l.refuse(`The host would call ${value.value.name || "this function"}() later, when what it uses may have changed`);
  return [...calls];
}
