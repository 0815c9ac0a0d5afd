// Builds and runs the cuts that the search asks about. Each starts from a fresh copy of the model.
import { buildHardware } from "../../flow/build/build.js";
import { resolveMapping } from "../../flow/build/targets.js";
import { buildDesign } from "../../flow/load/model.js";
import type { Model } from "../../flow/load/model.js";
import type { RunOptions } from "../../flow/options.js";
import type { AreaReport } from "../../flow/report/area-report.js";
import { area } from "../../flow/report/area.js";
import { startHybrid } from "../../flow/run/start.js";
import { importsAmong } from "../../frontend/imported/instance.js";
import type { Hardware } from "../../host-runtime/hardware.js";
import type { Part } from "../../platforms/yosys/parts.js";
import { GraftError } from "../../reflect/diagnostics.js";
import type { Design } from "../../sim/elaborate.js";
import { runBriefly, withoutFinals } from "./brief-run.js";
import type { BriefRun } from "./brief-run.js";
import { cutStatements } from "./cut-text.js";
import type { Choice } from "./cut-text.js";
import { withPartFile } from "./scratch-part.js";

export class Workbench {
  /** `design` is the copy that choices refer to. It is compiled, and never run. */
  constructor(
    private readonly model: Model,
    readonly design: Design,
    readonly part: Part,
    readonly options: RunOptions,
  ) {}

  textOf(choice: Choice): string {
    return cutStatements(this.design, choice, this.options.project?.clock).join("\n");
  }

  /** `more` is further PartLang. */
  compile(choice: Choice, more: string = ""): Promise<Hardware> {
    const { design } = this;
    return withPartFile(this.textOf(choice) + more, (part) => buildHardware(design, resolveMapping(design, { part }))[0]!);
  }

  async run(choice: Choice, cycles: number): Promise<BriefRun> {
    // WebAssembly needs no build, and counts the same FPGA cycles.
    const platform = importsAmong(choice.processes).length > 0 ? "verilator" : "wasm";
    const options = { ...this.options, report: undefined, platform, cycles };
    const design = withoutFinals(await buildDesign(this.model, options));
    const hybrid = await withPartFile(this.textOf(choice), (part) => startHybrid(design, { ...options, part }, false));
    try {
      return await runBriefly(hybrid.simulation, options, { hybrid });
    } finally {
      await hybrid.close();
    }
  }

  synthesise(choice: Choice): Promise<AreaReport> {
    return withPartFile(this.textOf(choice), (part) =>
      area(this.model, { ...this.options, part, device: this.part.name, perModule: false }),
    );
  }
}

/** A cut that is refused, or that faults, is an answer too. */
export function orRefusal<T>(work: Promise<T>): Promise<T | GraftError> {
  return work.catch((error: unknown) => {
    if (error instanceof GraftError) return error;
    throw error;
  });
}
