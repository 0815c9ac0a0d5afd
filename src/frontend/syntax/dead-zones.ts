// Variables that code can reach before they are declared, or that it must not reach at all.
import type * as ast from "acorn";
import { boundNames, isFunctionNode, isVariable, walk } from "../../reflect/syntax.js";
import type { FunctionNode } from "../../reflect/syntax.js";
import type { Lowering } from "../lowering.js";
import { containsYield } from "../threads/suspension.js";
import { keepOptions } from "../values/choose.js";
import { test } from "../values/comparisons.js";
import { isFixed, known, optionsOf } from "../values/values.js";
import type { Value } from "../values/values.js";
import { Scope, declarationsOf, factsOf } from "./scope.js";
import { lookUp } from "./variables.js";

/** A jump to a later clause of a `switch` passes over a declaration on some paths only, as an `if` may over `super()`. */
export const UNDECLARED = known(Symbol("undeclared"));

export function markUndeclared(l: Lowering, node: ast.SwitchStatement): void {
  const { lexical } = declarationsOf(node, () => node.cases.flatMap(({ consequent }) => consequent));
  for (const { name } of lexical) l.write(l.scope!.variables.get(name)!, UNDECLARED);
}

/** In `for (const x of x)`, the second `x` is the loop's own variable, which has no value yet. */
export function evaluateSubject(l: Lowering, { left, right }: ast.ForOfStatement | ast.ForInStatement): Value {
  const names = left.type === "VariableDeclaration" && left.kind !== "var" ? boundNames(left.declarations[0]!.id) : [];
  const scope = new Scope(l.scope, right);
  walk(right, (node) => {
    if (node.type === "Identifier" && names.includes(node.name)) scope.declare(node.name).initial = UNDECLARED;
    return true;
  });
  // A scope of its own would keep a thread from holding the functions that are made in it.
  if (scope.variables.size === 0 || containsYield(right)) return l.evaluate(right);
  return l.within(scope, () => l.evaluate(right));
}

export const isUndeclared = (value: Value): boolean => isFixed(value) && value.value === UNDECLARED.value;

/** The value of a variable, on the paths where it has been declared. */
export function declared(l: Lowering, name: string, value: Value): Value {
  if (!optionsOf(value).some(isUndeclared)) return value;
  const message = `ReferenceError: Cannot access '${name}' before initialization`;
  if (value.kind !== "choice") l.fail(message);
  l.guard(test(l, value, isUndeclared), message);
  return keepOptions(l, value, (option) => !isUndeclared(option));
}

export function requireAssignable(l: Lowering, name: string): void {
  const scope = l.scope?.ownerOf(name);
  if (!scope) return;
  const value = declared(l, name, l.read(scope.variables.get(name)!));
  // A thread drops the variables that it will not read again.
  if (value.kind === "absent" && !scope.lasting) l.refuseValue(value, "");
}

/** Whether code may use a variable of this name from outside it. Only what its functions declare at their top is set aside. */
function usesOuter(root: ast.AnyNode, name: string): boolean {
  let found = false;
  walk(root, (node, parent) => {
    found ||= node.type === "Identifier" && node.name === name && isVariable(node, parent);
    if (!isFunctionNode(node)) return true;
    const hasSimpleParameters = node.params.every(({ type }) => type === "Identifier");
    return !factsOf(node).parameters.includes(name) && !(hasSimpleParameters && namesInBody(node).includes(name));
  });
  return found;
}

function namesInBody(fn: FunctionNode): string[] {
  const { body } = fn;
  if (body.type !== "BlockStatement") return [];
  const { lexical, functions } = declarationsOf(body, () => body.body);
  return [...factsOf(fn).vars, ...lexical.map(({ name }) => name), ...functions.map(({ id }) => id.name)];
}

/** Parameters and the body share one scope here, so a closure in a default would see the body's variable. */
export function requireSeparateNames(l: Lowering, fn: FunctionNode): void {
  for (const parameter of fn.params.filter(({ type }) => type !== "Identifier")) {
    walk(parameter, (node) => {
      if (!isFunctionNode(node)) return true;
      const clash = namesInBody(fn).find((name) => usesOuter(node, name));
      if (clash) l.refuse(`A function in a default uses ${clash}, which the body declares again`, "Rename one of them.");
      return false;
    });
  }
}

export function readVariable(l: Lowering, name: string): Value {
  return declared(l, name, lookUp(l, name) ?? l.fail(`ReferenceError: ${name} is not defined`));
}
