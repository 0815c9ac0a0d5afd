// The state that the inventory misses, because the names in the code do not lead to it: a closure's variable, say, when the
// closure is called by a computed key.
//
// Before the first cycle, this walks all that the model could reach whatever its code does: properties, accessors,
// prototypes, bound arguments, and the variables that each function's text finds in its real scopes. It notes what each
// holds. Most of that is constant, and much could not be saved, so a checkpoint gets only what has changed since. A change
// that cannot be written back is refused. The walk stops at Graft's and Node's own functions and objects.
import { inspect, types } from "node:util";
import type { Diagnostic, SourcePosition } from "../../reflect/diagnostics.js";
import type { AnyFunction } from "../../reflect/inspector.js";
import { mentionsOf } from "../../reflect/mentions.js";
import { findProperty, isObject, prototypesOf } from "../../reflect/lookup.js";
import { Reflector } from "../../reflect/reflector.js";
import { walk } from "../../reflect/syntax.js";
import type { Definition } from "../../reflect/syntax.js";
import type { Design } from "../../sim/elaborate.js";
import { transplantOf } from "../../sim/markers.js";
import { Module } from "../../sim/module.js";
import { cannotHold, isExports } from "./inventory.js";
import type { Inventory } from "./inventory.js";
import { isStore } from "./objects.js";
import { contentsOf, isSameList, structureOf } from "./snapshots.js";

/** A captured variable, as one of the functions that assign to it sees it. */
export interface Assigned {
  readonly name: string;
  readonly fn: AnyFunction;
  readonly variable: string;
  readonly position: SourcePosition;
  readonly first: unknown;
}

/** Something that must stay as it was, since it cannot be written back. */
interface Fixed {
  readonly name: string;
  readonly why: string;
  readonly first: readonly unknown[];
  look(reflector: Reflector): readonly unknown[];
}

/** A module of Node's own is a plain object, which only its functions tell from a model's. */
const FEWEST_FUNCTIONS_IN_NODE_MODULE = 4;

export class HiddenState {
  readonly variables = new Map<string, Assigned>();
  /** The objects that the inventory does not save, with their first contents. */
  readonly holders = new Map<object, readonly unknown[]>();
  /** What an earlier checkpoint had. It is saved again, since a module's state outlasts a run and may not look changed. */
  readonly restored = new Set<object>();
  private readonly fixed: Fixed[] = [];
  private readonly seen = new Set<unknown>();
  private readonly pending: [object, string][] = [];

  constructor(
    design: Design,
    private readonly inventory: Inventory,
    reflector: Reflector,
  ) {
    const saved = new Set(inventory.holders);
    this.reach(design.top, "");
    for (const { kind, body } of design.processes) if (kind !== "final") this.reach(body, "");
    for (const holder of saved) this.reach(holder, "");
    for (const [value, name] of this.pending) {
      if (typeof value === "function") this.enterFunction(value as AnyFunction, name, reflector);
      if (this.isOutside(value, reflector) || this.watchOpaque(value, name, reflector)) continue;
      if (ArrayBuffer.isView(value) && !isStore(value)) this.reach(value.buffer, `${name}.buffer`);
      else this.enterHolder(value, name, saved.has(value));
    }
  }

  private reach(value: unknown, wanted: string): void {
    if (typeof value === "symbol") this.inventory.name(value, wanted);
    if (!isObject(value) || this.seen.has(value) || this.inventory.isBuiltIn(value) || value === process.env) return;
    this.seen.add(value);
    this.pending.push([value, this.inventory.names.get(this.inventory.name(value, wanted))!]);
  }

  private isOutside(value: object, reflector: Reflector): boolean {
    if (this.inventory.isOpaque(value) || (isExports(value) && (types.isProxy(value) || !("__esModule" in value)))) return true;
    if (typeof value === "function") return !reflector.boundCall(value as AnyFunction) && isNodes(value, reflector);
    if (types.isProxy(value) || Object.getPrototypeOf(value) !== Object.prototype) return false;
    const functions = Object.values(Object.getOwnPropertyDescriptors(value)).filter(({ value }) => typeof value === "function");
    return functions.filter(({ value }) => isNodes(value as object, reflector)).length >= FEWEST_FUNCTIONS_IN_NODE_MODULE;
  }

