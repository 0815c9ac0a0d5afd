import type * as ast from "acorn";
import { findProperty } from "../../reflect/lookup.js";
import type { FunctionNode } from "../../reflect/syntax.js";
import { getProperty, importedNamespaces } from "../heap/properties.js";
import type { Lowering } from "../lowering.js";
import { containsYield } from "../threads/suspension.js";
import { ABSENT, known, nextAllocationTime, optionsOf } from "../values/values.js";
import type { Closure, Value } from "../values/values.js";
import { Scope, createsClosures } from "./scope.js";
import type { Declarations } from "./scope.js";

/** How Vite and Vitest name the object that stands for an import. */
const IMPORT_ALIAS = /^__vi(te_ssr)?_import_/;

/** Undefined if nothing has that name. */
export function lookUp(l: Lowering, name: string): Value | undefined {
  const local = l.scope?.ownerOf(name)?.variables.get(name);
  if (local) {
    const value = l.read(local);
    return value.kind === "absent" ? l.refuseValue(value, "") : value;
  }
  const { origin, code } = l.frame!;
  const { model } = l.block;
  if (name === "this")
    return known(code.definition.type === "ArrowFunctionExpression" ? model.reflector.capturedThis(origin) : undefined);
  if (
    code.definition.type === "FunctionExpression" &&
    code.definition.id?.name === name &&
    !model.reflector.captured(origin, name)
  )
    return known(origin);
  const captured = model.reflector.captured(origin, name);
  if (!captured) return readGlobal(l, name);
  if (IMPORT_ALIAS.test(name)) importedNamespaces.add(captured.value as object);
  l.block.use(l.block.model.assignmentsTo(name));
  return l.slots.read(model.captured(origin, name, captured.value));
}

function readGlobal(l: Lowering, name: string): Value | undefined {
  const getter = Object.getOwnPropertyDescriptor(globalThis, name)?.get;
  const isModelsGetter = getter !== undefined && l.block.model.host.heap.hasOwnCode(getter);
  // Node makes many of its globals on first use, so this read comes before the property is recorded.
  const value: unknown = isModelsGetter ? undefined : Reflect.get(globalThis, name);
  const found = findProperty(globalThis, name);
  const isModels = isModelsGetter || (found?.enumerable && found.writable);
  return found && (isModels ? getProperty(l, known(globalThis), known(name)) : known(value));
}

export function assignVariable(l: Lowering, name: string, value: Value): void {
  const scope = l.scope?.ownerOf(name);
  if (scope?.constants.has(name)) l.fail("TypeError: Assignment to constant variable.");
  requireShortLived(l, value);
  if (scope) return l.write(scope.variables.get(name)!, named(value, name));
  const { model } = l.block;
  const captured =
    model.reflector.captured(l.frame!.origin, name) ??
    l.refuse(`${name} is a global variable, which hardware cannot change`, "Make it a field.");
  l.block.model.assignmentsTo(name).makeMutable();
  return l.slots.write(model.captured(l.frame!.origin, name, captured.value), value);
}

/** A thread has one copy of each variable, so a closure over a loop's variable must not outlive its turn of the loop. */
export function requireShortLived(l: Lowering, value: Value): void {
  if (!l.thread || !optionsOf(value).some((option) => option.kind === "closure" && option.allocatedAt < 0)) return;
  l.refuse(
    "A function made in a block that yields cannot be assigned to something else",
    "Declare it with const, or make it a method.",
  );
}

/** Gives a variable of the present scope its first value. */
export function initialise(l: Lowering, name: string, value: Value): void {
  const scope = l.scope!.ownerOf(name)!;
  const cell = scope.variables.get(name)!;
  if (scope.lasting || cell.initial.kind !== "absent" || scope.node.type === "SwitchStatement") l.write(cell, named(value, name));
  else cell.initial = named(value, name);
}

function named(value: Value, name: string): Value {
  if (value.kind === "scalar" && name !== "this") value.node.name ??= name;
  return value;
}

/** A scope for `node` inside the present one. */
export function openScope(l: Lowering, node: ast.AnyNode): Scope {
  const parent = l.scope!;
  if (!parent.lasting || !l.frame!.activation || !containsYield(node)) return new Scope(parent, node);
  if (!parent.lasting.inner.has(node)) parent.lasting.inner.set(node, makeLasting(new Scope(parent, node)));
  return reenter(l, parent.lasting.inner.get(node)!);
}

export function makeLasting(scope: Scope): Scope {
  scope.lasting = { inner: new Map(), closures: new Map() };
  return scope;
}

/** Clears a lasting scope, unless the thread is resuming inside it. */
export function reenter(l: Lowering, scope: Scope): Scope {
  for (const cell of scope.variables.values()) {
    cell.allocatedAt = nextAllocationTime();
    if (!l.sought) l.write(cell, ABSENT);
  }
  return scope;
}

/** Declares a block's variables in the present scope, and hoists its functions. */
export function declare(l: Lowering, { lexical, functions }: Declarations): void {
  const scope = l.scope!;
  for (const { name, constant } of lexical) {
    scope.declare(name);
    if (constant) scope.constants.add(name);
  }
  for (const { id } of functions) scope.declare(id.name);
  if (!l.sought) for (const fn of functions) initialise(l, fn.id.name, makeClosure(l, fn));
}

export function makeClosure(l: Lowering, node: FunctionNode): Closure {
  const { scope } = l;
  const { code, origin } = l.frame!;
  const closure: Closure = {
    kind: "closure",
    node,
    code,
    origin,
    scope,
    allocatedAt: scope?.lasting ? -1 : nextAllocationTime(),
  };
  if (!scope?.lasting) return closure;
  if (!scope.lasting.closures.has(node)) scope.lasting.closures.set(node, closure);
  return scope.lasting.closures.get(node)!;
}

/** Each iteration of a `for (let …)` has its own variables, which matters only to closures. */
export function scopeForNextIteration(l: Lowering, scope: Scope): Scope {
  if (scope.lasting || !createsClosures(scope.node as ast.AnyNode)) return scope;
  const next = new Scope(scope.parent, scope.node);
  for (const [name, cell] of scope.variables) next.declare(name).initial = l.read(cell);
  for (const name of scope.constants) next.constants.add(name);
  return next;
}
