// A points-to analysis of the code that runs on the host: which objects each process or transplant may read and change.
//
// It is Andersen's, on the live heap. Every variable and every property has a set of the objects that it may hold, which starts
// with what it holds now. Assignments, calls and returns make one set flow into another, in any order, until nothing grows.
// Names are resolved by scope. A method is followed once for each object that it is called on, and a plain function once for
// each place that calls it. Each visitor has its own locals, so its uses are its own; the heap is common to all, so an object
// that one stores is found by another. For example, after a transplant runs `this.windows.set(0, this.ram.subarray(4))`, a
// process that runs `this.windows.get(0)[1] = 9` is known to write to `ram`.
//
// Code that cannot be followed, such as `eval`, is taken to do anything to all that it can get at: see `exposure.ts`.
import { types } from "node:util";
import { isOwnFile } from "../call-site.js";
import { Memo } from "../collections.js";
import { isStackOverflow } from "../heap.js";
import type { AnyFunction } from "../inspector.js";
import type { Code } from "../reflector.js";
import { Activation, UNNAMED } from "./activation.js";
import { resumeIterator } from "./builtins/collections.js";
import { builtinFor } from "./builtins/index.js";
import { callLibrary } from "./builtins/library.js";
import { bindTo, callProxy, makeProxy } from "./builtins/reflection.js";
import * as classes from "./classes.js";
import { Exposure } from "./exposure.js";
import { AbstractObject, CONTENTS, SENT } from "./objects.js";
import type { Builtin, Call, Closure, Site } from "./objects.js";
import { Operations } from "./operations.js";
import { ValueSet } from "./solver.js";
import type { Values } from "./solver.js";
import { runFunction } from "./statements.js";

const GENERATOR = (Object.getPrototypeOf(function* () {}) as { prototype: object }).prototype;

/** No built-in function tells apart more arguments than this. */
const MOST_ARGUMENTS = 12;

/** If a visitor takes longer than this in npm packages, it is followed again with calls into them as ones that cannot be. */
const MOST_STEPS_WITH_PACKAGES = 50_000;

const prepared = new WeakSet<AbstractObject>();

export class Visitor extends Operations {
  /** Expressions and statements reach these through here, since a class is made of both. */
  readonly classes = classes;
  /** What variables hold in generators that are already under way, by name. */
  readonly presets = new Map<string, ValueSet>();
  private readonly activations = new Map<Closure, Map<unknown, Activation>>();
  private builtinCalls = new Memo<Call>();
  /** If set, all the instances of a function, and all its receivers, are followed as one. That is coarser, and takes less time. */
  mergesInstances = false;
  private readonly merged = new Map<Code, Closure>();
  private readonly starts: (() => void)[] = [];
  private hasEnteredPackage = false;
  private skipsPackages = false;
  private exposure: Exposure = new Exposure(this);
  /** All that it has been given to start from. */
  private readonly roots = new ValueSet();
  private rootSite: Site | undefined;

  /** Adds code that the host runs. The action may be repeated, if the visitor has to start again. The solver must then be run. */
  start(action: () => void): void {
    this.starts.push(action);
    action();
  }

  /** Within `start`: calls a function, and gives its result. */
  enter(fn: AnyFunction, args: readonly Values[] = []): ValueSet {
    const callee = this.heap.of(fn);
    for (const root of [callee, ...args]) this.solver.flow(root, this.roots);
    return this.call(callee, { site: this.siteOf(fn), self: undefined, args, result: new ValueSet() });
  }

  siteOf(fn: AnyFunction): Site {
    const { reflector } = this.heap;
    // Failing the function's own text, one inside Graft stands for no place.
    const code = reflector.codeOf(reflector.boundCall(fn)?.target ?? fn) ?? reflector.codeOf(isStackOverflow)!;
    const site = { code, node: code.definition, context: undefined };
    this.rootSite ??= site;
    return site;
  }

  preset(name: string): ValueSet {
    if (!this.presets.has(name)) this.presets.set(name, new ValueSet());
    return this.presets.get(name)!;
  }

