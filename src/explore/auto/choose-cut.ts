// Chooses the cut with the best projected speed that fits an FPGA. docs/auto-partition.md has the method.
import { DEFAULT_MEGAHERTZ } from "../../flow/build/targets.js";
import { buildDesign } from "../../flow/load/model.js";
import type { Model, ModelOptions } from "../../flow/load/model.js";
import { requireKnownOptions } from "../../flow/option-names.js";
import { checkResultFile, writeResultFile } from "../../flow/output-files.js";
import { boardFor } from "../../flow/run/projection.js";
import type { BoardOptions, Projection } from "../../flow/run/projection.js";
import { checkCounts } from "../../flow/run/run.js";
import type { Resources } from "../../platforms/yosys/families.js";
import { findPart } from "../../platforms/yosys/parts.js";
import type { Fit } from "../../platforms/yosys/parts.js";
import { GraftError, UsageError } from "../../reflect/diagnostics.js";
import type { Diagnostic } from "../../reflect/diagnostics.js";
import { findBundles } from "./bundles.js";
import { Chooser } from "./chooser.js";
import { Estimator } from "./estimator.js";
import { isGeneratedPartFile, partFileText, reasonLines } from "./part-file.js";
import { choiceOf, measurePieces } from "./pieces.js";
import { profileModel } from "./profile.js";
import { explainSoftware } from "./reasons.js";
import type { Reason } from "./reasons.js";
import { Workbench } from "./workbench.js";

export interface AutoPartitionOptions extends ModelOptions {
  /** The FPGA part to fit, such as `xc7a35t`. */
  readonly device: string;
  /** A file to write the PartLang to. */
  readonly out?: string | undefined;
  /** How many cycles to profile. Without it, a second's worth. */
  readonly cycles?: number | undefined;
  /** The board that speeds are projected onto. */
  readonly project?: BoardOptions | undefined;
}

export interface AutoPartition {
  /** The PartLang file. */
  readonly text: string;
  readonly hardware: readonly string[];
  readonly software: readonly Reason[];
  readonly profile: { readonly cycles: number; readonly cyclesPerSecond: number };
  /** From a trial run of the chosen cut. */
  readonly projection: Projection;
  readonly area: Resources;
  readonly fit: Fit;
}

export async function chooseCut(model: Model, { device, out, ...given }: AutoPartitionOptions): Promise<AutoPartition> {
  requireKnownOptions(given);
  if (typeof device !== "string") throw new UsageError("An automatic partition needs a part to fit, such as --device xc7a35t");
  const part = findPart(device);
  checkCounts(given);
  if (given.cycles === 0) throw new UsageError("An automatic partition needs at least one cycle to profile");
  if (out !== undefined) checkResultFile(out, isGeneratedPartFile);
  const { params, probe, probes, cycles, project, report } = given;
  const options = { params, probe, probes, project, report, output: (): void => {} };
  report?.("Profiling the model in software");
  const profile = await profileModel(model, { ...options, cycles });
  const design = await buildDesign(model, options);
  const workbench = new Workbench(model, design, part, options);
  report?.("Finding what compiles");
  const bundles = findBundles(design);
  const costs = await measurePieces(workbench, bundles, profile.cycles);
  if (!costs) throw failure("No process of this model can go to hardware", explainSoftware(design, bundles));
  const { pieces, base } = costs;
  const estimator = new Estimator(design, bundles, profile, base, boardFor(DEFAULT_MEGAHERTZ, project));
  const chooser = new Chooser(workbench, pieces, estimator, profile.cycles);
  const winner = await chooser.choose();
  const chosen = winner?.pieces ?? [];
  const allowance = chooser.allowances[Number(chosen.some(({ sharing }) => sharing))]!;
  const software = explainSoftware(design, bundles, { pieces, chosen, estimator, allowance });
  const faults = [...chooser.trials.values()].flatMap((trial) => (trial instanceof GraftError ? trial.diagnostics : []));
  if (!winner) throw failure(`No cut was found that runs and fits ${part.name}`, software, faults.slice(0, 1));
  const choice = choiceOf(chosen);
  const result = {
    hardware: choice.processes.toSorted((a, b) => a.order - b.order).map(({ name }) => name),
    software,
    profile: { cycles: profile.cycles, cyclesPerSecond: profile.cyclesPerSecond },
    projection: winner.projection,
    area: winner.synthesised.total,
    fit: winner.synthesised.fit!,
  };
  const text = partFileText(result, workbench.textOf(choice));
  if (out !== undefined) writeResultFile(out, text, isGeneratedPartFile);
  return { text, ...result };
}

function failure(problem: string, reasons: readonly Reason[], more: readonly Diagnostic[] = []): GraftError {
  return new GraftError([
    { message: [problem, ...reasonLines(reasons.filter(({ cause }) => cause !== "final"))].join("\n") },
    ...more,
  ]);
}
