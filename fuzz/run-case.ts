import { rmSync, writeFileSync } from "node:fs";
import { run, runWith } from "../src/flow/run.js";
import type { RunResult } from "../src/flow/run.js";
import { parseCase } from "./case-file.js";
import type { Case } from "./case-file.js";
import type { OpenDevice } from "./devices.js";
import { judge, judgeReference, powerOf } from "./judge.js";
import type { Observation, Power, Verdict } from "./judge.js";

export interface Trial extends Verdict {
  readonly power?: Power;
}

async function observe(start: (output: (text: string) => void) => Promise<RunResult>): Promise<Observation> {
  let output = "";
  const ending = await start((text) => (output += text)).catch((thrown: unknown) => ({ thrown }));
  return { output, ending };
}

/** Runs a case in Node and then across its cut. `partFile` is where its PartLang may be written. */
export async function runCase(source: string, openDevice: OpenDevice, partFile: string): Promise<Trial> {
  let parsed: Case;
  try {
    parsed = parseCase(source);
  } catch (error) {
    return { outcome: "invalid", reason: "syntax", detail: String(error) };
  }
  const { model, partLang, ...options } = parsed;
  const node = await observe((output) => run(model, { cycles: options.cycles, output }));
  const invalid = judgeReference(node);
  if (invalid) return invalid;
  writeFileSync(partFile, partLang);
  let started = false;
  const hybrid = await observe((output) =>
    runWith(model, { ...options, part: partFile, output }, (design) => {
      started = true;
      return openDevice(design);
    }),
  );
  // Some file systems flush a file that is overwritten, which takes longer than the run in Node.
  rmSync(partFile, { force: true });
  return { ...judge(node, hybrid, started), power: powerOf(node) };
}
