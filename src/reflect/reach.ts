// What a piece of software could touch, judged by the names in its code. It errs towards too much.
import type { SourcePosition } from "./diagnostics.js";
import type { AnyFunction } from "./inspector.js";
import { findProperty, isNamespace, prototypesOf } from "./lookup.js";
import { mentionsOf } from "./mentions.js";
import type { Code, Reflector } from "./reflector.js";

export interface CapturedUse {
  readonly fn: AnyFunction;
  readonly name: string;
  readonly assigned: boolean;
  readonly position: SourcePosition;
}

export interface Boundary {
  /** Objects and functions that are recorded, but not looked into. */
  isOpaque(value: object): boolean;
  /** Fields that are not followed. */
  isFenced?(holder: object, key: string): boolean;
}

/** The language calls these without their names appearing. */
const IMPLICIT_KEYS: readonly PropertyKey[] = ["toString", "valueOf", "toJSON", "next", Symbol.iterator, Symbol.toPrimitive];

type Where = () => SourcePosition;

export class Reach {
  /** Everything reached, with the variable and property names that led to it. */
  readonly objects = new Map<object, Set<string>>();
  readonly captured: CapturedUse[] = [];
  readonly properties = new Map<string, Where>();
  readonly assignedProperties = new Map<string, Where>();
  readonly changedArrays = new Map<string, Where>();
  /** Instances of classes, of which only the named properties are followed. */
  private readonly instances: object[] = [];
  /** Instances that the code indexes with a computed key. */
  private readonly opened = new Set<object>();
  /** The exports of modules that have been reached only one by one. */
  private readonly imports = new Set<object>();
  private readonly pending: object[] = [];

  constructor(
    private readonly reflector: Reflector,
    private readonly boundary: Boundary,
  ) {}

  /** Adds a function that will be called, or a value that will be passed to one. */
  add(root: unknown): this {
    this.reach(root, "");
    for (let next = this.pending.pop(); next; next = this.pending.pop()) {
      if (typeof next === "function") this.readCode(next as AnyFunction);
      this.lookInto(next);
    }
    return this;
  }

  mayRead(holder: object, key: string): boolean {
    if (this.imports.has(holder) && this.properties.has(key)) return true;
    return this.objects.has(holder) && (isCollection(holder) || this.properties.has(key) || this.opened.has(holder));
  }

  /** Whether the code names the property, or the object that holds it, as something that it changes. */
  plainlyAssigns(holder: object, key: string): boolean {
    if (!this.mayRead(holder, key)) return false;
    return this.assignedProperties.has(key) || [...(this.objects.get(holder) ?? [])].some((name) => this.changedArrays.has(name));
  }

  /** Also counts a change to any array or table, which might be this one under another name. */
  mayAssign(holder: object, key: string): boolean {
    const isIndexable = this.mayRead(holder, key) && (isCollection(holder) || this.opened.has(holder));
    return this.plainlyAssigns(holder, key) || (isIndexable && this.changedArrays.size > 0);
  }

  private reach(value: unknown, name: string): void {
    if ((typeof value !== "object" && typeof value !== "function") || value === null || value === globalThis) return;
    const names = this.objects.get(value);
    if (names) return void names.add(name);
    this.objects.set(value, new Set([name]));
    if (!this.boundary.isOpaque(value) && !ArrayBuffer.isView(value)) this.pending.push(value);
  }

