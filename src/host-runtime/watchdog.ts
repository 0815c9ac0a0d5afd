import { flattenSteps } from "../hdl-gen/ir/program.js";
import { GraftError } from "../reflect/diagnostics.js";
import type { Note } from "../reflect/diagnostics.js";
import type { Hardware } from "./hardware.js";
import type { Tokens } from "./tokens.js";

const MOST_NOTES = 20;
/** Random stalls slow every step down, by far less than this. */
const MARGIN = 64;

/** More FPGA cycles than one target cycle can take without sending a frame. */
export function longestCycle({ compiled, loopLimit }: Hardware): number {
  let total = MARGIN;
  for (const { members, optimised } of compiled.families) {
    for (const { task, stages } of optimised.tasks) {
      const steps = flattenSteps(task.steps);
      const divisions = steps.reduce((sum, step) => sum + (step.kind === "divide" ? step.operands[0]!.range.hi.toString(2).length : 0), 0);
      const straight = MARGIN * (stages + divisions * steps.filter(({ kind }) => kind === "divide").length);
      total += members.length * (straight + (steps.some(({ kind }) => kind === "loop") ? loopLimit : 0));
    }
  }
  return total;
}

/** Says who waits for whom, when neither side can go on. */
export function deadlock({ compiled, plan }: Hardware, tokens: Tokens, cycle: number): GraftError {
  const unsent = new Set(tokens.unsentFields.map(({ net }) => net));
  const notes: Note[] = [];
  for (const { net, queue } of tokens.inboxes.filter((inbox) => !inbox.net.settled)) {
    const { process, position } = compiled.drivers.get(queue.delay.from)!;
    const needs = plan.up.find((channel) => channel.net === queue.delay.from)!.needs;
    const lacking = needs.filter((need) => unsent.has(need)).map(({ name }) => name);
    const reason = lacking.length > 0 ? `which waits for ${lacking.join(", ")}` : `which has not answered${needs.length > 0 ? ` to ${needs.map(({ name }) => name).join(", ")}` : ""}`;
    notes.push({ message: `the host waits for ${net.name} from ${process!.name}, ${reason}`, position });
  }
  for (const net of unsent) {
    const readers = compiled.blocks.filter(({ reads }) => reads.includes(net)).map(({ block }) => block.name);
    notes.push({ message: `${readers.slice(0, 3).join(", ")} waits for ${net.name} from ${net.driver?.name ?? "the host"}`, position: net.driver?.site.position });
  }
  if (notes.length === 0) {
    for (const { block, reads } of compiled.blocks) {
      notes.push({ message: `${block.name} has not finished the cycle, and was sent all of: ${reads.map(({ name }) => name).join(", ") || "no inputs"}`, position: block.source });
    }
  }
  const hint = "A correct device never does this. Check that it was built from this model, and report the case if it was.";
  return new GraftError({ message: `The run is stuck in cycle ${cycle}: neither the host nor the device can go on`, notes: notes.slice(0, MOST_NOTES), hint });
}
