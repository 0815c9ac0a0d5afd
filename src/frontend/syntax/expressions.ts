import type * as ast from "acorn";
import { append } from "../heap/arrays.js";
import { guardFixedLength } from "../heap/fixed-elements.js";
import { copiedEntries } from "../heap/listing.js";
import { getProperty } from "../heap/properties.js";
import { requireAllCurrent } from "../heap/superseded.js";
import { define, mayLack, newArray, newObject } from "../heap/temporaries.js";
import type { Lowering } from "../lowering.js";
import { Cell } from "../paths/store.js";
import { suggestForOperator } from "../recovery/hints.js";
import { callOrPoison } from "../recovery/operations.js";
import { evaluateOrPoison, isInBuiltin, orPoison } from "../recovery/recovery.js";
import { remembered } from "../threads/pending-operands.js";
import { containsYield, resumesIn } from "../threads/suspension.js";
import { evaluateYield } from "../threads/threads.js";
import { either, keepOptions } from "../values/choose.js";
import { nullish, test, truthy } from "../values/comparisons.js";
import { standIn } from "../values/identity.js";
import { isBitwise } from "../values/integers.js";
import { binary, join, unary } from "../values/operators.js";
import { HOLE, UNDEFINED, isKnownPrimitive, isLiveObject, isNullish, known, scalar, scalarTypeOf } from "../values/values.js";
import type { Value } from "../values/values.js";
import { callThrough } from "./calls.js";
import { callSuper, construct } from "./classes.js";
import { declared, readVariable } from "./dead-zones.js";
import { withEnumeration } from "./enums.js";
import { spreadInto } from "./iteration.js";
import { holderOf, keyOf, memberOf, readsWithFallback, referenceTo } from "./references.js";
import type { Reference } from "./references.js";
import { lookUp, makeClosure } from "./variables.js";

/** `truncated` says that the value goes straight into a bit operator. */
export function evaluate(l: Lowering, node: ast.Expression, truncated: boolean = false): Value {
  if (!l.frame!.activation && !l.recovery) return compute(l, node, truncated);
  const value = (): Value => remembered(l, node, () => compute(l, node, truncated));
  return l.recovery ? evaluateOrPoison(l, node, value) : value();
}

function compute(l: Lowering, node: ast.Expression, truncated: boolean): Value {
  l.at(node);
  switch (node.type) {
    case "Literal":
      return node.regex ? standIn(l, node.value as RegExp) : withEnumeration(l, node, known(node.value));
    case "Identifier":
      return readVariable(l, node.name);
    case "ThisExpression":
      return readVariable(l, "this");
    case "MemberExpression": {
      const member = chain(l, node, ({ get }) => get());
      return withEnumeration(l, node, member);
    }
    case "CallExpression":
      return chain(l, node, ({ get }) => get());
    case "ChainExpression":
      return chain(l, node.expression, ({ get }) => get());
    case "BinaryExpression":
    case "LogicalExpression":
      return operatorChain(l, node, truncated);
    case "AssignmentExpression":
      return assign(l, node);
    case "UpdateExpression":
      return update(l, node);
    case "UnaryExpression":
      return unaryExpression(l, node);
    case "ConditionalExpression":
      if (resumesIn(l, node.consequent) || resumesIn(l, node.alternate))
        return evaluate(l, resumesIn(l, node.consequent) ? node.consequent : node.alternate);
      return l.branch(
        truthy(l, evaluate(l, node.test)),
        () => evaluate(l, node.consequent),
        () => evaluate(l, node.alternate),
      );
    case "SequenceExpression":
      return node.expressions.reduce<Value>(
        (last, part) => (l.sought && !resumesIn(l, part) ? last : evaluate(l, part)),
        UNDEFINED,
      );
    case "ArrayExpression":
    case "ObjectExpression": {
      const made = node.type === "ArrayExpression" ? arrayLiteral(l, node) : objectLiteral(l, node);
      requireAllCurrent(l, [made]);
      return made;
    }
    case "TemplateLiteral":
      return node.expressions.reduce<Value>(
        (text, part, i) => join(l, join(l, text, evaluate(l, part)), known(node.quasis[i + 1]!.value.cooked)),
        known(node.quasis[0]!.value.cooked),
      );
    case "ArrowFunctionExpression":
    case "FunctionExpression":
      return makeClosure(l, node);
    case "NewExpression": {
      const maker = evaluate(l, node.callee);
      const args = evaluateList(l, node.arguments);
      l.at(node);
      requireAllCurrent(l, args);
      return l.each(maker, (option) => construct(l, option, args));
    }
    case "YieldExpression":
      return evaluateYield(l, node);
    case "ParenthesizedExpression":
      return evaluate(l, node.expression);
    case "ClassExpression":
      return l.refuse("A class cannot be defined inside a process", "Move it to the top level of the file.");
    case "AwaitExpression":
    case "ImportExpression":
      return l.refuse("async code does not compile to hardware");
    default:
      return l.refuse(
        `${node.type === "MetaProperty" ? `${node.meta.name}.${node.property.name}` : "A tagged template"} does not compile to hardware`,
      );
  }
}

