// Devices have no memory in common, so state that processes on two of them would share is refused.
import type { ModelState } from "../frontend/facts/model-state.js";
import type { Region } from "../frontend/facts/region.js";
import type { Slot } from "../frontend/facts/slot.js";
import { Worklist } from "../frontend/lower-model.js";
import type { LoweredBlock } from "../frontend/lower-model.js";
import { GraftError } from "../reflect/diagnostics.js";
import type { ProcessPart } from "../sim/processes.js";
import type { Cut } from "./cut.js";

/** Processes that share changing state have been joined into one block, which must then lie on one device. */
export function refuseSharingAmongDevices(model: ModelState, blocks: readonly LoweredBlock[], { deviceOf }: Cut): void {
  const idOf = ({ name }: ProcessPart): number => deviceOf.get(name)!.value;
  const split = blocks.map(({ state }) => state.group.processes).find((processes) => new Set(processes.map(idOf)).size > 1);
  if (!split) return;
  // The block no longer shows who uses what, so each process is lowered again alone.
  const users = new Map<Slot | Region, ProcessPart>();
  for (const process of split) {
    const { slots, regions, positions } = new Worklist(model, [[process]]).lower()[0]!.state;
    for (const data of [...slots, ...regions].filter(({ mutable }) => mutable)) {
      const other = users.get(data) ?? process;
      users.set(data, other);
      if (idOf(other) === idOf(process)) continue;
      const name = "home" in data && data.home.kind === "word" ? data.home.region.name : data.name;
      throw new GraftError({
        message: `Two devices cannot share ${name}: ${other.name} uses it on device ${idOf(other)}, and ${process.name} on device ${idOf(process)}`,
        position: data.writtenAt ?? ("home" in data ? data.position : positions.get(data)),
        notes: [
          { message: `${process.name} is sent to device ${idOf(process)} here`, position: deviceOf.get(process.name)!.position },
        ],
        hint: "Put both processes on one device, pass the values through ports, or give each its own copy.",
      });
    }
  }
  throw new GraftError({
    message: `These processes share state, so they must be on one device: ${split.map(({ name }) => name).join(", ")}`,
    position: deviceOf.get(split[0]!.name)!.position,
  });
}
