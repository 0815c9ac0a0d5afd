// After `switch (message.kind)`, only some of the objects that `message` may be are still possible. This finds which.
import { literalsOf } from "../../ir/conditions.js";
import { constantOf } from "../../ir/program.js";
import type { Node } from "../../ir/program.js";

/** How many nodes one question may look at, which keeps compiling linear. */
const MOST_VISITS = 200;

/** Whether the facts cannot all hold when `index` is `position`, which is when `condition` is true. */
export function contradicts(facts: ReadonlyMap<Node, boolean>, index: Node, position: number, condition: Node): boolean {
  const values = new Map<Node, bigint | undefined>([
    ...Array.from(literalsOf(condition), ([node, truth]) => [node, BigInt(truth)] as const),
    [index, BigInt(position)],
  ]);
  let visits = 0;
  const valueOf = (node: Node): bigint | undefined => {
    if (node.op === "constant") return constantOf(node);
    if (!values.has(node) && visits++ < MOST_VISITS) values.set(node, compute(node, valueOf));
    return values.get(node);
  };
  for (const [fact, truth] of facts) if (valueOf(fact) === BigInt(!truth)) return true;
  return false;
}

function compute({ op, operands }: Node, valueOf: (node: Node) => bigint | undefined): bigint | undefined {
  if (!["assume", "not", "mux", "select", "eq", "and", "or"].includes(op)) return undefined;
  const first = valueOf(operands[0]!);
  if (op === "and" || op === "or") {
    const second = valueOf(operands[1]!);
    if (first !== undefined && second !== undefined) return op === "and" ? first & second : first | second;
    return op === "and" && (first === 0n || second === 0n) ? 0n : undefined;
  }
  if (first === undefined || op === "assume") return first;
  if (op === "not") return 1n - first;
  const next = operands[op === "eq" ? 1 : op === "mux" ? 2 - Number(first) : 1 + Number(first)];
  const value = next && (op === "eq" || first >= 0n) ? valueOf(next) : undefined;
  return op === "eq" && value !== undefined ? BigInt(first === value) : value;
}
