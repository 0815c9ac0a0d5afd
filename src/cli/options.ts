// The options that several commands take.
import { Option } from "commander";
import { findPlatform } from "../flow/build/platform-choice.js";
import { PLATFORMS } from "../flow/options.js";
import { DEFAULT_INTERFACE, INTERFACES, parseInterface } from "../interface/interfaces.js";
import { UsageError } from "../reflect/diagnostics.js";
import { addParameter, onlyOnce } from "./values.js";

export function cutOptions(): Option[] {
  return [
    new Option("--hw <regex>", "put what matches in hardware; short for: tohw 0 [ regex ];")
      .argParser(onlyOnce("--hw", "Join the patterns with a bar: --hw 'top.a|top.b'"))
      .conflicts("part"),
    new Option("--part <file>", "take the cut from a PartLang file").argParser(
      onlyOnce("--part", "One PartLang file can include another."),
    ),
    new Option("--interface <name>", `${INTERFACES.join(", ")} (default: ${DEFAULT_INTERFACE})`).argParser(parseInterface),
  ];
}

export function commonOptions(): Option[] {
  return [
    new Option("--param <k=v>", "pass a number, true, false or a string to the model; repeatable").argParser(addParameter),
    new Option("--probe <regex>", "count the true cycles, or the changes, of the ports that match; repeatable").argParser(
      (filter, earlier: string[] | undefined) => [...(earlier ?? []), filter],
    ),
    new Option("--probes <file>", "attach the module that this file builds from the top one").argParser(onlyOnce("--probes")),
    new Option("--json <file>", "also write the result as JSON").argParser(onlyOnce("--json")),
  ];
}

export function platformOption(): Option {
  const description = `${PLATFORMS.join(", ")}, or a file or package of your own (default: verilator, if it is installed)`;
  return new Option("--platform <name>", description).argParser((name) => (findPlatform(name), name));
}

export function dumpOption(): Option {
  return new Option("--dump-ir <dir>", "write the compiler's IR to this folder, after each pass").argParser(
    onlyOnce("--dump-ir"),
  );
}

export function bareOption(): Option {
  return new Option("--bare", "the design alone, with plain ports: no wrappers, controller or readback");
}

export function projectionOptions(): Option[] {
  const figure = (flag: string, unit: string, meaning: string): Option =>
    new Option(`${flag} <${unit}>`, `for the projected speed: ${meaning}`).argParser((text) => {
      if (!/^\d+(\.\d+)?$/.test(text)) throw new UsageError(`${flag} needs a number, but got ${text}`);
      return Number(text);
    });
  return [
    figure("--fpga-clock", "MHz", "the FPGA's clock (default: the device's clock attribute)"),
    figure("--link-latency", "us", "one round trip (default: 2)"),
    figure("--link-bandwidth", "MB/s", "the link's bandwidth (default: 1000)"),
  ];
}

export function htmlOption(): Option {
  return new Option("--html <file>", "also write the result as one self-contained page").argParser(onlyOnce("--html"));
}

export function missingCut(command: string): UsageError {
  return new UsageError({
    message: `graft ${command} needs a cut`,
    hint: "Say what goes to hardware, with --hw REGEX or --part FILE.",
  });
}
