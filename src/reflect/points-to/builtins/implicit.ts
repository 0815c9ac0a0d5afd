// The default that every built-in function gets, whatever its model says: it may read all that its operands lead to, and run any
// of the model's code that the language or Node calls unasked. `audited.ts` lists the operands that are spared.
import { inspect, types } from "node:util";
import { AbstractObject, Accessor, CONTENTS, ELEMENTS, ENTRY_KEYS } from "../objects.js";
import type { Builtin, Call, Key, Site } from "../objects.js";
import type { Operations } from "../operations.js";
import { ANY_STRING, ValueSet } from "../solver.js";
import type { Values } from "../solver.js";
import { allArguments, isInstance, isModels } from "./table.js";

/** Whether the function is known to do no more with an operand than its model says. The receiver has the position -1. */
export type Spared = (position: number) => boolean;

const NAMED_HOOKS: ReadonlySet<Key> = new Set("valueOf toString toLocaleString toJSON toISOString then handleEvent".split(" "));

const isHook = (key: Key): boolean => (typeof key === "symbol" ? key !== ELEMENTS : NAMED_HOOKS.has(key));

export const withDefault =
  (model: Builtin, isSpared: Spared): Builtin =>
  (ops, call) => {
    const { self, args, rest } = call;
    const receiver = self instanceof AbstractObject && !call.isNew && !isSpared(-1) && isInstance(ops, self, call);
    const further = isSpared(args.length) && isSpared(Infinity) ? undefined : rest;
    const operands = ops.solver.union(receiver ? self : undefined, ...args.filter((_, i) => !isSpared(i)), further);
    if (operands !== undefined) useAtSite(ops, operands, call);
    runSubclass(ops, call);
    return model(ops, call);
  };

const shared = new WeakMap<AbstractObject, { operands: ValueSet; rest: ValueSet; result: ValueSet }>();

/** One place may call many built-ins, on much the same objects, so those are gone through once for all of them. */
function useAtSite(ops: Operations, operands: Values, call: Call): void {
  const { site } = call;
  const place = ops.allocate(site, useAtSite);
  let sets = shared.get(place);
  if (!sets) {
    shared.set(place, (sets = { operands: new ValueSet(), rest: new ValueSet(), result: new ValueSet() }));
    useInAnyWay(ops, sets.operands, { site, self: undefined, args: [], rest: sets.rest, result: sets.result });
  }
  ops.solver.flow(operands, sets.operands);
  ops.solver.flow(allArguments(ops, call), sets.rest);
  ops.solver.flow(sets.result, call.result);
}

/** Gives all that the operands lead to. What a hook returns is part of that, and may be the call's result. */
export function useInAnyWay(ops: Operations, operands: Values, call: Call): ValueSet {
  const { solver } = ops;
  const { site } = call;
  const reached = new ValueSet();
  solver.flow(operands, reached);
  ops.eachObject(reached, (object) => {
    const isFunction = object.isCallable && !object.standsFor;
    if (isFunction && !isModels(ops, object)) return;
    const run = (hook: AbstractObject): void => {
      const rest = solver.union(allArguments(ops, call), ops.foreign(site), ops.heap.of(inspect));
      const result = ops.call(hook, { site, self: object, args: [], rest, result: new ValueSet() });
      solver.flow(result, reached);
      solver.flow(result, call.result);
    };
    const visit = (level: AbstractObject): void => {
      ops.noteRead(level, ANY_STRING, site);
      ops.eachOwnKey(level, site, (key) => {
        if (key === "constructor" || (isFunction && key === "prototype")) return;
        const found = new ValueSet();
        ops.resolve(ops.own(level, key, site), object, site, found);
        ops.each(found, (value) => {
          const isMethod = value instanceof AbstractObject && value.isCallable;
          if (level === object || !isMethod) solver.flow(value, reached);
          if (!isMethod || !isHook(key) || !mayBeModels(ops, value)) return;
          if (key === Symbol.iterator) solver.flow(ops.iterate(object, site), reached);
          run(value);
        });
      });
    };
    ops.mark(object, "listed", site);
    if (types.isRegExp(object.members[0])) ops.noteWrite(object, "lastIndex", site);
    visit(object);
    for (const key of [ENTRY_KEYS, CONTENTS]) solver.flow(ops.own(object, key, site), reached);
    ops.eachObject(object.foreign || isFunction ? undefined : object.prototypes, (first) => {
      if (ops.isBuiltIn(first)) return;
      ops.eachAncestor(object, (level) => ops.isBuiltIn(level) || visit(level));
      runOverrides(ops, object, call);
    });
  });
  return reached;
}

/** A bound function or a `Proxy` may stand for one of the model's. */
function mayBeModels(ops: Operations, fn: AbstractObject): boolean {
  const [live] = fn.members;
  if (!live || types.isProxy(live)) return !fn.foreign;
  return isModels(ops, fn) || ops.heap.reflector.boundCall(live as () => void) !== undefined;
}

/** A method may call any other that the model's subclass replaces, and may run that class's constructor on what it gives. */
export function runSubclass(ops: Operations, call: Call): void {
  const { self, site, result } = call;
  if (!(self instanceof AbstractObject) || self.foreign || self.builtin) return;
  if (self.isCallable) return void (isModels(ops, self) && construct(ops, self, result, site));
  let isFound = false;
  const run = (): void => {
    if (isFound) return;
    isFound = true;
    runOverrides(ops, self, call);
    const makers = call.isNew ? undefined : ops.load(ops.load(self, "constructor", site), Symbol.species, site);
    ops.eachObject(makers, (maker) => isModels(ops, maker) && construct(ops, maker, result, site));
  };
  ops.eachObject(self.prototypes, (first) => ops.isBuiltIn(first) || run());
  ops.each(ops.heap.first(self, "constructor")[0] ?? ops.heap.stored(self, "constructor"), run);
}

/** A constructor may return some other object, which the method then fills. */
function construct(ops: Operations, maker: AbstractObject, results: ValueSet, site: Site): void {
  ops.eachObject(results, (made) => {
    if (made.isLive || made.foreign) return;
    const others = ops.call(maker, { site, self: made, args: [], result: new ValueSet(), isNew: true });
    ops.store(others, ELEMENTS, ops.heap.stored(made, ELEMENTS), site);
    ops.eachObject(others, (other) => other.isLive && ops.solver.flow(other, results));
  });
}

function runOverrides(ops: Operations, object: AbstractObject, call: Call): void {
  const { site } = call;
  const replace = (level: AbstractObject, builtIn: object): void =>
    ops.eachOwnKey(level, site, (key) => {
      if (key === "constructor" || !Object.hasOwn(builtIn, key)) return;
      ops.each(ops.own(level, key, site), (value) => {
        const rest = ops.solver.union(
          allArguments(ops, call),
          ...[ELEMENTS, CONTENTS].map((held) => ops.own(object, held, site)),
        );
        ops.call(value instanceof Accessor ? value.get : value, { site, self: object, args: [], rest, result: new ValueSet() });
      });
    });
  ops.eachObject(object.prototypes, (first) => {
    if (first.isCallable || ops.isBuiltIn(first)) return;
    ops.eachAncestor(first, (base) => {
      if (base.members[0] === Object.prototype || !ops.isBuiltIn(base)) return;
      ops.eachAncestor(object, (level) => ops.isBuiltIn(level) || replace(level, base.members[0]!));
    });
  });
}
