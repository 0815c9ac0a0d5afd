import { parseFamily } from "../../platforms/yosys/families.js";
import type { Family } from "../../platforms/yosys/families.js";
import { UsageError } from "../../reflect/diagnostics.js";
import { explainInternal, whileAt } from "../../reflect/internal-error.js";
import { generate } from "../build/generate.js";
import type { HardwareOptions } from "../build/generate.js";
import type { Model } from "../load/model.js";
import type { AreaReport, DeviceArea } from "./area-report.js";

export interface AreaOptions extends HardwareOptions {
  readonly family?: Family | undefined;
  /** The FPGA part that each device should fit, such as `xc7a35t`. It implies the family. */
  readonly device?: string | undefined;
  /** `false` leaves out `modules`, `breakdown` and `instances`, and saves the syntheses that give them. */
  readonly perModule?: boolean | undefined;
}

/** Yosys's estimate of the FPGA resources that the hardware takes, and Graft's estimate of its clock. */
export async function area(model: Model, options: AreaOptions): Promise<AreaReport> {
  const [{ deviceArea }, { joinDevices }, { findPart }, { openBuildCache }] = await Promise.all([
    import("./device-area.js"),
    import("./area-report.js"),
    import("../../platforms/yosys/parts.js"),
    import("../../platforms/build-cache.js"),
  ]);
  const part = options.device === undefined ? undefined : findPart(options.device);
  const family = parseFamily(options.family ?? part?.family ?? "xc7");
  if (part && part.family !== family) {
    throw new UsageError({
      message: `The part ${part.name} is of the family ${part.family}, not ${family}`,
      hint: "Leave out --family.",
    });
  }
  const generated = await generate(model, options);
  const cache = openBuildCache();
  const devices: DeviceArea[] = [];
  // One at a time, since each already runs several copies of Yosys.
  for (const device of generated) {
    const onProgress = (line: string): void => options.report?.(generated.length > 1 ? `Device ${device.id}: ${line}` : line);
    try {
      devices.push(await deviceArea(device, { family, part, cache, onProgress }, options.perModule ?? true));
    } catch (thrown) {
      throw explainInternal(thrown, () => whileAt("measuring", device.target.processes));
    }
  }
  return joinDevices(devices, part);
}
