// The scopes and labels of statements.
import type * as ast from "acorn";
import type { Breakable, Lowering } from "../lowering.js";
import { resumesIn } from "../threads/suspension.js";
import { UNDEFINED } from "../values/values.js";
import { declarationsOf } from "./scope.js";
import { declare, openScope } from "./variables.js";

export function declareVariables(l: Lowering, { kind, declarations }: ast.VariableDeclaration): void {
  if (kind.includes("using")) l.refuse("A using declaration does not compile to hardware");
  for (const { id, init } of declarations) {
    if ((l.sought && !resumesIn(l, init)) || (!init && kind === "var")) continue;
    l.bind(id, init ? l.evaluate(init) : UNDEFINED, kind !== "var");
  }
}

export function inScope(l: Lowering, owner: ast.AnyNode, statements: () => readonly ast.AnyNode[], action: () => void): void {
  const declarations = declarationsOf(owner, statements);
  if (declarations.lexical.length + declarations.functions.length === 0) return action();
  return l.within(openScope(l, owner), () => (declare(l, declarations), action()));
}

export function breakable(l: Lowering, entry: Breakable, body: () => void): void {
  const { breakables } = l.frame!;
  breakables.push(entry);
  try {
    body();
  } finally {
    breakables.pop();
  }
}
