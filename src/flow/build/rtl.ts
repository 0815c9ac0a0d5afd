import { checkBaud } from "../../interface/serial/baud.js";
import { UsageError } from "../../reflect/diagnostics.js";
import { reportingBugs, whileAt } from "../../reflect/internal-error.js";
import type { Model } from "../load/model.js";
import { deviceFolder, writeVerilogFolder } from "../output-files.js";
import { generate } from "./generate.js";
import type { Generated, HardwareOptions } from "./generate.js";
import { parseShell } from "./shell-names.js";
import type { ShellName } from "./shell-names.js";

export interface RtlOptions extends HardwareOptions {
  /** A folder to write the files to. With several devices, each has a folder inside it. */
  readonly out?: string | undefined;
  /** Puts `graft_top` behind a bus or a UART. The hash stays the same. */
  readonly shell?: ShellName | undefined;
  /** For the serial shell. It overrides the devices' attributes. */
  readonly baud?: number | undefined;
}

interface Verilog {
  readonly top: string;
  /** What the wrapped design reports to the host. */
  readonly hash: string;
  readonly files: readonly { readonly name: string; readonly text: string }[];
}

/** With several devices, `top` and `hash` are the first one's, and `files` has those of all, each name with its folder. */
export interface RtlResult extends Verilog {
  readonly devices: readonly (Verilog & { readonly id: number })[];
}

/** Verilog-2005 for the part of a model that the cut puts in hardware. */
export async function rtl(model: Model, options: RtlOptions): Promise<RtlResult> {
  checkShell(options);
  const { shell, out } = options;
  // PartLang's PLATFORM must read as it will in the run.
  const generated = await generate(model, { ...options, platform: options.platform ?? (shell === "serial" ? shell : undefined) });
  const [{ printVerilog }, { inShell }] = await Promise.all([import("../../hdl-gen/verilog/print.js"), import("./shells.js")]);
  const print = (device: Generated): RtlResult["devices"][number] => {
    const top = shell === undefined ? device.top : inShell(device, options);
    return {
      id: device.id,
      top: top.name,
      hash: device.hash,
      files: printVerilog(top).map(({ name, text }) => ({ name, text })),
    };
  };
  const devices = generated.map((device) =>
    reportingBugs(
      () => whileAt("printing", device.target.processes),
      () => print(device),
    ),
  );
  const files = devices.flatMap(({ id, files }) =>
    devices.length === 1 ? files : files.map(({ name, text }) => ({ name: `${deviceFolder(id)}/${name}`, text })),
  );
  if (out !== undefined) writeVerilogFolder(out, files);
  return { top: devices[0]!.top, hash: devices[0]!.hash, files, devices };
}

function checkShell({ shell, bare, baud }: RtlOptions): void {
  if (shell !== undefined) parseShell(shell);
  if (shell !== undefined && bare)
    throw new UsageError({ message: "A bare design has no link for a shell to carry", hint: "Leave out --bare or --shell." });
  if (baud === undefined) return;
  if (shell !== "serial") throw new UsageError({ message: "A baud rate is for the serial shell", hint: "Add --shell serial." });
  checkBaud(baud);
}
