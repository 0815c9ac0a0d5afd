// One function, as followed for one receiver or one place that calls it.
import type * as ast from "acorn";
import type { AnyFunction } from "../inspector.js";
import { Scope, argument } from "./objects.js";
import type { AbstractObject, Call, Closure, Site } from "./objects.js";
import { ValueSet } from "./solver.js";
import type { Values } from "./solver.js";
import type { Visitor } from "./visitor.js";

/** The preset for what a generator holds in no variable, such as the array that a loop goes through. */
export const UNNAMED = "#";

export class Activation {
  readonly self: Values;
  /** One for each parameter, and a last one for all further arguments. */
  readonly args: readonly ValueSet[];
  readonly returned = new ValueSet();
  readonly yielded = new ValueSet();
  readonly sent = new ValueSet();
  readonly context: AbstractObject | undefined;
  scope: Scope;
  private readonly captures = new Map<string, Values>();

  constructor(
    readonly ops: Visitor,
    readonly callee: AbstractObject,
    readonly closure: Closure,
    receiver: AbstractObject | undefined,
  ) {
    const { node } = closure;
    const parameters = (node.type === "ClassExpression" ? constructorOf(node)?.params : node.params) ?? [];
    const fixed = parameters.filter(({ type }) => type !== "RestElement").length;
    this.args = Array.from({ length: fixed + 1 }, () => new ValueSet());
    this.self = receiver ?? new ValueSet();
    this.context = receiver?.isLive ? receiver : (closure.context ?? (callee.isLive && !closure.origins ? callee : undefined));
    this.scope = new Scope(closure.scope, ops);
  }

  pass(call: Call): void {
    const { solver } = this.ops;
    const { args, self } = this;
    args.forEach((parameter, i) => solver.flow(argument(call, i), parameter));
    for (const further of [...call.args.slice(args.length), call.rest]) solver.flow(further, args.at(-1)!);
    if (self instanceof ValueSet) solver.flow(call.self, self);
  }

  siteOf(node: ast.Node): Site {
    return { code: this.closure.code, node, context: this.context };
  }

  declare(name: string): void {
    const { scope, ops } = this;
    if (scope.variables.get(name) instanceof ValueSet) return;
    const variable = new ValueSet();
    scope.variables.set(name, variable);
    ops.solver.flow(ops.presets.get(name), variable);
  }

  inBlock<T>(action: () => T): T {
    const outer = this.scope;
    this.scope = new Scope(outer, this.ops);
    const result = action();
    this.scope = outer;
    return result;
  }

  read(name: string, node: ast.Node): Values {
    const owner = this.scope.ownerOf(name);
    if (owner) return owner.variables.get(name);
    if (!this.captures.has(name)) this.captures.set(name, this.readOuter(name, this.siteOf(node)));
    return this.captures.get(name);
  }

  eachOrigin(listener: (origin: AnyFunction) => void): void {
    const { origin, origins } = this.closure;
    if (origins) this.ops.eachObject(origins, ({ members }) => listener(members[0] as AnyFunction));
    else listener(origin);
  }

  private readOuter(name: string, site: Site): Values {
    if (!this.closure.origins) return this.readCaptured(this.closure.origin, name, site);
    const all = new ValueSet();
    this.eachOrigin((origin) => this.ops.solver.flow(this.readCaptured(origin, name, site), all));
    return all;
  }

  private readCaptured(origin: AnyFunction, name: string, site: Site): Values {
    const { ops } = this;
    const { heap, solver } = ops;
    const { definition, script } = this.closure.code;
    if (name === "this")
      return definition.type === "ArrowFunctionExpression" ? heap.of(heap.reflector.capturedThis(origin)) : undefined;
    const captured = heap.reflector.captured(origin, name);
    if (!captured) {
      const isOwnName = definition.type !== "ArrowFunctionExpression" && definition.id?.name === name;
      return isOwnName ? heap.of(origin) : name === "undefined" ? undefined : ops.load(heap.of(globalThis), name, site);
    }
    const { value } = captured;
    const isImport = script.imports(name);
    ops.usage.variables.push({ holder: origin, name, value, isImport, assigned: undefined, site });
    return solver.union(heap.of(value), heap.assignedTo(script, name), isImport ? heap.assignedToHolderOf(value) : undefined);
  }

  write(name: string, values: Values, node: ast.Node): void {
    const { ops } = this;
    const { heap, solver } = ops;
    const { origin, code } = this.closure;
    const local = this.scope.ownerOf(name);
    if (local) {
      const variable = local.variables.get(name);
      if (local.owner !== ops) ops.usage.outerAssignments.push({ assigned: values, site: this.siteOf(node) });
      return variable instanceof ValueSet ? solver.flow(values, variable) : undefined;
    }
    const site = this.siteOf(node);
    if (!heap.reflector.captured(origin, name)) return ops.store(heap.of(globalThis), name, values, site);
    const assigned = new ValueSet();
    solver.flow(values, assigned);
    solver.flow(assigned, heap.assignedTo(code.script, name));
    return this.eachOrigin((holder) => {
      const { value } = heap.reflector.captured(holder, name)!;
      ops.usage.variables.push({ holder, name, value, isImport: false, assigned, site });
      solver.flow(assigned, heap.assignedToHolderOf(value));
    });
  }

  /** For `eval` and `with`, which may use any variable, or any of those `named`. */
  exposeScope(node: ast.Node, named?: ReadonlySet<string>): Values {
    const { ops, closure } = this;
    const site = this.siteOf(node);
    const names = new Set(["this", ...ops.heap.reflector.capturedNames(closure.origin)]);
    for (let scope: Scope | undefined = this.scope; scope; scope = scope.parent)
      for (const name of scope.variables.keys()) names.add(name);
    const anything = ops.expose(undefined, site);
    for (const name of named ?? names) {
      if (name === "super") ops.expose(this.read("this", node), site);
      if (!names.has(name)) continue;
      ops.expose(this.read(name, node), site);
      if (name !== "this") this.write(name, anything, node);
    }
    ops.exposeGlobals(site);
    return anything;
  }
}

export function constructorOf({ body }: ast.ClassExpression | ast.ClassDeclaration): ast.FunctionExpression | undefined {
  return body.body.find(
    (member): member is ast.MethodDefinition => member.type === "MethodDefinition" && member.kind === "constructor",
  )?.value;
}
