import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { execa } from "execa";
import { expect } from "vitest";
import type { VerilogFile } from "../../src/hdl-gen/verilog/print.js";

/** Neither Verilator's full lint nor Icarus has anything to say, and nothing in the text asks them not to. */
export async function expectCleanVerilog(files: readonly Pick<VerilogFile, "name" | "text">[]): Promise<void> {
  const folder = await mkdtemp(join(tmpdir(), "graft-lint-"));
  try {
    for (const { name, text } of files) {
      expect(text).not.toMatch(/lint_off/);
      await writeFile(join(folder, name), text);
    }
    const names = files.map(({ name }) => name);
    const run = execa({ cwd: folder, all: true, reject: false });
    const results = await Promise.all([run`verilator --lint-only -Wall ${names}`, run`iverilog -g2005 -o design.vvp ${names}`]);
    for (const { all, failed, message } of results) expect(failed ? message : all).toBe("");
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
