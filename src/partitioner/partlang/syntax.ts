import type { Token } from "./lexer.js";
import type { Place } from "./places.js";

const TYPE_NAMES = ["num", "string", "set"] as const;
export type TypeName = (typeof TYPE_NAMES)[number];

export const KEYWORDS: readonly string[] = [
  ...TYPE_NAMES,
  "if",
  "else",
  "include",
  "error",
  "warning",
  "info",
  "tohw",
  "attrib",
  "hwattrib",
];

export interface Operation {
  readonly operator: Token;
  readonly operand: Expression;
}

/** `place` is where the expression starts. Runs of operators and of filters are lists, so that length does not count as depth. */
export type Expression = { readonly place: Place } & (
  | { readonly kind: "literal"; readonly value: number | string }
  | { readonly kind: "variable"; readonly name: Token }
  | { readonly kind: "filter"; readonly scope: Expression | undefined; readonly filters: readonly Token[] }
  | { readonly kind: "unary"; readonly operator: Token; readonly operand: Expression }
  | { readonly kind: "binary"; readonly first: Expression; readonly rest: readonly Operation[] }
  | {
      readonly kind: "conditional";
      readonly condition: Expression;
      readonly whenTrue: Expression;
      readonly whenFalse: Expression;
    }
  | { readonly kind: "assign"; readonly name: Token; readonly operator: Token; readonly value: Expression }
  | { readonly kind: "step"; readonly name: Token; readonly operator: Token; readonly givesOldValue: boolean }
);

export interface Branch {
  readonly condition: Expression;
  readonly body: readonly Statement[];
}

export type Statement = { readonly place: Place } & (
  | { readonly kind: "declare"; readonly type: TypeName; readonly name: Token; readonly value: Expression | undefined }
  | { readonly kind: "update"; readonly expression: Expression }
  | { readonly kind: "if"; readonly branches: readonly Branch[]; readonly otherwise: readonly Statement[] }
  | { readonly kind: "include"; readonly path: Expression }
  | { readonly kind: "message"; readonly severity: "error" | "warning" | "info"; readonly text: Expression }
  | { readonly kind: "tohw"; readonly device: Expression; readonly set: Expression }
  | { readonly kind: "attrib"; readonly name: Token; readonly value: Expression; readonly set: Expression }
  | { readonly kind: "hwattrib"; readonly device: Expression; readonly name: Token; readonly value: Expression }
);
