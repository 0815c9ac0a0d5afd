import type { Graph } from "../../ir/graph.js";
import { SAFE } from "../../ir/interval.js";
import type { Node } from "../../ir/program.js";
import { selectable } from "../../ir/transfer.js";
import type { Lowering } from "../lowering.js";
import { isMinusZero, mayBeMinusZero, withZeroSign } from "./negative-zero.js";
import { ABSENT, HOLE, UNDEFINED, identityOf, optionsOf, scalar, scalarTypeOf } from "./values.js";
import type { Known, Scalar, ScalarType, Value } from "./values.js";

/** The node of a value that has a scalar type. */
export function nodeOf(graph: Graph, value: Value): Node {
  const integer = value as Known | Scalar;
  if (integer.kind === "scalar") return integer.node;
  return integer.parameter ? graph.leaf("parameter", integer.parameter, SAFE) : graph.constant(integer.value as number);
}

const GROUPS = { number: Symbol("number"), bigint: Symbol("bigint"), boolean: Symbol("boolean") };

/** Scalars of one type share an option, and everything else has its own. */
function groupOf(value: Value): unknown {
  const type = scalarTypeOf(value);
  return type ? GROUPS[type] : identityOf(value);
}

/** `nodes[index]`, where nothing depends on the result for an index whose node is missing. */
export function selectPresent(graph: Graph, index: Node, nodes: readonly (Node | undefined)[]): Node {
  let latest = nodes.find((node) => node)!;
  return graph.select(
    index,
    nodes.map((node) => (latest = node ?? latest)),
  );
}

/** `values[index]`. An absent value belongs to a path on which it is never used. */
export function choose(graph: Graph, index: Node, values: readonly Value[]): Value {
  const present = selectable(index.range, values).filter((value) => value.kind !== "absent");
  const first = present[0] ?? ABSENT;
  if (present.every((value) => Object.is(identityOf(value), identityOf(first)))) return first;

  // Starting from the longest choice lets its index be reused as it is.
  const longest = present.reduce((a, b) => (optionsOf(b).length > optionsOf(a).length ? b : a));
  const positions = new Map<unknown, number>();
  const options: Value[] = [];
  for (const option of [longest, ...present].flatMap(optionsOf)) {
    if (!positions.has(groupOf(option))) positions.set(groupOf(option), options.push(option) - 1);
  }
  const merged = options.map((option) => {
    const type = scalarTypeOf(option);
    return type ? chooseScalar(graph, index, values, type) : option;
  });
  if (merged.length === 1) return merged[0]!;

  const positionOf = (option: Value): Node | undefined =>
    positions.has(groupOf(option)) ? graph.constant(positions.get(groupOf(option))!) : undefined;
  const indices = values.map((value) => {
    if (value.kind !== "choice") return positionOf(value);
    return present.includes(value) ? selectPresent(graph, value.index, value.options.map(positionOf)) : undefined;
  });
  const picked = selectPresent(graph, index, indices);
  return picked.op === "constant" ? merged[Number(picked.range.lo)]! : { kind: "choice", index: picked, options: merged };
}

function chooseScalar(graph: Graph, index: Node, values: readonly Value[], type: ScalarType): Value {
  const options = values.map((value) => optionsOf(value).find((candidate) => scalarTypeOf(candidate) === type));
  const pick = (part: (graph: Graph, option: Value) => Node): Node =>
    selectPresent(
      graph,
      index,
      options.map((option) => option && part(graph, option)),
    );
  const chosen = scalar(type, pick(nodeOf));
  return options.some((option) => option && mayBeMinusZero(option)) ? withZeroSign(chosen, () => pick(isMinusZero)) : chosen;
}

export function either(graph: Graph, condition: Node, whenTrue: Value, whenFalse: Value): Value {
  return whenTrue === whenFalse ? whenTrue : choose(graph, condition, [whenFalse, whenTrue]);
}

/** What reading an element or a property gives. */
export function fillHole(graph: Graph, stored: Value): Value {
  if (!optionsOf(stored).includes(HOLE)) return stored;
  return stored.kind === "choice"
    ? choose(
        graph,
        stored.index,
        stored.options.map((option) => (option === HOLE ? UNDEFINED : option)),
      )
    : UNDEFINED;
}

/** Drops the options that a test has just ruled out. */
export function keepOptions(l: Lowering, value: Value, keep: (option: Value) => boolean): Value {
  if (value.kind !== "choice") return value;
  return choose(
    l.graph,
    value.index,
    value.options.map((option) => (keep(option) ? option : ABSENT)),
  );
}
