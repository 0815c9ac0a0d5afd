// node:assert. The hardware makes the test, and the host builds the error.
import assert from "node:assert";
import { AssertionError } from "node:assert";
import type { Node } from "../../ir/program.js";
import { onHost } from "../host/on-host.js";
import type { Lowering } from "../lowering.js";
import { DEAD } from "../paths/flow.js";
import { throwValue } from "../syntax/statements.js";
import { equals, isSameValue, truthy } from "../values/comparisons.js";
import { UNDEFINED, optionsOf } from "../values/values.js";
import type { Value } from "../values/values.js";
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

/** To `assert.equal`, `NaN` equals itself. */
const isEqual = (l: Lowering, a: Value, b: Value): Node => l.graph.or(equals(l, a, b, false), isSameValue(l, a, b));

function isError(value: Value): boolean {
  if (value.kind === "known") return value.value instanceof Error;
  return "prototype" in value && (value.prototype === Error.prototype || value.prototype instanceof Error);
}

function assertion(fn: unknown, holds: (l: Lowering, first: Value, second: Value) => Node): Builtins[0] {
  return [
    fn,
    (l, _, args) =>
      l.branch(
        holds !== truthy && args.length < 2 ? l.graph.false : holds(l, args[0] ?? UNDEFINED, args[1] ?? UNDEFINED),
        () => UNDEFINED,
        () => {
          // An error in the place of the message is thrown as it is.
          const message = args[fn === assert.fail ? 0 : holds === truthy ? 1 : 2] ?? UNDEFINED;
          if (optionsOf(message).some(isError)) {
            if (!optionsOf(message).every(isError)) l.refuse("This message is an error on some paths only", "Use if and throw.");
            throwValue(l, message);
            throw DEAD;
          }
          const error = onHost(
            l,
            args,
            (values) => errorFrom(fn, values),
            "object",
            () => l.diagnose("An error can only be thrown, caught or printed in hardware"),
          );
          const compared = fn === assert.fail || holds === truthy || args.length < 2 ? [] : ["actual", "expected"];
          const references = new Map(compared.map((key, i) => [key, args[i]!]));
          throwValue(l, { ...error, prototype: AssertionError.prototype, references });
          throw DEAD;
        },
      ),
  ];
}

export const ASSERTION_BUILTINS: Builtins = [
  ...Array.from(TESTS_OF_TRUTH, (fn) => assertion(fn, truthy)),
  assertion(assert.fail, ({ graph }) => graph.false),
  assertion(assert.equal, (l, a, b) => isEqual(l, a, b)),
  assertion(assert.notEqual, (l, a, b) => l.graph.not(isEqual(l, a, b))),
  assertion(assert.strictEqual, (l, a, b) => isSameValue(l, a, b)),
  assertion(assert.notStrictEqual, (l, a, b) => l.graph.not(isSameValue(l, a, b))),
];