  /** Adds a generator that has begun, with what its variables hold now. Gives it as an object. */
  resume(fn: AnyFunction, self: unknown, locals: Iterable<readonly [string, unknown]>, site: Site): ValueSet {
    for (const [name, value] of locals) {
      this.solver.flow(this.heap.of(value), this.preset(name.startsWith("#") ? UNNAMED : name));
      this.solver.flow(this.heap.of(value), this.roots);
    }
    // The variables of an activation that exists already have no presets, so this one must be new.
    const closure = this.closureOf(this.heap.of(fn));
    const callee = Object.assign(this.create(), { closure: closure && { ...closure } });
    return this.call(callee, { site, self: this.heap.of(self), args: [], result: new ValueSet() });
  }

  expose(values: Values, site: Site): Values {
    return this.exposure.add(values, site);
  }

  protected giveUp(): void {
    if (this.skipsPackages || !this.hasEnteredPackage) return void this.expose(this.roots, this.rootSite!);
    this.startAgain();
    this.skipsPackages = true;
    this.exposure = new Exposure(this);
    this.builtinCalls = new Memo();
    this.activations.clear();
    this.merged.clear();
    for (const action of this.starts) this.later(action);
  }

  protected prepare(object: AbstractObject): void {
    const [live] = object.members;
    if (!live || prepared.has(object)) return;
    prepared.add(object);
    const { heap } = this;
    if (types.isProxy(live) && !heap.isNamespace(live)) {
      const { target, handler } = heap.reflector.proxyParts(live);
      makeProxy(this, object, heap.of(target), heap.of(handler));
    } else if (types.isGeneratorObject(live)) {
      const state = heap.reflector.generatorState(live);
      if (!state) return;
      object.whenUsed((ops, site) => {
        const twin = (ops as Visitor).resume(state.fn, state.self, state.locals, site);
        heap.put(object, CONTENTS, ops.load(twin, CONTENTS, site));
        ops.store(twin, SENT, heap.stored(object, SENT), site);
      });
    } else if (types.isMapIterator(live) || types.isSetIterator(live)) {
      for (const member of object.members) {
        const walk = heap.reflector.sourceOf(member);
        if (walk) resumeIterator(object, heap.of(walk.source), walk.givesPairs);
      }
    } else if (typeof live === "function") {
      // The table also holds what the model has put on `Math` or `String.prototype`, whose own code must be followed.
      const fn = live as AnyFunction;
      const model = builtinFor(fn);
      const isAdded = model && heap.hasOwnCode(fn) && !isOwnFile(heap.reflector.codeOf(fn)!.script.file);
      object.builtin = heap.framework.builtinFor(fn) ?? (isAdded ? undefined : model);
    }
  }

  /** Undefined for a function without code of the model's. */
  closureOf(callee: AbstractObject): Closure | undefined {
    const origin = callee.members[0] as AnyFunction | undefined;
    if (callee.closure || typeof origin !== "function" || !this.heap.hasOwnCode(origin)) return callee.closure;
    const code = this.heap.reflector.codeOf(origin)!;
    return (callee.closure = { node: code.definition, code, origin, scope: undefined, context: undefined });
  }

  invoke(callee: AbstractObject, call: Call): void {
    const { site, result } = call;
    const [live] = callee.members;
    this.mark(callee, "called", site);
    if (callee.standsFor)
      return this.solver.flow(this.expose(this.solver.union(call.self, ...call.args, call.rest), site), result);
    if (callee.builtin) return this.runBuiltin(callee, callee.builtin, call);
    if (callee.foreign) return this.runBuiltin(callee, (ops, shared) => callLibrary(ops, shared, callee), call);
    if (!callee.isCallable || types.isProxy(live)) return void (this.isFirst(call, callee) && callProxy(this, callee, call));
    const closure = this.closureOf(callee);
    if (closure && this.heap.isForeignPackage(closure.code)) {
      if (this.skipsPackages)
        return this.solver.flow(this.expose(this.solver.union(callee, call.self, ...call.args, call.rest), site), result);
      this.hasEnteredPackage = true;
      if (this.steps > MOST_STEPS_WITH_PACKAGES) return this.giveUp();
    }
    if (closure) return this.run(callee, closure, call);
    const { heap } = this;
    const bound = heap.reflector.boundCall(live as AnyFunction);
    const args = bound?.args.map((value) => heap.of(value));
    callee.builtin = bound
      ? bindTo(heap.of(bound.target), heap.of(bound.self), args!)
      : (ops, shared) => callLibrary(ops, shared, callee);
    return this.runBuiltin(callee, callee.builtin, call);
  }

