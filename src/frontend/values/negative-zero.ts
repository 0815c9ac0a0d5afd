// Hardware has no -0. A number that may be one in Node carries the condition for that instead, for the few built-ins that
// can tell. The condition is built only if one of them asks, and it is lost when the number is stored.
import type { Graph } from "../../ir/graph.js";
import type { Node } from "../../ir/program.js";
import { isFixed, knownTo } from "./values.js";
import type { Value } from "./values.js";

/** Whether the value may be -0 on some path. */
export function mayBeMinusZero(value: Value): boolean {
  if (value.kind === "choice") return value.options.some(mayBeMinusZero);
  return value.kind === "scalar" ? !!value.zeroSign : isFixed(value) && Object.is(value.value, -0);
}

export function isMinusZero(graph: Graph, value: Value): Node {
  if (!mayBeMinusZero(value)) return graph.false;
  if (value.kind === "choice")
    return graph.select(
      value.index,
      value.options.map((option) => isMinusZero(graph, option)),
    );
  return value.kind === "scalar" ? graph.and(graph.is(value.node, 0), value.zeroSign!()) : graph.true;
}

/** `sign` says whether the value is negative where it is zero. */
export function withZeroSign(value: Value, sign: () => Node): Value {
  if (value.kind !== "scalar" || value.type !== "number" || value.node.range.lo > 0n || value.node.range.hi < 0n) return value;
  let built: Node | undefined;
  return { ...value, zeroSign: () => (built ??= sign()) };
}

export const mayHaveSign = (value: Value): boolean =>
  mayBeMinusZero(value) || (value.kind === "scalar" ? value.node.range.lo < 0n : isNegativeConstant(value));

/** The sign bit that the number has in Node. */
export function signOf(graph: Graph, value: Value): Node {
  const isNegative = value.kind === "scalar" ? graph.isNegative(value.node) : graph.constant(isNegativeConstant(value));
  return graph.or(isNegative, isMinusZero(graph, value));
}

/** Marks the result of `a operator b`, by the rules of IEEE 754. */
export function signedResult(graph: Graph, operator: string, a: Value, b: Value, result: Value): Value {
  switch (operator) {
    case "+":
      return mayBeMinusZero(a) && mayBeMinusZero(b)
        ? withZeroSign(result, () => graph.and(isMinusZero(graph, a), isMinusZero(graph, b)))
        : result;
    case "-":
      return mayBeMinusZero(a)
        ? withZeroSign(result, () => graph.and(isMinusZero(graph, a), graph.not(signOf(graph, b))))
        : result;
    case "%":
      return mayHaveSign(a) ? withZeroSign(result, () => signOf(graph, a)) : result;
    case "*":
    case "/":
      return mayHaveSign(a) || mayHaveSign(b)
        ? withZeroSign(result, () => graph.xor(signOf(graph, a), signOf(graph, b)))
        : result;
    default:
      return result;
  }
}

function isNegativeConstant(value: Value): boolean {
  return value.kind === "known" && knownTo(value, (number) => (number as number) < 0);
}
