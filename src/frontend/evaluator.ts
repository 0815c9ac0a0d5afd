// Ties the parts of the front end together. It is the only file that imports them all, so they form no circle.
import type * as ast from "acorn";
import type { AnyFunction } from "../reflect/inspector.js";
import { callBuiltin } from "./builtins/index.js";
import { Snapshot, printable } from "./host/host-values.js";
import { Lowering } from "./lowering.js";
import { callMethod, callValue } from "./syntax/calls.js";
import { evaluate } from "./syntax/expressions.js";
import { spread } from "./syntax/iteration.js";
import { bind } from "./syntax/patterns.js";
import type { Binding } from "./syntax/patterns.js";
import type { Reference } from "./syntax/references.js";
import { execute } from "./syntax/statements.js";
import { toNumeric } from "./values/operators.js";
import type { Decoder, Value } from "./values/values.js";

export class Evaluator extends Lowering {
  evaluate(node: ast.Expression, truncated?: boolean): Value {
    return evaluate(this, node, truncated);
  }
  execute(node: ast.Statement): void {
    execute(this, node);
  }
  bind(pattern: ast.Pattern, value: Value, declaring: Binding, target?: Pick<Reference, "set">): void {
    bind(this, pattern, value, declaring, target);
  }
  call(callee: Value, self: Value, args: readonly Value[]): Value {
    return callValue(this, callee, self, args);
  }
  callMethod(receiver: Value, key: string | symbol, args: readonly Value[]): Value {
    return callMethod(this, receiver, key, args);
  }
  callBuiltin(fn: AnyFunction, self: Value, args: readonly Value[]): Value | undefined {
    return callBuiltin(this, fn, self, args);
  }
  spread(value: Value, padding?: Value): Value[] {
    return spread(this, value, padding);
  }
  toNumeric(value: Value): Value {
    return toNumeric(this, value);
  }
  printable(value: Value): Value {
    return printable(this, value);
  }
  decoder(operands: readonly Value[], compute: (values: unknown[]) => unknown, keepsZeroSigns: boolean): Decoder {
    return new Snapshot(this, undefined, undefined, keepsZeroSigns).decoder(operands, compute);
  }
}
