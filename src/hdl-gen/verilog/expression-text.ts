import type { BinaryOperator, Expression } from "./syntax.js";

/** Tools limit the size of one number, so a wider one is printed in pieces. */
const WIDEST_LITERAL = 256;
const WIDEST_ZERO = 65536;

const COMPARISONS: readonly BinaryOperator[] = ["==", "!=", "<", ">="];
const CHAINED: readonly BinaryOperator[] = ["&", "|", "^", "&&", "||", "+", "-", "*"];

export function expressionText(expression: Expression): string {
  switch (expression.kind) {
    case "name":
      return expression.name;
    case "part": {
      const { name, low, width } = expression;
      return width === 1 ? `${name}[${low}]` : `${name}[${low + width - 1}:${low}]`;
    }
    case "movingPart":
      return `${expression.name}[${expressionText(expression.low)} +: ${expression.width}]`;
    case "word":
      return `${expression.memory}[${expressionText(expression.address)}]`;
    case "literal":
      return expression.name ?? literalText(expression.value, expression.width, expression.isMask);
    case "integer":
      return String(expression.value);
    case "unary":
      return (
        expression.operator + enclosed(expression.operand, isCompound(expression.operand) || expression.operand.kind === "unary")
      );
    case "signed":
      return `$signed(${expressionText(expression.operand)})`;
    case "repeat":
      return `{${expression.count}{${expressionText(expression.operand)}}}`;
    case "call":
      return `${expression.name}(${expression.operands.map(expressionText).join(", ")})`;
    case "concat":
      return `{${expression.parts.map(expressionText).join(", ")}}`;
    case "binary": {
      const { left, operator, right } = expression;
      const continuesChain = left.kind === "binary" && left.operator === operator && CHAINED.includes(operator);
      const leftText = enclosed(left, !continuesChain && needsParentheses(left, operator));
      return `${leftText} ${operator} ${enclosed(right, needsParentheses(right, operator))}`;
    }
    case "conditional": {
      const { condition, whenTrue, whenFalse } = expression;
      const choice = `${enclosed(whenTrue, whenTrue.kind === "conditional")} : ${expressionText(whenFalse)}`;
      return `${enclosed(condition, isCompound(condition))} ? ${choice}`;
    }
  }
}

const isCompound = ({ kind }: Expression): boolean => kind === "binary" || kind === "conditional";

/** A reader should need no table of precedence, beyond knowing that comparisons bind tighter than `&&` and `||`. */
function needsParentheses(operand: Expression, operator: BinaryOperator): boolean {
  const isLogical = operator === "&&" || operator === "||";
  return isCompound(operand) && !(isLogical && operand.kind === "binary" && COMPARISONS.includes(operand.operator));
}

function enclosed(expression: Expression, inParentheses: boolean): string {
  return inParentheses ? `(${expressionText(expression)})` : expressionText(expression);
}

function literalText(value: bigint, width: number, isMask: boolean = false): string {
  if (width === 1) return `1'b${value}`;
  if (value < (isMask ? 10 : 256) && width <= WIDEST_ZERO) return `${width}'d${value}`;
  const digits = value.toString(16);
  if (width <= WIDEST_LITERAL) return `${width}'h${digits}`;
  const padded = digits.padStart(Math.ceil(width / 4), "0");
  const pieces: string[] = [];
  for (let low = 0; low < width; low += WIDEST_LITERAL) {
    const end = padded.length - low / 4;
    const piece = BigInt(`0x${padded.slice(Math.max(0, end - WIDEST_LITERAL / 4), end)}`);
    pieces.push(literalText(piece, Math.min(WIDEST_LITERAL, width - low)));
  }
  return `{${pieces.reverse().join(", ")}}`;
}
