import type { Operator } from "./netlist.js";

export interface Bits {
  readonly value: bigint;
  readonly width: number;
}

/** What an operator gives for known operands: the reference for its meaning. */
export function foldOperator(operator: Operator, width: number, operands: readonly Bits[]): bigint {
  return BigInt.asUintN(width, unwrapped(operator, width, operands));
}

function unwrapped(operator: Operator, width: number, operands: readonly Bits[]): bigint {
  const first = operands[0]!;
  const a = first.value;
  const b = operands[1]?.value ?? 0n;
  const signedA = BigInt.asIntN(first.width, a);
  const amount = b < width ? b : BigInt(width);
  switch (operator) {
    case "not":
      return ~a;
    case "and":
      return a & b;
    case "or":
      return a | b;
    case "xor":
      return a ^ b;
    case "add":
      return a + b;
    case "sub":
      return a - b;
    case "mul":
    case "smul":
      return a * b;
    case "eq":
      return BigInt(a === b);
    case "ult":
      return BigInt(a < b);
    case "slt":
      return BigInt(signedA < BigInt.asIntN(first.width, b));
    case "shl":
      return a << amount;
    case "lshr":
      return a >> amount;
    case "ashr":
      return signedA >> amount;
    case "mux":
      return a ? b : operands[2]!.value;
    case "select":
      return operands[Math.min(Number(a) + 1, operands.length - 1)]!.value;
    case "concat":
      return operands.reduce((high, part) => (high << BigInt(part.width)) | part.value, 0n);
    case "sext":
      return signedA;
  }
}
