import type { Circuit } from "../../hdl-gen/netlist/netlist.js";
import type { Device, FrameWidths } from "../../host-runtime/device.js";
import { compileWasm } from "./compile.js";
import { instantiateWasm } from "./instantiate.js";

/** Compiles a device's top circuit to WebAssembly, to run on this thread. */
export function openWasm(top: Circuit, widths: FrameWidths): Device {
  return instantiateWasm(compileWasm(top, widths));
}
