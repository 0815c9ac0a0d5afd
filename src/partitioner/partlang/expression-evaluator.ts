import type { Filters } from "./filters.js";
import type { Token } from "./lexer.js";
import type { Deadline } from "./limits.js";
import type { NameSet } from "./name-set.js";
import { applyBinary, applyUnary, checkStringLength } from "./operators.js";
import { errorAt } from "./places.js";
import type { Expression, Operation, TypeName } from "./syntax.js";
import { TYPE_DESCRIPTIONS, describeType, typeOf, type Value, type ValueOfType } from "./values.js";
import type { Variables } from "./variables.js";

export class ExpressionEvaluator {
  constructor(
    private readonly variables: Variables,
    private readonly filters: Filters,
    private readonly all: NameSet,
    private readonly deadline: Deadline,
  ) {}

  /** `role` names the expression in the error, should it have another type. */
  evaluateAs<T extends TypeName>(type: T, expression: Expression, role: string): ValueOfType[T] {
    const value = this.evaluate(expression);
    if (typeOf(value) === type) return value as ValueOfType[T];
    throw errorAt(expression.place, `${role} must be ${TYPE_DESCRIPTIONS[type]}, not ${describeType(value)}`);
  }

  isTrue(condition: Expression): boolean {
    return this.evaluateAs("num", condition, "a condition") !== 0;
  }

  evaluate(expression: Expression): Value {
    this.deadline.check(expression.place);
    switch (expression.kind) {
      case "literal":
        return typeof expression.value === "string" ? checkStringLength(expression.value, expression.place) : expression.value;
      case "variable":
        return this.variables.read(expression.name);
      case "filter": {
        const scope = expression.scope ? this.evaluateAs("set", expression.scope, "a filter's scope") : this.all;
        return expression.filters.reduce((set, filter) => this.filters.select(filter.text, set, filter), scope);
      }
      case "unary":
        return applyUnary(expression.operator, this.evaluate(expression.operand), this.all);
      case "binary":
        return expression.rest.reduce((left, operation) => this.operate(left, operation), this.evaluate(expression.first));
      case "conditional":
        return this.evaluate(this.isTrue(expression.condition) ? expression.whenTrue : expression.whenFalse);
      case "assign":
        return this.assign(expression.name, expression.operator, expression.value);
      case "step":
        return this.step(expression.name, expression.operator, expression.givesOldValue);
    }
  }

  private operate(left: Value, { operator, operand }: Operation): Value {
    if (operator.text !== "&&" && operator.text !== "||")
      return applyBinary(operator.text, left, this.evaluate(operand), operator);
    const leftIsTrue = numericOperand(left, operator) !== 0;
    if (leftIsTrue === (operator.text === "||")) return Number(leftIsTrue);
    return Number(numericOperand(this.evaluate(operand), operator) !== 0);
  }

  private assign(name: Token, operator: Token, operand: Expression): Value {
    const old = this.variables.read(name);
    const right = this.evaluate(operand);
    const value = operator.text === "=" ? right : applyBinary(operator.text.slice(0, -1), old, right, operator);
    this.variables.write(name, value);
    return value;
  }

  private step(name: Token, operator: Token, givesOldValue: boolean): number {
    const old = numericOperand(this.variables.read(name), operator);
    const value = operator.text === "++" ? old + 1 : old - 1;
    this.variables.write(name, value);
    return givesOldValue ? old : value;
  }
}

function numericOperand(value: Value, operator: Token): number {
  if (typeof value !== "number") throw errorAt(operator, `'${operator.text}' does not apply to ${describeType(value)}`);
  return value;
}
