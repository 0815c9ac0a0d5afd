import * as graftsim from "./index.js";
import { provideEntryPoint } from "./flow/load-model.js";

export { GraftError } from "./reflect/diagnostics.js";
export type { Diagnostic, SourcePosition } from "./reflect/diagnostics.js";
export { cycle, log, print, stop } from "./sim/effects.js";
export { Fault } from "./sim/faults.js";
export { bounded, dynamic, transplant } from "./sim/markers.js";
export { Module } from "./sim/module.js";
export { connect, input, output, signal } from "./sim/ports.js";
export type { Input, Output } from "./sim/ports.js";
export { clocked, comb, final, thread } from "./sim/processes.js";
export type { Process, Wait } from "./sim/processes.js";
export { array, bigsint, biguint, bool, sint, struct, uint } from "./sim/types.js";
export type { Type, ValueOf } from "./sim/types.js";
export type { Model, ModelOptions, Parameters } from "./flow/model.js";
export { check } from "./flow/check.js";
export type { CheckResult } from "./flow/check.js";
export { Difference } from "./flow/difference.js";
export { partition } from "./flow/partition.js";
export type { PartitionReport } from "./flow/partition.js";
export type { CutOptions, RunOptions } from "./flow/options.js";
export { area, rtl } from "./flow/rtl.js";
export type { AreaOptions, RtlOptions, RtlResult } from "./flow/rtl.js";
export { run } from "./flow/run.js";
export type { RunResult } from "./flow/run.js";
export type { AreaReport } from "./platforms/yosys/area.js";

provideEntryPoint("graftsim", graftsim);
