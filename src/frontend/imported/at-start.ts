import type { Evaluator, Scalar } from "./instance.js";
import type { ImportedLogic, ImportedPort } from "./logic.js";
import { Translation } from "./translation.js";
import type { Loader, Source } from "./translation.js";

const initialWord: Loader = ({ graph }, { initial }, address) => graph.constant(initial[Number(address.range.lo)] ?? 0n);

/** Computes a module's outputs in its initial state. Every operand is then a constant, so the IR folds to one. */
export function evaluatorAtStart(logic: ImportedLogic): Evaluator {
  const values = new Map<ImportedPort, Scalar>();
  let translation: Translation | undefined;
  const sources = (): Source[] => [
    ...logic.flipFlops.map(({ q, initial }): Source => [q, (graph) => graph.constant(initial)]),
    ...Array.from(values, ([{ bits }, value]): Source => [bits, (graph) => graph.constant(value)]),
  ];
  return {
    set(input, value) {
      if (values.get(input) !== value) translation = undefined;
      values.set(input, value);
    },
    get: ({ bits }) => (translation ??= new Translation(logic, sources(), initialWord)).valueOf(bits).range.lo,
  };
}
