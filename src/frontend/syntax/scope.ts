import type * as ast from "acorn";
import { boundNames, isFunctionNode, walk } from "../../reflect/syntax.js";
import type { FunctionNode } from "../../reflect/syntax.js";
import { Cell } from "../paths/store.js";
import type { Closure } from "../values/values.js";

export class Scope {
  readonly variables = new Map<string, Cell>();
  readonly constants = new Set<string>();
  /**
   * Set on a thread's scopes that contain a `yield`. They are made once and reused on every entry, as a state
   * machine's registers are, so that a later cycle can resume inside them.
   */
  lasting: { readonly inner: Map<ast.Node, Scope>; readonly closures: Map<ast.Node, Closure> } | undefined;

  constructor(
    readonly parent: Scope | undefined,
    readonly node: ast.Node,
  ) {}

  declare(name: string): Cell {
    let cell = this.variables.get(name);
    if (!cell) this.variables.set(name, (cell = new Cell(name)));
    return cell;
  }

  /** The nearest scope that declares the name. */
  ownerOf(name: string): Scope | undefined {
    if (this.variables.has(name)) return this;
    let scope = this.parent;
    while (scope && !scope.variables.has(name)) scope = scope.parent;
    return scope;
  }
}

export interface Declarations {
  readonly lexical: { readonly name: string; readonly constant: boolean }[];
  readonly functions: ast.FunctionDeclaration[];
}

const declarationCache = new WeakMap<ast.Node, Declarations>();

/** What the statements directly inside `owner` declare, apart from `var`s. */
export function declarationsOf(owner: ast.Node, statements: () => readonly ast.AnyNode[]): Declarations {
  let found = declarationCache.get(owner);
  if (found) return found;
  declarationCache.set(owner, (found = { lexical: [], functions: [] }));
  for (const statement of statements()) {
    if (statement.type === "FunctionDeclaration") found.functions.push(statement as ast.FunctionDeclaration);
    if (statement.type !== "VariableDeclaration" || statement.kind === "var") continue;
    for (const name of statement.declarations.flatMap(({ id }) => boundNames(id)))
      found.lexical.push({ name, constant: statement.kind === "const" });
  }
  return found;
}

export interface FunctionFacts {
  readonly parameters: readonly string[];
  readonly vars: readonly string[];
  usesArguments: boolean;
}

const factCache = new WeakMap<ast.Node, FunctionFacts>();

export function factsOf(fn: FunctionNode): FunctionFacts {
  const cached = factCache.get(fn);
  if (cached) return cached;
  const vars: string[] = [];
  const facts: FunctionFacts = { parameters: fn.params.flatMap(boundNames), vars, usesArguments: false };
  walk(fn.body, (node) => {
    if (node.type === "VariableDeclaration" && node.kind === "var")
      vars.push(...node.declarations.flatMap(({ id }) => boundNames(id)));
    return !isFunctionNode(node);
  });
  walk(fn, (node) => void (facts.usesArguments ||= node.type === "Identifier" && node.name === "arguments"));
  factCache.set(fn, facts);
  return facts;
}

const closureCache = new WeakMap<ast.Node, boolean>();

export function createsClosures(root: ast.AnyNode): boolean {
  if (!closureCache.has(root)) {
    let found = false;
    walk(root, (node) => !(found ||= isFunctionNode(node)));
    closureCache.set(root, found);
  }
  return closureCache.get(root)!;
}

export const encloses = (outer: ast.Node, inner: ast.Node): boolean => outer.start <= inner.start && inner.end <= outer.end;
