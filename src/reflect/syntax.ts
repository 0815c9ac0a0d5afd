import { Parser } from "acorn";
import type * as ast from "acorn";

export type FunctionNode =
  ast.FunctionExpression | ast.FunctionDeclaration | ast.AnonymousFunctionDeclaration | ast.ArrowFunctionExpression;
export type Definition = FunctionNode | ast.ClassExpression;

interface OperatorParser {
  parseExprOp(...args: unknown[]): unknown;
}

/** Acorn parses `a + b + c + …` by a tail call per operator, which a long chain overflows. This loops instead. */
const LoopingParser = Parser.extend((Base) => {
  const parseOperator = (Base.prototype as unknown as OperatorParser).parseExprOp;
  return class extends Base {
    private active: { start: unknown; tail?: unknown[] } | undefined;

    parseExprOp(...args: unknown[]): unknown {
      const outer = this.active;
      if (outer && outer.start === args[1] && (args[0] as ast.Node).start >= (outer.start as number))
        return void (outer.tail = args);
      const call: { start: unknown; tail?: unknown[] | undefined } = { start: args[1], tail: args };
      let result: unknown;
      for (this.active = call as typeof outer; call.tail;) {
        const next = call.tail;
        call.tail = undefined;
        result = parseOperator.apply(this, next);
      }
      this.active = outer;
      return result;
    }
  } as typeof Parser;
});

const OPTIONS: ast.Options = {
  ecmaVersion: "latest",
  allowSuperOutsideMethod: true,
  allowImportExportEverywhere: true,
  checkPrivateFields: false,
};

/** What `fn.toString()` gives may be an expression, a method, or a private method. */
const SURROUNDINGS = [
  ["(", "\n)"],
  ["({", "\n})"],
  ["(class {", "\n})"],
] as const;

/** Offsets in the tree are `shift` more than those in `text`. Undefined for native code. */
export function parseDefinition(text: string): { node: Definition; shift: number } | undefined {
  for (const [before, after] of SURROUNDINGS) {
    try {
      const parsed = LoopingParser.parseExpressionAt(before + text + after, 0, OPTIONS);
      if (before === "(") return { node: parsed as Definition, shift: before.length };
      const member = parsed.type === "ObjectExpression" ? parsed.properties[0] : (parsed as ast.ClassExpression).body.body[0];
      return { node: (member as ast.MethodDefinition).value, shift: before.length };
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
    }
  }
  return undefined;
}

/** The whole of a file that is not an ES module. Undefined if it cannot be parsed. */
export function parseScript(text: string): ast.Program | undefined {
  try {
    return LoopingParser.parse(text, { ...OPTIONS, allowReturnOutsideFunction: true });
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    return undefined;
  }
}

export function isFunctionNode(node: ast.AnyNode): node is FunctionNode {
  return node.type === "FunctionExpression" || node.type === "FunctionDeclaration" || node.type === "ArrowFunctionExpression";
}

/** Visits `root` and all beneath it, without recursion. Returning false skips a node's children. */
export function walk(root: ast.AnyNode, visit: (node: ast.AnyNode, parent: ast.AnyNode | undefined) => boolean | void): void {
  const pending: [ast.AnyNode, ast.AnyNode | undefined][] = [[root, undefined]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [node, parent] = next;
    if (visit(node, parent) === false) continue;
    for (const member of Object.values(node).reverse() as unknown[]) {
      if (typeof member !== "object") continue;
      for (const child of (Array.isArray(member) ? member.toReversed() : [member]) as (ast.AnyNode | null)[]) {
        if (typeof child?.type === "string") pending.push([child, node]);
      }
    }
  }
}

const thisUsers = new WeakMap<Definition, boolean>();

export function usesThis(definition: Definition): boolean {
  let found = thisUsers.get(definition);
  if (found !== undefined) return found;
  found = false;
  walk(definition, ({ type }) => !(found ||= type === "ThisExpression" || type === "Super"));
  thisUsers.set(definition, found);
  return found;
}

/** What a pattern assigns to: identifiers and, in assignments, members. */
export function patternTargets(pattern: ast.Pattern | null): (ast.Identifier | ast.MemberExpression)[] {
  switch (pattern?.type) {
    case undefined:
      return [];
    case "ArrayPattern":
      return pattern.elements.flatMap(patternTargets);
    case "ObjectPattern":
      return pattern.properties.flatMap((entry) => patternTargets(entry.type === "Property" ? entry.value : entry));
    case "AssignmentPattern":
      return patternTargets(pattern.left);
    case "RestElement":
      return patternTargets(pattern.argument);
    default:
      return [pattern!];
  }
}

export function boundNames(pattern: ast.Pattern | null): string[] {
  return patternTargets(pattern).flatMap((target) => (target.type === "Identifier" ? target.name : []));
}

/** The name in `a.b`, `a.#b` or `a["b"]`, and likewise for the key of a property. */
export function staticKey(key: ast.Expression | ast.PrivateIdentifier, computed: boolean): string | undefined {
  if (key.type === "PrivateIdentifier") return `#${key.name}`;
  if (key.type === "Identifier" && !computed) return key.name;
  return key.type === "Literal" ? String(key.value) : undefined;
}

/** Whether an identifier stands for a variable, rather than a property or a label. */
export function isVariable(node: ast.Identifier, parent: ast.AnyNode | undefined): boolean {
  switch (parent?.type) {
    case "MemberExpression":
      return parent.object === node || parent.computed;
    case "Property":
    case "PropertyDefinition":
    case "MethodDefinition":
      return parent.value === node || parent.computed;
    case "LabeledStatement":
    case "BreakStatement":
    case "ContinueStatement":
    case "MetaProperty":
      return false;
    default:
      return true;
  }
}
