import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { execa } from "execa";
import type { VerilogFile } from "../../src/hdl-gen/verilog/print.js";

/** Later versions of Verilator end with these lines, even when they have no complaint. */
const STATISTICS = /^- (V e r i l a t i o n|Verilator:) .*\n?/gm;

/** Whatever Verilator's full lint and Icarus have to say. */
export async function lintComplaints(files: readonly Pick<VerilogFile, "name" | "text">[]): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), "graft-lint-"));
  try {
    for (const { name, text } of files) await writeFile(join(folder, name), text);
    const names = files.map(({ name }) => name);
    const run = execa({ cwd: folder, all: true, reject: false });
    const results = await Promise.all([run`verilator --lint-only -Wall ${names}`, run`iverilog -g2005 -o design.vvp ${names}`]);
    return results.map(({ all, failed, message }) => all.replace(STATISTICS, "") || (failed ? message : "")).join("");
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
