// Rewrites a generator so that it can show its locals at a yield, and can be entered again at one. While `$$s` holds
// the number of a yield, everything before that yield is skipped and each variable takes its saved value.
import type * as ast from "acorn";
import { encloses, factsOf } from "../../frontend/syntax/scope.js";
import { containsYield, generatorFacts } from "../../frontend/threads/suspension.js";
import { yieldLayout } from "../../frontend/threads/yield-layout.js";
import { boundNames, isFunctionNode, staticKey, walk } from "../../reflect/syntax.js";
import type { FunctionNode } from "../../reflect/syntax.js";

/** For each logical operator, a left operand that makes it evaluate its right one. */
const GOES_ON: Readonly<Record<string, string>> = { "&&": "true", "||": "false", "??": "null" };

const identifierOf = (key: string): string => (key.startsWith("#") ? `$$${key.slice(1)}` : key);
const restored = (key: string): string => `${identifierOf(key)} = $$s < 0 ? undefined : $$f.saved(${JSON.stringify(key)})`;
const declaring = (kind: string, keys: readonly string[]): string =>
  keys.length > 0 ? `${kind} ${keys.map(restored).join(", ")};` : "";
const lexicalNames = (statements: readonly ast.AnyNode[]): string[] =>
  statements.flatMap((node) =>
    node.type === "VariableDeclaration" && node.kind !== "var" ? node.declarations.flatMap(({ id }) => boundNames(id)) : [],
  );

/** The result is a method named `run`, which takes a `Frame` and the arguments. */
export class ThreadSource {
  /** The names of the functions that it hands the thread over to. */
  readonly callees = new Set<string>();

  constructor(
    private readonly fn: FunctionNode,
    private readonly textOf: (from: number, to: number) => string,
    private readonly refuse: (node: ast.Node, why: string) => never,
  ) {}

  method(): string {
    const { fn } = this;
    const { parameters, vars, usesArguments } = factsOf(fn);
    if (usesArguments || fn.async) this.refuse(fn, fn.async ? "it is async" : "it uses `arguments`");
    const list = fn.params.map((node) => this.text(node)).join(", ");
    if (!fn.generator) return `run($$f, $$args) { let $$t; return ((${list}) => ${this.forwardingBody()})(...$$args); }`;
    const operands = yieldLayout(fn).pending.map((_, i) => `#operand${i}`);
    const variables = declaring("var", [...new Set([...parameters, ...vars]), ...operands]);
    return `*run($$f, $$args) { let $$t, $$s = $$f.sought; ${variables} if ($$s < 0) [${list}] = $$args; ${this.block((fn.body as ast.BlockStatement).body)} }`;
  }

  private text(node: ast.Node): string {
    return this.textOf(node.start, node.end);
  }

  /** The node's text, with some of the nodes inside it replaced. */
  private splice(node: ast.Node, parts: readonly (readonly [ast.Node, string])[]): string {
    let [text, from] = ["", node.start];
    for (const [part, replacement] of parts.toSorted(([a], [b]) => a.start - b.start))
      [text, from] = [text + this.textOf(from, part.start) + replacement, part.end];
    return text + this.textOf(from, node.end);
  }

  /** For a plain function that returns a generator. */
  private forwardingBody(): string {
    const { body } = this.fn;
    if (body.type !== "BlockStatement") return `(${this.handOver(body)})`;
    const returns: [ast.Node, string][] = [];
    walk(body, (node) => {
      if (node.type === "ReturnStatement" && node.argument) returns.push([node.argument, ` (${this.handOver(node.argument)})`]);
      return !isFunctionNode(node);
    });
    return this.splice(body, returns);
  }

  private handOver(node: ast.Expression): string {
    if (node.type === "ConditionalExpression")
      return `${this.choice(node.test, node.consequent)} ? ${this.handOver(node.consequent)} : ${this.handOver(node.alternate)}`;
    if (node.type !== "CallExpression") return this.refuse(node, "it gets a generator from something other than a call");
    const { callee } = node;
    const named = callee.type === "SequenceExpression" ? callee.expressions.at(-1)! : callee;
    const name = named.type === "MemberExpression" ? named.property : named;
    if (name.type === "Identifier") this.callees.add(name.name);
    if (isFunctionNode(callee)) this.refuse(callee, "it runs a generator function that it makes itself");
    const args = `[${node.arguments.map((argument) => this.part(argument)).join(", ")}]`;
    if (callee.type !== "MemberExpression") return `$$f.enter(undefined, ${this.part(callee)}, ${args})`;
    const key = callee.computed ? `[${this.part(callee.property)}]` : `.${this.text(callee.property)}`;
    return callee.object.type === "Super"
      ? `$$f.enter(this, super${key}, ${args})`
      : `$$f.enter($$t = ${this.part(callee.object)}, $$t${key}, ${args})`;
  }

