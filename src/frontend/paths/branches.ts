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

/** Statements keep their order, since one may name a result of the other arm in a value that it does not choose. */
function armFor(graph: Graph, list: Statement[], when: Node, { position }: Statement): Statement[] {
  if (when === graph.true) return list;
  const last = list.at(-1) as (If & OpenIf) | undefined;
  if (last?.kind === "if" && last.when === when && last.otherwise.length === 0) return last.body;
  if (last?.kind === "if" && last.when === graph.not(when)) return last.otherwise;
  const body: Statement[] = [];
  list.push({ kind: "if", when, body, otherwise: [], operands: [], results: [], position: when.position ?? position });
  return body;
}
