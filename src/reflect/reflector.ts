import { types } from "node:util";
import type * as ast from "acorn";
import { withoutCoverageCounters } from "./coverage-counters.js";
import type { SourcePosition } from "./diagnostics.js";
import { Inspector } from "./inspector.js";
import type { AnyFunction, FunctionInternals } from "./inspector.js";
import { Script } from "./script.js";
import { parseDefinition, usesThis } from "./syntax.js";
import type { Definition } from "./syntax.js";

/** The text of one function or class, shared by all closures made from it. */
export class Code {
  private readonly positions = new Map<number, SourcePosition>();

  constructor(
    readonly definition: Definition,
    /** What `definition` was parsed from. */
    readonly text: string,
    readonly script: Script,
    private readonly offset: number,
  ) {}

  get start(): SourcePosition {
    return this.positionOf(this.definition);
  }

  encloses({ script, offset, definition }: Code): boolean {
    const start = offset + definition.start - this.offset;
    return script === this.script && start >= this.definition.start && start < this.definition.end;
  }

  offsetOf(node: ast.Node): number {
    return this.offset + node.start;
  }

  positionOf(node: ast.Node): SourcePosition {
    let position = this.positions.get(node.start);
    if (!position) this.positions.set(node.start, (position = this.script.positionAt(this.offsetOf(node))));
    return position;
  }
}

/** A variable that functions have captured. One object stands for it, whichever function it is reached through. */
export class Variable {
  constructor(
    readonly name: string,
    readonly value: unknown,
  ) {}
}

/** `instanceof` would run a trap of a `Proxy`. */
export const unmarked = (value: unknown): unknown => (!types.isProxy(value) && value instanceof Variable ? value.value : value);

/** Reads and writes something that only one piece of text can name. */
export interface Access {
  get(): unknown;
  set(value: unknown): void;
}

type Entries = ArrayLike<{ key?: unknown; value: unknown }>;

/** Turns live functions into syntax and the values that they have captured. */
export class Reflector {
  private static kept: Inspector | undefined;
  private opened: Inspector | undefined;
  private readonly internals = new Map<AnyFunction, FunctionInternals>();
  private readonly scripts = new Map<string, Script>();
  private readonly codes = new Map<string, Code | undefined>();
  private readonly selves = new Map<AnyFunction, unknown>();
  private readonly privates = new Map<object, [string, PropertyDescriptor][]>();
  private readonly variables = new Map<AnyFunction, Map<string, Variable>>();
  private readonly instances = new Map<object, object[]>();
  private readonly marked: { fn: AnyFunction; variable: Variable }[] = [];

  /** Runs `action`, then leaves the engine and the model as they were. */
  static use<T>(action: (reflector: Reflector) => T): T {
    const reflector = new Reflector();
    try {
      return action(reflector);
    } finally {
      for (const { fn, variable } of reflector.marked) reflector.inspector.setCaptured(fn, variable.name, variable.value);
      if (reflector.opened === Reflector.kept) reflector.opened?.releaseObjects();
      else reflector.opened?.close();
    }
  }

  /** For a process that compiles many models, since opening the inspector costs a full garbage collection. */
  static keepInspectorOpen(): void {
    Reflector.kept ??= new Inspector();
  }

  private get inspector(): Inspector {
    return (this.opened ??= Reflector.kept ?? new Inspector());
  }

  private internalsOf(fn: AnyFunction): FunctionInternals {
    let found = this.internals.get(fn);
    if (!found) this.internals.set(fn, (found = this.inspector.internals(fn)));
    return found;
  }

  boundCall(fn: AnyFunction): FunctionInternals["bound"] {
    return this.internalsOf(fn).bound;
  }

  /** Undefined for native and bound functions. */
  codeOf(fn: AnyFunction): Code | undefined {
    const { location } = this.internalsOf(fn);
    // The engine gives some of its own functions, such as Function.prototype, a location in a script that it does not show.
    if (!location || !this.inspector.hasScript(location.scriptId)) return undefined;
    const { scriptId, lineNumber, columnNumber = 0 } = location;
    const key = `${scriptId}:${lineNumber}:${columnNumber}`;
    if (!this.codes.has(key)) {
      if (!this.scripts.has(scriptId)) this.scripts.set(scriptId, new Script(this.inspector.script(scriptId)));
      const script = this.scripts.get(scriptId)!;
      const loaded = Function.prototype.toString.call(fn);
      const text = withoutCoverageCounters(loaded, (name) => this.captured(fn, name)?.value);
      const parsed = parseDefinition(text);
      const start = script.locate(loaded, lineNumber, columnNumber);
      this.codes.set(key, parsed && new Code(parsed.node, text, script, start - parsed.shift));
    }
    return this.codes.get(key);
  }

  /** The value of a variable that `fn` has captured. Undefined for globals and unknown names. */
  captured(fn: AnyFunction, name: string): { value: unknown } | undefined {
    const scope = this.internalsOf(fn).scopes.find((candidate) => name in candidate);
    if (!scope) return undefined;
    return { value: unmarked(scope[name]) };
  }

  /**
   * The identity of a captured variable. The engine does not say which closures share one, so this marks the
   * variable by assigning to it, and looks for that mark through other closures. Slow, so only for those that change.
   */
  variable(fn: AnyFunction, name: string): Variable {
    const known = this.variables.get(fn) ?? new Map<string, Variable>();
    this.variables.set(fn, known);
    if (!known.has(name)) {
      const current = this.inspector.internals(fn).scopes.find((scope) => name in scope)![name];
      const variable = current instanceof Variable ? current : new Variable(name, current);
      if (variable !== current) {
        this.inspector.setCaptured(fn, name, variable);
        this.marked.push({ fn, variable });
      }
      known.set(name, variable);
    }
    return known.get(name)!;
  }

