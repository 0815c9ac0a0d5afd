// Foresees how long a counting loop is, which spares unrolling one that is sure to be rolled.
import type * as ast from "acorn";
import { patternTargets, walk } from "../../reflect/syntax.js";
import type { Value } from "../values/values.js";

export type CountingTest = ast.BinaryExpression & { readonly left: ast.Identifier };

const countingTests = new WeakMap<ast.Node, CountingTest | undefined>();

/** The test of `for (let i = …; i < bound; i++)`, if nothing else changes `i` or a variable `bound`, or leaves the loop. */
export function countingTestOf(loop: ast.ForStatement): CountingTest | undefined {
  if (!countingTests.has(loop)) countingTests.set(loop, isCounting(loop) ? (loop.test as CountingTest) : undefined);
  return countingTests.get(loop);
}

function isCounting({ init, test, update, body }: ast.ForStatement): boolean {
  if (test?.type !== "BinaryExpression" || test.operator !== "<" || test.left.type !== "Identifier") return false;
  const counter = test.left.name;
  const isCounter = (node: ast.AnyNode): boolean => node.type === "Identifier" && node.name === counter;
  if (init?.type !== "VariableDeclaration" || init.kind !== "let" || !init.declarations.some(({ id }) => isCounter(id)))
    return false;
  if (update?.type !== "UpdateExpression" || update.operator !== "++" || !isCounter(update.argument)) return false;
  const watched = [counter, test.right.type === "Identifier" && test.right.name];
  let isPlain = true;
  for (const part of [init, test, body])
    walk(part, (node) => {
      const target = node.type === "AssignmentExpression" ? node.left : node.type === "UpdateExpression" ? node.argument : null;
      const assigns = patternTargets(target as ast.Pattern | null).some(
        (id) => id.type === "Identifier" && watched.includes(id.name),
      );
      const leaves = /^(Break|Return|Throw|Yield)/.test(node.type) || (node.type === "ContinueStatement" && !!node.label);
      return (isPlain &&= !assigns && !leaves);
    });
  return isPlain;
}

/** How many more times `counter < bound` may hold, as far as their ranges show. */
export function iterationsLeft(counter: Value, bound: Value): number {
  const extreme = (value: Value, end: "lo" | "hi"): number =>
    value.kind === "scalar"
      ? Number(value.node.range[end])
      : value.kind === "known" && typeof value.value === "number"
        ? value.value
        : NaN;
  return extreme(bound, "hi") - extreme(counter, "lo") || 0;
}
