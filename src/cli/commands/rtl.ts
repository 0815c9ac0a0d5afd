import { Option } from "commander";
import type { RtlOptions, RtlResult } from "../../flow/build/rtl.js";
import { SHELLS, parseShell } from "../../flow/build/shell-names.js";
import { UsageError } from "../../reflect/diagnostics.js";
import { counted } from "../../reflect/format.js";
import { bareOption, dumpOption } from "../options.js";
import { writeNote } from "../streams.js";
import { onlyOnce, wholeNumber } from "../values.js";
import type { CommandSpec } from "./command.js";

export const rtlCommand: CommandSpec<RtlOptions> = {
  name: "rtl",
  summary: "write the hardware as Verilog-2005, with graft_top or a shell around it as its top module",
  options: [
    new Option("--out <dir>", "the folder to write to (required)").argParser(onlyOnce("--out")),
    bareOption(),
    dumpOption(),
    new Option("--shell <name>", `put the design behind a link: ${SHELLS.join(", ")}`).argParser(parseShell),
    new Option("--baud <rate>", "the speed of the serial shell (default: the baud attribute)").argParser(wholeNumber("--baud")),
  ],
  examples: ["--hw top.tiles --out rtl", "--part core.part --out rtl --bare", "--part core.part --out rtl --shell axi4-lite"],
  async perform(model, options) {
    if (options.out === undefined) throw new UsageError("graft rtl needs a folder to write to: --out DIR");
    const { rtl } = await import("../../index.js");
    const result = await rtl(model, options);
    const { top, files, devices } = result;
    const folders = devices.length > 1 ? `, in a folder for each of ${devices.length} devices` : "";
    writeNote(`Wrote ${counted(files.length, "Verilog file")} to ${options.out}${folders}. The top module is ${top}.`);
    return { result: { ...withoutText(result), devices: devices.map(withoutText) } };
  },
};

function withoutText({ files, ...rest }: Pick<RtlResult, "files">): object {
  return { ...rest, files: files.map(({ name }) => ({ name })) };
}
