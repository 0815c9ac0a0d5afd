// Expressions and patterns, for the analysis. Each gives the objects, strings and symbols that it may have as its value.
import type * as ast from "acorn";
import { staticKey } from "../syntax.js";
import type { Definition } from "../syntax.js";
import type { Activation } from "./activation.js";
import { copyProperties, ownKeysOf } from "./builtins/reflection.js";
import { bufferWithin, windowIn } from "./builtins/windows.js";
import { AbstractObject, Accessor, NEW_TARGET, CONTENTS, WILDCARD, between, isText, publicKeyFor } from "./objects.js";
import type { Call, Key, Site } from "./objects.js";
import type { Operations } from "./operations.js";
import { ANY_STRING, ValueSet } from "./solver.js";
import type { Values } from "./solver.js";

type Member = ast.Property | ast.MethodDefinition | ast.PropertyDefinition;
type Operation = ast.BinaryExpression | ast.LogicalExpression;

export function evaluate(a: Activation, node: ast.Expression | ast.PrivateIdentifier | ast.Super): Values {
  const { ops } = a;
  const { solver } = ops;
  const site = a.siteOf(node);
  switch (node.type) {
    case "Literal":
      return node.regex ? ops.allocate(site, "pattern", RegExp.prototype) : ops.heap.of(node.value);
    case "Identifier":
      return a.read(node.name, node);
    case "ThisExpression":
    case "Super":
      return a.read("this", node);
    case "TemplateLiteral":
      for (const part of node.expressions) ops.convert(evaluate(a, part), site);
      return templateOf(node);
    case "ArrayExpression": {
      const { args, rest } = evaluateList(a, node.elements);
      return ops.array(site, solver.union(...args, rest));
    }
    case "ObjectExpression": {
      const object = ops.allocate(site, "object", Object.prototype);
      for (const member of node.properties) {
        if (member.type === "SpreadElement") spreadInto(ops, object, evaluate(a, member.argument), a.siteOf(member));
        else defineMember(a, object, member);
      }
      return object;
    }
    case "FunctionExpression":
    case "ArrowFunctionExpression":
      return makeFunction(a, node);
    case "ClassExpression":
      return a.ops.classes.makeClass(a, node);
    case "MemberExpression":
      return referenceTo(a, node).read();
    case "ChainExpression":
    case "ParenthesizedExpression":
      return evaluate(a, node.expression);
    case "CallExpression":
      return evaluateCall(a, node.callee, callAt(a, node));
    case "TaggedTemplateExpression": {
      const strings = ops.array(site, ANY_STRING, "strings");
      ops.heap.put(strings, "raw", strings);
      return evaluateCall(a, node.tag, {
        site,
        args: [strings, ...evaluateList(a, node.quasi.expressions).args],
        result: new ValueSet(),
      });
    }
    case "NewExpression":
      return ops.construct(evaluate(a, node.callee), callAt(a, node));
    case "AssignmentExpression":
      return evaluateAssignment(a, node);
    case "UpdateExpression": {
      const reference = referenceTo(a, node.argument);
      ops.convert(reference.read(), site);
      return void reference.write(undefined);
    }
    case "UnaryExpression":
      return evaluateUnary(a, node);
    case "BinaryExpression":
    case "LogicalExpression": {
      // A run of operators may be longer than the stack is deep.
      const run: Operation[] = [];
      let first: Operation["left"] = node;
      for (; first.type === "BinaryExpression" || first.type === "LogicalExpression"; first = first.left) run.push(first);
      return run.reduceRight(
        (left, step) => operate(ops, step.operator, left, evaluate(a, step.right), a.siteOf(step)),
        evaluate(a, first),
      );
    }
    case "ConditionalExpression":
      evaluate(a, node.test);
      return solver.union(evaluate(a, node.consequent), evaluate(a, node.alternate));
    case "SequenceExpression":
      return node.expressions.map((part) => evaluate(a, part)).at(-1);
    case "YieldExpression": {
      const values = node.argument ? evaluate(a, node.argument) : undefined;
      const yielded = node.delegate ? ops.iterate(values, site, a.sent) : values;
      solver.flow(yielded, a.yielded);
      return node.delegate ? yielded : a.sent;
    }
    case "AwaitExpression":
      return awaited(ops, evaluate(a, node.argument), site);
    case "MetaProperty":
      return node.meta.name === "new" ? newTargetOf(ops, a.read("this", node), site) : ops.foreign(site);
    case "ImportExpression":
      evaluate(a, node.source);
      return ops.foreign(site);
    case "PrivateIdentifier":
      return undefined;
  }
}

/** Only an object that the run made has a record of it. For any other, its `constructor` stands in. */
function newTargetOf(ops: Operations, selves: Values, site: Site): ValueSet {
  const targets = ops.load(selves, "constructor", site);
  ops.eachObject(selves, (self) => ops.solver.flow(ops.heap.stored(self, NEW_TARGET), targets));
  return targets;
}