  private readCode(fn: AnyFunction): void {
    const { reflector } = this;
    const bound = reflector.boundCall(fn);
    for (const value of bound ? [bound.target, bound.self, ...bound.args] : []) this.reach(value, "");
    const code = reflector.codeOf(fn);
    if (!code || code.script.file.startsWith("node:")) return;
    const mentions = mentionsOf(code.definition);
    for (const [name, node] of mentions.variables) {
      const captured = reflector.captured(fn, name);
      if (!captured) continue;
      const assignment = mentions.assignedVariables.get(name);
      this.captured.push({ fn, name, assigned: assignment !== undefined, position: code.positionOf(assignment ?? node) });
      const members = mentions.members.get(name)!;
      if (isImport(captured.value) && !members.has(undefined)) this.reachExports(captured.value, members as Set<string>);
      else this.reach(captured.value, name);
    }
    if (mentions.usesThis && code.definition.type === "ArrowFunctionExpression") this.reach(reflector.capturedThis(fn), "");
    if (code.definition.type === "ClassExpression") this.reach(Object.getPrototypeOf(fn), "");
    record(this.assignedProperties, mentions.assignedProperties, code);
    record(this.changedArrays, mentions.changedArrays, code);
    for (const key of record(this.properties, mentions.properties, code))
      for (const instance of this.instances) this.follow(instance, key);
    if (mentions.opensThis) this.openOwnerOf(fn, code);
  }

  /** Loaders turn `cycle` into `imports.cycle`. A field that is called `run` elsewhere must not lead to `imports.run` too. */
  private reachExports(exports: object, keys: ReadonlySet<string>): void {
    this.imports.add(exports);
    for (const key of keys) this.follow(exports, key);
  }

  private openOwnerOf(fn: AnyFunction, code: Code): void {
    const isArrow = code.definition.type === "ArrowFunctionExpression";
    const owners = this.instances.filter((instance) => findProperty(instance, fn.name)?.value === fn);
    for (const owner of isArrow ? [Object(this.reflector.capturedThis(fn)) as object] : owners) {
      this.opened.add(owner);
      for (const key of Object.keys(owner)) this.follow(owner, key);
    }
  }

  private lookInto(value: object): void {
    if (value instanceof Map || value instanceof Set)
      for (const member of [...value.keys(), ...value.values()]) this.reach(member, "");
    if (Array.isArray(value)) {
      const [name = ""] = this.objects.get(value)!;
      value.forEach(
        (element, index) =>
          typeof element !== "number" && !this.boundary.isFenced?.(value, String(index)) && this.reach(element, name),
      );
    } else if (isCollection(value)) {
      for (const key of Reflect.ownKeys(value)) this.follow(value, key);
    } else {
      this.instances.push(value);
      for (const key of [...IMPLICIT_KEYS, ...this.properties.keys()]) this.follow(value, key);
    }
  }

  private follow(holder: object, key: PropertyKey): void {
    const name = String(key);
    if (this.boundary.isFenced?.(holder, name)) return;
    if (isNamespace(holder)) return this.reach(Reflect.get(holder, key), name);
    const found = name.startsWith("#") ? this.reflector.privateMembers(holder, name) : [findProperty(holder, key)];
    for (const descriptor of found)
      for (const value of [descriptor?.value, descriptor?.get, descriptor?.set]) this.reach(value, name);
    // A method may reach the one that it overrides.
    if (typeof found[0]?.value !== "function") return;
    for (const level of prototypesOf(holder)) this.reach(Object.getOwnPropertyDescriptor(level, key)?.value, name);
  }
}

/** Gives the names that were new. */
function record(table: Map<string, Where>, found: ReadonlyMap<string, Parameters<Code["positionOf"]>[0]>, code: Code): string[] {
  const fresh = [...found].filter(([name]) => !table.has(name));
  for (const [name, node] of fresh) table.set(name, () => code.positionOf(node));
  return fresh.map(([name]) => name);
}

function isImport(value: unknown): value is object {
  return (
    typeof value === "object" && value !== null && (Reflect.get(value, Symbol.toStringTag) === "Module" || "__esModule" in value)
  );
}

function isCollection(value: object): boolean {
  if (Array.isArray(value)) return true;
  const prototype: unknown = Object.getPrototypeOf(value);
  const isExports = Symbol.toStringTag in value || "__esModule" in value;
  return (prototype === Object.prototype || prototype === null) && !isExports;
}

export { findProperty, isNamespace, prototypesOf };
