// The circuit that `rtl` puts around a device's graft_top.
import type { Circuit } from "../../hdl-gen/netlist/netlist.js";
import { buildAxiTop } from "../../interface/axi/top.js";
import { DEFAULT_BAUD, buildSerialTop } from "../../interface/serial/top.js";
import { GraftError, UsageError } from "../../reflect/diagnostics.js";
import type { Generated } from "./generate.js";
import type { RtlOptions } from "./rtl.js";

export function inShell({ id, top, hash, widths, target }: Generated, options: RtlOptions): Circuit {
  const identity = { hash, widths: widths! };
  if (options.shell === "axi4-lite") return buildAxiTop(top, identity);
  const { megahertz, settings } = target;
  const baud = options.baud ?? settings.baud?.value ?? DEFAULT_BAUD;
  try {
    const circuit = buildSerialTop(top, { ...identity, clockHertz: 1e6 * megahertz, baud });
    options.report?.(`Device ${id} needs a clock of ${megahertz} MHz, and talks at ${baud} baud.`);
    return circuit;
  } catch (error) {
    // Without the option, the rate and the clock are both the PartLang file's.
    if (!(error instanceof UsageError) || options.baud !== undefined) throw error;
    throw new GraftError({ ...error.diagnostics[0]!, position: (settings.baud ?? settings.clock)?.position });
  }
}