/** Arguments that make no difference, and so can stand for the missing elements of a list whose length varies. */
const NEUTRAL_ARGUMENTS = new Map<unknown, Value>([
  [Math.max, known(-Infinity)],
  [Math.min, known(Infinity)],
]);

function evaluateList(l: Lowering, items: readonly (ast.Expression | ast.SpreadElement | null)[], padding?: Value): Value[] {
  return items.flatMap((item) =>
    !item ? HOLE : item.type === "SpreadElement" ? l.spread(evaluate(l, item.argument), padding) : evaluate(l, item),
  );
}

function arrayLiteral(l: Lowering, { elements }: Pick<ast.ArrayExpression, "elements">): Value {
  if (!elements.some((item) => item?.type === "SpreadElement")) return newArray(l, evaluateList(l, elements));
  const array = newArray(l, []);
  for (const item of elements) {
    if (item?.type === "SpreadElement") spreadInto(l, array, evaluate(l, item.argument));
    else append(l, array, item ? evaluate(l, item) : HOLE);
  }
  return array;
}

const isSpread = ({ type }: ast.Node): boolean => type === "SpreadElement";

/** `push(...items)`, which needs no fixed number of arguments. */
function pushAll(l: Lowering, holder: Value, node: ast.CallExpression): Value {
  const gather = (): Value => arrayLiteral(l, { elements: node.arguments });
  const gathered = l.recovery ? orPoison(l, gather) : gather();
  const items = gathered.kind === "host" ? newArray(l, [gathered]) : gathered;
  l.at(node);
  guardFixedLength(l, holder);
  l.each(holder, (array) => spreadInto(l, array, items));
  return getProperty(l, holder, known("length"));
}

type Link = Pick<Reference, "holder" | "key" | "get">;

const plainLink = (value: Value): Link => ({ holder: UNDEFINED, key: UNDEFINED, get: () => value });

/** Members and calls. `rest` is what follows in the chain, which `?.` may skip. */
function chain(l: Lowering, node: ast.Expression, rest: (link: Link) => Value): Value {
  const unlessNullish = (value: Value, optional: boolean, proceed: (present: Value) => Value): Value =>
    optional
      ? l.branch(
          nullish(l, value),
          () => UNDEFINED,
          () => proceed(keepOptions(l, value, (option) => !isNullish(option))),
        )
      : proceed(value);
  if (node.type === "MemberExpression") {
    if (node.optional) readsWithFallback.add(node.object);
    const proceed = (holder: Value): Value => unlessNullish(holder, node.optional, (present) => rest(memberOf(l, node, present)));
    return isOptionalChain(node.object) ? earlierLinks(l, node.object as ast.Expression, proceed) : proceed(holderOf(l, node));
  }
  if (node.type !== "CallExpression") return rest(plainLink(evaluate(l, node)));
  const { callee } = node;
  if (callee.type === "Super") return rest(plainLink(callSuper(l, evaluateList(l, node.arguments))));
  const call = (link: Link): Value =>
    unlessNullish(callee.type === "MemberExpression" ? remembered(l, callee, link.get) : link.get(), node.optional, (target) => {
      if (target.kind === "known" && target.value === Array.prototype.push && node.arguments.some(isSpread))
        return rest(plainLink(pushAll(l, link.holder, node)));
      const args = evaluateList(l, node.arguments, target.kind === "known" ? NEUTRAL_ARGUMENTS.get(target.value) : undefined);
      l.at(callee.type === "MemberExpression" ? callee.property : node);
      const { holder, key } = link;
      requireAllCurrent(l, [holder, ...args]);
      const invoke = (given: readonly Value[]): Value =>
        holder === UNDEFINED ? l.call(target, UNDEFINED, given) : callThrough(l, target, holder, key, given);
      return rest(plainLink(l.recovery ? callOrPoison(l, { node, callee: target, holder, key, args }, invoke) : invoke(args)));
    });
  if (callee.type === "ChainExpression" && callee.expression.type === "MemberExpression") {
    // `(a?.f)()` keeps its `this`, but a missing `a` does not skip the call.
    const holder = new Cell("", UNDEFINED);
    const target = chain(l, callee.expression, (link) => (l.write(holder, link.holder), link.get()));
    return call({ ...plainLink(target), holder: l.read(holder) });
  }
  if (callee.type === "MemberExpression") return chain(l, callee, call);
  return isOptionalChain(callee)
    ? earlierLinks(l, callee, (target) => call(plainLink(target)))
    : call(plainLink(evaluate(l, callee)));
}

