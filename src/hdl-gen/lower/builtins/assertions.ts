// node:assert. The hardware makes the test, and the host builds the error.
import assert, { AssertionError } from "node:assert";
import type { Node } from "../../ir/program.js";
import { equals, truthy } from "../comparisons.js";
import { DEAD } from "../flow.js";
import { onHost } from "../host-values.js";
import type { Lowering } from "../lowering.js";
import { throwValue } from "../statements.js";
import { UNDEFINED } from "../values.js";
import type { Value } from "../values.js";
import type { Builtins } from "./table.js";

/** From Node 26, `ok` is a function of its own. */
const TESTS_OF_TRUTH = new Set<unknown>([assert, assert.ok, assert.strict, assert.strict.ok]);

function errorFrom(fn: unknown, values: unknown[]): unknown {
  try {
    // Given no message, `assert` would quote the source line of this call.
    const isBare = TESTS_OF_TRUTH.has(fn) && values.length > 0 && (values[1] ?? undefined) === undefined;
    return isBare
      ? new AssertionError({ actual: values[0], expected: true, operator: "==" })
      : Reflect.apply(fn as () => void, undefined, values);
  } catch (error) {
    return error;
  }
}

function assertion(fn: unknown, holds: (l: Lowering, first: Value, second: Value) => Node): Builtins[0] {
  return [
    fn,
    (l, _, args) =>
      l.branch(
        holds(l, args[0] ?? UNDEFINED, args[1] ?? UNDEFINED),
        () => UNDEFINED,
        () => {
          const error = onHost(
            l,
            args,
            (values) => errorFrom(fn, values),
            "object",
            () => l.diagnose("An error can only be thrown, caught or printed in hardware"),
          );
          throwValue(l, { ...error, prototype: AssertionError.prototype });
          throw DEAD;
        },
      ),
  ];
}

export const ASSERTION_BUILTINS: Builtins = [
  ...Array.from(TESTS_OF_TRUTH, (fn) => assertion(fn, truthy)),
  assertion(assert.fail, ({ graph }) => graph.false),
  assertion(assert.equal, (l, a, b) => equals(l, a, b, false)),
  assertion(assert.notEqual, (l, a, b) => l.graph.not(equals(l, a, b, false))),
  assertion(assert.strictEqual, (l, a, b) => equals(l, a, b, true)),
  assertion(assert.notStrictEqual, (l, a, b) => l.graph.not(equals(l, a, b, true))),
];
