import { Option } from "commander";
import type { BitstreamOptions } from "../../flow/build/bitstream.js";
import { BOARD_NAMES } from "../../platforms/nextpnr/boards.js";
import { UsageError } from "../../reflect/diagnostics.js";
import { bitstreamText } from "../bitstream-text.js";
import { writeOutput } from "../streams.js";
import { oneOf, onlyOnce, wholeNumber } from "../values.js";
import type { CommandSpec } from "./command.js";

export const bitstreamCommand: CommandSpec<BitstreamOptions> = {
  name: "bitstream",
  summary: "build the hardware for an iCE40 board, with Yosys and nextpnr",
  options: [
    new Option("--board <name>", `${BOARD_NAMES.join(", ")} (default: the board attribute)`).argParser(
      oneOf("board", BOARD_NAMES),
    ),
    new Option("--out <file>", "the file to write (required)").argParser(onlyOnce("--out")),
    new Option(
      "--clock <MHz>",
      "the most that the board's clock may be (default: the clock attribute, or its oscillator)",
    ).argParser(megahertz),
    new Option("--baud <rate>", "the speed of the serial link (default: the baud attribute)").argParser(wholeNumber("--baud")),
  ],
  examples: ["--hw top.core --board icebreaker --out core.bin", "--part core.part --out core.bin --clock 8"],
  async perform(model, options) {
    if (options.out === undefined) throw new UsageError("graft bitstream needs a file to write: --out FILE");
    const { bitstream } = await import("../../index.js");
    const result = await bitstream(model, options);
    writeOutput(bitstreamText(result, model, options));
    return { result: { devices: result.devices.map(({ bitstream: _, ...figures }) => figures) } };
  },
};

function megahertz(text: string): number {
  if (!/^\d+(\.\d+)?$/.test(text)) throw new UsageError(`--clock needs a number of MHz, but got "${text}"`);
  return Number(text);
}
