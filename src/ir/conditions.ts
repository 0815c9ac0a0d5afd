import { isBoolean } from "./graph.js";
import { constantOf } from "./program.js";
import type { Condition, Node } from "./program.js";

/** Conditions can be as long as the program. Looking at only the innermost parts keeps the work linear. */
const MOST_LITERALS = 48;

/** Booleans whose values follow from `condition` being `truth`. */
export const literalsOf = (condition: Node, truth: boolean = true): Map<Node, boolean> => literalsUnder([[condition, truth]]);

/** The same for several conditions, outermost first. */
export function literalsUnder(conditions: readonly Condition[]): Map<Node, boolean> {
  const literals = new Map<Node, boolean>();
  const pending = conditions.slice();
  for (let next = pending.pop(); next && literals.size < MOST_LITERALS; next = pending.pop()) {
    const [node, value] = next;
    if (literals.has(node)) continue;
    literals.set(node, value);
    if (node.op === "not") pending.push([node.operands[0]!, !value]);
    else if (node.op === (value ? "and" : "or") && node.operands.every(isBoolean))
      for (const operand of node.operands) pending.push([operand, value]);
  }
  return literals;
}

/** The value of `condition`, if the literals settle it at a glance. */
export function decide(literals: ReadonlyMap<Node, boolean>, condition: Node): boolean | undefined {
  if (condition.op === "not") return negation(decide(literals, condition.operands[0]!));
  const known = literals.get(condition);
  if (known !== undefined || !testsConstant(condition)) return known;
  for (const [other, value] of literals)
    if (value && testsConstant(other) && other.operands[0] === condition.operands[0]) return false;
  return undefined;
}

/** Whether two conditions plainly never hold together. */
export function areExclusive(a: ReadonlyMap<Node, boolean>, b: ReadonlyMap<Node, boolean>): boolean {
  for (const [node, value] of b) if (decide(a, node) === !value) return true;
  return false;
}

const negation = (value: boolean | undefined): boolean | undefined => (value === undefined ? undefined : !value);
const testsConstant = (node: Node): boolean => node.op === "eq" && constantOf(node.operands[1]!) !== undefined;
