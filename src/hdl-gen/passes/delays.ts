// Rough delays in nanoseconds for a mid-range FPGA, routing included. They decide only where registers go.
import { widthOf } from "../../ir/interval.js";
import type { Node } from "../../ir/program.js";

/** Clock to output, plus set-up. */
export const REGISTER_OVERHEAD = 1.5;
export const DISTRIBUTED_READ = 1.5;
export const BLOCK_READ = 2.5;
/** Less than a LUT's delay, since several gates share one. */
const GATE = 0.25;
const LUT = 0.6;

export function delayOf({ op, operands }: Node, width: number): number {
  const hasConstant = operands.some((operand) => operand.op === "constant");
  const widest = (): number => Math.max(...operands.map((operand) => widthOf(operand.range)));
  switch (op) {
    case "add":
    case "sub":
      return LUT + 0.03 * width;
    case "lt":
      return LUT + 0.02 * widest();
    case "mul":
      return 3 + 0.08 * width;
    case "eq":
    case "bitLength":
      return LUT * Math.ceil(Math.log(widest() + 1) / Math.log(6));
    case "and":
    case "or":
    case "xor":
      return hasConstant ? 0 : GATE;
    case "mux":
      return GATE;
    case "select":
      return (LUT * Math.log2(operands.length)) / 2;
    case "shl":
    case "shr":
      return operands[1]!.op === "constant" ? 0 : (LUT * Math.min(widthOf(operands[1]!.range), 12)) / 2;
    default:
      return 0;
  }
}
