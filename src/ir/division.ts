import type { Graph } from "./graph.js";
import { bitLength, exactLog2, interval, max, min } from "./interval.js";
import type { Interval } from "./interval.js";
import { constantOf } from "./program.js";
import type { Node } from "./program.js";

/** A multiplier for dividends wider than this would take more area than the sequential divider. */
const WIDEST_RECIPROCAL = 34;

/** Quotient and remainder ranges, for operands as the `divide` step takes them. */
export function divisionRanges(dividend: Interval, divisor: Interval): [Interval, Interval] {
  return [interval(0n, max(dividend.hi, 0n) / max(divisor.lo, 1n)), interval(0n, max(min(dividend.hi, divisor.hi - 1n), 0n))];
}

/** Quotient and remainder without a divider, where the operands allow it. */
export function divideDirectly(graph: Graph, dividend: Node, divisor: Node): [Node, Node] | undefined {
  if (dividend.range.hi < divisor.range.lo) return [graph.false, dividend];
  const by = constantOf(divisor);
  if (by === undefined) return undefined;
  if (by === 0n) return [graph.false, graph.false];
  const shift = exactLog2(by);
  if (shift !== undefined) return [graph.shr(dividend, graph.constant(shift)), graph.and(dividend, graph.constant(by - 1n))];
  const [quotients, remainders] = divisionRanges(dividend.range, divisor.range);
  const quotient = quotientByConstant(graph, dividend, by);
  if (!quotient) return undefined;
  const multiple = quotients.hi === 1n ? graph.mux(quotient, divisor, graph.false) : graph.mul(quotient, divisor);
  return [quotient, graph.assume(graph.sub(dividend, multiple), remainders)];
}

function quotientByConstant(graph: Graph, dividend: Node, by: bigint): Node | undefined {
  const largest = dividend.range.hi;
  if (largest < 2n * by) return graph.not(graph.lt(dividend, graph.constant(by)));
  if (dividend.op !== "constant" && bitLength(largest) > WIDEST_RECIPROCAL) return undefined;
  // The reciprocal is rounded up. That is exact once the excess, times any dividend, stays below one unit.
  for (let shift = 0n; ; shift++) {
    const reciprocal = ((1n << shift) + by - 1n) / by;
    if ((reciprocal * by - (1n << shift)) * largest < 1n << shift) {
      return graph.shr(graph.mul(dividend, graph.constant(reciprocal)), graph.constant(shift));
    }
  }
}
