// The parts of an expression that a thread has evaluated when it reaches a `yield` in that expression.
import type * as ast from "acorn";
import { copiedEntries } from "../heap/listing.js";
import { define, newArray, newObject } from "../heap/temporaries.js";
import type { Lowering } from "../lowering.js";
import type { Cell } from "../paths/store.js";
import { spreadInto } from "../syntax/iteration.js";
import { UNDEFINED, isNullish, isObjectValue, optionsOf } from "../values/values.js";
import type { Value } from "../values/values.js";
import { generatorFacts, pendingName } from "./suspension.js";
import type { GeneratorFacts } from "./suspension.js";
import type { Suspension } from "./threads.js";

function copyOf(l: Lowering, value: Value, conversion: ReturnType<GeneratorFacts["conversionOf"]>): Value {
  if (conversion === "text") return l.printable(value);
  return l.each(value, (option) => {
    if (!isObjectValue(option)) return option;
    const copy = conversion === "elements" ? newArray(l, []) : newObject();
    if (conversion === "elements") spreadInto(l, copy, option);
    else for (const [key, entry] of copiedEntries(l, option)) define(copy, key, entry);
    return copy;
  });
}

/**
 * What hardware keeps over a yield beyond what a checkpoint holds: methods, and copies of constants. One that is undefined
 * is evaluated again.
 */
export function extrasAt(chain: readonly Suspension[]): Cell[] {
  return chain.flatMap(({ activation, node: point }) => {
    const { copiedOperands, pendingMethods, pendingOperands } = generatorFacts(activation.callee.node);
    return [...copiedOperands, ...pendingMethods]
      .filter(([node, points]) => points.includes(point) && !pendingOperands.has(node))
      .map(([node]) => activation.scope.declare(pendingName(node)));
  });
}

/** Evaluates an operand that may have to wait out a `yield`; on resuming, gives the value that it had. */
export function remembered(l: Lowering, node: ast.Node, compute: () => Value): Value {
  const activation = l.frame!.activation;
  if (!activation) return compute();
  const facts = generatorFacts(activation.callee.node);
  const [isPending, isCopied] = [facts.pendingOperands.has(node), facts.copiedOperands.has(node)];
  const isMethod = facts.pendingMethods.has(node);
  if (!isPending && !isCopied && !isMethod) return compute();
  const cell = activation.scope.declare(pendingName(node));
  if (l.sought && node.end <= l.sought.start) {
    const kept = l.read(cell);
    return isPending ? kept : l.each(kept, (option) => (isNullish(option) ? compute() : option));
  }
  const given = compute();
  const needsCopy = isCopied && optionsOf(given).some(isObjectValue);
  const value = needsCopy ? copyOf(l, given, facts.conversionOf(node)) : given;
  l.write(cell, isPending || isMethod || needsCopy ? value : UNDEFINED);
  return value;
}
