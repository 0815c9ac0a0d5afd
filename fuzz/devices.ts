// What runs the hardware side of a case.
import type { Circuit } from "../src/hdl-gen/netlist/netlist.js";
import { verifyCircuit } from "../src/hdl-gen/netlist/verify.js";
import { printVerilog } from "../src/hdl-gen/verilog/print.js";
import type { Device, FrameWidths } from "../src/host-runtime/device.js";
import type { BuildCache } from "../src/platforms/build-cache.js";
import { openWasm } from "../src/platforms/wasm/device.js";
import { synthesizeToVerilog } from "../src/platforms/yosys/area.js";
import { openIcarus } from "../test/support/icarus-device.js";
import { lintComplaints } from "../test/support/lint-complaints.js";

export interface Hardware {
  readonly top: Circuit;
  readonly widths: FrameWidths;
}

export type OpenDevice = (hardware: Hardware) => Device | Promise<Device>;

export const FUZZ_PLATFORMS = ["wasm", "passes", "verilator", "icarus", "yosys"] as const;
export type FuzzPlatform = (typeof FUZZ_PLATFORMS)[number];

export function deviceOpener(platform: Exclude<FuzzPlatform, "verilator">, cache: BuildCache): OpenDevice {
  return async ({ top, widths }) => {
    verifyCircuit(top);
    if (platform === "wasm" || platform === "passes") return openWasm(top, widths);
    const files = printVerilog(top);
    if (platform === "yosys") return openIcarus([await synthesizeToVerilog(files, cache)], widths);
    const complaints = await lintComplaints(files);
    if (complaints) throw new Error(complaints);
    return openIcarus(
      files.map(({ text }) => text),
      widths,
    );
  };
}
