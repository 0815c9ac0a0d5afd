// Bit-vector logic for each operation of the IR.
import { exactLog2, isSigned, union, widthOf } from "../../ir/interval.js";
import { constantOf } from "../../ir/program.js";
import type { Node, Operation } from "../../ir/program.js";
import type { Logic } from "../netlist/logic.js";
import type { Wire } from "../netlist/netlist.js";

/** The low `width` bits of an operand, extended if need be. */
export type Operand = (node: Node, width?: number) => Wire;

export function buildOperation(logic: Logic, node: Node, width: number, bits: Operand): Wire {
  const [a, b] = node.operands as [Node, Node];
  const op = node.op as Operation;
  switch (op) {
    case "add": {
      const amount = constantOf(b) ?? 0n;
      return amount < 0n ? logic.sub(bits(a, width), logic.constant(-amount, width)) : logic.add(bits(a, width), bits(b, width));
    }
    case "sub":
    case "and":
    case "or":
    case "xor":
      return logic[op](bits(a, width), bits(b, width));
    case "mul":
      return logic.mul(bits(a, width), bits(b, width), isSigned(a.range) || isSigned(b.range));
    case "not":
      return logic.not(bits(a, 1));
    case "wrap":
    case "assume":
      return bits(a, width);
    case "mux":
      return logic.mux(bits(a, 1), bits(b, width), bits(node.operands[2]!, width));
    case "select":
      return logic.select(
        bits(a),
        node.operands.slice(1).map((option) => bits(option, width)),
      );
    case "shl":
      return shiftLeft(logic, a, b, width, bits);
    case "shr":
      return shiftRight(logic, a, b, width, bits);
    case "lt":
      return lessThan(logic, a, b, bits);
    case "eq": {
      const common = widthOf(union(a.range, b.range));
      return logic.eq(bits(a, common), bits(b, common));
    }
    case "bitLength":
      return bitLength(logic, bits(a), width);
  }
}

function shiftLeft(logic: Logic, value: Node, amount: Node, width: number, bits: Operand): Wire {
  const count = Number(constantOf(amount) ?? NaN);
  if (Number.isNaN(count)) return logic.shift("shl", bits(value, width), bits(amount));
  return count >= width ? logic.constant(0, width) : logic.concat([bits(value, width - count), logic.constant(0, count)]);
}

function shiftRight(logic: Logic, value: Node, amount: Node, width: number, bits: Operand): Wire {
  const whole = widthOf(value.range);
  const used = Math.min(whole, width + Number(amount.range.hi));
  const extendsSign = isSigned(value.range) && used === whole;
  return logic.resize(logic.shift(extendsSign ? "ashr" : "lshr", bits(value, used), bits(amount)), width, extendsSign);
}

function lessThan(logic: Logic, a: Node, b: Node, bits: Operand): Wire {
  const [left, right] = [constantOf(a), constantOf(b)];
  const byHighBits =
    right !== undefined
      ? belowPowerOfTwo(logic, a, right, bits)
      : left === undefined
        ? undefined
        : belowPowerOfTwo(logic, b, left + 1n, bits);
  if (byHighBits) return right === undefined ? logic.not(byHighBits) : byHighBits;
  const both = union(a.range, b.range);
  return logic.less(bits(a, widthOf(both)), bits(b, widthOf(both)), isSigned(both));
}

/** Guards mostly compare with a power of two, which needs no carry chain. */
function belowPowerOfTwo(logic: Logic, value: Node, bound: bigint, bits: Operand): Wire | undefined {
  const low = exactLog2(bound);
  const wire = bits(value);
  if (low === undefined || low >= wire.width) return undefined;
  const isSmall = logic.is(logic.slice(wire, low, wire.width - low), 0);
  return isSigned(value.range) ? logic.or(logic.bit(wire, wire.width - 1), isSmall) : isSmall;
}

function bitLength(logic: Logic, value: Wire, width: number): Wire {
  const lengthFrom = (low: number, count: number): Wire => {
    if (count === 1) return logic.mux(logic.bit(value, low), logic.constant(low + 1, width), logic.constant(low, width));
    const half = count >> 1;
    return logic.mux(
      logic.nonZero(logic.slice(value, low + half, count - half)),
      lengthFrom(low + half, count - half),
      lengthFrom(low, half),
    );
  };
  return lengthFrom(0, value.width);
}
