// The fallback for code that the analysis cannot follow: `eval`, `with`, or more of it than the budget allows.
//
// Such code is taken to read and change everything that it can get at: by any property, prototype, entry or view, and through
// any function by the variables that its text names. Only fences stop it. Wherever it might store something, it stores one
// object that stands for all of that, and a visitor that goes on to use this object falls back in the same way.
import { types } from "node:util";
import { isOwnFile } from "../call-site.js";
import { prototypesOf } from "../lookup.js";
import { isVariable, patternTargets, walk } from "../syntax.js";
import { Activation } from "./activation.js";
import { AbstractObject, Accessor, CONTENTS, ELEMENTS, ENTRY_KEYS } from "./objects.js";
import type { Closure, Key, Site } from "./objects.js";
import { ANY_STRING, ValueSet } from "./solver.js";
import type { Values } from "./solver.js";
import type { Visitor } from "./visitor.js";

export class Exposure {
  private readonly exposed = new ValueSet();
  private anything: AbstractObject | undefined;

  constructor(private readonly ops: Visitor) {}

  add(values: Values, site: Site): AbstractObject {
    const { solver, heap } = this.ops;
    if (!this.anything) {
      this.ops.usage.blindAt = site;
      this.anything = Object.assign(new AbstractObject(), { standsFor: this.exposed });
      for (const key of [ANY_STRING, CONTENTS, ENTRY_KEYS]) heap.put(this.anything, key, solver.union(this.anything, ANY_STRING));
      solver.each(this.exposed, (value) => {
        if (value instanceof Accessor) this.add(solver.union(value.get, value.set), site);
        else if (value instanceof AbstractObject) this.open(value, site);
      });
    }
    solver.flow(values, this.exposed);
    return this.anything;
  }

  private open(object: AbstractObject, site: Site): void {
    const { ops } = this;
    const { heap, solver } = ops;
    const [live] = object.members;
    const touch = ops.touch(object, site);
    for (const mark of ["listed", "inspected", "compared", "disturbed", "called"] as const)
      (touch.marks ??= new Map()).set(mark, site);
    if (!live || types.isProxy(live)) this.add(object.closesOver, site);
    if (
      live === globalThis ||
      live === process ||
      (object.builtin && !live) ||
      ops.isBuiltIn(object) ||
      (live && heap.isOpaque(live))
    )
      return;
    const transplanted = typeof live === "function" ? heap.framework.bodyOf(live as () => void) : undefined;
    this.add(heap.of(transplanted), site);
    const closure = ops.closureOf(object);
    const bound = typeof live === "function" && !closure ? heap.reflector.boundCall(live as () => void) : undefined;
    if (typeof live === "function" && !closure && !bound) return;
    for (const value of bound ? [bound.target, bound.self, ...bound.args] : []) this.add(heap.of(value), site);
    // Graft's own functions lead to all of Graft, and to nothing of the model's that they are not given.
    if (closure && !isOwnFile(closure.code.script.file)) this.openVariables(object, closure);
    for (const linked of [object.prototypes, object.shows, object.proxied, object.standsFor]) this.add(linked, site);
    const take = (key: Key): void => {
      touch.reads.set(key, site);
      const isFenced = (member: object, own: string): boolean => ops.fences?.get(member)?.has(own) ?? false;
      if (typeof key === "string" && live && object.members.every((member) => isFenced(member, key))) return;
      for (const value of heap.first(object, key, ops.fences && isFenced)) this.add(value, site);
      this.add(heap.stored(object, key), site);
    };
    const privates = object.members.flatMap((member) => (mayHavePrivates(member) ? heap.reflector.privateNames(member) : []));
    new Set([...heap.keysOf(object), ...object.stored.keys(), ...privates, ANY_STRING, ELEMENTS, CONTENTS, ENTRY_KEYS]).forEach(
      take,
    );
    solver.each(object.storedKeys, (key) => take(key as Key));
    for (const key of privates) (touch.writes ??= new Map()).set(key, site);
    // Every object of a class would seem to hold whatever its prototype does.
    if (!closure && !(live && !types.isProxy(live) && Object.hasOwn(live, "constructor")))
      for (const key of [ANY_STRING, CONTENTS]) heap.put(object, key, this.anything);
  }

  private openVariables(fn: AbstractObject, closure: Closure): void {
    const a = new Activation(this.ops, fn, closure, undefined);
    walk(closure.node, (node, parent) => {
      const site = a.siteOf(node);
      if (node.type === "ThisExpression" || node.type === "Super") this.add(a.read("this", node), site);
      if (node.type === "Identifier" && isVariable(node, parent)) this.add(this.read(a, node.name, site), site);
      const target =
        node.type === "UpdateExpression" ? node.argument : node.type === "AssignmentExpression" ? node.left : undefined;
      for (const variable of target ? patternTargets(target as never) : []) {
        const isKnown = variable.type === "Identifier" && this.isDeclared(a, variable.name);
        if (isKnown) a.write(variable.name, this.anything, variable);
      }
    });
  }

  private isDeclared({ scope, closure }: Activation, name: string): boolean {
    return !!(scope.ownerOf(name) ?? this.ops.heap.reflector.captured(closure.origin, name));
  }

  /** Of the globals, only those that the program has added can lead to the model. Nor can the top level of a package that hardware does not use. */
  private read(a: Activation, name: string, site: Site): Values {
    const { heap } = this.ops;
    const { origin, code } = a.closure;
    if (this.isDeclared(a, name)) {
      const isForeign = heap.isForeignPackage(code);
      return isForeign && !a.scope.ownerOf(name) && heap.reflector.isTopLevel(origin, name) ? undefined : a.read(name, site.node);
    }
    const global = Object.getOwnPropertyDescriptor(globalThis, name);
    return heap.solver.union(global?.enumerable ? heap.of(global.value) : undefined, heap.stored(heap.of(globalThis), name));
  }
}

/** Asking the inspector is slow, so the text of its classes is asked first. */
function mayHavePrivates(object: object): boolean {
  if (types.isProxy(object)) return false;
  const makers = [
    object,
    ...prototypesOf(object).map((level): unknown => Object.getOwnPropertyDescriptor(level, "constructor")?.value),
  ];
  return makers.some((maker) => typeof maker === "function" && Function.prototype.toString.call(maker).includes("#"));
}
