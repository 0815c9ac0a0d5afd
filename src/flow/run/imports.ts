// What a run must do, and cannot do, for the Verilog modules that its model imports.
import { importsAmong } from "../../frontend/imported/instance.js";
import type { ImportedInstance } from "../../frontend/imported/instance.js";
import { addTo } from "../../reflect/collections.js";
import { GraftError } from "../../reflect/diagnostics.js";
import type { Design } from "../../sim/elaborate.js";
import type { ProcessPart } from "../../sim/processes.js";
import type { RunOptions } from "../options.js";
import type { Placement } from "./open-device.js";

/** Lets the first cycle be settled without Verilator, which is all that commands that run nothing need. */
export async function prepareImports({ processes }: Design): Promise<void> {
  const imports = importsAmong(processes);
  if (imports.length === 0) return;
  const { evaluatorAtStart } = await import("../../frontend/imported/at-start.js");
  for (const instance of imports) instance.atStart = evaluatorAtStart(instance.logic);
}

/** Gives a simulator to each imported module among the processes that stay on the host. */
export async function startImports(
  onHost: readonly ProcessPart[],
  { report, signal }: Pick<RunOptions, "report" | "signal">,
): Promise<void> {
  const bySource = new Map<string, ImportedInstance[]>();
  for (const instance of importsAmong(onHost)) {
    const { text, isSystemVerilog } = instance.logic.source;
    const key = `${isSystemVerilog} ${text}`;
    addTo(bySource, key, instance);
  }
  for (const instances of bySource.values()) {
    const [{ openSimulators }, { findVerilator }, { openBuildCache }] = await Promise.all([
      import("../../platforms/verilator/imports.js"),
      import("../../platforms/verilator/toolchain.js"),
      import("../../platforms/build-cache.js"),
    ]);
    if (!(await findVerilator())) throw refusal(instances[0]!, "needs Verilator 5 or later and a C++ compiler", INSTALL_HINT);
    const simulators = await openSimulators(
      instances.map(({ logic }) => logic),
      { cache: openBuildCache(), onProgress: report, signal },
    ).catch((error: unknown) => {
      if (!signal?.aborted) throw error;
      // An interrupted run ends before its first cycle, and so needs only the initial state.
      return [];
    });
    instances.forEach((instance, i) => (instance.simulator = simulators[i]));
  }
}

const INSTALL_HINT = "On Debian: apt install verilator g++.";

export function refuseImportsOnWasm(placements: readonly Placement[]): void {
  for (const { target, platform } of placements) {
    const [instance] = platform.name === "wasm" ? importsAmong(target.processes) : [];
    if (!instance) continue;
    const hint = target.platform ? "Use --platform verilator." : `Install Verilator and a C++ compiler. ${INSTALL_HINT}`;
    throw refusal(instance, "cannot run on the wasm platform", hint);
  }
}

export function refuseImportsInCheckpoint({ processes }: Design): void {
  const [instance] = importsAmong(processes);
  if (instance)
    throw refusal(instance, "cannot be saved in a checkpoint or restored from one", "Leave out --save and --restore.");
}

function refusal({ logic, processes }: ImportedInstance, problem: string, hint: string): GraftError {
  return new GraftError({
    message: `The imported Verilog module ${logic.name} ${problem}`,
    position: processes[0]!.site.position,
    hint,
  });
}
