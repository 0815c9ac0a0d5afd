// Plain JavaScript and Vitest check no types, and a mistyped `params` or `hw` would quietly run something else.
import { UsageError } from "../reflect/diagnostics.js";
import { nearestNames } from "../reflect/suggestions.js";

/** Those of all the library functions but `sweep`, so that one object may serve several of them. */
const OPTIONS = [
  ...["params", "output", "report", "probe", "probes", "part", "hw", "interface", "platform", "dumpIr", "onPass"],
  ...["cycles", "stalls", "vcd", "save", "restore", "runAhead", "worker", "port", "baud", "project", "signal", "onProgress"],
  ...["out", "bare", "shell", "family", "device", "perModule", "board", "clock"],
  ...["budget", "instructions", "seed", "full"],
];

export function requireKnownOptions(options: object, known: readonly string[] = OPTIONS, owner: string = "Graft"): void {
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown === undefined) return;
  throw new UsageError({
    message: `${owner} has no option ${unknown}`,
    hint: `The nearest is ${nearestNames(unknown, known, 1).join()}.`,
  });
}
