// The model's classes, as far as code that runs inside them must know them.
import type * as ast from "acorn";
import type { AnyFunction } from "../../reflect/inspector.js";
import type { Code } from "../../reflect/reflector.js";
import type { Lowering } from "../lowering.js";
import type { Closure, Temporary } from "../values/values.js";

export interface LiveClass {
  readonly maker: AnyFunction;
  readonly code: Code;
  readonly members: ast.ClassBody["body"];
}

export function classOf(l: Lowering, maker: unknown): LiveClass | undefined {
  const code = typeof maker === "function" ? l.block.model.reflector.codeOf(maker as AnyFunction) : undefined;
  return code?.definition.type === "ClassExpression"
    ? { maker: maker as AnyFunction, code, members: code.definition.body.body }
    : undefined;
}

export const closureOf = ({ maker, code }: LiveClass, node: ast.FunctionExpression): Closure => ({
  kind: "closure",
  node,
  code,
  origin: maker,
  scope: undefined,
  allocatedAt: 0,
});

/** For each new object, the classes whose members it has yet to get, because their bases' constructors are running. */
export const unfinished = new WeakMap<Temporary, Set<AnyFunction>>();

export const isUnfinished = (object: Temporary, { maker }: LiveClass): boolean => !!unfinished.get(object)?.has(maker);
