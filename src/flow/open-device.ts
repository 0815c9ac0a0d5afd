import type { Device, FrameWidths } from "../host-runtime/device.js";
import type { Circuit } from "../hdl-gen/netlist/netlist.js";
import { printVerilog } from "../hdl-gen/verilog/print.js";
import { openBuildCache } from "../platforms/build-cache.js";
import { buildLibrary } from "../platforms/verilator/build.js";
import { openVerilator } from "../platforms/verilator/device.js";
import { findVerilator } from "../platforms/verilator/toolchain.js";
import { compileWasm } from "../platforms/wasm/compile.js";
import { openWasm } from "../platforms/wasm/device.js";
import { openOnWorker } from "../platforms/worker/device.js";
import type { PlatformName, RunOptions } from "./options.js";

export async function choosePlatform(wanted: PlatformName | undefined, { report }: RunOptions): Promise<PlatformName> {
  if (wanted || (await findVerilator())) return wanted ?? "verilator";
  report?.("Verilator or a C++ compiler is missing, so the hardware runs on the wasm platform.");
  return "wasm";
}

export async function openDevice(
  platform: PlatformName,
  top: Circuit,
  widths: FrameWidths,
  { worker, report }: RunOptions,
): Promise<Device> {
  if (platform === "wasm") return worker ? openOnWorker({ platform, ...compileWasm(top, widths) }) : openWasm(top, widths);
  const files = printVerilog(top);
  const options = { cache: openBuildCache(), onProgress: report };
  return worker
    ? openOnWorker({ platform, library: await buildLibrary(files, options), widths })
    : openVerilator(files, widths, options);
}
