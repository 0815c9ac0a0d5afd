// For code that hardware runs more often than Node would, or in another order.
import { flattenSteps } from "../../ir/program.js";
import type { Statement } from "../../ir/program.js";
import type { Lowering } from "../lowering.js";
import { nextAllocationTime } from "../values/values.js";
import type { Value } from "../values/values.js";

const hasEffect = (step: Statement): boolean =>
  step.kind === "event" ? step.site.kind !== "fault" : step.kind === "store" || step.kind === "transplant";

/** Runs `action`. Undefined if it changed anything older than itself, printed, or threw to a `catch` outside it. */
export function ifPure(l: Lowering, action: () => Value): Value | undefined {
  const arrivals = (): number => l.targets.reduce((count, target) => count + target.arrivals.length, 0);
  const [{ store }, steps, thrown, start] = [l.alive, l.steps.length, arrivals(), nextAllocationTime()];
  const result = action();
  const isPure =
    arrivals() === thrown &&
    !flattenSteps(l.steps.slice(steps).map(({ statement }) => statement)).some(hasEffect) &&
    l.cells.differences(store, l.alive.store).every((cell) => cell.allocatedAt > start);
  return isPure ? result : undefined;
}
