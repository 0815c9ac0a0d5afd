import { isBoolean } from "./graph.js";
import { isEmpty } from "./interval.js";
import { printTasks } from "./print.js";
import { flattenSteps, nodesUnder } from "./program.js";
import type { Node, Statement, Task } from "./program.js";

/** Checks what later passes rely on. A failure is a fault in the compiler, not in the model. */
export function verifyTask(task: Task<Statement>): void {
  const require = (holds: boolean, rule: string): void => {
    if (!holds) throw new Error(`Internal error: ${rule}, in\n${printTasks([task]).slice(0, 4000)}`);
  };
  const given = new Set<Node>();
  const checked = new Set<Node>();
  const use = (roots: readonly Node[]): void => {
    for (const node of nodesUnder(roots, checked)) {
      require(!isEmpty(node.range), "a node has no values");
      require(node.op !== "result" || given.has(node), "a result is used outside the reach of its step");
      require((node.op !== "mux" && node.op !== "not") || isBoolean(node.operands[0]!), "a condition is not boolean");
    }
  };
  const visit = (steps: readonly Statement[]): void => {
    for (const step of steps) {
      use([step.when, ...step.operands]);
      require(isBoolean(step.when), "a step's condition is not boolean");
      require(task.kind === "clocked" ||
        (step.kind !== "store" && (step.kind !== "transplant" || step.site.kind === "miss")), "a comb changes state");
      if (step.kind === "if") for (const arm of [step.body, step.otherwise]) visit(arm);
      if (step.kind === "loop") {
        require(step.carried.length === step.next.length &&
          step.next.length === step.results.length, "a loop's lists differ in length");
        for (const node of step.carried) given.add(node);
        visit(step.body);
        use([...step.next, step.again]);
        for (const node of [...step.carried, ...flattenSteps(step.body).flatMap((inner) => inner.results)]) {
          given.delete(node);
          checked.delete(node);
        }
      }
      for (const node of step.results) given.add(node);
    }
  };
  visit(task.steps);
  use([...task.updates.values(), ...task.outputs.values()]);
}
