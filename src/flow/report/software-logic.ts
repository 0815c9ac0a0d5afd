import { dependenceOracle } from "../../hdl-gen/comb-dependences.js";
import type { SoftwareLogic } from "../../interface/prediction.js";
import { withinRun } from "../../sim/effects.js";
import type { Design } from "../../sim/elaborate.js";
import { Kernel } from "../../sim/kernel.js";
import { running, startCombRun } from "../../sim/net.js";
import type { Net } from "../../sim/net.js";
import type { ProcessPart } from "../../sim/processes.js";

/** Settles the first cycle, and notes what each of these `comb`s reads in it. The design cannot be run afterwards. */
export function traceSoftwareLogic(design: Design, combs: readonly ProcessPart[]): SoftwareLogic {
  const { board } = design;
  const oracle = dependenceOracle(design);
  const kernel = new Kernel(design, { print() {}, stop() {} }, oracle);
  return withinRun(kernel, () => {
    kernel.discoverDrivers();
    // Every net now looks unsettled, so each read is reported.
    for (const net of design.nets) net.settledAt = 0;
    return new Map(
      combs.flatMap((process) => {
        const reads = new Set<Net>();
        const earlierReads = new Map<Net, Net[]>();
        const noteWrites = (): void =>
          process.drives.forEach(
            (net) => net.writtenIn === running.run && !earlierReads.has(net) && earlierReads.set(net, [...reads]),
          );
        board.letsRead = (net) => (noteWrites(), reads.add(net), true);
        startCombRun(process.order);
        process.body();
        noteWrites();
        return process.drives.map(
          (net) => [net, { reads: [...reads], exact: () => oracle(process)?.get(net) ?? earlierReads.get(net) ?? [] }] as const,
        );
      }),
    );
  });
}
