// A word's next value is often known early, and then needs a second register until the last stage. Where it is only a choice
// among values that the last stage has anyway, the choice is made there instead.
import { flattenSteps, nodesUnder, rootsOf, usesOf } from "../../ir/program.js";
import type { Node } from "../../ir/program.js";
import { delayOf } from "./delays.js";
import type { Schedule, Timing } from "./schedule.js";

/** What it takes to have a node in the last stage. */
interface Cost {
  /** Of registers that nothing else needs. */
  readonly bits: number;
  readonly time: number;
  /** Whether it is computed there, and not kept from earlier. */
  readonly isDeferred: boolean;
}

/** The timings, with choices moved to the last stage wherever that saves registers and fits in `period`. */
export function deferChoices(schedule: Schedule, period: number): ReadonlyMap<Node, Timing> {
  const { task, widths, timings } = schedule;
  const last = schedule.stages - 1;
  if (last === 0) return timings;
  const { users, kept } = findUses(schedule);

  const costs = new Map<Node, Cost>();
  for (const node of nodesUnder(task.updates.values())) {
    const { stage, time, holds } = timings.get(node)!;
    const isThere = holds || stage === last;
    const width = widths.get(node)!;
    const asItIs = { bits: isThere || kept.has(node) ? 0 : width, time: isThere ? time : 0, isDeferred: false };
    const delay = delayOf(node, width);
    const operands = node.operands.map((operand) => costs.get(operand)!);
    const deferred = {
      bits: operands.reduce((sum, { bits }) => sum + bits, 0),
      time: operands.reduce((latest, operand) => Math.max(latest, operand.time), 0) + delay,
      isDeferred: true,
    };
    const isMovable = operands.length > 0 && (node.op === "mux" || delay === 0) && users.get(node)!.size === 1;
    costs.set(node, isMovable && deferred.bits < asItIs.bits && deferred.time <= period ? deferred : asItIs);
  }

  const moved = new Map(timings);
  const wanted = new Set(task.updates.values());
  for (const node of wanted) {
    const { isDeferred, time } = costs.get(node)!;
    if (!isDeferred) continue;
    moved.set(node, { stage: last, time, holds: false });
    for (const operand of node.operands) wanted.add(operand);
  }
  return moved;
}

/** The updates count as one user. `kept` has the nodes that have a register whatever becomes of the updates. */
function findUses({ task, timings, stageOf }: Schedule): { users: Map<Node, Set<object>>; kept: Set<Node> } {
  const users = new Map<Node, Set<object>>();
  const kept = new Set<Node>();
  const use = (node: Node, user: object, stage: number = 0): void => {
    users.set(node, (users.get(node) ?? new Set<object>()).add(user));
    if (stage > timings.get(node)!.stage) kept.add(node);
  };
  for (const node of task.updates.values()) use(node, task.updates);
  for (const node of task.outputs.values()) use(node, task.outputs);
  for (const step of flattenSteps(task.steps)) for (const node of usesOf(step)) use(node, step, stageOf.get(step));
  for (const user of nodesUnder(rootsOf(task))) for (const node of user.operands) use(node, user, timings.get(user)!.stage);
  return { users, kept };
}
