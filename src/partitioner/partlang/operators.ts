import type { Token } from "./lexer.js";
import { LIMITS } from "./limits.js";
import { NameSet } from "./name-set.js";
import { compilePattern } from "./pattern.js";
import { errorAt, type Place } from "./places.js";
import { describeType, type Value } from "./values.js";

export function applyUnary(operator: Token, operand: Value, all: NameSet): Value {
  if (operand instanceof NameSet && operator.text === "~") return all.difference(operand);
  if (typeof operand !== "number") throw errorAt(operator, `'${operator.text}' does not apply to ${describeType(operand)}`);
  switch (operator.text) {
    case "-":
      return 0 - operand;
    case "!":
      return Number(operand === 0);
    case "~":
      return fromInteger(~toInteger(operand, operator), operator);
    default:
      return operand;
  }
}

/** Every binary operator but `&&` and `||`. `symbol` differs from the token's text in an update such as `+=`. */
export function applyBinary(symbol: string, left: Value, right: Value, operator: Token): Value {
  let result: Value | undefined;
  if (typeof left === "number" && typeof right === "number") result = onNumbers(symbol, left, right, operator);
  else if (typeof left === "string" && typeof right === "string") result = onStrings(symbol, left, right, operator);
  else if (left instanceof NameSet && right instanceof NameSet) result = onSets(symbol, left, right);
  if (result !== undefined) return result;
  throw errorAt(operator, `'${operator.text}' does not apply to ${describeType(left)} and ${describeType(right)}`, {
    hint: left instanceof NameSet ? "sets combine with | (union), & (intersection) and - (difference)" : undefined,
  });
}

export function checkStringLength(text: string, place: Place): string {
  if (text.length > LIMITS.stringLength)
    throw errorAt(place, `this string is longer than the limit of ${LIMITS.stringLength} characters`);
  return text;
}

function onSets(symbol: string, left: NameSet, right: NameSet): NameSet | undefined {
  switch (symbol) {
    case "|":
      return left.union(right);
    case "&":
      return left.intersection(right);
    case "-":
      return left.difference(right);
    default:
      return undefined;
  }
}

function onStrings(symbol: string, left: string, right: string, operator: Token): Value | undefined {
  switch (symbol) {
    case "+":
      return checkStringLength(left + right, operator);
    case "==":
      return Number(left === right);
    case "!=":
      return Number(left !== right);
    case "=~":
      return Number(compilePattern(right, operator)(left));
    default:
      return undefined;
  }
}

const ARITHMETIC: Partial<Record<string, (left: number, right: number) => number | boolean>> = {
  "+": (left, right) => left + right,
  "-": (left, right) => left - right,
  "*": (left, right) => left * right,
  "/": (left, right) => left / right,
  "%": (left, right) => left % right,
  "==": (left, right) => left === right,
  "!=": (left, right) => left !== right,
  "<": (left, right) => left < right,
  "<=": (left, right) => left <= right,
  ">": (left, right) => left > right,
  ">=": (left, right) => left >= right,
};

/** On `bigint`, because JavaScript's own bit operators would silently keep only 32 bits. */
const BITWISE: Partial<Record<string, (left: bigint, right: bigint) => bigint>> = {
  "&": (left, right) => left & right,
  "|": (left, right) => left | right,
  "^": (left, right) => left ^ right,
  "<<": (left, right) => left << right,
  ">>": (left, right) => left >> right,
};

const LARGEST_SHIFT = 63;

function onNumbers(symbol: string, left: number, right: number, operator: Token): number | undefined {
  if ((symbol === "/" || symbol === "%") && right === 0) throw errorAt(operator, "division by zero");
  if ((symbol === "<<" || symbol === ">>") && (right < 0 || right > LARGEST_SHIFT)) {
    throw errorAt(operator, `a shift count must be from 0 to ${LARGEST_SHIFT}, not ${right}`);
  }
  const bitwise = BITWISE[symbol];
  if (bitwise) return fromInteger(bitwise(toInteger(left, operator), toInteger(right, operator)), operator);
  const arithmetic = ARITHMETIC[symbol];
  if (!arithmetic) return undefined;
  const result = Number(arithmetic(left, right));
  if (!Number.isFinite(result)) throw errorAt(operator, `the result of '${operator.text}' is too large for a number`);
  return result === 0 ? 0 : result; // Never -0.
}

function toInteger(value: number, operator: Token): bigint {
  if (!Number.isSafeInteger(value)) throw errorAt(operator, `'${operator.text}' needs integers of up to 53 bits, not ${value}`);
  return BigInt(value);
}

function fromInteger(value: bigint, operator: Token): number {
  if (!Number.isSafeInteger(Number(value))) throw errorAt(operator, `the result of '${operator.text}' has more than 53 bits`);
  return Number(value);
}
