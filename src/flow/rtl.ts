import type { VerilogFile } from "../hdl-gen/verilog/print.js";
import type { AreaReport } from "../platforms/yosys/area.js";
import type { Family } from "../platforms/yosys/families.js";
import { buildDesign } from "./model.js";
import type { Model } from "./model.js";
import type { CutOptions } from "./options.js";
import { writeVerilogFolder } from "./output-files.js";

export interface HardwareOptions extends CutOptions {
  /** The design alone, with plain ports and a clock: no wrappers, controller or readback. */
  readonly bare?: boolean | undefined;
}

export interface RtlOptions extends HardwareOptions {
  /** A folder to write the files to. */
  readonly out?: string | undefined;
}

export interface RtlResult {
  readonly top: string;
  /** What the wrapped design reports to the host. */
  readonly hash: string;
  readonly files: readonly { readonly name: string; readonly text: string }[];
}

export interface AreaOptions extends HardwareOptions {
  readonly family?: Family | undefined;
}

async function generate(model: Model, options: HardwareOptions): Promise<{ files: VerilogFile[]; hash: string }> {
  const design = await buildDesign(model, options);
  const [{ buildBare, buildHardware, resolveTarget }, { printVerilog }, { hashCircuit }] = await Promise.all([
    import("./build.js"),
    import("../hdl-gen/verilog/print.js"),
    import("../hdl-gen/netlist/hash.js"),
  ]);
  const target = resolveTarget(design, options);
  const { top, hash } = options.bare ? { top: buildBare(design, target), hash: undefined } : buildHardware(design, target);
  return { files: printVerilog(top), hash: hash ?? hashCircuit(top).slice(0, 16) };
}

/** Verilog-2005 for the part of a model that the cut puts in hardware. */
export async function rtl(model: Model, options: RtlOptions): Promise<RtlResult> {
  const { files, hash } = await generate(model, options);
  if (options.out !== undefined) writeVerilogFolder(options.out, files);
  return { top: files[0]!.circuit.name, hash, files: files.map(({ name, text }) => ({ name, text })) };
}

/** Yosys's estimate of the FPGA resources that the hardware takes. */
export async function area(model: Model, options: AreaOptions): Promise<AreaReport> {
  const { files } = await generate(model, options);
  const [{ estimateArea }, { openBuildCache }] = await Promise.all([
    import("../platforms/yosys/area.js"),
    import("../platforms/build-cache.js"),
  ]);
  return estimateArea(files, { family: options.family ?? "xc7", cache: openBuildCache(), onProgress: options.report });
}
