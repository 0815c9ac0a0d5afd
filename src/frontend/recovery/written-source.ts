// A hint quotes the user's own text. The code that runs has been through a loader, which renames imports and drops types.
import { readFileSync } from "node:fs";
import { parseExpressionAt } from "acorn";
import type * as ast from "acorn";
import type { Code } from "../../reflect/reflector.js";

const LONGEST_EXPRESSION = 2000;
/** TypeScript's `x!`, which is the one piece of its syntax that is common inside an expression. */
const NON_NULL = /(?<=[\w\])])!(?!=)/g;

export interface Written<T extends ast.Expression> {
  readonly node: T;
  /** The whole file. */
  readonly source: string;
  textOf(part: ast.Node): string;
}

function leftmostChild(node: ast.AnyNode): ast.AnyNode | undefined {
  switch (node.type) {
    case "BinaryExpression":
    case "LogicalExpression":
      return node.left;
    case "CallExpression":
      return node.callee;
    case "MemberExpression":
      return node.object;
    case "ConditionalExpression":
      return node.test;
    case "SequenceExpression":
      return node.expressions[0];
    default:
      return undefined;
  }
}

/** The node, and then each part of it that starts where it does. */
function spineOf(node: ast.AnyNode): ast.AnyNode[] {
  const spine = [node];
  for (let child = leftmostChild(node); child; child = leftmostChild(child)) spine.push(child);
  return spine;
}

/** Its operators and calls, innermost first. A loader may add members, as in `import_fs.existsSync`, but none of these. */
function outlineOf(node: ast.AnyNode): string {
  return spineOf(node)
    .flatMap((part) => ("operator" in part ? part.operator : part.type === "CallExpression" ? `(${part.arguments.length})` : []))
    .join();
}

function parseStart(text: string): ast.Expression | undefined {
  try {
    return parseExpressionAt(text.replace(NON_NULL, " "), 0, { ecmaVersion: "latest", checkPrivateFields: false });
  } catch {
    return undefined;
  }
}

/** The expression as it stands in its file. Undefined if there is no file, or if it is not plain JavaScript there. */
export function findWritten<T extends ast.Expression>(code: Code, node: T): Written<T> | undefined {
  const spine = spineOf(node);
  // A loader writes a call of an import as `(0, imports.name)()`.
  const alias = spine.find((part) => part.type === "SequenceExpression")?.expressions.at(-1);
  const { file, line, column } = code.positionOf(alias ?? spine.at(-1)!);
  let source: string;
  try {
    source = readFileSync(file, "utf8");
  } catch {
    return undefined;
  }
  const token = source.split("\n", line - 1).reduce((offset, row) => offset + row.length + 1, column - 1);
  // The expression may begin with brackets before its first token.
  for (let start = token; start === token || /[\s(]/.test(source[start] ?? ""); start--) {
    const text = source.slice(start, start + LONGEST_EXPRESSION);
    const parsed = parseStart(text);
    const found = parsed && spineOf(parsed).find((part) => part.type === node.type && outlineOf(part) === outlineOf(node));
    const textOf = (part: ast.Node): string => text.slice(part.start, part.end + Number(/^!(?!=)/.test(text.slice(part.end))));
    if (found) return { node: found as T, source, textOf };
  }
  return undefined;
}
