// If-conversion: takes the statements out of their `if`s, and gives each the conjunction of the conditions around it.
//
//     if a { store m; if b { print } } else { fault }     becomes     store m when a; print when a & b; fault when !a
//
// Values need nothing, since they already join in muxes. A loop's body is skipped as a whole, so its conditions start afresh.
import type { Graph } from "../../ir/graph.js";
import type { Node, Statement, Step, Task } from "../../ir/program.js";

export function convertIfs(task: Task<Statement>): Task {
  return { ...task, steps: predicated(task.graph, task.steps, task.graph.true, []) };
}

function predicated(graph: Graph, statements: readonly Statement[], reached: Node, into: Step[]): Step[] {
  for (const statement of statements) {
    graph.position = statement.position;
    if (statement.kind === "if") {
      const { when, body, otherwise } = statement;
      if (body.length > 0) predicated(graph, body, graph.and(reached, when), into);
      if (otherwise.length > 0) predicated(graph, otherwise, graph.and(reached, graph.not(when)), into);
      continue;
    }
    const when = graph.and(reached, statement.when);
    if (statement.kind === "loop") into.push({ ...statement, when, body: predicated(graph, statement.body, graph.true, []) });
    else into.push({ ...statement, when });
  }
  return into;
}
