import { Option } from "commander";
import type { AutoPartitionOptions } from "../../explore/auto/choose-cut.js";
import { withPartFile } from "../../explore/auto/scratch-part.js";
import type { CutOptions } from "../../flow/options.js";
import { UsageError } from "../../reflect/diagnostics.js";
import { dumpOption, htmlOption, missingCut, platformOption, projectionOptions } from "../options.js";
import { partitionText } from "../partition-text.js";
import { writeNote, writeOutput } from "../streams.js";
import { onlyOnce, wholeNumber } from "../values.js";
import type { CommandSpec, Outcome } from "./command.js";

type Options = CutOptions & Partial<AutoPartitionOptions> & { readonly auto?: boolean };

export const partitionCommand: CommandSpec<Options> = {
  name: "partition",
  summary: "show what goes where, what crosses the cut, and the round trips per cycle; or choose the cut",
  options: [
    platformOption(),
    dumpOption().conflicts("auto"),
    new Option("--auto", "choose the cut with the best projected speed").conflicts(["hw", "part", "interface", "platform"]),
    new Option("--device <part>", "with --auto: the FPGA to fit, such as xc7a35t").argParser(onlyOnce("--device")),
    new Option("--out <file>", "with --auto: the PartLang file to write").argParser(onlyOnce("--out")),
    new Option("--cycles <n>", "with --auto: the cycles to profile (default: a second's worth)").argParser(
      wholeNumber("--cycles"),
    ),
    ...projectionOptions(),
    htmlOption(),
  ],
  examples: ["--hw 'top.tiles.[0-3]'", "--part core.part --json cut.json", "--auto --device xc7a35t --out best.part"],
  cutIsOptional: true,
  perform: (model, { auto, ...options }) => (auto ? choose(model, options) : describe(model, options)),
};

async function describe(model: string, options: Options): Promise<Outcome> {
  const { part, hw, device, out, cycles, project = {} } = options;
  if ([device, out, cycles, ...Object.values(project)].some((value) => value !== undefined))
    throw new UsageError("--device, --out, --cycles and the figures for a projection are only for graft partition --auto");
  if ((part ?? hw) === undefined) throw missingCut("partition");
  const { htmlPage, partition } = await import("../../index.js");
  const result = await partition(model, options);
  writeOutput(partitionText(result));
  return { result, page: () => htmlPage(result) };
}

async function choose(model: string, options: Options): Promise<Outcome> {
  const { autoPartition, htmlPage, partition } = await import("../../index.js");
  const result = await autoPartition(model, options as AutoPartitionOptions);
  writeOutput(result.text);
  if (options.out !== undefined) writeNote(`Wrote that to ${options.out}.`);
  const page = async (): Promise<string> => {
    const report = await withPartFile(result.text, (part) => partition(model, { ...options, part, output: () => {} }));
    return htmlPage(report, { reasons: result.software });
  };
  return { result, page };
}
