// Operands are always as wide as their operator's result, or stand where Verilog sizes them alone,
// so nesting one expression in another never changes its width.
import { addressWidth } from "../netlist/netlist.js";
import type { Memory, Wire } from "../netlist/netlist.js";
import { binary, concat, literal, subexpressions } from "./syntax.js";
import type { BinaryOperator, Expression } from "./syntax.js";

/** How a cell's expression refers to the things around it. */
export interface Operands {
  valueOf(wire: Wire): Expression;
  /** The same, but a constant gets its name in the enum that `subject` holds. */
  valueFor(subject: Wire, wire: Wire): Expression;
  bitsOf(wire: Wire, low: number, width: number): Expression;
  wordAt(memory: Memory, address: Wire): Expression;
  varies(wire: Wire): boolean;
}

/** Verilator's limits. */
const WIDEST_SIGNED_PRODUCT = 512;
const WIDEST_SHIFT_AMOUNT = 31;
const LONGEST_REPEAT = 8192;

const OPPOSITES: Partial<Record<BinaryOperator, BinaryOperator>> = { "==": "!=", "!=": "==", "<": ">=", ">=": "<" };

const signed = (operand: Expression): Expression => ({ kind: "signed", operand });

/** An unsigned neighbour would make these operators unsigned, so they never go inside another expression. */
export const mustStandAlone = (wire: Wire): boolean => wire.kind === "ashr" || wire.kind === "smul";

export function cellExpression(wire: Wire, operands: Operands): Expression {
  const [a, b, c] = wire.operands as [Wire, Wire, Wire];
  const isBit = wire.width === 1;
  const value = (operand: Wire): Expression => operands.valueOf(operand);
  const mask = (operand: Wire): Expression => {
    const expression = value(operand);
    return expression.kind === "literal" ? { ...expression, isMask: true } : expression;
  };
  switch (wire.kind) {
    case "not":
      return complement(value(a), isBit);
    case "and":
      return binary(mask(a), isBit ? "&&" : "&", mask(b));
    case "or":
      return binary(mask(a), isBit ? "||" : "|", mask(b));
    case "xor":
      return binary(mask(a), "^", mask(b));
    case "add":
      return binary(value(a), "+", value(b));
    case "sub":
      return binary(value(a), "-", value(b));
    case "mul":
      return binary(value(a), "*", value(b));
    case "smul":
      return wire.width > WIDEST_SIGNED_PRODUCT
        ? binary(value(a), "*", value(b))
        : binary(signed(value(a)), "*", signed(value(b)));
    case "eq":
      return binary(value(a), "==", operands.valueFor(a, b));
    case "ult":
      return unsignedLess(a, b, operands);
    case "slt":
      return binary(signed(value(a)), "<", signed(value(b)));
    case "shl":
      return binary(value(a), "<<", shiftAmount(b, wire.width, operands));
    case "lshr":
      return binary(value(a), ">>", shiftAmount(b, wire.width, operands));
    case "ashr":
      return binary(signed(value(a)), ">>>", shiftAmount(b, wire.width, operands));
    case "mux":
      return { kind: "conditional", condition: value(a), whenTrue: value(b), whenFalse: value(c) };
    case "concat":
      return concat(wire.operands.map(value));
    case "sext":
      return signExtension(a, wire.width, operands);
    case "slice":
      return operands.bitsOf(a, wire.low, wire.width);
    case "read":
      return operands.wordAt(wire.memory, a);
    default:
      throw new RangeError(`A ${wire.kind} cell is not an expression`);
  }
}

function complement(operand: Expression, isBit: boolean): Expression {
  const opposite = operand.kind === "binary" && OPPOSITES[operand.operator];
  return opposite ? { ...operand, operator: opposite } : { kind: "unary", operator: isBit ? "!" : "~", operand };
}

/** Where a parameter could make the answer constant, the signed form gives the same answer with no warning. */
function unsignedLess(a: Wire, b: Wire, operands: Operands): Expression {
  const left = operands.valueOf(a);
  const right = operands.valueOf(b);
  const leftMayBeLargest = left.kind === "literal" ? left.value >= assuredReach(right, b.width) : !operands.varies(a);
  const rightMayBeZero = right.kind === "literal" ? right.value === 0n : !operands.varies(b);
  if (!leftMayBeLargest && !rightMayBeZero) return binary(left, "<", right);
  return binary(signed(concat([literal(0, 1), left])), "<", signed(concat([literal(0, 1), right])));
}

/** A value up to which Verilator, which sees through padding with zeros, believes that the expression can go. */
function assuredReach(expression: Expression, width: number): bigint {
  const hasConcat = (inner: Expression): boolean => inner.kind === "concat" || subexpressions(inner).some(hasConcat);
  if (!hasConcat(expression)) return BigInt.asUintN(width, -1n);
  const [padding, ...rest] = expression.kind === "concat" ? expression.parts : [];
  return padding?.kind === "literal" && rest.length === 1 && !hasConcat(rest[0]!)
    ? BigInt.asUintN(width - padding.width, -1n)
    : 1n;
}

/** The high bits of a very wide amount matter only in whether any is set. */
function shiftAmount(amount: Wire, shiftedWidth: number, operands: Operands): Expression {
  if (amount.width <= WIDEST_SHIFT_AMOUNT) return operands.valueOf(amount);
  const kept = addressWidth(shiftedWidth);
  const overflows: Expression = { kind: "unary", operator: "|", operand: operands.bitsOf(amount, kept, amount.width - kept) };
  return concat([overflows, operands.bitsOf(amount, 0, kept)]);
}

function signExtension(narrow: Wire, width: number, operands: Operands): Expression {
  const sign = operands.bitsOf(narrow, narrow.width - 1, 1);
  const parts = narrow.width > 1 ? [operands.valueOf(narrow)] : [];
  for (let missing = narrow.width > 1 ? width - narrow.width : width; missing > 0; missing -= LONGEST_REPEAT) {
    parts.unshift(missing === 1 ? sign : { kind: "repeat", count: Math.min(missing, LONGEST_REPEAT), operand: sign });
  }
  return concat(parts);
}
