import { existsSync } from "node:fs";
import { findPlatform } from "../../flow/build/platform-choice.js";
import { checkBoard } from "../../flow/run/projection.js";
import { GraftError, UsageError } from "../../reflect/diagnostics.js";
import type { SweepOptions } from "./options.js";
import { Field } from "./space/field.js";
import { SPACE_KEYS, readPlan } from "./space/plan.js";
import type { Plan } from "./space/plan.js";

const OTHER_KEYS = [
  ...(["space", "probe", "probes", "platform", "project", "exhaustive", "maxPoints", "folder", "fresh", "jobs"] as const),
  ...(["timeout", "slurm", "sbatch", "batch", "signal", "report", "onProgress"] as const),
] satisfies (keyof SweepOptions)[];

/** Finds every mistake that can be found before a process is started. */
export function checkOptions(model: string, options: SweepOptions): Plan {
  if (typeof model !== "string")
    throw new UsageError("A sweep needs the path of a model file, since its points run in other processes");
  const fields = new Field(options).keys([...SPACE_KEYS, ...OTHER_KEYS]);
  for (const key of ["space", "probes", "platform", "folder"] as const) fields[key]?.string();
  for (const key of ["maxPoints", "jobs", "batch"] as const) fields[key]?.wholeNumber(1);
  if (fields.timeout && fields.timeout.number() <= 0) fields.timeout.expected("a number of seconds above 0");
  if (!options.slurm) (fields.sbatch ?? fields.batch)?.fail("this is for a sweep on Slurm", "Add --slurm.");
  if (options.platform !== undefined) findPlatform(options.platform);
  checkBoard(options.project ?? {});
  const plan = readPlan(fields, options.space);
  requireFile("model", model);
  requireFile("file of probes", options.probes);
  for (const { part } of plan.cuts.values()) requireFile("PartLang file", part);
  return plan;
}

function requireFile(what: string, path: string | undefined): void {
  if (path !== undefined && !existsSync(path)) throw new GraftError(`The ${what} ${path} does not exist`);
}
