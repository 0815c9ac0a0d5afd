// Takes Istanbul's counters out of a function's text, so that a model under coverage compiles to the same hardware.
// Vitest, Jest and nyc all add them in two forms: the statement `cov_x().s[3]++;` and the expression `(cov_x().b[0][1]++, value)`.
// Each is overwritten with spaces, so whatever is left keeps its offset, and with that its place in the source map.
import type * as ast from "acorn";
import { parseDefinition, walk } from "./syntax.js";

type Span = readonly [start: number, end: number];

/** `lookUp` gives the value of a variable that the function has captured. */
export function withoutCoverageCounters(text: string, lookUp: (name: string) => unknown): string {
  const names = new Set(text.match(/\bcov_[0-9a-z]+(?=\(\))/g));
  // The name alone could be the model's own.
  const stores = new Set([...names].filter((name) => isCounterStore(lookUp(name))));
  const parsed = stores.size > 0 ? parseDefinition(text) : undefined;
  if (!parsed) return text;

  const { node: root, shift } = parsed;
  const characters = text.split("");
  const blank = ([start, end]: Span): void => {
    for (let i = start - shift; i < end - shift; i++) if (characters[i] !== "\n") characters[i] = " ";
  };
  const throughComma = ({ start, end }: ast.Node): Span => [start, text.indexOf(",", end - shift) + shift + 1];
  const isCounter = (node: ast.Expression): boolean => node.type === "UpdateExpression" && isInStore(node.argument, stores);
  walk(root, (node) => {
    if (node.type === "ExpressionStatement" && isCounter(node.expression)) blank([node.start, node.end]);
    if (node.type !== "SequenceExpression") return;
    node.expressions.slice(0, -1).filter(isCounter).map(throughComma).forEach(blank);
    // With `reportLogic`, an operand of && or || passes through the store: `(cov_x().temp = operand, …, cov_x().temp)`.
    const [first] = node.expressions;
    if (first?.type === "AssignmentExpression" && isInStore(first.left, stores)) {
      blank([first.start, text.indexOf("=", first.left.end - shift) + shift + 1]);
      blank([first.end, node.end]);
    }
  });
  return characters.join("");
}

function isCounterStore(value: unknown): boolean {
  return typeof value === "function" && /\breturn actualCoverage\b/.test(Function.prototype.toString.call(value));
}

function isInStore(node: ast.AnyNode, stores: ReadonlySet<string>): boolean {
  if (node.type === "MemberExpression") return isInStore(node.object, stores);
  return node.type === "CallExpression" && node.callee.type === "Identifier" && stores.has(node.callee.name);
}
