// Names every object that a freshly built model has, so that a checkpoint can refer to it in another run.
import { createRequire, isBuiltin } from "node:module";
import { StringDecoder } from "node:string_decoder";
import { inspect, types } from "node:util";
import { isGrafts } from "../../frontend/facts/framework.js";
import { isOwnFile, pathOfScript } from "../../reflect/call-site.js";
import { GraftError } from "../../reflect/diagnostics.js";
import type { Diagnostic } from "../../reflect/diagnostics.js";
import type { AnyFunction } from "../../reflect/inspector.js";
import { isNamespace, isObject, prototypesOf } from "../../reflect/lookup.js";
import type { Reflector } from "../../reflect/reflector.js";
import { Part } from "../../sim/construction.js";
import type { Design } from "../../sim/elaborate.js";
import { requireRoomForNames } from "../../sim/hierarchy.js";
import { transplantOf } from "../../sim/markers.js";
import { NamingOrder } from "./naming-order.js";
import { VIEW_TYPES, bytesOf, fieldsOf, isStore } from "./objects.js";

const MOST_PROBLEMS = 20;

/** Classes of the platform that keep nothing out of sight, or whose contents a checkpoint knows how to copy. */
const TRANSPARENT: ReadonlySet<unknown> = new Set(
  [Object, Array, Map, Set, RegExp, ArrayBuffer, SharedArrayBuffer, StringDecoder, ...VIEW_TYPES].flatMap(({ prototype }) =>
    prototypesOf(prototype as object),
  ),
);

export const isExports = (value: object): boolean =>
  isNamespace(value) || "__esModule" in value || Reflect.get(value, Symbol.toStringTag) === "Module";

export function cannotHold(name: string, why: string): Diagnostic {
  return {
    message: `A checkpoint cannot hold ${name}: ${why}`,
    hint: "Keep state in ordinary fields, as numbers, strings, arrays, Maps, Sets and objects of your own classes.",
  };
}

export function refuseAll(problems: readonly Diagnostic[]): void {
  const hidden = problems.length - MOST_PROBLEMS;
  if (problems.length > 0)
    throw new GraftError([...problems.slice(0, MOST_PROBLEMS), ...(hidden > 0 ? [{ message: `… and ${hidden} more` }] : [])]);
}

export class Inventory {
  readonly names = new Map<unknown, string>();
  readonly objects = new Map<string, unknown>();
  /** Those whose contents are saved. */
  readonly holders: object[] = [];
  /** What must be the same in the model that a checkpoint is restored into. */
  readonly outline = new Map<string, string>();
  /** The same, for things that only some versions of the code mention. */
  readonly constants = new Map<string, string>();
  readonly homes = new Map<AnyFunction, object>();
  readonly generators = new Map<string, AnyFunction[]>();
  /** For each prototype, why its instances cannot be saved, if they cannot. */
  readonly flaws = new Map<unknown, string | undefined>();
  private readonly natives = new Set<unknown>();
  private readonly problems: Diagnostic[] = [];
  private readonly repeats = new Map<string, number>();

  /** Throws if the model has state that cannot be saved. */
  constructor(
    private readonly design: Design,
    private readonly reflector: Reflector,
  ) {
    requireRoomForNames(Array.from(design.places.values(), ({ name }) => name));
    for (const [key, { value, enumerable }] of Object.entries(Object.getOwnPropertyDescriptors(globalThis)))
      if (!enumerable && isObject(value)) this.name(value, `global ${key}`);
    for (const { name, prototype } of [Object, Array, Map, Set, ...VIEW_TYPES])
      this.flaws.set(this.name(prototype, `built-in ${name}`), undefined);
    this.explore(design.top, design.places.get(design.top)!.name, true);
    for (const { name, kind, type } of design.ports) this.outline.set(name, `${kind}(${type.name})`);
    for (const { name, kind } of design.processes) this.outline.set(name, `a ${kind} process`);
    for (const { name, body } of design.processes) this.name(body, `${name}()`);
    for (const {
      name,
      connections: [link],
    } of design.ports)
      if (link) this.outline.set(`the connection to ${name}`, `from ${link.from.name} with latency ${link.latency}`);
    this.exploreCode();
    refuseAll(this.problems);
  }