  /** Whether the yield that is sought lies in the node. */
  private within(node: ast.Node): string {
    const inside = this.fn.generator ? yieldLayout(this.fn).yields.flatMap((point, i) => (encloses(node, point) ? i : [])) : [];
    return inside.length > 0 ? `($$s >= ${inside[0]} && $$s <= ${inside.at(-1)})` : "false";
  }

  private runs(node: ast.Node): string {
    return this.fn.generator ? `($$s < 0 || ${this.within(node)})` : "true";
  }

  private choice(test: ast.Expression, whenTrue: ast.Node): string {
    return `(${this.runs(test)} ? ${this.part(test)} : ${this.within(whenTrue)})`;
  }

  private block(statements: readonly ast.Statement[]): string {
    return `{ ${declaring("let", lexicalNames(statements))} ${this.sequence(statements)} }`;
  }

  private sequence(statements: readonly ast.Statement[]): string {
    return statements.map((node) => `if ${this.runs(node)} { ${this.statement(node, true)} }`).join("\n");
  }

  private assignments({ declarations, kind }: ast.VariableDeclaration): string {
    if (kind.includes("using")) this.refuse(declarations[0]!, "it has a using declaration");
    const made = declarations
      .filter(({ init }) => init || kind !== "var")
      .map((declarator) => {
        if (containsYield(declarator.id)) this.refuse(declarator, "it yields inside a pattern");
        return `${this.runs(declarator)} && (${this.text(declarator.id)} = ${declarator.init ? this.part(declarator.init) : "undefined"})`;
      });
    return `(${made.join(", ") || "0"})`;
  }

  /** `isListed`: whether it stands directly in a block whose declarations have been hoisted. */
  private statement(node: ast.Statement, isListed: boolean = false): string {
    if (node.type === "FunctionDeclaration" || node.type === "ClassDeclaration")
      this.refuse(node, "it declares a function or a class in a block that yields");
    if (node.type === "VariableDeclaration" && (isListed || containsYield(node))) return `${this.assignments(node)};`;
    if (!containsYield(node)) return `${this.text(node)}\n`;
    const body = (inner: ast.Statement): string => `{ if ${this.runs(inner)} { ${this.statement(inner)} } }`;
    const test = (inner: ast.Expression | null | undefined): string =>
      inner ? `!${this.runs(inner)} || ${this.part(inner)}` : "";
    switch (node.type) {
      case "BlockStatement":
        return this.block(node.body);
      case "ExpressionStatement":
        return `${this.part(node.expression)};`;
      case "ReturnStatement":
        return `return ${this.part(node.argument!)};`;
      case "ThrowStatement":
        return `throw ${this.part(node.argument)};`;
      case "LabeledStatement":
        return `${node.label.name}: ${this.statement(node.body)}`;
      case "IfStatement":
        return `if ${this.choice(node.test, node.consequent)} { ${this.statement(node.consequent)} } else { ${node.alternate ? this.statement(node.alternate) : ""} }`;
      case "WhileStatement":
        return `while (${test(node.test)}) ${body(node.body)}`;
      case "DoWhileStatement":
        return `do ${body(node.body)} while (${test(node.test)});`;
      case "ForStatement": {
        const { init } = node;
        const start = !init
          ? "0"
          : init.type === "VariableDeclaration"
            ? this.assignments(init)
            : `${this.runs(init)} && ${this.part(init)}`;
        const variables = [...lexicalNames(init ? [init] : []).map(restored), `$$start = ${start}`];
        return `for (let ${variables.join(", ")}; ${test(node.test)}; ${node.update ? this.part(node.update) : ""}) ${body(node.body)}`;
      }
      case "ForOfStatement":
      case "ForInStatement":
        return this.elementLoop(node);
      case "SwitchStatement":
        return this.switchStatement(node);
      case "TryStatement":
        return this.tryStatement(node);
      default:
        return this.refuse(node, "it yields inside a statement that cannot be resumed");
    }
  }

