import type { VerilogFile } from "../../hdl-gen/verilog/print.js";
import type { Device, FrameWidths } from "../../host-runtime/device.js";
import { buildLibrary } from "./build.js";
import type { BuildOptions } from "./build-options.js";
import { startLibrary } from "./start.js";

/** Builds a design with Verilator, unless the cache has it, and starts it in this process. */
export async function openVerilator(files: readonly VerilogFile[], widths: FrameWidths, options: BuildOptions): Promise<Device> {
  return startLibrary(await buildLibrary(files, options), widths);
}
