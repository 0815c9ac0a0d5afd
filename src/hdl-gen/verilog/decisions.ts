// Finds the trees of muxes that the source's branches became, so that they can be written as `if` and `case` again.
//
// A mux belongs to the tree of its only user if it is one of that user's arms, and has no name of its own. Successive tests
// of one value against constants make a `case`.
import type { SourcePosition } from "../../reflect/diagnostics.js";
import type { Wire } from "../netlist/netlist.js";
import type { Expression, Statement } from "./syntax.js";

export type Decision = { readonly source?: SourcePosition | undefined } & (
  | { readonly kind: "value"; readonly wire: Wire }
  | { readonly kind: "if"; readonly wire: Wire; readonly whenTrue: Decision; readonly otherwise: Decision }
  | { readonly kind: "case"; readonly wire: Wire; readonly arms: readonly Arm[]; readonly otherwise: Decision }
);

interface Arm {
  readonly labels: readonly bigint[];
  readonly decision: Decision;
}

/** A larger tree is split, which keeps both the text and the recursion shallow. */
const MOST_MUXES = 48;
const MOST_LABELS = 16;

/** `isInner` says whether a mux may lose its net. The list is of the muxes that the tree stands for. */
export function decisionAt(root: Wire, resolve: (wire: Wire) => Wire, isInner: (wire: Wire) => boolean): [Decision, Wire[]] {
  const muxes: Wire[] = [];
  const decide = (wire: Wire): Decision => {
    if (wire.kind !== "mux" || (wire !== root && !isInner(wire)) || muxes.length >= MOST_MUXES)
      return { kind: "value", wire, source: wire.source };
    muxes.push(wire);
    const [condition, whenTrue, whenFalse] = wire.operands.map(resolve) as [Wire, Wire, Wire];
    const branch = {
      kind: "if",
      wire: condition,
      whenTrue: decide(whenTrue),
      otherwise: decide(whenFalse),
      source: condition.source,
    } as const;
    return asCase(branch, resolve) ?? branch;
  };
  return [decide(root), muxes];
}

function asCase(
  { wire, whenTrue, otherwise, source }: Decision & { kind: "if" },
  resolve: (wire: Wire) => Wire,
): Decision | undefined {
  const first = testOf(wire, resolve);
  const second = otherwise.kind === "if" ? testOf(otherwise.wire, resolve) : undefined;
  const rest =
    otherwise.kind === "if" && second
      ? { wire: second.subject, arms: [{ labels: second.labels, decision: otherwise.whenTrue }], otherwise: otherwise.otherwise }
      : otherwise.kind === "case" && otherwise;
  if (!first || !rest || rest.wire !== first.subject) return undefined;
  const arms = [{ labels: first.labels, decision: whenTrue }, ...rest.arms];
  const labels = arms.flatMap((arm) => arm.labels);
  return new Set(labels).size === labels.length
    ? { kind: "case", wire: rest.wire, arms, otherwise: rest.otherwise, source }
    : undefined;
}

/** For a condition that holds if one value is any of some constants. One that the user has named says more as it is. */
function testOf(condition: Wire, resolve: (wire: Wire) => Wire): { subject: Wire; labels: bigint[] } | undefined {
  const tests = [condition];
  const subjects = new Set<Wire>();
  const labels: bigint[] = [];
  for (const test of tests) {
    const [a, b] = test.operands.map(resolve) as [Wire, Wire];
    if (test.kind === "or" && !test.name && tests.length < 2 * MOST_LABELS) tests.push(a, b);
    else if (test.kind !== "eq" || b.kind !== "constant") return undefined;
    else labels.push((subjects.add(a), b.value));
  }
  return subjects.size === 1 ? { subject: [...subjects][0]!, labels: labels.sort((x, y) => Number(x - y)) } : undefined;
}

export function wiresOf(decision: Decision): Wire[] {
  if (decision.kind === "value") return [decision.wire];
  const arms = decision.kind === "if" ? [decision.whenTrue] : decision.arms.map((arm) => arm.decision);
  return [decision.wire, ...[...arms, decision.otherwise].flatMap(wiresOf)];
}

/** `assign` gives no statement for a value that needs none. */
export function statementsOf(
  decision: Decision,
  valueOf: (wire: Wire) => Expression,
  labelFor: (subject: Wire, value: bigint) => Expression,
  assign: (wire: Wire) => Statement[],
): Statement[] {
  const { wire, source } = decision;
  if (decision.kind === "value") return assign(wire);
  const otherwise = statementsOf(decision.otherwise, valueOf, labelFor, assign);
  if (decision.kind === "case") {
    const arms = decision.arms.map((arm) => ({
      labels: arm.labels.map((label) => labelFor(wire, label)),
      body: statementsOf(arm.decision, valueOf, labelFor, assign),
    }));
    return [{ kind: "case", subject: valueOf(wire), arms: [...arms, { labels: [], body: otherwise }], source }];
  }
  const body = statementsOf(decision.whenTrue, valueOf, labelFor, assign);
  if (body.length > 0) return [{ kind: "if", condition: valueOf(wire), body, otherwise, source }];
  return otherwise.length > 0 ? [{ kind: "if", condition: negation(valueOf(wire)), body: otherwise, source }] : [];
}

const negation = (condition: Expression): Expression =>
  condition.kind === "unary" && condition.operator === "!"
    ? condition.operand
    : { kind: "unary", operator: "!", operand: condition };