/** The start of an optional chain. A thread that resumes further along it has its value already. */
function earlierLinks(l: Lowering, node: ast.Expression, rest: (value: Value) => Value): Value {
  return l.sought && node.end <= l.sought.start
    ? rest(evaluate(l, node))
    : chain(l, node, ({ get }) => rest(remembered(l, node, get)));
}

function isOptionalChain(node: ast.Expression | ast.Super): boolean {
  let link = node;
  while ((link.type === "MemberExpression" || link.type === "CallExpression") && !link.optional)
    link = link.type === "MemberExpression" ? link.object : link.callee;
  return link.type === "MemberExpression" || link.type === "CallExpression";
}

type Operation = ast.BinaryExpression | ast.LogicalExpression;

/** A loop rather than recursion, since `a + b + c + …` nests as deeply as it is long. */
function operatorChain(l: Lowering, node: Operation, truncated: boolean): Value {
  if (node.type === "LogicalExpression" && resumesIn(l, node.right)) return evaluate(l, node.right);
  const spine = [node];
  const mayFlatten = !l.frame!.activation || !containsYield(node);
  for (
    let { left } = node;
    mayFlatten && (left.type === "BinaryExpression" || left.type === "LogicalExpression");
    left = left.left
  )
    spine.push(left);
  const first = spine.at(-1)!;
  if (first.left.type === "PrivateIdentifier") return l.refuse("Testing for a #private name does not compile", "Use instanceof.");
  if (toleratesUndefined(first)) readsWithFallback.add(first.left);
  return spine.reduceRight(
    (left, operation, depth) => {
      const { operator, right } = operation;
      if (operation.type === "LogicalExpression") return logical(l, operator, left, () => evaluate(l, right));
      const value = evaluate(l, right, isBitwise(operator));
      l.at(operation);
      const apply = (): Value =>
        binary(l, operator, left, value, depth === 0 ? truncated : isBitwise(spine[depth - 1]!.operator));
      return l.recovery && !isInBuiltin(l) ? suggestForOperator(l, operation, [left, value], orPoison(l, apply)) : apply();
    },
    evaluate(l, first.left, isBitwise(first.operator)),
  );
}

function toleratesUndefined({ operator, right }: Operation): boolean {
  const isNothing =
    (right.type === "Identifier" && right.name === "undefined") ||
    (right.type === "UnaryExpression" && right.operator === "void") ||
    (right.type === "Literal" && right.raw === "null");
  return operator === "??" || operator === "||" || (isNothing && /^[=!]==?$/.test(operator));
}

function logical(l: Lowering, operator: string, left: Value, right: () => Value): Value {
  if (operator === "??") return l.branch(nullish(l, left), right, () => keepOptions(l, left, (option) => !isNullish(option)));
  const keepsLeft = operator === "||";
  const decided = (): Value => {
    if (left.kind === "scalar" && left.type === "boolean") return known(keepsLeft);
    return keepOptions(l, left, (option) =>
      option.kind === "known"
        ? Boolean(option.value) === keepsLeft
        : option.kind === "scalar" || option.kind === "host" || keepsLeft,
    );
  };
  return keepsLeft ? l.branch(truthy(l, left), decided, right) : l.branch(truthy(l, left), right, decided);
}