  private enterFunction(fn: AnyFunction, name: string, reflector: Reflector): void {
    this.reach(transplantOf(fn)?.body, `${name}'s body`);
    if (types.isProxy(fn) || this.inventory.isOpaque(fn)) return;
    const bound = reflector.boundCall(fn);
    for (const [i, value] of bound ? [bound.target, bound.self, ...bound.args].entries() : [])
      this.reach(value, `${name}'s binding ${i}`);
    // A module's constructor cannot run again, and its methods are reached through its prototype.
    if (isNodes(fn, reflector) || fn.prototype instanceof Module) return;
    const code = reflector.codeOf(fn)!;
    const { variables, assignedVariables, properties, members } = mentionsOf(code.definition);
    if (capturesThis(code.definition)) this.reach(reflector.capturedThis(fn), `this in ${name}`);
    for (const variable of variables.keys()) {
      const captured = reflector.captured(fn, variable);
      if (!captured) continue;
      const [first, title] = [captured.value, `${variable} in ${name}`];
      const assignment = assignedVariables.get(variable);
      if (assignment) this.variables.set(title, { name: title, fn, variable, position: code.positionOf(assignment), first });
      if (!isObject(first) || !isExports(first)) {
        this.reach(first, title);
        continue;
      }
      // Loaders turn an import into a property, and the module's other exports are none of this function's business.
      const keys = members.get(variable)!;
      for (const key of keys.has(undefined) ? [...properties.keys(), ...Object.keys(first)] : (keys as Set<string>))
        if (Object.hasOwn(first, key)) this.reach(Reflect.get(first, key), `${key} in ${name}`);
    }
  }

  /** Says whether it is one of Node's objects, whose properties are not the model's. */
  private watchOpaque(value: object, name: string, reflector: Reflector): boolean {
    if (types.isProxy(value) || types.isDate(value) || types.isWeakMap(value) || types.isWeakSet(value)) {
      const everything = { showHidden: true, showProxy: true, customInspect: false, maxArrayLength: null, sorted: true };
      this.fix(name, "it has changed, and its state is inside Node", () => [inspect(value, everything)], reflector);
      return true;
    }
    const isInstance = typeof value !== "function" && !ownConstructor(value);
    if (
      isInstance &&
      (types.isGeneratorObject(value) || this.inventory.isNative(Object.getPrototypeOf(value) as object | null))
    ) {
      this.watchCalls(value, name, reflector);
      return true;
    }
    const makers = typeof value === "function" ? [value] : prototypesOf(value).slice(1).map(ownConstructor);
    for (const secret of new Set(makers.flatMap((maker) => privateNamesOf(maker, reflector)))) {
      const look = (opened: Reflector): unknown[] =>
        opened.privateMembers(value, secret).flatMap((member) => [member.value, member.get, member.set] as unknown[]);
      this.fix(name, `its field ${secret} has changed, and is private, so it cannot be written back`, look, reflector);
      for (const held of look(reflector)) this.reach(held, `${name}.${secret}`);
    }
    return false;
  }

  /** Nothing shows how far an iterator or a hash has got, so the calls that move it on are counted. */
  private watchCalls(value: object, name: string, reflector: Reflector): void {
    let calls = 0;
    for (const key of Object.isExtensible(value) ? ["next", "update"] : []) {
      const method = findProperty(value, key)?.value as unknown;
      if (typeof method !== "function") continue;
      const counted = (...args: unknown[]): unknown => (calls++, Reflect.apply(method, value, args));
      Object.defineProperty(value, key, { value: counted, writable: true, configurable: true });
    }
    this.fix(name, "it has been used, and its state is inside Node", () => [calls], reflector);
  }

