// The part of Verilog-2005 that Graft prints. Every name in a tree is already legal.
import type { SourcePosition } from "../../reflect/diagnostics.js";

export type BinaryOperator = "&" | "|" | "^" | "&&" | "||" | "+" | "-" | "*" | "<<" | ">>" | ">>>" | "==" | "!=" | "<" | ">=";

export type Expression =
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "part"; readonly name: string; readonly low: number; readonly width: number }
  /** `name[low +: width]` */
  | { readonly kind: "movingPart"; readonly name: string; readonly low: Expression; readonly width: number }
  | { readonly kind: "word"; readonly memory: string; readonly address: Expression }
  | {
      readonly kind: "literal";
      readonly value: bigint;
      readonly width: number;
      readonly isMask?: boolean;
      readonly name?: string;
    }
  /** A number with no stated width, for loops. */
  | { readonly kind: "integer"; readonly value: number }
  | { readonly kind: "unary"; readonly operator: "~" | "!" | "&" | "|"; readonly operand: Expression }
  | { readonly kind: "signed"; readonly operand: Expression }
  | { readonly kind: "repeat"; readonly count: number; readonly operand: Expression }
  | { readonly kind: "binary"; readonly operator: BinaryOperator; readonly left: Expression; readonly right: Expression }
  | {
      readonly kind: "conditional";
      readonly condition: Expression;
      readonly whenTrue: Expression;
      readonly whenFalse: Expression;
    }
  | { readonly kind: "call"; readonly name: string; readonly operands: readonly Expression[] }
  | { readonly kind: "concat"; readonly parts: readonly Expression[] };

interface Sourced {
  readonly source?: SourcePosition | undefined;
}

export interface Loop {
  readonly counter: string;
  readonly from: Expression;
  readonly below: Expression;
  readonly step: number;
}

export interface CaseArm {
  /** None for the default. */
  readonly labels: readonly Expression[];
  /** At most one. */
  readonly body: readonly Statement[];
}

export type Statement = Sourced &
  (
    | { readonly kind: "=" | "<="; readonly target: Expression; readonly value: Expression }
    | {
        readonly kind: "if";
        readonly condition: Expression;
        readonly body: readonly Statement[];
        readonly otherwise?: readonly Statement[];
      }
    | { readonly kind: "case"; readonly subject: Expression; readonly arms: readonly CaseArm[] }
    | { readonly kind: "for"; readonly loop: Loop; readonly body: Statement }
  );

export interface Declaration extends Sourced {
  readonly kind: "parameter" | "localparam" | "input" | "input wire" | "output wire" | "output reg" | "wire" | "reg";
  readonly name: string;
  readonly width: number;
  readonly value?: Expression | undefined;
}

export interface Connection {
  readonly port: string;
  readonly value: Expression;
}

export type Item =
  | Declaration
  | { readonly kind: "integer" | "genvar"; readonly name: string }
  | { readonly kind: "generate"; readonly loop: Loop; readonly label: string; readonly item: Item }
  | {
      readonly kind: "memory";
      readonly name: string;
      readonly width: number;
      readonly depth: number;
      readonly isBlockRam: boolean;
    }
  | (Sourced & { readonly kind: "assign"; readonly name: string; readonly value: Expression })
  | {
      readonly kind: "function";
      readonly name: string;
      readonly width: number;
      readonly inputs: readonly Declaration[];
      /** It reads nothing but the inputs. */
      readonly statement: Statement;
    }
  | { readonly kind: "initial" | "combinational"; readonly body: readonly Statement[] }
  | { readonly kind: "clocked"; readonly clock: string; readonly body: readonly Statement[] }
  | {
      readonly kind: "instance";
      readonly module: string;
      readonly name: string;
      readonly parameters: readonly Connection[];
      readonly inputs: readonly Connection[];
      readonly outputs: readonly Connection[];
    };

export interface Module {
  readonly name: string;
  /** Any text. */
  readonly description: string;
  readonly parameters: readonly Declaration[];
  readonly ports: readonly Declaration[];
  /** Printed with a blank line between them. */
  readonly paragraphs: readonly (readonly Item[])[];
}

export const reference = (name: string): Expression => ({ kind: "name", name });
export const integer = (value: number): Expression => ({ kind: "integer", value });
export const concat = (parts: readonly Expression[]): Expression => (parts.length === 1 ? parts[0]! : { kind: "concat", parts });
export const binary = (left: Expression, operator: BinaryOperator, right: Expression): Expression => ({
  kind: "binary",
  operator,
  left,
  right,
});
export const literal = (value: bigint | number, width: number): Expression => ({ kind: "literal", value: BigInt(value), width });

export function subexpressions(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case "name":
    case "part":
    case "literal":
    case "integer":
      return [];
    case "movingPart":
      return [expression.low];
    case "word":
      return [expression.address];
    case "unary":
    case "signed":
    case "repeat":
      return [expression.operand];
    case "binary":
      return [expression.left, expression.right];
    case "conditional":
      return [expression.condition, expression.whenTrue, expression.whenFalse];
    case "call":
      return expression.operands;
    case "concat":
      return expression.parts;
  }
}

/** A copy in which each of the expression's own subexpressions is replaced. */
export function withSubexpressions(expression: Expression, replace: (inner: Expression) => Expression): Expression {
  switch (expression.kind) {
    case "name":
    case "part":
    case "literal":
    case "integer":
      return expression;
    case "movingPart":
      return { ...expression, low: replace(expression.low) };
    case "word":
      return { ...expression, address: replace(expression.address) };
    case "unary":
    case "signed":
    case "repeat":
      return { ...expression, operand: replace(expression.operand) };
    case "binary":
      return { ...expression, left: replace(expression.left), right: replace(expression.right) };
    case "conditional": {
      const { condition, whenTrue, whenFalse } = expression;
      return { ...expression, condition: replace(condition), whenTrue: replace(whenTrue), whenFalse: replace(whenFalse) };
    }
    case "call":
      return { ...expression, operands: expression.operands.map(replace) };
    case "concat":
      return { ...expression, parts: expression.parts.map(replace) };
  }
}
