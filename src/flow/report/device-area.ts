import { printVerilog } from "../../hdl-gen/verilog/print.js";
import { allFinished } from "../../platforms/all-finished.js";
import { estimateArea, estimateWithoutReadback } from "../../platforms/yosys/area.js";
import type { SynthesisOptions } from "../../platforms/yosys/area.js";
import { CellDelays } from "../../platforms/yosys/cell-delays.js";
import { fitOf } from "../../platforms/yosys/parts.js";
import type { Generated } from "../build/generate.js";
import { breakDown, instanceAreas } from "./area-breakdown.js";
import type { DeviceArea } from "./area-report.js";
import { estimateTiming } from "./timing.js";

export async function deviceArea(device: Generated, options: SynthesisOptions, perModule: boolean): Promise<DeviceArea> {
  const { id, top } = device;
  const { family, part } = options;
  const [{ total, modules, circuits }, withoutReadback] = await allFinished([
    estimateArea(printVerilog(top), { ...options, perModule }),
    perModule ? estimateWithoutReadback(top, options) : undefined,
  ]);
  return {
    id,
    family,
    total,
    modules,
    ...(withoutReadback && { breakdown: breakDown(top, total, circuits, withoutReadback) }),
    instances: perModule ? instanceAreas(device, circuits) : [],
    timing: estimateTiming(device, new CellDelays(family, part)),
    ...(part && { fit: fitOf(total, part) }),
  };
}
