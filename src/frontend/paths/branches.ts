// Puts statements into the `if`s of the paths on which they were lowered.
import type { Graph } from "../../ir/graph.js";
import type { If, Node, Statement } from "../../ir/program.js";
import type { Path } from "./flow.js";

/** A statement as the lowering emits it. Those of one task or loop form a list, so that an attempt is undone by shortening it. */
export interface Emitted {
  readonly path: Path;
  readonly statement: Statement;
}

interface OpenIf {
  readonly body: Statement[];
  readonly otherwise: Statement[];
}

/** `root` is the path on which the list as a whole runs. Neighbours share an `if` as far as their paths agree. */
export function nestInBranches(graph: Graph, emitted: readonly Emitted[], root?: Path): Statement[] {
  const top: Statement[] = [];
  for (const { path, statement } of emitted) {
    const conditions: Node[] = [];
    for (let level = path.nested; level.depth > (root?.depth ?? 0); level = level.parent!) conditions.push(level.condition);
    const arm = conditions.reduceRight((list, condition) => armFor(graph, list, condition, statement), top);
    arm.push(
      path.nested === path || path === root ? statement : { ...statement, when: graph.and(path.when(graph), statement.when) },
    );
  }
  return top;
}

/** The arms of an `if` exclude each other, so either may be added to for as long as nothing follows the `if`. */
function armFor(graph: Graph, list: Statement[], condition: Node, { position }: Statement): Statement[] {
  const when = condition.op === "not" ? condition.operands[0]! : condition;
  if (when === graph.true) return list;
  const last = list.at(-1);
  if (last?.kind !== "if" || last.when !== when)
    list.push({ kind: "if", when, body: [], otherwise: [], operands: [], results: [], position: when.position ?? position });
  const { body, otherwise } = list.at(-1) as If & OpenIf;
  return when === condition ? body : otherwise;
}
