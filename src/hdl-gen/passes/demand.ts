import { widthOf } from "../../ir/interval.js";
import { constantOf, nodesUnder, rootsOf } from "../../ir/program.js";
import type { Node, Task } from "../../ir/program.js";

/** How many low bits of each node are built: those that hold its range, or fewer if no user looks at the rest. */
export function demandedWidths(task: Task): Map<Node, number> {
  const roots = rootsOf(task);
  const widths = new Map<Node, number>();
  const demand = (node: Node, bits: number): void => {
    widths.set(node, Math.max(widths.get(node) ?? 1, Math.min(bits, widthOf(node.range))));
  };
  for (const root of roots) demand(root, Infinity);
  for (const node of nodesUnder(roots).reverse()) {
    node.operands.forEach((operand, position) => demand(operand, bitsNeeded(node, position, widths.get(node)!)));
  }
  return widths;
}

function bitsNeeded({ op, operands }: Node, position: number, width: number): number {
  switch (op) {
    case "lt":
    case "eq":
    case "bitLength":
      return Infinity;
    case "mux":
    case "select":
      return position === 0 ? Infinity : width;
    case "shl":
      return position === 1 ? Infinity : width - Number(constantOf(operands[1]!) ?? 0n);
    case "shr":
      return position === 1 ? Infinity : width + Number(operands[1]!.range.hi);
    default:
      return width;
  }
}
