import { mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect } from "vitest";
import { Fault, run } from "graftsim";

export const INTERFACES = ["bl-none", "bl-sc", "nb-none", "nb-sc", "nb-mc"] as const;

/** The shared models, each with the filter that puts its design in hardware. */
export const SHARED_CUTS = Object.entries({
  arithmetic: "top.dut", crossings: "top.dut", memory: "top.dut", names: "top.dut", objects: "top.dut",
  "package-crc": "top.dut", threads: "top.dut", transplant: "top.dut", torus: "top.tiles", wire: "test.UUT",
});

export const HALF_OF_THE_TILES = String.raw`top.tiles.([0-9]|[12][0-9]|3[01])`;

export const scratchFolder = () => mkdtempSync(join(tmpdir(), "graft-test-"));

export function partFile(text) {
  const file = join(scratchFolder(), "cut.part");
  writeFileSync(file, text);
  return file;
}

/** Everything that a user can see of a run, whether it ends well or in a fault. */
export async function outcome(model, options = {}) {
  let text = "";
  try {
    const result = await run(model, { platform: "wasm", ...options, output: (more) => (text += more) });
    return { seen: { text, cycles: result.cycles, exitCode: result.exitCode, endedBy: result.endedBy }, result };
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    return { seen: { text, fault: error.diagnostics[0].message, line: error.diagnostics[0].position?.line }, result: undefined };
  }
}

/** Runs the model in software and across the cut, and requires the same outcome. */
export async function agree(model, options) {
  const { hw: _hw, part: _part, ...uncut } = options;
  const [software, hybrid] = [await outcome(model, uncut), await outcome(model, options)];
  expect(hybrid.seen).toEqual(software.seen);
  return hybrid;
}
