import { flattenSteps } from "../../ir/program.js";
import { GraftError } from "../../reflect/diagnostics.js";
import type { Note } from "../../reflect/diagnostics.js";
import type { Hardware } from "../hardware.js";
import type { DeviceDriver } from "./device-driver.js";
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
      const divisions = steps.reduce(
        (sum, step) => sum + (step.kind === "divide" ? step.operands[0]!.range.hi.toString(2).length : 0),
        0,
      );
      const straight = MARGIN * (stages + divisions * steps.filter(({ kind }) => kind === "divide").length);
      total += members.length * (straight + (steps.some(({ kind }) => kind === "loop") ? loopLimit : 0));
    }
  }
  // Multiplexed instances may be visited once for each combinational signal among them, and then once more.
  const passes = compiled.copies.length > 0 ? [...compiled.drivers.values()].filter(({ needs }) => needs).length + 2 : 1;
  return total * passes;
}

/** Says who waits for whom, when neither side can go on. */
export function deadlock(drivers: readonly DeviceDriver[]): GraftError {
  const cycle = Math.min(...drivers.map(({ link }) => link.cycle));
  const behind = drivers.filter(({ link }) => link.cycle === cycle);
  // If the host is ahead, it has sent everything for that cycle.
  const waits = behind.flatMap(({ hardware, tokens }) => (tokens.cycle > cycle ? [] : waitsOnTheLink(hardware, tokens)));
  const notes = waits.length > 0 ? waits : behind.flatMap(({ hardware }) => unfinishedUnits(hardware));
  const hint = "A correct device never does this. Check that it was built from this model, and report the case if it was.";
  return new GraftError({
    message: `The run is stuck in cycle ${cycle}: neither the host nor the device can go on`,
    notes: notes.slice(0, MOST_NOTES),
    hint,
  });
}

const listed = (things: readonly { name: string }[]): string => things.map(({ name }) => name).join(", ");

function waitsOnTheLink({ compiled, plan }: Hardware, tokens: Tokens): Note[] {
  const unsent = new Set(tokens.unsentFields.map(({ net }) => net));
  const byHost = tokens.inboxes
    .filter(({ net }) => !net.settled)
    .map(({ net, queue }) => {
      const { process, position } = compiled.drivers.get(queue.delay.from)!;
      const { needs } = plan.up.find((channel) => channel.net === queue.delay.from)!;
      const lacking = needs.filter((need) => unsent.has(need));
      const reason =
        lacking.length > 0 ? `waits for ${listed(lacking)}` : `has not answered${needs.length > 0 ? ` to ${listed(needs)}` : ""}`;
      return { message: `the host waits for ${net.name} from ${process!.name}, which ${reason}`, position };
    });
  const byDevice = [...unsent].slice(0, MOST_NOTES).map((net) => {
    const readers = compiled.blocks.filter(({ reads }) => reads.includes(net)).map(({ block }) => block);
    return {
      message: `${listed(readers.slice(0, 3))} waits for ${net.name} from ${net.driver?.name ?? "the host"}`,
      position: net.driver?.site.position,
    };
  });
  return [...byHost, ...byDevice];
}

/** Only units that the controller waits for can hold a cycle up. The host cannot see which of them does. */
function unfinishedUnits({ compiled: { blocks } }: Hardware): Note[] {
  const suspects = blocks.filter(({ family }) => family.optimised.tasks.some(({ isSequenced }) => isSequenced));
  return suspects.map(({ block, reads }) => ({
    message: `${block.name} ${suspects.length > 1 ? "may not have" : "has not"} finished the cycle, although the host has sent all its inputs: ${listed(reads) || "none"}`,
    position: block.source,
  }));
}
