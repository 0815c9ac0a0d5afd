// The objects that processes capture, in the order in which the names in their code lead to them. A checkpoint calls each after the
// first name that leads to it, so this order is part of the format. State that it misses is the concern of `hidden-state.ts`.
import type { SourcePosition } from "../../reflect/diagnostics.js";
import type { AnyFunction } from "../../reflect/inspector.js";
import { findProperty, isNamespace, prototypesOf } from "../../reflect/lookup.js";
import { mentionsOf } from "../../reflect/mentions.js";
import type { Code, Reflector } from "../../reflect/reflector.js";

interface CapturedUse {
  readonly fn: AnyFunction;
  readonly name: string;
  readonly assigned: boolean;
  readonly position: SourcePosition;
}

/** The language calls these without their names appearing. */
const IMPLICIT_KEYS: readonly PropertyKey[] = ["toString", "valueOf", "toJSON", "next", Symbol.iterator, Symbol.toPrimitive];

export class NamingOrder {
  /** Everything reached, with the variable and property names that led to it. */
  readonly objects = new Map<object, Set<string>>();
  readonly captured: CapturedUse[] = [];
  readonly properties = new Set<string>();
  /** Instances of classes, of which only the named properties are followed. */
  private readonly instances: object[] = [];
  private readonly pending: object[] = [];

  constructor(
    private readonly reflector: Reflector,
    /** For objects and functions that are recorded, but not looked into. */
    private readonly isOpaque: (value: object) => boolean,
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

  private reach(value: unknown, name: string): void {
    if ((typeof value !== "object" && typeof value !== "function") || value === null || value === globalThis) return;
    const names = this.objects.get(value);
    if (names) return void names.add(name);
    this.objects.set(value, new Set([name]));
    if (!this.isOpaque(value) && !ArrayBuffer.isView(value)) this.pending.push(value);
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
    const fresh = [...mentions.properties.keys()].filter((key) => !this.properties.has(key));
    for (const key of fresh) this.properties.add(key);
    for (const key of fresh) for (const instance of this.instances) this.follow(instance, key);
    if (mentions.opensThis) this.openOwnerOf(fn, code);
  }

  /** Loaders turn `cycle` into `imports.cycle`. A field that is called `run` elsewhere must not lead to `imports.run` too. */
  private reachExports(exports: object, keys: ReadonlySet<string>): void {
    for (const key of keys) this.follow(exports, key);
  }

  private openOwnerOf(fn: AnyFunction, code: Code): void {
    const isArrow = code.definition.type === "ArrowFunctionExpression";
    const owners = this.instances.filter((instance) => findProperty(instance, fn.name)?.value === fn);
    for (const owner of isArrow ? [Object(this.reflector.capturedThis(fn)) as object] : owners)
      for (const key of Object.keys(owner)) this.follow(owner, key);
  }

  private lookInto(value: object): void {
    if (value instanceof Map || value instanceof Set)
      for (const member of [...value.keys(), ...value.values()]) this.reach(member, "");
    if (Array.isArray(value)) {
      const [name = ""] = this.objects.get(value)!;
      value.forEach((element) => this.reach(element, name));
    } else if (isCollection(value)) {
      for (const key of Reflect.ownKeys(value)) this.follow(value, key);
    } else {
      this.instances.push(value);
      for (const key of [...IMPLICIT_KEYS, ...this.properties.keys()]) this.follow(value, key);
    }
  }

  private follow(holder: object, key: PropertyKey): void {
    const name = String(key);
    if (isNamespace(holder)) return this.reach(Reflect.get(holder, key), name);
    const found = name.startsWith("#") ? this.reflector.privateMembers(holder, name) : [findProperty(holder, key)];
    for (const descriptor of found)
      for (const value of [descriptor?.value, descriptor?.get, descriptor?.set]) this.reach(value, name);
    // A method may reach the one that it overrides.
    if (typeof found[0]?.value !== "function") return;
    for (const level of prototypesOf(holder)) this.reach(Object.getOwnPropertyDescriptor(level, key)?.value, name);
  }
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