function assign(l: Lowering, node: ast.AssignmentExpression): Value {
  const { left, right } = node;
  const operator = node.operator.slice(0, -1);
  if (left.type === "ArrayPattern" || left.type === "ObjectPattern") {
    const value = evaluate(l, right);
    l.bind(left, value, false);
    return value;
  }
  const target = referenceTo(l, left);
  const store = (value: Value): Value => (l.at(node), target.set(value), value);
  if (operator === "") return store(evaluate(l, right));
  const old = remembered(l, left, target.get);
  if (["&&", "||", "??"].includes(operator))
    return resumesIn(l, right) ? store(evaluate(l, right)) : logical(l, operator, old, () => store(evaluate(l, right)));
  const operand = evaluate(l, right, isBitwise(operator));
  l.at(node);
  return store(binary(l, operator, old, operand));
}

function update(l: Lowering, node: ast.UpdateExpression): Value {
  const target = referenceTo(l, node.argument);
  const old = l.each(target.get(), (option) => l.toNumeric(option));
  l.at(node);
  const value = l.each(old, (option) => binary(l, node.operator[0]!, option, known(scalarTypeOf(option) === "bigint" ? 1n : 1)));
  target.set(value);
  return node.prefix ? value : old;
}

function unaryExpression(l: Lowering, node: ast.UnaryExpression): Value {
  const { operator, argument } = node;
  if (operator === "delete")
    return l.refuse(
      "delete does not compile to hardware",
      "Set the property to undefined instead, and test its value rather than its presence.",
    );
  const operand =
    operator === "typeof" && argument.type === "Identifier"
      ? declared(l, argument.name, lookUp(l, argument.name) ?? UNDEFINED)
      : evaluate(l, argument, operator === "~");
  l.at(node);
  return operator === "!" && operand.kind === "scalar"
    ? scalar("boolean", l.graph.is(operand.node, 0))
    : unary(l, operator, operand);
}

/** `earlier` holds the entries that came before `properties`. */
function objectLiteral(
  l: Lowering,
  { properties }: Pick<ast.ObjectExpression, "properties">,
  earlier: readonly [string, Value][] = [],
): Value {
  const entries = [...earlier];
  for (const [position, entry] of properties.entries()) {
    if (entry.type === "SpreadElement") {
      const source = evaluate(l, entry.argument);
      // The options may have different keys, and splitting the paths drops those that an earlier test has ruled out.
      if (source.kind === "choice" && source.options.some((option) => !isLiveObject(option))) {
        const later = { properties: properties.slice(position + 1) };
        const upTo = (option: Value): [string, Value][] => [...entries, ...copiedEntries(l, option)];
        if (!l.frame!.activation || !later.properties.some(containsYield))
          return l.each(source, (option) => objectLiteral(l, later, upTo(option)));
        // A thread resumes at a yield on one path only.
        return l.each(objectLiteral(l, later), (rest) =>
          l.each(source, (option) => objectLiteral(l, { properties: [] }, [...upTo(option), ...copiedEntries(l, rest)])),
        );
      }
      entries.push(...copiedEntries(l, source));
      continue;
    }
    const key = keyOf(l, entry.key, entry.computed);
    const isPlain = isKnownPrimitive(key) && typeof key.value !== "symbol" && key.value !== "__proto__" && entry.kind === "init";
    if (!isPlain)
      return l.refuse("An object that a process makes needs fixed keys and no accessors", "Use a class, or an array.");
    entries.push([String(key.value), evaluate(l, entry.value)]);
  }
  const object = newObject();
  for (const [key, value] of entries) {
    const overridden = object.properties.get(key);
    if (overridden && mayLack(l, object, key)) l.block.model.lateAdditions(key).makeMutable();
    const isMissing = test(l, value, (option) => option === HOLE);
    const present = (): Value => keepOptions(l, value, (option) => option !== HOLE);
    define(object, key, overridden ? either(l.graph, isMissing, l.read(overridden), present()) : value);
  }
  return object;
}