  private enterHolder(holder: object, name: string, isSaved: boolean): void {
    if (!isSaved) this.holders.set(holder, contentsOf(holder));
    const why = "its prototype, its size, or a property that is not an ordinary field has changed";
    this.fixed.push({ name, why, first: structureOf(holder), look: () => structureOf(holder) });
    if (isStore(holder)) return;
    if (ownConstructor(holder)) this.inventory.addClass(holder);
    const prototype = Object.getPrototypeOf(holder) as object | null;
    const isFunction = typeof holder === "function";
    if (isFunction ? typeof prototype === "function" : !this.inventory.isNative(prototype))
      this.reach(prototype, `the prototype of ${name}`);
    if (holder instanceof Map || holder instanceof Set)
      [...holder.entries()].flat().forEach((member, i) => this.reach(member, `${name}.${i % 2 ? "value" : "key"}${i >> 1}`));
    for (const key of types.isGeneratorFunction(holder) ? Object.keys(holder) : Reflect.ownKeys(holder)) {
      const { value, get, set }: { value?: unknown; get?: unknown; set?: unknown } = findProperty(holder, key) ?? {};
      if (isObject(value) || typeof value === "symbol") this.reach(value, `${name}.${String(key)}`);
      if (get ?? set) for (const accessor of [get, set]) this.reach(accessor, `${name}.${String(key)}()`);
    }
  }

  private fix(name: string, why: string, look: Fixed["look"], reflector: Reflector): void {
    this.fixed.push({ name, why, look, first: look(reflector) });
  }

  /** What a checkpoint must hold beside the inventory, and what it should but cannot. */
  changes(): { holders: object[]; variables: [Assigned, unknown][]; problems: Diagnostic[] } {
    return Reflector.use((reflector) => {
      const variables = [...this.variables.values()]
        .map((entry): [Assigned, unknown] => [entry, reflector.captured(entry.fn, entry.variable)!.value])
        .filter(([entry, value]) => this.restored.has(entry) || !Object.is(value, entry.first));
      // The debugger sets a variable from inside a call, and a class cannot be called without running its initialisers.
      const settable = variables.filter(([{ fn }]) => reflector.codeOf(fn)!.definition.type !== "ClassExpression");
      const stuck = variables.filter(
        ([{ fn, variable }]) =>
          !settable.some(
            ([other]) => other.variable === variable && (other.fn === fn || reflector.shareVariable(other.fn, fn, variable)),
          ),
      );
      const problems = [
        ...stuck.map(([{ variable, position }]) => ({
          ...cannotHold(`the variable ${variable}`, "a constructor assigns to it, and it is not a field"),
          position,
        })),
        ...this.fixed.flatMap(({ name, why, first, look }) => (isSameList(first, look(reflector)) ? [] : cannotHold(name, why))),
      ];
      const holders = [...this.holders].flatMap(([holder, first]) =>
        this.restored.has(holder) || !isSameList(first, contentsOf(holder)) ? [holder] : [],
      );
      return { holders, variables: settable, problems };
    });
  }

  restoreVariables(values: readonly (readonly [Assigned, unknown])[]): void {
    if (values.length === 0) return;
    Reflector.use((reflector) => {
      for (const [entry, value] of values) {
        // On closing, the reflector writes to each variable that it has identified the value that it has on record.
        Object.assign(reflector.variable(entry.fn, entry.variable), { value });
        this.restored.add(entry);
      }
    });
  }
}

function isNodes(fn: object, reflector: Reflector): boolean {
  return (reflector.codeOf(fn as AnyFunction)?.script.file ?? "node:").startsWith("node:");
}

/** Finding an arrow's `this` means entering it, so that is done only if the `this` in its text is not an inner function's. */
function capturesThis(definition: Definition): boolean {
  let found = false;
  if (definition.type === "ArrowFunctionExpression")
    walk(definition, ({ type }) => {
      found ||= type === "ThisExpression" || type === "Super";
      return type !== "FunctionExpression" && type !== "FunctionDeclaration" && type !== "ClassBody";
    });
  return found;
}

const ownConstructor = (prototype: object): unknown => Object.getOwnPropertyDescriptor(prototype, "constructor")?.value;

function privateNamesOf(maker: unknown, reflector: Reflector): string[] {
  const definition = typeof maker === "function" ? reflector.codeOf(maker as AnyFunction)?.definition : undefined;
  const parts = definition?.type === "ClassExpression" ? definition.body.body : [];
  return parts.flatMap((part) => ("key" in part && part.key.type === "PrivateIdentifier" ? `#${part.key.name}` : []));
}
