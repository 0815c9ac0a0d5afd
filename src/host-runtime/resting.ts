// Whether the threads on both sides of the cut rest, in the sense of sim/idle.ts.
import type { Kernel } from "../sim/kernel.js";
import type { Waiting } from "./hardware.js";
import type { Lane } from "./link/lane.js";

/** The cycle from which no thread has run, or infinity if one is due to. The devices must be between two cycles. */
export function* readRestsFrom(kernel: Kernel, lanes: readonly Lane[]): Waiting<number> {
  let { restsFrom } = kernel.threads;
  for (const { hardware, session } of lanes) {
    if (restsFrom === Infinity) break;
    const words = hardware.compiled.blocks.flatMap(({ block: { processes, state } }) =>
      processes.flatMap((process) => {
        const rest = state!.model.threads.get(process)?.rest;
        return rest ? [rest.isResting, rest.lastRun].map((slot) => state!.words.get(slot)![0]!) : [];
      }),
    );
    const values = (yield* session.map.read(words)).flat();
    for (let i = 0; i < values.length; i += 2) restsFrom = values[i] ? Math.max(restsFrom, Number(values[i + 1]) + 1) : Infinity;
  }
  return restsFrom;
}