function templateOf({ quasis }: ast.TemplateLiteral): Values {
  const [start, end] = [quasis[0]!, quasis.at(-1)!].map(({ value }) => value.cooked ?? "") as [string, string];
  return (start + end).includes(WILDCARD) ? ANY_STRING : quasis.length === 1 ? start : between(start, end);
}

function evaluateList(a: Activation, nodes: readonly (ast.Expression | ast.SpreadElement | null)[]): Pick<Call, "args" | "rest"> {
  const values = nodes.map((node) =>
    node?.type === "SpreadElement"
      ? a.ops.iterate(evaluate(a, node.argument), a.siteOf(node))
      : node
        ? evaluate(a, node)
        : undefined,
  );
  const spread = nodes.findIndex((node) => node?.type === "SpreadElement");
  return spread < 0 ? { args: values } : { args: values.slice(0, spread), rest: a.ops.solver.union(...values.slice(spread)) };
}

function callAt(a: Activation, node: ast.CallExpression | ast.NewExpression): Omit<Call, "self"> {
  const site = a.siteOf(node);
  const { args, rest } = evaluateList(a, node.arguments);
  const window = windowIn(node);
  const buffer = window && bufferWithin(a.ops, evaluate(a, window.view), window.bytes, site);
  return { site, args: buffer ? [buffer, ...args.slice(1)] : args, rest, result: new ValueSet() };
}

function evaluateCall(a: Activation, callee: ast.Expression | ast.Super, call: Omit<Call, "self">): Values {
  const { ops } = a;
  const { site, result } = call;
  if (callee.type === "ChainExpression") return evaluateCall(a, callee.expression, call);
  if (callee.type === "Super") return a.ops.classes.callSuper(a, call);
  if (callee.type === "Identifier" && callee.name === "eval") return a.exposeScope(site.node, namesIn(call.args[0]));
  if (callee.type !== "MemberExpression") return ops.call(evaluate(a, callee), { ...call, self: undefined });
  const receivers = evaluate(a, callee.object);
  keysOf(
    a,
    callee.property,
    callee.computed,
  )((key) => {
    if (callee.object.type !== "Super") {
      ops.call(ops.loadFromNumber(key, call.site), { ...call, self: undefined });
      return void ops.callMethod(receivers, key, call);
    }
    a.ops.classes.eachInherited(a, key, site, (found, self) => {
      const methods = new ValueSet();
      ops.resolve(found, self, site, methods);
      ops.call(methods, { ...call, self });
    });
  });
  return result;
}

/** The words in a text for `eval`, if the text is known. */
function namesIn(text: Values): ReadonlySet<string> | undefined {
  return typeof text === "string" && !/eval|\\/.test(text) && !text.includes(WILDCARD)
    ? new Set(text.match(/[\p{ID_Continue}$]+/gu))
    : undefined;
}

/** Gives what goes through the keys that a property may have. */
function keysOf(
  a: Activation,
  node: ast.Expression | ast.PrivateIdentifier,
  computed: boolean,
): (listener: (key: Key) => void) => void {
  const fixed = staticKey(node, computed);
  if (fixed !== undefined) return (listener) => listener(node.type === "PrivateIdentifier" ? fixed : publicKeyFor(fixed));
  const keys = evaluate(a, node);
  return (listener) => a.ops.eachKey(keys, a.siteOf(node), listener);
}

export function eachPropertyKey(
  a: Activation,
  { key, computed }: Member | ast.AssignmentProperty,
  listener: (key: Key) => void,
): void {
  keysOf(a, key, computed)(listener);
}

interface Reference {
  read(): Values;
  write(values: Values): void;
}

function referenceTo(a: Activation, node: ast.Expression | ast.Pattern): Reference {
  const { ops } = a;
  if (node.type === "Identifier")
    return { read: () => a.read(node.name, node), write: (values) => a.write(node.name, values, node) };
  const { object, property, computed } = node as ast.MemberExpression;
  const site = a.siteOf(node);
  const holders = evaluate(a, object);
  const eachKey = keysOf(a, property, computed);
  return {
    read() {
      const result = new ValueSet();
      if (object.type === "Super")
        eachKey((key) => a.ops.classes.eachInherited(a, key, site, (found, self) => ops.resolve(found, self, site, result)));
      else eachKey((key) => ops.load(holders, key, site, ops.loadFromNumber(key, site, result)));
      return result;
    },
    write(values) {
      eachKey((key) => {
        ops.store(holders, key, values, site);
        if (object.type !== "Super") return;
        a.ops.classes.eachInherited(a, key, site, (found, self) =>
          ops.each(found, (value) => value instanceof Accessor && ops.callBack(value.set, self, site, values)),
        );
      });
    },
  };
}

function evaluateAssignment(a: Activation, node: ast.AssignmentExpression): Values {
  const { left, operator } = node;
  const right = evaluate(a, node.right);
  if (operator === "=") return (assign(a, left, right), right);
  const reference = referenceTo(a, left);
  const result = operate(a.ops, operator.slice(0, -1), reference.read(), right, a.siteOf(node));
  reference.write(result);
  return result;
}

