// Classes, for the analysis: defining one, running its constructor, and `super`.
import type * as ast from "acorn";
import { homesOf, isClassOf } from "../homes.js";
import { constructorOf } from "./activation.js";
import type { Activation } from "./activation.js";
import { defineMember, eachPropertyKey, evaluate, makeFunction } from "./expressions.js";

import type { AbstractObject, Call, Key, Site } from "./objects.js";
import { ValueSet } from "./solver.js";
import type { Values } from "./solver.js";
import { runBody, runStaticBlock } from "./statements.js";

/** The variable that holds the class whose constructor is running. No identifier can have this name. */
const CLASS = " class";
/** Likewise for what the parent's constructor returns, which takes the place of `this`. */
const REPLACEMENT = " replacement";
/** And for the objects that the running method was written in. */
const HOME = " home";

export function makeClass(a: Activation, node: ast.ClassExpression | ast.ClassDeclaration): AbstractObject {
  const { ops } = a;
  const { solver } = ops;
  return a.inBlock(() => {
    const maker = makeFunction(a, node.type === "ClassExpression" ? node : { ...node, type: "ClassExpression" });
    const prototype = ops.allocate(a.siteOf(node.body), "prototype");
    if (node.id) a.scope.variables.set(node.id.name, maker);
    const parent = node.superClass ? evaluate(a, node.superClass) : undefined;
    solver.flow(parent, maker.prototypes);
    ops.load(parent, "prototype", a.siteOf(node), prototype.prototypes);
    a.inBlock(() => {
      a.scope.variables.set("this", maker);
      for (const member of node.body.body) {
        if (member.type === "StaticBlock") a.inBlock(() => runStaticBlock(a, member));
        else if (member.static) defineMember(a, maker, member);
        else if (member.type === "MethodDefinition" && member.kind !== "constructor") defineMember(a, prototype, member);
      }
    });
    return maker;
  });
}

export function runConstructor(a: Activation, node: ast.ClassExpression): void {
  const { ops, scope } = a;
  const replacement = node.superClass ? new ValueSet() : undefined;
  const self = ops.solver.union(a.self, replacement);
  ops.solver.flow(replacement, a.returned);
  scope.variables.set(REPLACEMENT, replacement);
  scope.variables.set("this", self);
  scope.variables.set(CLASS, (a.callee.isLive && a.closure.origins) || a.callee);
  for (const member of node.body.body) {
    if (member.type === "StaticBlock" || member.static) continue;
    if (member.type === "PropertyDefinition") {
      const values = member.value ? evaluate(a, member.value) : undefined;
      eachPropertyKey(a, member, (key) => ops.eachObject(self, (object) => ops.heap.put(object, key, values)));
    } else if (member.key.type === "PrivateIdentifier") {
      defineMember(a, self, member);
    }
  }
  const body = constructorOf(node);
  if (body) a.inBlock(() => runBody(a, body));
  else if (node.superClass) callSuper(a, { site: a.siteOf(node), args: [], rest: a.args[0], result: a.returned });
}

export function callSuper(a: Activation, call: Omit<Call, "self">): Values {
  const { ops } = a;
  const self = a.read("this", call.site.node);
  const replacement = a.read(REPLACEMENT, call.site.node);
  ops.eachObject(a.read(CLASS, call.site.node), (maker) =>
    ops.eachObject(maker.prototypes, (parent) => {
      const result = replacement instanceof ValueSet && ops.closureOf(parent) ? replacement : call.result;
      ops.eachObject(self, (object) => ops.invoke(parent, { ...call, self: object, isNew: true, result }));
    }),
  );
  return self;
}

/** A method that the run makes knows the objects that it was written in. */
export function makeMethod(a: Activation, homes: Values, node: ast.FunctionExpression): AbstractObject {
  return a.inBlock(() => (a.scope.variables.set(HOME, homes), makeFunction(a, node)));
}

/** `super.key` may find the key at any level above the receiver, or above the home of a method that the receiver has borrowed. */
export function eachInherited(
  a: Activation,
  key: Key,
  site: Site,
  listener: (found: ValueSet, self: AbstractObject | undefined) => void,
): void {
  const { ops } = a;
  let hasReceiver = false;
  const search = (self: AbstractObject | undefined): void => {
    hasReceiver = true;
    const levels = new ValueSet();
    ops.eachObject(ops.solver.union(self, homesFor(a, self)), (home) => ops.solver.flow(home.prototypes, levels));
    ops.eachObject(levels, (level) => {
      ops.solver.flow(level.prototypes, levels);
      listener(ops.own(level, key, site), self);
    });
  };
  ops.eachObject(a.read("this", site.node), search);
  ops.whenIdle(() => hasReceiver || search(undefined));
}

/** Searches for a live method's home only if its class is not among the receiver's. */
function homesFor(a: Activation, self: AbstractObject | undefined): Values {
  const owner = a.scope.ownerOf(HOME);
  if (owner) return owner.variables.get(HOME);
  const { ops } = a;
  const { heap, solver } = ops;
  const [levels, homes] = [new ValueSet(), new ValueSet()];
  let hasClass = false;
  solver.flow(self, levels);
  ops.eachObject(levels, ({ members: [live], prototypes }) => {
    if (live && isClassOf(heap.reflector, live, a.closure.code)) hasClass = true;
    else solver.flow(prototypes, levels);
  });
  ops.whenIdle(() => {
    if (!hasClass) a.eachOrigin((origin) => homesOf(heap.reflector, origin).forEach((home) => solver.flow(heap.of(home), homes)));
  });
  return homes;
}
