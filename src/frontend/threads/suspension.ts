// What the text of a generator says about its yields: what lies around each, and what must survive it.
import type * as ast from "acorn";
import { addTo } from "../../reflect/collections.js";
import { mentionsOf } from "../../reflect/mentions.js";
import { boundNames, isFunctionNode, isVariable, walk } from "../../reflect/syntax.js";
import type { FunctionNode } from "../../reflect/syntax.js";
import type { Lowering } from "../lowering.js";
import { encloses } from "../syntax/scope.js";

const yieldCache = new WeakMap<ast.Node, boolean>();

/** Not counting those of nested functions. */
export function containsYield(root: ast.AnyNode): boolean {
  if (!yieldCache.has(root)) {
    let found = false;
    walk(root, (node) => !(found ||= node.type === "YieldExpression") && !isFunctionNode(node));
    yieldCache.set(root, found);
  }
  return yieldCache.get(root)!;
}

const isLoop = ({ type }: ast.AnyNode): boolean => /^(For|ForOf|ForIn|While|DoWhile)Statement$/.test(type);

/** A pattern stands before the value that it takes apart, but is evaluated after it. */
const destructures = (node: ast.AnyNode): boolean =>
  (node.type === "AssignmentExpression" ? node.left : node.type === "VariableDeclarator" ? node.id : node).type.endsWith(
    "Pattern",
  );

export class GeneratorFacts {
  /** Parts of expressions that are evaluated before a `yield` and used after it, each with the yields that it waits out. */
  readonly pendingOperands = new Map<ast.Node, ast.Node[]>();
  /** Those that are spread or made into text. That happens before the yield, so what waits is a copy, even of a constant. */
  readonly copiedOperands = new Map<ast.Node, ast.Node[]>();
  /** The methods that are looked up before a yield in their arguments. */
  readonly pendingMethods = new Map<ast.Node, ast.Node[]>();
  private readonly parents = new Map<ast.AnyNode, ast.AnyNode | undefined>();
  private readonly lastUses = new Map<string, number[]>();
  private readonly capturedNames = new Set<string>();

  constructor(fn: FunctionNode) {
    const yields: ast.AnyNode[] = [];
    walk(fn.body, (node, parent) => {
      this.parents.set(node, parent);
      if (node.type === "YieldExpression") yields.push(node);
      if (isFunctionNode(node)) walk(node, (inner, outer) => void this.capturedNames.add(nameOf(inner, outer) ?? ""));
      const name = nameOf(node, parent);
      if (name) addTo(this.lastUses, name, node.start);
      return !isFunctionNode(node);
    });
    for (const point of yields) {
      for (
        let outer = this.parents.get(point);
        outer && !/Statement$|Declarat/.test(outer.type);
        outer = this.parents.get(outer)
      ) {
        if (outer.type === "CallExpression" && outer.callee.type === "MemberExpression" && outer.callee.end <= point.start)
          addTo(this.pendingMethods, outer.callee, point);
        for (const operand of operandsOf(outer).filter(({ end }) => end <= point.start)) {
          if (this.conversionOf(operand)) addTo(this.copiedOperands, operand, point);
          // A constant is read again after the yield. Saving it too would keep its object in two places.
          const constant = this.constantName(operand as ast.AnyNode, fn);
          if (constant) this.lastUses.get(constant)!.push(point.start);
          else addTo(this.pendingOperands, operand, point);
        }
      }
    }
  }

  conversionOf(operand: ast.Node): "elements" | "entries" | "text" | undefined {
    const parent = this.parents.get(operand as ast.AnyNode);
    if (parent?.type !== "SpreadElement") return parent?.type === "TemplateLiteral" ? "text" : undefined;
    return this.parents.get(parent)!.type === "ObjectExpression" ? "entries" : "elements";
  }

  private constantName(operand: ast.AnyNode, fn: FunctionNode): string | undefined {
    if (operand.type !== "Identifier" || mentionsOf(fn).assignedVariables.has(operand.name)) return undefined;
    const declares = (statement: ast.Statement): boolean =>
      statement.type === "VariableDeclaration" && statement.declarations.some(({ id }) => boundNames(id).includes(operand.name));
    for (let outer = this.parents.get(operand); outer; outer = this.parents.get(outer)) {
      if (outer.type === "BlockStatement" && outer.body.some(declares)) return operand.name;
    }
    return undefined;
  }

  /** Whether a variable of `scope` may be used after the thread resumes at `point`. */
  isNeededAfter(point: ast.AnyNode, name: string, scope: ast.Node): boolean {
    const operand = pendingOperandAt(name);
    if (operand) return [...this.pendingOperands].some(([node, points]) => pendingName(node) === name && points.includes(point));
    if (name.startsWith("#") || this.capturedNames.has(name)) return true;
    let from = point.start;
    for (let outer = this.parents.get(point); outer && encloses(scope, outer); outer = this.parents.get(outer))
      if (isLoop(outer) || destructures(outer)) from = outer.start;
    return this.lastUses.get(name)?.some((start) => start >= from) ?? false;
  }
}

/** The name of the variable that holds a pending operand. No identifier looks like it. */
export const pendingName = ({ start, end }: ast.Node): string => `pending ${start} ${end}`;
const pendingOperandAt = (name: string): boolean => name.startsWith("pending ");

function nameOf(node: ast.AnyNode, parent: ast.AnyNode | undefined): string | undefined {
  if (node.type === "ThisExpression" || node.type === "Super") return "this";
  return node.type === "Identifier" && isVariable(node, parent) ? node.name : undefined;
}

/** What an expression evaluates and holds on to while it evaluates the rest. */
function operandsOf(node: ast.AnyNode): ast.Node[] {
  const partsOf = (target: ast.AnyNode): ast.Node[] => {
    if (target.type !== "MemberExpression") return [];
    return [target.object, ...(target.computed ? [target.property] : [])].filter(({ type }) => type !== "Super");
  };
  const unspread = (items: readonly (ast.AnyNode | null)[]): ast.Node[] =>
    items.flatMap((item) => (item?.type === "SpreadElement" ? item.argument : (item ?? [])));
  switch (node.type) {
    case "BinaryExpression":
      return [node.left];
    case "MemberExpression":
      return partsOf(node);
    case "AssignmentExpression":
      return [...partsOf(node.left), ...(node.operator === "=" ? [] : [node.left])];
    case "CallExpression":
    case "NewExpression":
      return [
        ...(node.type === "CallExpression" && node.callee.type === "MemberExpression" ? partsOf(node.callee) : [node.callee]),
        ...unspread(node.arguments),
      ];
    case "ArrayExpression":
      return unspread(node.elements);
    case "TemplateLiteral":
      return node.expressions;
    case "ObjectExpression":
      return node.properties.flatMap((entry) =>
        entry.type === "Property" ? [...(entry.computed ? [entry.key] : []), entry.value] : entry.argument,
      );
    default:
      return [];
  }
}

const factCache = new WeakMap<FunctionNode, GeneratorFacts>();

export function generatorFacts(fn: FunctionNode): GeneratorFacts {
  if (!factCache.has(fn)) factCache.set(fn, new GeneratorFacts(fn));
  return factCache.get(fn)!;
}

/** Whether a thread is resuming at a `yield` inside this node. */
export function resumesIn(l: Lowering, node: ast.Node | null | undefined): boolean {
  return !!node && l.sought !== undefined && encloses(node, l.sought);
}
