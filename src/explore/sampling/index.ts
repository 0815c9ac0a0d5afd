import type { Model } from "../../flow/load/model.js";
import type { SampleOptions, SampleResult } from "./sample.js";

/** Estimates cycles per instruction. The model must call `allowSampling`. The program's output goes to `output` once. */
export async function sample(model: Model, options: SampleOptions): Promise<SampleResult> {
  return (await import("./sample.js")).sampleRun(model, options);
}