  private elementLoop(node: ast.ForOfStatement | ast.ForInStatement): string {
    const { left, right, body } = node;
    if (containsYield(left)) this.refuse(left, "it yields inside a pattern");
    const number = yieldLayout(this.fn).elementLoops.indexOf(node);
    const [items, index, form] = [`$$items${number}`, `$$index${number}`, `$$form${number}`];
    const call =
      node.type === "ForOfStatement" &&
      right.type === "CallExpression" &&
      right.arguments.length === 0 &&
      right.callee.type === "MemberExpression"
        ? right.callee
        : undefined;
    const method = call && call.object.type !== "Super" ? staticKey(call.property, call.computed) : undefined;
    const source = /^(keys|values|entries)$/.test(method ?? "")
      ? `items(${this.part(call!.object)}, "${method}")`
      : `${node.type === "ForInStatement" ? "keys" : "items"}(${this.part(right)})`;
    const start = `${this.runs(right)} && ([${items}, ${form}] = $$f.${source}, ${index} = 0)`;
    const target = this.text(left.type === "VariableDeclaration" ? left.declarations[0]!.id : left);
    const skip = node.type === "ForInStatement" ? `if ($$f.isDeleted(${items}[${index}], ${form})) continue;` : "";
    const turn = `{ ${declaring("let", lexicalNames([left]))} if ($$s < 0) { ${skip} (${target} = $$f.element(${items}, ${index}, ${form})); } ${this.statement(body)} }`;
    return `for (let ${["#items", "#index", "#form"].map((name) => restored(`${name}${number}`)).join(", ")}, $$start = ${start}; $$s >= 0 || ${index} < ${items}.length; ${index}++) ${turn}`;
  }

  /** A thread that is being resumed falls through from a first clause of its own. */
  private switchStatement({ discriminant, cases }: ast.SwitchStatement): string {
    const clauses = cases.map(({ test, consequent }) => {
      if (test && containsYield(test)) this.refuse(test, "it yields in a case label");
      return `${test ? `case (${this.text(test)})` : "default"}: ${this.sequence(consequent)}`;
    });
    const variables = declaring("let", lexicalNames(cases.flatMap(({ consequent }) => consequent)));
    return `{ const $$subject = ${this.runs(discriminant)} ? ${this.part(discriminant)} : $$f; { ${variables} switch ($$subject) { case $$f: ${clauses.join("\n")} } } }`;
  }

  private tryStatement({ block, handler, finalizer }: ast.TryStatement): string {
    if (finalizer && containsYield(finalizer)) this.refuse(finalizer, "it yields in a finally block");
    const caught = handler?.param
      ? `${declaring("let", boundNames(handler.param))} if ($$s < 0) (${this.text(handler.param)} = $$thrown);`
      : "";
    const handling = handler
      ? `catch ($$thrown) { ${caught} $$f.rethrowRefusal($$thrown); ${this.statement(handler.body)} }`
      : "";
    return `try { if (!${this.runs(block)}) throw undefined; ${this.statement(block)} } ${handling} ${finalizer ? `finally ${this.text(finalizer)}` : ""}`;
  }

  /** An expression, with its value remembered if it has to wait out a later yield. */
  private part(node: ast.AnyNode): string {
    if (node.type !== "SpreadElement") return this.remembered(node, this.expression(node));
    const { argument } = node;
    // The spread is taken before the yield, so what waits is a copy.
    const waitsAs =
      this.fn.generator &&
      generatorFacts(this.fn).pendingOperands.has(argument) &&
      generatorFacts(this.fn).conversionOf(argument);
    const value = this.expression(argument);
    return `...${this.remembered(argument, !waitsAs ? value : waitsAs === "entries" ? `{ ...(${value}) }` : `[...(${value})]`)}`;
  }

  private remembered(node: ast.Node, value: string): string {
    const number = this.fn.generator ? yieldLayout(this.fn).pending.indexOf(node) : -1;
    return number < 0 ? `(${value})` : `(${this.runs(node)} ? ($$operand${number} = (${value})) : $$operand${number})`;
  }

