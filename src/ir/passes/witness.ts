import { point, widthOf } from "../interval.js";
import { nodesUnder } from "../program.js";
import type { Node, Operation } from "../program.js";
import { transfer } from "../transfer.js";

const TRIALS = 256;

/** Looks for values of the inputs and state that make the condition true. Finding none proves nothing. */
export function canHold(condition: Node): boolean {
  const nodes = nodesUnder([condition]);
  const interesting = nodes.flatMap(({ op, range }) => (op === "constant" ? [range.lo - 1n, range.lo, range.lo + 1n] : []));
  let seed = 1;
  const random = (below: number): number => (seed = (seed * 48_271) % 2_147_483_647) % below;
  const sample = ({ range }: Node): bigint => {
    let bits = 0n;
    for (let filled = 0; filled < widthOf(range); filled += 16) bits = (bits << 16n) | BigInt(random(65_536));
    const candidate = [range.lo, range.hi, 0n, interesting[random(interesting.length + 1)]][random(8)];
    return candidate !== undefined && candidate >= range.lo && candidate <= range.hi
      ? candidate
      : range.lo + (bits % (range.hi - range.lo + 1n));
  };
  for (let trial = 0; trial < TRIALS; trial++) {
    const values = new Map<Node, bigint>();
    for (const node of nodes) {
      const operands = node.operands.map((operand) => point(values.get(operand)!));
      values.set(node, operands.length === 0 ? sample(node) : transfer(node.op as Operation, operands, node.bounds).lo);
    }
    if (values.get(condition) === 1n) return true;
  }
  return false;
}
