// Whether the threads on both sides of the cut rest, in the sense of sim/idle.ts.
import type { Kernel } from "../sim/kernel.js";
import type { Waiting } from "./hardware.js";
import type { DeviceDriver } from "./link/device-driver.js";

/** The cycle from which no thread has run, or infinity if one is due to. The devices must be between two cycles. */
export function* readRestsFrom(kernel: Kernel, drivers: readonly DeviceDriver[]): Waiting<number> {
  let { restsFrom } = kernel.threads;
  for (const { hardware, session } of drivers) {
    if (restsFrom === Infinity) break;
    const registers = hardware.compiled.blocks.flatMap(({ block: { processes, state } }) =>
      processes.flatMap((process) => {
        const rest = state!.model.threads.get(process)?.rest;
        return rest ? [rest.isResting, rest.lastRun].map((slot) => state!.registers.get(slot)![0]!) : [];
      }),
    );
    const values = (yield* session.map.read(registers)).flat();
    for (let i = 0; i < values.length; i += 2) restsFrom = values[i] ? Math.max(restsFrom, Number(values[i + 1]) + 1) : Infinity;
  }
  return restsFrom;
}
