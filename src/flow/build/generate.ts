// The netlist of each device, for the commands that do not run it.
import type { Compiled } from "../../hdl-gen/compile.js";
import type { Circuit } from "../../hdl-gen/netlist/netlist.js";
import type { FrameWidths } from "../../host-runtime/device.js";
import type { Design } from "../../sim/elaborate.js";
import { buildDesign } from "../load/model.js";
import type { Model } from "../load/model.js";
import type { CutOptions } from "../options.js";
import type { Target } from "./targets.js";

export interface HardwareOptions extends CutOptions {
  /** The design alone, with plain ports and a clock: no wrappers, controller or readback. */
  readonly bare?: boolean | undefined;
}

export interface Generated {
  readonly id: number;
  readonly design: Design;
  readonly target: Target;
  readonly compiled: Compiled;
  readonly top: Circuit;
  readonly hash: string;
  /** Undefined for a bare design. */
  readonly widths: FrameWidths | undefined;
}

/** In the order of the devices' numbers. */
export async function generate(model: Model, options: HardwareOptions): Promise<Generated[]> {
  // Imports are quicker before the model is loaded.
  const [{ buildBare, buildHardware }, { resolveMapping }, { hashCircuit }] = await Promise.all([
    import("./build.js"),
    import("./targets.js"),
    import("../../hdl-gen/netlist/hash.js"),
  ]);
  const design = await buildDesign(model, options);
  const mapping = resolveMapping(design, options);
  const built = options.bare
    ? buildBare(design, mapping).map((bare) => ({ ...bare, hash: hashCircuit(bare.top).slice(0, 16), widths: undefined }))
    : buildHardware(design, mapping).map(({ top, compiled, hash, layout: { downWords, upWords } }) => ({
        top,
        compiled,
        hash,
        widths: { downWords, upWords },
      }));
  return mapping.targets.map((target, i) => ({ id: target.id, design, target, ...built[i]! }));
}
