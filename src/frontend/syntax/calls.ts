import type * as ast from "acorn";
import type { AnyFunction } from "../../reflect/inspector.js";
import { mentionsOf } from "../../reflect/mentions.js";
import { isSloppy } from "../../reflect/strictness.js";
import { walk } from "../../reflect/syntax.js";
import { transplantOf } from "../../sim/markers.js";
import { argumentsObject } from "../heap/array-kinds.js";
import { getProperty, isKeyedCollection, methodOf, refuseCollection } from "../heap/properties.js";
import { newArray } from "../heap/temporaries.js";
import { callTransplant } from "../host/transplants.js";
import type { Frame, Lowering } from "../lowering.js";
import { Cell } from "../paths/store.js";
import { Refusal } from "../refusal.js";
import { keepOptions } from "../values/choose.js";
import { describe } from "../values/describe.js";
import { UNDEFINED, isKnownPrimitive, isLiveObject, isNullish, known, optionsOf } from "../values/values.js";
import type { Closure, Value } from "../values/values.js";
import { requireFunctionsInBlocks } from "./block-functions.js";
import { requireSeparateNames } from "./dead-zones.js";
import { Scope, createsClosures, declarationsOf, factsOf } from "./scope.js";
import { declare, initialise } from "./variables.js";

const DEEPEST_CALL = 150;

export function callMethod(l: Lowering, receiver: Value, key: string | symbol, args: readonly Value[]): Value {
  return callThrough(l, getProperty(l, receiver, known(key)), receiver, known(key), args);
}

/** A virtual call. Each method is given only the receivers that inherit it. */
export function callThrough(l: Lowering, callee: Value, receiver: Value, key: Value, args: readonly Value[]): Value {
  return l.each(callee, (method) => {
    const mayInherit = (option: Value): boolean => {
      // Looking the method up has ended the paths on which there is no receiver.
      if (isNullish(option)) return false;
      if (callee.kind !== "choice" || key.kind !== "known" || method.kind !== "known") return true;
      const isOwn =
        option.kind === "temporary"
          ? option.properties.has(key.value as string)
          : isLiveObject(option) && Object.hasOwn(option.value, key.value as string);
      const inherited = methodOf(option, key.value as string);
      return isOwn || typeof inherited !== "function" || inherited === method.value;
    };
    return callValue(l, method, keepOptions(l, receiver, mayInherit), args);
  });
}

export function callValue(l: Lowering, callee: Value, self: Value, args: readonly Value[]): Value {
  return l.each(callee, (option) => {
    if (option.kind === "closure") return callClosure(l, option, self, args);
    if (option.kind === "absent" || option.kind === "host") l.refuseValue(option, "");
    if (option.kind !== "known" || typeof option.value !== "function")
      return l.fail(`TypeError: ${describe(option)} is not a function`);
    const fn = option.value as AnyFunction;
    const transplant = transplantOf(fn);
    return transplant
      ? callTransplant(l, fn, transplant, args)
      : (l.callBuiltin(fn, self, args) ?? callFunction(l, fn, self, args));
  });
}

/** One of the model's functions, or of the prelude's. */
export function callFunction(l: Lowering, fn: AnyFunction, self: Value, args: readonly Value[]): Value {
  const { reflector } = l.block.model;
  const bound = reflector.boundCall(fn);
  const code = reflector.codeOf(fn);
  if (bound && reflector.codeOf(bound.target))
    return callValue(l, known(bound.target), known(bound.self), [...bound.args.map(known), ...args]);
  if (!code && self.kind === "known" && isKeyedCollection(self.value)) refuseCollection(l, self.value);
  if (!code || code.script.file.startsWith("node:"))
    return l.refuse(`${fn.name.replace(/^bound /, "") || "This function"}() is part of Node, and does not compile to hardware`);
  if (code.definition.type === "ClassExpression")
    return l.fail(`TypeError: Class constructor ${fn.name} cannot be invoked without 'new'`);
  return callClosure(
    l,
    { kind: "closure", node: code.definition, code, origin: fn, scope: undefined, allocatedAt: 0 },
    self,
    args,
  );
}

function callClosure(l: Lowering, callee: Closure, self: Value, args: readonly Value[]): Value {
  if (callee.node.async) l.refuse("async code does not compile to hardware");
  return callee.node.generator
    ? { kind: "generator", callee, self, args: bindEarly(l, callee, self, args), used: new Cell("", known(false)) }
    : runFunction(l, callee, self, args);
}

/** For the arguments of a generator's call, the values that its parameters took then. */
const earlyValues = new WeakMap<readonly Value[], Map<string, Value>>();

/** A generator's defaults and patterns are evaluated when it is called, although its body runs where it is iterated. */
function bindEarly(l: Lowering, callee: Closure, self: Value, given: readonly Value[]): readonly Value[] {
  const { node, code, origin } = callee;
  // A closure in a default must share the body's variables.
  if (hasSimpleParameters(node) || node.params.some(createsClosures)) return given;
  const [args, scope] = [[...given], new Scope(callee.scope, node)];
  inFrame(l, { name: node.id?.name ?? origin.name, code, origin }, scope, () => {
    enterFunction(l, callee, self, args);
    earlyValues.set(args, new Map(factsOf(node).parameters.map((name) => [name, l.read(scope.variables.get(name)!)])));
    return UNDEFINED;
  });
  return args;
}

const hasSimpleParameters = ({ params }: Closure["node"]): boolean => params.every(({ type }) => type === "Identifier");

type CallOptions = Pick<Frame, "onYield" | "activation"> & { readonly scope?: Scope; readonly prologue?: () => void };

