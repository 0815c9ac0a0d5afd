import { Option } from "commander";
import type { AreaOptions } from "../../flow/report/area.js";
import { FAMILIES } from "../../platforms/yosys/families.js";
import { areaText } from "../area-text.js";
import { bareOption, dumpOption, htmlOption } from "../options.js";
import { writeOutput } from "../streams.js";
import { oneOf, onlyOnce } from "../values.js";
import type { CommandSpec } from "./command.js";

export const areaCommand: CommandSpec<AreaOptions> = {
  name: "area",
  summary: "estimate the hardware's area and clock on an FPGA",
  options: [
    new Option("--family <name>", `${FAMILIES.join(", ")} (default: xc7)`).argParser(oneOf("FPGA family", FAMILIES)),
    new Option("--device <name>", "say whether it fits this part, such as xc7a35t or ice40up5k").argParser(onlyOnce("--device")),
    bareOption(),
    dumpOption(),
    htmlOption(),
  ],
  examples: ["--hw top.tiles", "--hw top.core --device xc7a35t --html area.html", "--part core.part --family ice40 --bare"],
  async perform(model, options) {
    const { area, htmlPage } = await import("../../index.js");
    const result = await area(model, options);
    writeOutput(areaText(result));
    return { result, page: () => htmlPage(result) };
  },
};
