// Outside strict mode, a function that a block declares can also be named after that block. Hardware keeps it inside.
import type * as ast from "acorn";
import { isSloppy } from "../../reflect/strictness.js";
import { isFunctionNode, isVariable, walk } from "../../reflect/syntax.js";
import type { FunctionNode } from "../../reflect/syntax.js";
import type { Lowering } from "../lowering.js";
import type { Closure } from "../values/values.js";
import { encloses } from "./scope.js";

const escapes = new WeakMap<FunctionNode, string | undefined>();

function namedOutsideBlock(fn: FunctionNode): string | undefined {
  const blocks = new Map<string, ast.Node[]>();
  walk(fn.body, (node, parent) => {
    if (node.type === "FunctionDeclaration" && parent !== fn.body)
      blocks.set(node.id!.name, [...(blocks.get(node.id!.name) ?? []), parent!]);
    return !isFunctionNode(node);
  });
  let found: string | undefined;
  walk(fn.body, (node, parent) => {
    if (node.type === "Identifier" && isVariable(node, parent) && blocks.get(node.name)?.every((block) => !encloses(block, node)))
      found ??= node.name;
  });
  return found;
}

export function requireFunctionsInBlocks(l: Lowering, callee: Closure): void {
  const { node } = callee;
  if (!escapes.has(node)) escapes.set(node, namedOutsideBlock(node));
  const name = escapes.get(node);
  if (name && isSloppy(callee))
    l.refuse(`The function ${name} is used outside the block that declares it`, "Declare it before the block.");
}