  name<T>(value: T, wanted: string): T {
    if (this.names.has(value)) return value;
    const count = (this.repeats.get(wanted) ?? 0) + 1;
    const name = count > 1 ? `${wanted} (${count})` : wanted;
    this.repeats.set(wanted, count);
    this.names.set(value, name);
    this.objects.set(name, value);
    return value;
  }

  /** Whether it is one of the language's global objects, or a prototype that keeps nothing out of sight. */
  isBuiltIn(value: object): boolean {
    return value === globalThis || TRANSPARENT.has(value) || /^(global|built-in) \w+$/.test(this.names.get(value) ?? "");
  }

  /** Whether it is the prototype of one of Node's classes. */
  isNative(prototype: object | null): boolean {
    this.addClass(prototype);
    return this.natives.has(prototype);
  }

  isOpaque(value: object): boolean {
    if (isGrafts(value)) return true;
    const file = typeof value === "function" ? this.reflector.codeOf(value as AnyFunction)?.script.file : undefined;
    return file !== undefined && isOwnFile(pathOfScript(file));
  }

  /** `isOwned`: whether the model's fields lead to it, rather than a variable that its code has captured. */
  private explore(root: unknown, rootName: string, isOwned: boolean): void {
    const pending: [unknown, string][] = [[root, rootName]];
    for (let next = pending.pop(); next; next = pending.pop()) {
      const [value, wanted] = next;
      if (!(isObject(value) || typeof value === "symbol") || this.names.has(value)) continue;
      const name = this.names.get(this.name(value, (isObject(value) && this.design.places.get(value)?.name) || wanted))!;
      if (!isObject(value) || value instanceof Part || isExports(value)) continue;
      const flaw = types.isProxy(value)
        ? "it is a Proxy"
        : typeof value === "function"
          ? this.addFunction(value as AnyFunction)
          : this.addClass(Object.getPrototypeOf(value) as object | null);
      if (flaw) this.problems.push(cannotHold(name, flaw));
      else for (const held of this.addHolder(value, name, isOwned).reverse()) pending.push(held);
    }
  }

  private addHolder(value: object, name: string, isOwned: boolean): [unknown, string][] {
    const table = isOwned ? this.outline : this.constants;
    if (ArrayBuffer.isView(value) || isStore(value))
      table.set(name, `${value.constructor.name} of ${bytesOf(value).length} bytes`);
    if (ArrayBuffer.isView(value) && !isStore(value)) return [[value.buffer, `${name}.buffer`]];
    const fields = isStore(value) ? [] : fieldsOf(value);
    this.holders.push(value);
    if (isStore(value)) return [];
    if (isOwned)
      table.set(
        name,
        Array.isArray(value)
          ? `an array of ${value.length}`
          : `an object of class ${(Object.getPrototypeOf(value) as object | null)?.constructor.name ?? "none"}`,
      );
    for (const [key, field] of isOwned && !Array.isArray(value) ? fields : [])
      if (!isObject(field)) table.set(`${name}.${key}`, `a field that starts as ${inspect(field)}`);
    const members =
      value instanceof Map || value instanceof Set
        ? [...value.entries()]
            .flat()
            .map((member, i): [unknown, string] => [member, `${name}.${i % 2 ? "value" : "key"}${i >> 1}`])
        : [];
    return [
      ...fields
        .filter(([, field]) => isObject(field) || typeof field === "symbol")
        .map(([key, field]): [unknown, string] => [field, `${name}.${key}`]),
      ...members,
    ];
  }

  private addFunction(fn: AnyFunction): string | undefined {
    const prototype: unknown = Object.getOwnPropertyDescriptor(fn, "prototype")?.value;
    if (types.isGeneratorFunction(fn)) this.generators.set(fn.name, [...(this.generators.get(fn.name) ?? []), fn]);
    else if (isObject(prototype)) this.addClass(prototype);
    return isObject(prototype) ? this.privateFlaw(fn, true) : undefined;
  }