  private expression(node: ast.AnyNode): string {
    if (!containsYield(node)) return this.text(node);
    const parts = (nodes: readonly (ast.AnyNode | null)[]): string =>
      nodes.map((inner) => (inner ? this.part(inner) : "")).join(", ");
    switch (node.type) {
      case "YieldExpression":
        return this.yieldExpression(node);
      case "ConditionalExpression":
        return `${this.choice(node.test, node.consequent)} ? ${this.part(node.consequent)} : ${this.part(node.alternate)}`;
      case "LogicalExpression":
        return `(${this.runs(node.left)} ? ${this.part(node.left)} : ${GOES_ON[node.operator]}) ${node.operator} ${this.part(node.right)}`;
      case "SequenceExpression":
        return node.expressions.map((inner) => `${this.runs(inner)} && ${this.part(inner)}`).join(", ");
      case "BinaryExpression":
        return `${this.part(node.left)} ${node.operator} ${this.part(node.right)}`;
      case "UnaryExpression":
        return `${node.operator} ${node.operator === "delete" ? this.reference(node.argument) : this.part(node.argument)}`;
      case "MemberExpression":
        return this.reference(node);
      case "CallExpression":
        return `${node.callee.type === "MemberExpression" ? this.reference(node.callee) : this.part(node.callee)}(${parts(node.arguments)})`;
      case "NewExpression":
        return `new ${this.part(node.callee)}(${parts(node.arguments)})`;
      case "ArrayExpression":
        return `[${parts(node.elements)}${node.elements.at(-1) ? "" : ","}]`;
      case "TemplateLiteral":
        return this.splice(
          node,
          node.expressions.map((inner) => [inner, this.part(inner)]),
        );
      case "ObjectExpression":
        return `{ ${node.properties.map((entry) => this.property(entry)).join(", ")} }`;
      case "AssignmentExpression":
        return this.assignment(node);
      default:
        return this.refuse(node, "it yields inside an expression that cannot be resumed");
    }
  }

  private property(entry: ast.Property | ast.SpreadElement): string {
    if (entry.type === "SpreadElement") return this.part(entry);
    if (entry.method || entry.kind !== "init") this.refuse(entry, "it yields inside an object that has methods");
    return `${entry.computed ? `[${this.part(entry.key)}]` : this.text(entry.key)}: ${this.part(entry.value)}`;
  }

  private reference(node: ast.AnyNode): string {
    if (node.type !== "MemberExpression")
      return containsYield(node) ? this.refuse(node, "it yields inside a pattern") : this.text(node);
    return `${node.object.type === "Super" ? "super" : this.part(node.object)}${node.computed ? `[${this.part(node.property)}]` : `.${this.text(node.property)}`}`;
  }

  private assignment(node: ast.AssignmentExpression): string {
    const { left, right, operator } = node;
    if (operator === "=") return `${this.reference(left)} = ${this.part(right)}`;
    if (containsYield(left)) this.refuse(node, `it yields in the target of a ${operator} assignment`);
    // The target's object and key have just been evaluated, so its old value is read through what was remembered of them.
    const again = (inner: ast.Node): string => {
      const number = yieldLayout(this.fn).pending.indexOf(inner);
      return number < 0 ? this.text(inner) : `$$operand${number}`;
    };
    const old =
      left.type === "MemberExpression"
        ? `${again(left.object)}${left.computed ? `[${again(left.property)}]` : `.${this.text(left.property)}`}`
        : this.text(left);
    const combine = operator.slice(0, -1);
    if (combine in GOES_ON)
      return `(${this.runs(left)} ? ${this.remembered(left, this.reference(left))} : ${GOES_ON[combine]}) ${combine} (${old} = ${this.part(right)})`;
    return `${this.reference(left)} = ${this.remembered(left, old)} ${combine} ${this.part(right)}`;
  }

  private yieldExpression(node: ast.YieldExpression): string {
    const layout = yieldLayout(this.fn);
    const number = layout.yields.indexOf(node);
    const hidden = this.shadowed(node);
    if (hidden) this.refuse(node, `two variables named ${hidden} are in scope at a yield`);
    const place = `${number}, () => [${layout.keysAt(node).map(identifierOf).join(", ")}]`;
    if (node.delegate)
      return `yield* $$f.pause($$s === ${number} ? ($$s = -1, $$f.resumeInner()) : ${this.handOver(node.argument!)}, ${place})`;
    return `$$s === ${number} ? void ($$s = -1) : yield $$f.pause(${node.argument ? this.part(node.argument) : "undefined"}, ${place})`;
  }

  /** A variable that the yield must keep, but that an inner one hides. */
  private shadowed(point: ast.YieldExpression): string | undefined {
    const scopes = yieldLayout(this.fn).scopesAt(point);
    return scopes.flatMap(({ variables }, depth) =>
      variables.filter(({ name }) =>
        scopes.slice(depth + 1).some(({ declared }) => declared.includes(name) && !name.startsWith("#")),
      ),
    )[0]?.name;
  }
}