  /** Whether two functions that have both captured this name mean one variable. */
  shareVariable(first: AnyFunction, second: AnyFunction, name: string): boolean {
    const identify = (fn: AnyFunction): Variable | undefined => {
      try {
        return this.variable(fn, name);
      } catch {
        // An import cannot be marked, but it shows a mark that was made where it is exported.
        return undefined;
      }
    };
    const [early, other] = [identify(first), identify(second)];
    return other !== undefined && (early ?? identify(first)) === other;
  }

  /** The mark that `variable` has made, as it shows through another function or through a module's namespace. */
  markOn(holder: object, name: string): Variable | undefined {
    const scopes = typeof holder === "function" ? this.inspector.internals(holder as AnyFunction).scopes : [holder];
    const current: unknown = Reflect.get(scopes.find((scope) => name in scope) ?? {}, name);
    return current instanceof Variable ? current : undefined;
  }

  /** Whether a captured variable is declared at the top of its file. */
  isTopLevel(fn: AnyFunction, name: string): boolean {
    const { scopes } = this.internalsOf(fn);
    return scopes.findIndex((scope) => name in scope) === scopes.length - 1;
  }

  capturedNames(fn: AnyFunction): string[] {
    return this.internalsOf(fn).scopes.flatMap((scope) => Object.keys(scope));
  }

  accessToVariable(fn: AnyFunction, name: string): Access {
    return this.inspector.evaluateIn(fn, `({ get: () => ${name}, set(${name}$) { ${name} = ${name}$; } })`) as Access;
  }

  /** `fn` is any function inside the class that declares the name. */
  accessToPrivate(fn: AnyFunction, holder: object, name: string): Access {
    const make = this.inspector.evaluateIn(fn, `(o) => ({ get: () => o.${name}, set(value) { o.${name} = value; } })`);
    return (make as (holder: object) => Access)(holder);
  }

  proxyParts(proxy: object): { target: unknown; handler: unknown } {
    const read = this.inspector.slotsOf(proxy);
    return { target: read("[[Target]]"), handler: read("[[Handler]]") };
  }

  /** The values in a `WeakMap`, or the result of a promise. */
  hiddenValues(object: object): unknown[] {
    const read = this.inspector.slotsOf(object);
    return [read("[[PromiseResult]]"), ...Array.from(read<Entries>("[[Entries]]") ?? [], ({ value }) => value)];
  }

  /** All the objects that inherit from it. The first answer is kept, since it costs a full garbage collection. */
  instancesOf(prototype: object): object[] {
    if (!this.instances.has(prototype)) this.instances.set(prototype, this.inspector.instancesOf(prototype));
    return this.instances.get(prototype)!;
  }

  /**
   * The `Map` or `Set` that an iterator goes through, unless it has finished. The engine shows only the entries that are left, and
   * finishes an iterator that has none. So for the time of the look every collection gets a last entry, which names it.
   */
  sourceOf(iterator: object): { source: object; givesPairs: boolean } | undefined {
    const isMap = types.isMapIterator(iterator);
    const prototype = isMap ? Map.prototype : Set.prototype;
    const add = isMap ? Map.prototype.set : Set.prototype.add;
    const collections = this.instancesOf(prototype).filter(isMap ? types.isMap : types.isSet);
    const marks = new Map<unknown, object>(collections.map((collection) => [{}, collection]));
    for (const [mark, collection] of marks) Reflect.apply(add, collection, [mark, mark]);
    try {
      const last = Array.from(this.inspector.slotsOf(iterator)<Entries>("[[Entries]]") ?? []).at(-1);
      const source = marks.get(last?.value);
      return source && { source, givesPairs: last!.key !== undefined };
    } finally {
      for (const [mark, collection] of marks) Reflect.apply(prototype.delete, collection, [mark]);
    }
  }

  /** Undefined once it has returned. Its locals are those of all its scopes. */
  generatorState(generator: object): { fn: AnyFunction; self: unknown; locals: [string, unknown][] } | undefined {
    const read = this.inspector.slotsOf(generator);
    const scopes = read<ArrayLike<{ object: object }>>("[[Scopes]]");
    const locals = Array.from(scopes ?? [])
      .slice(0, -1)
      .flatMap(({ object }) => Object.entries(object));
    return scopes && { fn: read("[[GeneratorFunction]]")!, self: read("[[GeneratorReceiver]]"), locals };
  }

  capturedThis(arrow: AnyFunction): unknown {
    if (!this.selves.has(arrow)) this.selves.set(arrow, this.inspector.capturedThis(arrow));
    return this.selves.get(arrow);
  }

  /** Does the work of `capturedThis` now. Its cost grows with the depth of the stack, which is far greater while compiling. */
  prepare(fn: AnyFunction): void {
    const definition = this.codeOf(fn)?.definition;
    if (definition?.type === "ArrowFunctionExpression" && usesThis(definition))
      this.selves.set(fn, this.inspector.capturedThis(fn));
  }

  /** More than one if several of the object's classes declare the name. */
  privateMembers(object: object, name: string): PropertyDescriptor[] {
    return this.privatesOf(object).flatMap(([key, descriptor]) => (key === name ? descriptor : []));
  }

  privateNames(object: object): string[] {
    return this.privatesOf(object).map(([name]) => name);
  }

  private privatesOf(object: object): [string, PropertyDescriptor][] {
    if (!this.privates.has(object)) this.privates.set(object, this.inspector.privateMembers(object));
    return this.privates.get(object)!;
  }
}