  /** Calls of one form share their sets, or built-in functions that call each other would never come to an end. */
  private runBuiltin(callee: AbstractObject, model: Builtin, call: Call): void {
    const { solver } = this;
    const { site, self, isNew = false, key } = call;
    const args = call.args.slice(0, MOST_ARGUMENTS);
    const rest = solver.union(...call.args.slice(MOST_ARGUMENTS), call.rest);
    const form = [...args, rest].map((values) => Number(values !== undefined)).join("");
    const shared = this.builtinCalls.get([site.node, site.context, callee, key, `${form}${isNew}`, self], () => {
      const setFor = (values: Values): ValueSet | undefined => (values === undefined ? undefined : new ValueSet());
      const made = { ...call, args: args.map(setFor), rest: setFor(rest), result: new ValueSet() };
      this.later(() => solver.flow(model(this, made) ?? undefined, made.result));
      return made;
    });
    [...args, rest].forEach((values, i) => solver.flow(values, (shared.args[i] ?? shared.rest) as ValueSet));
    solver.flow(shared.result, call.result);
  }

  private run(callee: AbstractObject, closure: Closure, call: Call): void {
    const { node } = closure;
    const { solver, heap } = this;
    if (node.type === "ClassExpression" && !call.isNew) return;
    const activation = this.activationFor(
      callee,
      this.mergesInstances && callee.isLive ? this.merge(callee, closure) : closure,
      call,
    );
    activation.pass(call);
    if (node.type === "ClassExpression" || !(node.generator || node.async)) return solver.flow(activation.returned, call.result);
    const object = this.allocate(call.site, node, node.generator ? GENERATOR : Promise.prototype);
    heap.put(object, CONTENTS, solver.union(activation.yielded, activation.returned));
    solver.flow(heap.stored(object, SENT), activation.sent);
    solver.flow(object, call.result);
    for (const given of [call.self, ...call.args, call.rest]) solver.flow(given, object.closesOver);
    // The rest of its body runs for whoever asks for the next value.
    object.whenUsed((ops, site) => {
      if (ops === this) return;
      const twin = ops.call(callee, { ...call, result: new ValueSet() });
      ops.store(twin, SENT, heap.stored(object, SENT), site);
      heap.put(object, CONTENTS, ops.load(twin, CONTENTS, site));
    });
  }

  private merge(callee: AbstractObject, closure: Closure): Closure {
    if (!this.merged.has(closure.code)) this.merged.set(closure.code, { ...closure, origins: new ValueSet() });
    const merged = this.merged.get(closure.code)!;
    this.solver.flow(callee, merged.origins!);
    return merged;
  }

  private activationFor(callee: AbstractObject, closure: Closure, { self, site }: Call): Activation {
    const isArrow = closure.node.type === "ArrowFunctionExpression";
    // A closure is new in each activation, so one as a context would give ever more of them.
    const receiver =
      !isArrow && !this.mergesInstances && self instanceof AbstractObject && (self.isLive || !self.closure) ? self : undefined;
    if (!this.activations.has(closure)) this.activations.set(closure, new Map());
    const siblings = this.activations.get(closure)!;
    const key = receiver ?? site.node;
    if (siblings.has(key)) return siblings.get(key)!;
    const activation = new Activation(this, callee, closure, receiver);
    siblings.set(key, activation);
    this.each(callee, () =>
      this.later(() => {
        try {
          runFunction(activation);
        } catch (error) {
          if (!isStackOverflow(error)) throw error;
          this.giveUp();
        }
      }),
    );
    return activation;
  }
}