/** Inlines a function's body. */
export function runFunction(l: Lowering, callee: Closure, self: Value, args: readonly Value[], options: CallOptions = {}): Value {
  const { node, code, origin } = callee;
  const scope = options.scope ?? new Scope(callee.scope, node);
  const name = callee.scope ? (node.id?.name ?? "") : origin.name;
  return inFrame(l, { name, code, origin, onYield: options.onYield, activation: options.activation }, scope, () => {
    enterFunction(l, callee, self, args);
    options.prologue?.();
    if (node.body.type !== "BlockStatement") return l.evaluate(node.body);
    const { body } = node.body;
    declare(
      l,
      declarationsOf(node.body, () => body),
    );
    for (const statement of body) l.execute(statement);
    return UNDEFINED;
  });
}

/** Runs `body` as a call. Its result counts on the paths that do not `return`. */
export function inFrame(
  l: Lowering,
  { name, code, origin, onYield, activation }: Pick<Frame, "name" | "code" | "origin" | "onYield" | "activation">,
  scope: Scope,
  body: () => Value,
): Value {
  const { frame: caller, position: calledFrom } = l;
  const depth = (caller?.depth ?? 0) + 1;
  l.spend();
  if (depth > DEEPEST_CALL) {
    throw new Refusal(
      l.diagnose(
        `Calls are nested more than ${DEEPEST_CALL} deep: recursion must end at compile time`,
        "Use a loop, or a transplant.",
      ),
      "fatal",
    );
  }
  const result = new Cell("");
  l.withTarget((exit) =>
    l.within(
      scope,
      () => {
        const value = body();
        if (exit.arrivals.length === 0) result.initial = value;
        // A `finally` block may have written the cell, even if nothing returns.
        if (exit.arrivals.length > 0 || (l.state && l.read(result) !== value)) l.write(result, value);
      },
      { name, code, origin, onYield, activation, caller, calledFrom, depth, exit, result, breakables: [] },
    ),
  );
  l.graph.position = calledFrom;
  return l.read(result);
}

function enterFunction(l: Lowering, callee: Closure, self: Value, args: readonly Value[]): void {
  const { node } = callee;
  const scope = l.scope!;
  const { parameters, vars, usesArguments } = factsOf(node);
  requireSeparateNames(l, node);
  requireFunctionsInBlocks(l, callee);
  const implicit = new Map<string, () => Value>();
  if (node.type === "FunctionExpression" && node.id && callee.scope) {
    implicit.set(node.id.name, () => callee);
    if (!declaresAgain(node, node.id.name)) scope.constants.add(node.id.name);
  }
  if (node.type !== "ArrowFunctionExpression") implicit.set("this", () => thisOf(l, callee, self));
  if (node.type !== "ArrowFunctionExpression" && usesArguments) implicit.set("arguments", () => argumentsOf(l, callee, args));
  for (const name of parameters) implicit.delete(name);
  for (const name of [...implicit.keys(), ...parameters]) scope.declare(name);
  if (!l.sought) {
    for (const [name, value] of implicit) initialise(l, name, value());
    const early = earlyValues.get(args);
    for (const [name, value] of early ?? []) initialise(l, name, value);
    (early ? [] : node.params).forEach((parameter: ast.Pattern, i) => {
      l.bind(parameter, parameter.type === "RestElement" ? newArray(l, args.slice(i)) : (args[i] ?? UNDEFINED), true);
    });
  }
  // A default does not see the body's variables.
  for (const name of new Set(vars)) {
    if (parameters.includes(name)) continue;
    scope.declare(name);
    if (!l.sought) initialise(l, name, UNDEFINED);
  }
}

function declaresAgain(fn: ast.FunctionExpression, name: string): boolean {
  const { lexical, functions } = declarationsOf(fn.body, () => fn.body.body);
  const { parameters, vars } = factsOf(fn);
  return [...parameters, ...vars, ...lexical.map((each) => each.name), ...functions.map(({ id }) => id.name)].includes(name);
}

/** Outside strict mode, `this` is always an object: the global one, or a box around a primitive. */
function thisOf(l: Lowering, callee: Closure, self: Value): Value {
  const isPrimitive = (value: Value): boolean => value.kind === "scalar" || isKnownPrimitive(value);
  if (!optionsOf(self).some(isPrimitive) || !mentionsOf(callee.node).usesThis || !isSloppy(callee)) return self;
  return l.each(self, (option) => {
    if (isNullish(option)) return known(globalThis);
    if (isPrimitive(option) && !onlyUnboxesThis(callee.node))
      l.refuse(
        "Outside strict mode, this call would put a primitive `this` in an object",
        'Start the function with "use strict".',
      );
    return option;
  });
}

/** Whether a function uses `this` only where a primitive and its box come to the same. */
function onlyUnboxesThis(fn: Closure["node"]): boolean {
  const unboxes = (user: ast.AnyNode, part: ast.AnyNode): boolean =>
    (user.type === "BinaryExpression" && !/^([=!]==?|in|instanceof)$/.test(user.operator)) ||
    (user.type === "UnaryExpression" && "+-~".includes(user.operator)) ||
    (user.type === "MemberExpression" && user.object === part) ||
    user.type === "TemplateLiteral";
  let holds = true;
  walk(fn, (node, parent) => void (holds &&= node.type !== "ThisExpression" || unboxes(parent!, node)));
  return holds;
}

/** Outside strict mode, an element of `arguments` and its parameter are one variable. */
function argumentsOf(l: Lowering, callee: Closure, args: readonly Value[]): Value {
  const object = argumentsObject(l, args);
  if (hasSimpleParameters(callee.node) && isSloppy(callee)) {
    const aliased = factsOf(callee.node).parameters.slice(0, args.length);
    aliased.forEach((name, i) => object.properties.set(String(i), l.scope!.variables.get(name)!));
  }
  return object;
}