export function assign(a: Activation, pattern: ast.Pattern, values: Values): void {
  const { ops } = a;
  const site = a.siteOf(pattern);
  switch (pattern.type) {
    case "AssignmentPattern":
      return assign(a, pattern.left, ops.solver.union(values, evaluate(a, pattern.right)));
    case "ArrayPattern": {
      const items = ops.iterate(values, site);
      for (const element of pattern.elements) {
        if (element?.type === "RestElement") assign(a, element.argument, ops.array(a.siteOf(element), items));
        else if (element) assign(a, element, items);
      }
      return;
    }
    case "ObjectPattern":
      for (const property of pattern.properties) {
        const at = a.siteOf(property);
        if (property.type === "RestElement") {
          assign(a, property.argument, spreadInto(ops, ops.allocate(at, "rest", Object.prototype), values, at));
          continue;
        }
        const found = new ValueSet();
        eachPropertyKey(a, property, (key) => ops.load(values, key, at, ops.loadFromNumber(key, at, found)));
        assign(a, property.value, found);
      }
      return;
    default:
      return referenceTo(a, pattern).write(values);
  }
}

function spreadInto(ops: Operations, target: AbstractObject, sources: Values, site: Site): AbstractObject {
  copyProperties(ops, sources, site, (key, values) => ops.heap.put(target, key, values));
  return target;
}

function evaluateUnary(a: Activation, node: ast.UnaryExpression): Values {
  const { ops } = a;
  const site = a.siteOf(node);
  const operand = node.argument.type === "ChainExpression" ? node.argument.expression : node.argument;
  if (node.operator === "delete" && operand.type === "MemberExpression") {
    const holders = evaluate(a, operand.object);
    return void keysOf(a, operand.property, operand.computed)((key) => ops.remove(holders, key, site));
  }
  const values = evaluate(a, operand);
  if ("+-~".includes(node.operator)) ops.convert(values, site);
  return node.operator === "typeof" ? ANY_STRING : undefined;
}

function operate(ops: Operations, operator: string, left: Values, right: Values, site: Site): Values {
  if (operator === "&&" || operator === "||" || operator === "??") return ops.solver.union(left, right);
  if (operator === "instanceof") return void ops.method(right, Symbol.hasInstance, site, left);
  if (/^[=!]=/.test(operator)) ops.compare(left, right, site);
  if (operator === "===" || operator === "!==") return undefined;
  ops.convert(left, site);
  if (operator === "in") return void ops.probe(right, left, site);
  ops.convert(right, site);
  if (operator !== "+" || (left === undefined && right === undefined)) return undefined;
  if (typeof left === "string") return between(left.split(WILDCARD)[0]!, "");
  const sum = new ValueSet();
  for (const operand of [left, right])
    ops.each(
      operand,
      (value) => (isText(value) || (value instanceof AbstractObject && !value.foreign)) && ops.solver.flow(ANY_STRING, sum),
    );
  return sum;
}

export function makeFunction(a: Activation, node: Definition): AbstractObject {
  const { ops, scope, context } = a;
  const fn = ops.create(Function.prototype);
  fn.closure = { ...a.closure, node, scope, context };
  ops.heap.put(fn, "name", ANY_STRING);
  if (node.type === "ArrowFunctionExpression") return fn;
  const prototype = ops.allocate(a.siteOf(node.body), "prototype", Object.prototype);
  ops.heap.put(fn, "prototype", prototype);
  ops.heap.put(prototype, "constructor", fn);
  return fn;
}

/** A member of an object literal or a class. */
export function defineMember(a: Activation, holders: Values, member: Member): void {
  const { ops } = a;
  const { value } = member;
  const given =
    value?.type === "FunctionExpression" ? ops.classes.makeMethod(a, holders, value) : value ? evaluate(a, value) : undefined;
  const kind = member.type === "PropertyDefinition" ? "init" : member.kind;
  const values = kind === "get" ? new Accessor(given, undefined) : kind === "set" ? new Accessor(undefined, given) : given;
  eachPropertyKey(a, member, (key) =>
    ops.eachObject(holders, (holder) =>
      key === "__proto__" ? ops.solver.flow(values, holder.prototypes) : ops.heap.put(holder, key, values),
    ),
  );
}

/** What `for…in` gives. */
export function keysIn(ops: Operations, objects: Values, site: Site): ValueSet {
  const keys = new ValueSet();
  const levels = new ValueSet();
  ops.solver.flow(objects, levels);
  ops.eachObject(levels, (level) => {
    if (ops.isBuiltIn(level)) return;
    ops.solver.flow(level.prototypes, levels);
    ops.solver.flow(ownKeysOf(ops, level, site), keys);
  });
  return keys;
}

export function awaited(ops: Operations, values: Values, site: Site): ValueSet {
  const all = new ValueSet();
  ops.solver.flow(values, all);
  return ops.load(all, CONTENTS, site, all);
}
