import { SoftwareSimulation } from "../sim/simulation.js";
import { buildDesign, writeToStandardOutput } from "./model.js";
import type { Model, ModelOptions } from "./model.js";

export interface RunOptions extends ModelOptions {
  readonly cycles?: number;
  readonly part?: string;
  readonly hw?: string;
  readonly platform?: string;
}

export interface RunResult {
  readonly cycles: number;
  readonly exitCode: number;
  readonly endedBy: "stop" | "limit";
}

export async function run(model: Model, options: RunOptions = {}): Promise<RunResult> {
  if (options.part ?? options.hw) throw new Error("Hybrid runs are not built yet");
  const simulation = new SoftwareSimulation(await buildDesign(model, options), options.output ?? writeToStandardOutput, () => undefined);
  simulation.advance(options.cycles ?? Infinity);
  simulation.finish();
  return { cycles: simulation.cycle, exitCode: simulation.exitCode ?? 0, endedBy: simulation.exitCode === undefined ? "limit" : "stop" };
}
