// Builds a device with Verilator. It is apart from the other platforms so that a run on `wasm` loads none of it.
import type { Circuit } from "../../hdl-gen/netlist/netlist.js";
import { printVerilog } from "../../hdl-gen/verilog/print.js";
import type { Device, FrameWidths } from "../../host-runtime/device.js";
import { openBuildCache } from "../../platforms/build-cache.js";
import { buildLibrary } from "../../platforms/verilator/build.js";
import { openVerilator } from "../../platforms/verilator/device.js";
import { openWasm } from "../../platforms/wasm/device.js";
import { openOnWorker } from "../../platforms/worker/device.js";
import type { RunOptions } from "../options.js";

export { findVerilator } from "../../platforms/verilator/toolchain.js";

export async function openOnVerilator(
  top: Circuit,
  widths: FrameWidths,
  onWorker: boolean,
  { report, signal }: RunOptions,
): Promise<Device> {
  const files = printVerilog(top, { alwaysBlocks: true });
  const building = { cache: openBuildCache(), onProgress: report, signal };
  try {
    if (!onWorker) return await openVerilator(files, widths, building);
    return await openOnWorker({ platform: "verilator", library: await buildLibrary(files, building), widths });
  } catch (error) {
    if (!signal?.aborted) throw error;
    // An interrupted run still ends cleanly, before its first cycle. That needs a device, and this one needs no tools.
    return openWasm(top, widths);
  }
}
