// Numbers a generator's yields and names what each must keep, so that software and hardware can resume each other's threads.
import type * as ast from "acorn";
import { boundNames, isFunctionNode, walk } from "../../reflect/syntax.js";
import type { FunctionNode } from "../../reflect/syntax.js";
import { declarationsOf, encloses, factsOf } from "../syntax/scope.js";
import { generatorFacts, pendingName } from "./suspension.js";

export interface KeptVariable {
  /** As the lowering calls it. */
  readonly name: string;
  /** As a checkpoint calls it. It does not depend on offsets in the text. */
  readonly key: string;
  /** False for one that is declared after the yield. */
  readonly hasValue: boolean;
}

export interface KeptScope {
  readonly node: ast.AnyNode;
  /** Whether this is the scope of one iteration of the loop `node`, rather than the loop's own. */
  readonly isTurn: boolean;
  readonly variables: readonly KeptVariable[];
  /** Every name in the scope, kept or not. */
  readonly declared: readonly string[];
}

const byPosition = (a: ast.Node, b: ast.Node): number => a.start - b.start || a.end - b.end;

export class YieldLayout {
  readonly yields: ast.YieldExpression[] = [];
  readonly pending: readonly ast.Node[];
  readonly elementLoops: ast.Node[] = [];
  private readonly parents = new Map<ast.AnyNode, ast.AnyNode | undefined>();

  constructor(private readonly fn: FunctionNode) {
    walk(fn.body, (node, parent) => {
      this.parents.set(node, parent);
      if (node.type === "YieldExpression") this.yields.push(node);
      if (node.type === "ForOfStatement" || node.type === "ForInStatement") this.elementLoops.push(node);
      return !isFunctionNode(node);
    });
    this.yields.sort(byPosition);
    this.elementLoops.sort(byPosition);
    this.pending = [...generatorFacts(fn).pendingOperands.keys()].sort(byPosition);
  }

  /** The scopes that the lowering has open at a yield, outermost first, with the variables that outlast it. */
  scopesAt(point: ast.YieldExpression): KeptScope[] {
    const { fn } = this;
    const scopes: KeptScope[] = [];
    const add = (
      node: ast.AnyNode,
      given: readonly (readonly [string, string])[],
      statements: readonly ast.AnyNode[],
      isTurn: boolean = false,
    ): void => {
      const declared = statements.flatMap((statement) =>
        statement.type === "VariableDeclaration" && statement.kind !== "var" ? statement.declarations : [],
      );
      const all = [
        ...given.map(([name, key]) => ({
          name,
          key,
          hasValue: !name.startsWith("#") || encloses((node as ast.ForOfStatement).body, point),
        })),
        ...declared.flatMap(({ id, end }) => boundNames(id).map((name) => ({ name, key: name, hasValue: end <= point.start }))),
      ];
      const extent = isTurn ? (node as ast.ForOfStatement).body : node;
      scopes.unshift({
        node,
        isTurn,
        declared: all.map(({ name }) => name),
        variables: all.filter(({ name }) => generatorFacts(fn).isNeededAfter(point, name, extent)),
      });
    };
    const addIfDeclaring = (node: ast.AnyNode, statements: readonly ast.AnyNode[]): void => {
      if (declarationsOf(node, () => statements).lexical.length > 0) add(node, [], statements);
    };
    const plain = (names: readonly string[]): [string, string][] => [...new Set(names)].map((name) => [name, name]);
    for (let node = this.parents.get(point)!; node !== fn.body; node = this.parents.get(node)!) {
      if (node.type === "BlockStatement") addIfDeclaring(node, node.body);
      if (node.type === "SwitchStatement" && !encloses(node.discriminant, point))
        addIfDeclaring(
          node,
          node.cases.flatMap(({ consequent }) => consequent),
        );
      if (node.type === "CatchClause") add(node, plain(boundNames(node.param ?? null)), []);
      if (node.type === "WhileStatement" || node.type === "DoWhileStatement") add(node, [], []);
      if (node.type === "ForStatement") add(node, [], node.init ? [node.init] : []);
      if (node.type !== "ForOfStatement" && node.type !== "ForInStatement") continue;
      if (node.left.type === "VariableDeclaration" && node.left.kind !== "var" && encloses(node.body, point))
        add(node, [], [node.left], true);
      const number = this.elementLoops.indexOf(node);
      add(
        node,
        ["#items", "#index", "#form"].map((name) => [name, `${name}${number}`]),
        [],
      );
    }
    const { parameters, vars } = factsOf(fn);
    const operands = this.pending.map((node, i): [string, string] => [pendingName(node), `#operand${i}`]);
    add(fn, [...plain(["this", ...parameters, ...vars]), ...operands], (fn.body as ast.BlockStatement).body);
    return scopes;
  }

  /** The keys of the values that a checkpoint holds for a thread that waits at this yield. */
  keysAt(point: ast.YieldExpression): string[] {
    return this.scopesAt(point).flatMap(({ variables }) => variables.filter(({ hasValue }) => hasValue).map(({ key }) => key));
  }
}

const layouts = new WeakMap<FunctionNode, YieldLayout>();

export function yieldLayout(fn: FunctionNode): YieldLayout {
  if (!layouts.has(fn)) layouts.set(fn, new YieldLayout(fn));
  return layouts.get(fn)!;
}
