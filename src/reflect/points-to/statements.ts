// Statements, for the analysis. Their order and their conditions do not matter: every part is taken to run.
import type * as ast from "acorn";
import { isSloppy } from "../strictness.js";
import { boundNames, isFunctionNode, walk } from "../syntax.js";
import type { FunctionNode } from "../syntax.js";
import { UNNAMED } from "./activation.js";
import type { Activation } from "./activation.js";
import { assign, awaited, evaluate, keysIn, makeFunction } from "./expressions.js";
import { AbstractObject, ELEMENTS } from "./objects.js";

export function runFunction(a: Activation): void {
  const { node } = a.closure;
  if (node.type === "ClassExpression") a.ops.classes.runConstructor(a, node);
  else runBody(a, node);
}

interface Hoisted {
  readonly names: readonly string[];
  /** The functions that it declares, in blocks too. */
  readonly functions: readonly string[];
  readonly usesArguments: boolean;
}

const hoistedCache = new WeakMap<ast.Node, Hoisted>();

function hoistedIn(body: ast.AnyNode, whole: ast.AnyNode): Hoisted {
  if (hoistedCache.has(body)) return hoistedCache.get(body)!;
  const names: string[] = [];
  const functions: string[] = [];
  let usesArguments = false;
  walk(body, (node) => {
    if (node.type === "FunctionDeclaration") functions.push(node.id!.name);
    if (node.type === "VariableDeclaration" && node.kind === "var")
      names.push(...node.declarations.flatMap(({ id }) => boundNames(id)));
    return node === body || !(isFunctionNode(node) || node.type === "StaticBlock");
  });
  walk(whole, (node) => void (usesArguments ||= node.type === "Identifier" && node.name === "arguments"));
  hoistedCache.set(body, { names, functions, usesArguments });
  return hoistedCache.get(body)!;
}

export function runBody(a: Activation, node: FunctionNode): void {
  const { ops, scope, args } = a;
  const site = a.siteOf(node);
  const { names, functions, usesArguments } = hoistedIn(node.body, node);
  if (node.type === "FunctionExpression" && node.id && a.closure.scope) scope.variables.set(node.id.name, a.callee);
  if (node.type !== "ArrowFunctionExpression") {
    // A class has given its constructor one.
    if (node === a.closure.node) scope.variables.set("this", ops.solver.union(a.self, ops.presets.get("this")));
    if (usesArguments) scope.variables.set("arguments", ops.array(site, ops.solver.union(...args), "arguments"));
  }
  for (const name of node.params.flatMap(boundNames)) a.declare(name);
  node.params.forEach((parameter, i) => {
    if (parameter.type === "RestElement") assign(a, parameter.argument, ops.array(a.siteOf(parameter), args[i]));
    else assign(a, parameter, args[i]);
  });
  if (node.body.type !== "BlockStatement") return ops.solver.flow(evaluate(a, node.body), a.returned);
  for (const name of names) a.declare(name);
  if ((usesArguments || functions.length > 0) && isSloppy(a.closure)) linkSloppily(a, node, functions);
  return runBlock(a, node.body.body);
}

/** Outside strict mode, a parameter and its element of `arguments` are one variable, and a function outlives its block. */
function linkSloppily(a: Activation, node: FunctionNode, functions: readonly string[]): void {
  const { heap } = a.ops;
  const { variables } = a.scope;
  const list = variables.get("arguments");
  if (list instanceof AbstractObject)
    for (const name of node.params.flatMap(boundNames)) {
      heap.put(list, ELEMENTS, variables.get(name));
      a.write(name, heap.stored(list, ELEMENTS), node);
    }
  for (const name of functions) {
    for (const each of [name, hoisted(name)]) a.declare(each);
    a.write(name, variables.get(hoisted(name)), node);
  }
}

/** The variable through which a function leaves its block. No identifier can have this name. */
const hoisted = (name: string): string => ` function ${name}`;

export function runStaticBlock(a: Activation, node: ast.StaticBlock): void {
  for (const name of hoistedIn(node, node).names) a.declare(name);
  runBlock(a, node.body);
}

function declareLexical(a: Activation, statement: ast.AnyNode | null | undefined): void {
  if (statement?.type === "FunctionDeclaration" || statement?.type === "ClassDeclaration") a.declare(statement.id!.name);
  if (statement?.type !== "VariableDeclaration" || statement.kind === "var") return;
  for (const name of statement.declarations.flatMap(({ id }) => boundNames(id))) a.declare(name);
}

