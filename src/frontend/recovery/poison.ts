// Poison stands for the result of refused code. It is a host value, so it spreads through arithmetic and property
// reads by itself, and any other use throws its diagnostic again. That one is an echo, and is not shown.
import { SAFE } from "../../ir/interval.js";
import type { Diagnostic } from "../../reflect/diagnostics.js";
import type { Lowering } from "../lowering.js";
import { isBitwise } from "../values/integers.js";
import { UNDEFINED, optionsOf, scalar, scalarTypeOf } from "../values/values.js";
import type { HostValue, Value } from "../values/values.js";

const MOST_MERGED = 8;

const echoes = new WeakSet<Diagnostic>();
const merged = new WeakMap<Diagnostic, readonly Diagnostic[]>();

export function poisonFor(diagnostic: Diagnostic): HostValue {
  const refusal = { ...diagnostic };
  echoes.add(refusal);
  return { kind: "host", type: undefined, refusal, decoder: { nodes: [], build: () => undefined } };
}

/** The poison that a value is, or may be. */
export function poisonIn(value: Value = UNDEFINED): HostValue | undefined {
  return optionsOf(value).find((option): option is HostValue => option.kind === "host" && echoes.has(option.refusal));
}

/** The refusals that a diagnostic stands for: none if it is an echo, and several if it came from several operands. */
export function causesOf(diagnostic: Diagnostic): readonly Diagnostic[] {
  return echoes.has(diagnostic) ? [] : (merged.get(diagnostic) ?? [diagnostic]);
}

/** The refusal that a value takes over from its operands, if any is a host value. */
export function inheritedRefusal(operands: readonly Value[]): Diagnostic | undefined {
  const refusals = operands.flatMap((operand) => (operand.kind === "host" ? operand.refusal : []));
  const causes = [...new Set(refusals.flatMap(causesOf))];
  if (causes.length < 2) return causes[0] ?? refusals[0];
  const first = { ...causes[0]! };
  merged.set(first, causes.slice(0, MOST_MERGED));
  return first;
}

export const unknownNumber = (l: Lowering): Value => scalar("number", l.graph.result(SAFE));

/** Where the operator says that an operand is a number, poison gives way to one, so that a fraction made of it is seen. */
export function standInOperand(l: Lowering, operator: string, operand: Value, other: Value): Value {
  const isFraction = other.kind === "known" && Number.isFinite(other.value) && !Number.isInteger(other.value);
  const makesFraction = (isFraction && /^[-+*/%]+$/.test(operator)) || (operator === "/" && scalarTypeOf(other) === "number");
  if (makesFraction && isSuggested(operand)) return unknownNumber(l);
  return poisonIn(operand) && (makesFraction || (isBitwise(operator) && scalarTypeOf(other) === "number"))
    ? unknownNumber(l)
    : operand;
}

export const suggested = new WeakSet<Diagnostic>();

/** Whether it is an integer made from a fraction, which has a hint of its own. */
export const isSuggested = (value: Value): boolean => value.kind === "host" && suggested.has(value.refusal);
