// The two commands that run a model.
import { Option } from "commander";
import type { RunOptions } from "../../flow/options.js";
import type { RunResult } from "../../flow/run/run.js";
import { Fault } from "../../sim/faults.js";
import { ExitStatus } from "../failure.js";
import { watchForInterrupt } from "../interrupt.js";
import { dumpOption, platformOption, projectionOptions } from "../options.js";
import { progressPrinter } from "../progress.js";
import { agreementText, hostWorkLines, runText } from "../run-text.js";
import { statisticsLines } from "../statistics-text.js";
import { canShowStatus, outputClosed, requireOutputWritten, writeNote } from "../streams.js";
import { onlyOnce, wholeNumber } from "../values.js";
import type { CommandSpec, Outcome } from "./command.js";

export const runCommand: CommandSpec = {
  name: "run",
  summary: "run a model: in software or, given a cut, partly in hardware",
  options: [...runOptions(), ...checkpointOptions(), ...projectionOptions()],
  examples: [
    "--param side=4 --cycles 1000",
    "--hw top.tiles --platform wasm",
    "--part core.part --vcd waves.vcd --json run.json",
  ],
  simulates: true,
  cutIsOptional: true,
  async perform(model, options) {
    const { run } = await import("../../index.js");
    return simulate(run, model, options, (result) =>
      [...statisticsLines(result.statistics), runText(result), ...hostWorkLines(result)].join("\n"),
    );
  },
};

export const checkCommand: CommandSpec = {
  name: "check",
  summary: "run the hybrid beside the software model, and compare them in every cycle",
  options: runOptions(),
  examples: ["--hw top.tiles --cycles 1000", "--part core.part --interface bl-sc --stalls 7"],
  simulates: true,
  async perform(model, options) {
    const { check } = await import("../../index.js");
    return simulate(check, model, options, (result) => `${runText(result)}\n${agreementText(result)}`);
  },
};

function runOptions(): Option[] {
  return [
    platformOption(),
    dumpOption(),
    new Option("--cycles <n>", "end the run after n target cycles").argParser(wholeNumber("--cycles")),
    new Option("--stalls <seed>", "delay every channel and the link at random; results must not change").argParser(
      wholeNumber("--stalls"),
    ),
    new Option("--vcd <file>", "write waveforms").argParser(onlyOnce("--vcd")),
    new Option("--no-run-ahead", "make software and hardware meet in every cycle"),
    new Option("--worker", "run simulated devices on threads of their own"),
    new Option("--port <path>", "the serial port of the board, for --platform serial").argParser(onlyOnce("--port")),
    new Option("--baud <rate>", "the port's speed, if the bitstream was not built for the usual one").argParser(
      wholeNumber("--baud"),
    ),
  ];
}

function checkpointOptions(): Option[] {
  return [
    new Option("--save <file>", "write a checkpoint at the cycle limit, or on Ctrl-C").argParser(onlyOnce("--save")),
    new Option("--restore <file>", "start from a checkpoint, taken under any cut").argParser(onlyOnce("--restore")),
  ];
}

async function simulate<Result extends RunResult>(
  start: (model: string, options: RunOptions) => Promise<Result>,
  model: string,
  options: RunOptions,
  summary: (result: Result) => string,
): Promise<Outcome> {
  const interrupted = watchForInterrupt();
  const signal = AbortSignal.any([interrupted, outputClosed]);
  let result: Result;
  try {
    result = await start(model, { ...options, signal, onProgress: canShowStatus ? progressPrinter(options.cycles) : undefined });
  } catch (error) {
    if (!interrupted.aborted) throw error;
    // Ctrl-C also reaches the tools of a build, whose complaints would only mislead.
    writeNote(error instanceof Fault ? `error: ${error.message}` : "Interrupted.");
    return process.exit(ExitStatus.interrupted);
  }
  const wasCutShort = result.endedBy === "interrupt";
  if (wasCutShort && !interrupted.aborted) return { result, status: ExitStatus.outputClosed };
  requireOutputWritten();
  writeNote(summary(result));
  return { result, status: wasCutShort ? ExitStatus.interrupted : result.exitCode & 0xff };
}
