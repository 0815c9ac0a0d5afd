import { expect } from "vitest";
import type { VerilogFile } from "../../src/hdl-gen/verilog/print.js";
import { lintComplaints } from "./lint-complaints.js";

/** Neither Verilator's full lint nor Icarus has anything to say, and nothing in the text asks them not to. */
export async function expectCleanVerilog(files: readonly Pick<VerilogFile, "name" | "text">[]): Promise<void> {
  for (const { text } of files) expect(text).not.toMatch(/lint_off/);
  expect(await lintComplaints(files)).toBe("");
}