  private privateFlaw(maker: AnyFunction | undefined, isStatic: boolean): string | undefined {
    const definition = maker && this.reflector.codeOf(maker)?.definition;
    const parts = definition?.type === "ClassExpression" ? definition.body.body : [];
    const [secret] = parts.flatMap((part) =>
      part.type === "PropertyDefinition" && part.static === isStatic && part.key.type === "PrivateIdentifier"
        ? part.key.name
        : [],
    );
    return secret && `its field #${secret} is private, so it cannot be written back`;
  }

  /** Says why its instances cannot be saved, if they cannot. */
  addClass(prototype: object | null): string | undefined {
    if (!prototype || TRANSPARENT.has(prototype) || this.flaws.has(prototype)) return this.flaws.get(prototype);
    const members = Object.entries(Object.getOwnPropertyDescriptors(prototype)).filter(
      (entry): entry is [string, { value: AnyFunction }] => typeof entry[1].value === "function",
    );
    const maker = members.find(([key]) => key === "constructor")?.[1].value;
    const title = maker?.name || String(Reflect.get(prototype, Symbol.toStringTag) ?? "unnamed");
    this.name(prototype, `class ${title}`);
    const sample = maker ?? members[0]?.[1].value;
    const code = sample && this.reflector.codeOf(sample);
    const isNative = sample !== undefined && (!code || code.script.file.startsWith("node:"));
    for (const [key, { value: method }] of isNative ? [] : members) {
      if (key === "constructor" || this.names.has(method)) continue;
      this.homes.set(this.name(method, `${title}.${key}()`), prototype);
      if (types.isGeneratorFunction(method)) this.addFunction(method);
    }
    if (isNative) this.natives.add(prototype);
    const inherited = this.addClass(Object.getPrototypeOf(prototype) as object | null);
    const flaw = isNative ? `it is a ${title}, whose state is inside Node` : (this.privateFlaw(maker, false) ?? inherited);
    this.flaws.set(prototype, flaw);
    return flaw;
  }

  /** Finds what processes reach through variables. Nothing that only `final` touches is state. */
  private exploreCode(): void {
    const reach = new NamingOrder(this.reflector, (value) => this.isOpaque(value));
    const reached = reach.objects.entries();
    const modules: object[] = [];
    let [objectsSeen, usesSeen] = [0, 0];
    for (const process of this.design.processes.filter(({ kind }) => kind !== "final")) {
      reach.add(process.body);
      for (; objectsSeen < reach.objects.size; objectsSeen++) {
        const [value, [variable = ""]] = reached.next().value!;
        if (transplantOf(value)) reach.add(transplantOf(value)!.body);
        if (isExports(value)) modules.push(value);
        // Under Vitest, Graft's exports lie behind getters of its own, which are not looked into.
        for (const module of objectsSeen === reach.objects.size - 1 ? modules : [])
          for (const key of reach.properties.keys()) if (Object.hasOwn(module, key)) reach.add(Reflect.get(module, key));
        if (isExports(value) || (isBuiltin(variable) && createRequire(import.meta.url)(variable) === value)) continue;
        const name =
          typeof value === "function" ? `${value.name || variable}()` : `${variable || "an object"} in ${process.name}`;
        if (
          typeof value === "function" &&
          (this.isOpaque(value) || (this.reflector.codeOf(value as AnyFunction)?.script.file ?? "node:").startsWith("node:"))
        )
          this.name(value, name);
        else this.explore(value, name, false);
      }
      for (; usesSeen < reach.captured.length; usesSeen++) {
        const { fn, name, assigned, position } = reach.captured[usesSeen]!;
        const { value } = this.reflector.captured(fn, name)!;
        if (assigned)
          this.problems.push({
            ...cannotHold(`the variable ${name}`, `${process.name} assigns to it, and it is not a field`),
            position,
          });
        if (typeof value === "symbol") this.name(value, `${name} in ${process.name}`);
        else if (!isObject(value)) this.constants.set(`${name} in ${this.names.get(fn) ?? process.name}`, inspect(value));
      }
    }
  }
}