function runBlock(a: Activation, statements: readonly ast.Statement[]): void {
  a.inBlock(() => {
    for (const statement of statements) declareLexical(a, statement);
    for (const statement of statements) run(a, statement);
  });
}

function run(a: Activation, node: ast.AnyNode | null | undefined): void {
  if (!node) return;
  const { ops } = a;
  const { solver } = ops;
  switch (node.type) {
    case "ExpressionStatement":
      return void evaluate(a, node.expression);
    case "BlockStatement":
      return runBlock(a, node.body);
    case "VariableDeclaration":
      for (const { id, init } of node.declarations) {
        const values = init ? evaluate(a, init) : undefined;
        assign(a, id, values);
        if (node.kind.endsWith("using")) ops.method(values, Symbol.dispose, a.siteOf(id));
      }
      return;
    case "FunctionDeclaration": {
      const [{ name }, fn] = [node.id!, makeFunction(a, node)];
      if (a.scope.ownerOf(hoisted(name))) a.write(hoisted(name), fn, node);
      return a.write(name, fn, node);
    }
    case "ClassDeclaration":
      return a.write(node.id!.name, a.ops.classes.makeClass(a, node as ast.ClassDeclaration), node);
    case "ReturnStatement":
      return solver.flow(node.argument ? evaluate(a, node.argument) : undefined, a.returned);
    case "ThrowStatement":
      return solver.flow(evaluate(a, node.argument), ops.thrown);
    case "IfStatement": {
      // A chain of `else if` may be longer than the stack is deep.
      let rest: ast.Statement | null | undefined = node;
      for (; rest?.type === "IfStatement"; rest = rest.alternate) for (const part of [rest.test, rest.consequent]) run(a, part);
      return run(a, rest);
    }
    case "WhileStatement":
    case "DoWhileStatement":
      return [node.test, node.body].forEach((part) => run(a, part));
    case "ForStatement":
      return a.inBlock(() => {
        declareLexical(a, node.init);
        for (const part of [node.init, node.test, node.update, node.body]) run(a, part);
      });
    case "ForInStatement":
    case "ForOfStatement":
      return a.inBlock(() => runIteration(a, node));
    case "SwitchStatement": {
      const discriminant = evaluate(a, node.discriminant);
      return a.inBlock(() => {
        const body = node.cases.flatMap(({ consequent }) => consequent);
        for (const statement of body) declareLexical(a, statement);
        for (const { test } of node.cases) if (test) ops.compare(discriminant, evaluate(a, test), a.siteOf(test));
        for (const statement of body) run(a, statement);
      });
    }
    case "TryStatement":
      run(a, node.block);
      a.inBlock(() => {
        const { param, body } = node.handler ?? {};
        for (const name of boundNames(param ?? null)) a.declare(name);
        if (param) assign(a, param, solver.union(ops.thrown, ops.foreign(a.siteOf(param))));
        run(a, body);
      });
      return run(a, node.finalizer);
    case "LabeledStatement":
      return run(a, node.body);
    case "WithStatement":
      ops.expose(evaluate(a, node.object), a.siteOf(node));
      a.exposeScope(node);
      return run(a, node.body);
    case "BreakStatement":
    case "ContinueStatement":
    case "EmptyStatement":
    case "DebuggerStatement":
      return;
    default:
      return void evaluate(a, node as ast.Expression);
  }
}

function runIteration(a: Activation, node: ast.ForInStatement | ast.ForOfStatement): void {
  const { ops } = a;
  const { left, right } = node;
  declareLexical(a, left);
  const site = a.siteOf(right);
  const source = ops.solver.union(evaluate(a, right), ops.presets.get(UNNAMED));
  let items = node.type === "ForInStatement" ? keysIn(ops, source, site) : ops.iterate(source, site);
  if (node.type === "ForOfStatement" && node.await) {
    const steps = awaited(ops, ops.method(ops.method(source, Symbol.asyncIterator, site), "next", site), site);
    items = awaited(ops, ops.load(steps, "value", site, items), site);
  }
  assign(a, left.type === "VariableDeclaration" ? left.declarations[0]!.id : left, items);
  run(a, node.body);
}
