import type { Token } from "./lexer.js";
import { errorAt } from "./places.js";
import type { Expression, Operation } from "./syntax.js";
import type { TokenStream } from "./token-stream.js";

/** C's levels, loosest first. */
const BINARY_LEVELS: readonly (readonly string[])[] = [
  ["||"],
  ["&&"],
  ["|"],
  ["^"],
  ["&"],
  ["==", "!=", "=~"],
  ["<", "<=", ">", ">="],
  ["<<", ">>"],
  ["+", "-"],
  ["*", "/", "%"],
];

export const ASSIGNMENTS = ["=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>="];

export function parseExpression(tokens: TokenStream): Expression {
  return new ExpressionParser(tokens, true).assignment();
}

/** For a value that a set follows. In `tohw 0 [ top ]` the filter is that set, and `0` is not its scope. */
export function parseExpressionBeforeSet(tokens: TokenStream): Expression {
  return new ExpressionParser(tokens, false).assignment();
}

class ExpressionParser {
  constructor(
    private readonly tokens: TokenStream,
    private readonly takesFilters: boolean,
  ) {}

  assignment(): Expression {
    const target = this.conditional();
    const operator = this.tokens.accept(...ASSIGNMENTS);
    if (!operator) return target;
    return { kind: "assign", place: target.place, name: assignedName(target, operator), operator, value: this.inner() };
  }

  private inner(): Expression {
    return this.tokens.nested(() => this.assignment());
  }

  private conditional(): Expression {
    const condition = this.binary(0);
    if (!this.tokens.accept("?")) return condition;
    const whenTrue = this.inner();
    this.tokens.expect(":");
    return { kind: "conditional", place: condition.place, condition, whenTrue, whenFalse: this.inner() };
  }

  private binary(level: number): Expression {
    const operators = BINARY_LEVELS[level];
    if (!operators) return this.unary();
    const first = this.binary(level + 1);
    const rest: Operation[] = [];
    while (this.tokens.at(...operators)) rest.push({ operator: this.tokens.advance(), operand: this.binary(level + 1) });
    return rest.length === 0 ? first : { kind: "binary", place: first.place, first, rest };
  }

  private unary(): Expression {
    const operator = this.tokens.accept("-", "+", "!", "~", "++", "--");
    if (!operator) return this.postfix();
    const operand = this.tokens.nested(() => this.unary());
    if (operator.text.length === 1) return { kind: "unary", place: operator, operator, operand };
    return { kind: "step", place: operator, name: assignedName(operand, operator), operator, givesOldValue: false };
  }

  private postfix(): Expression {
    const place = this.tokens.current;
    if (place.kind === "filter") return { kind: "filter", place, scope: undefined, filters: this.filters() };
    const operand = this.primary();
    const operator = this.tokens.accept("++", "--");
    if (operator) return { kind: "step", place, name: assignedName(operand, operator), operator, givesOldValue: true };
    const filters = this.takesFilters ? this.filters() : [];
    return filters.length === 0 ? operand : { kind: "filter", place, scope: operand, filters };
  }

  private filters(): Token[] {
    const filters: Token[] = [];
    while (this.tokens.current.kind === "filter") filters.push(this.tokens.advance());
    return filters;
  }

  private primary(): Expression {
    const place = this.tokens.current;
    if (place.kind === "number") return { kind: "literal", place, value: Number(this.tokens.advance().text) };
    if (place.kind === "string") return { kind: "literal", place, value: this.tokens.advance().text };
    if (!this.tokens.accept("(")) return { kind: "variable", place, name: this.tokens.expectName("a number, a string or a set") };
    const enclosed = this.tokens.nested(() => parseExpression(this.tokens));
    this.tokens.expect(")");
    return enclosed;
  }
}

function assignedName(target: Expression, operator: Token): Token {
  if (target.kind !== "variable") throw errorAt(target.place, `'${operator.text}' can change only a variable`);
  return target.name;
}
