// Joins a run to the files that `save` and `restore` name.
import { resolve } from "node:path";
import { Checkpointer } from "../../host-runtime/checkpoint/checkpointer.js";
import { MAGIC, encodeCheckpoint, readCheckpoint } from "../../host-runtime/checkpoint/format.js";
import type { Checkpoint } from "../../host-runtime/checkpoint/format.js";
import { requireReadable } from "../../host-runtime/checkpoint/hardware-state.js";
import type { Waiting } from "../../host-runtime/hardware.js";
import { UsageError } from "../../reflect/diagnostics.js";
import type { Design } from "../../sim/elaborate.js";
import type { SoftwareSimulation } from "../../sim/simulation.js";
import type { RunOptions } from "../options.js";
import { PendingFile, checkResultFile } from "../output-files.js";
import { refuseImportsInCheckpoint } from "./imports.js";
import type { Hybrid } from "./start.js";

const isCheckpoint = (existing: string): boolean => existing.startsWith(MAGIC);

export class Checkpoints {
  readonly design: Design;
  private readonly checkpointer: Checkpointer;

  /** Restores the design, if the options say so. */
  constructor(
    design: Design,
    private readonly options: RunOptions,
  ) {
    const { save, restore, vcd, cycles = Infinity } = options;
    refuseImportsInCheckpoint(design);
    if (vcd !== undefined && save !== undefined && resolve(save) === resolve(vcd))
      throw new UsageError(`--save and --vcd both name ${save}`);
    if (save !== undefined) checkResultFile(save, isCheckpoint);
    this.checkpointer = new Checkpointer(
      design,
      save !== undefined,
      restore === undefined ? undefined : { path: restore, checkpoint: readCheckpoint(restore) },
    );
    this.design = this.checkpointer.design;
    const first = this.design.resumption!.cycle;
    if (cycles < first)
      throw new UsageError({
        message: `${restore} was saved at cycle ${first}, after the limit of ${cycles}`,
        hint: "--cycles counts from the model's cycle 0.",
      });
  }

  /** Has the run save itself just before `final` runs, if the options say so. */
  arrangeSaving(run: SoftwareSimulation | Hybrid): void {
    const {
      checkpointer,
      options: { save: path, report },
    } = this;
    /** Gives the file, if one is to be written. */
    const prepare = (hasStopped: boolean): string | undefined => {
      checkpointer.routines.requireCopiesCurrent();
      if (hasStopped && path !== undefined) report?.(`The model stopped, so ${path} was not written.`);
      return hasStopped ? undefined : path;
    };
    const write = (path: string, checkpoint: Checkpoint): void => {
      const bytes = encodeCheckpoint(checkpoint);
      const file = new PendingFile(path, isCheckpoint);
      file.write(bytes);
      file.flush();
      file.commit();
      report?.(`Saved cycle ${checkpoint.description.cycle} to ${path}.`);
    };
    if ("kernel" in run) {
      run.beforeFinals = () => {
        const file = prepare(run.exitCode !== undefined);
        if (file !== undefined) write(file, checkpointer.capture(run.kernel));
      };
      return;
    }
    const { simulation } = run;
    for (const { hardware } of path === undefined ? [] : simulation.drivers) requireReadable(hardware, checkpointer.inventory);
    simulation.beforeFinals = function* (kernel): Waiting {
      const file = prepare(simulation.hasStopped);
      if (file !== undefined) write(file, yield* checkpointer.captureHybrid(kernel, simulation.drivers));
    };
  }
}
