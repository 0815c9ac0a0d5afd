import { basename } from "node:path";
import { GraftError } from "../../reflect/diagnostics.js";

const LINES_SHOWN = 20;
const COLUMNS_SHOWN = 200;

/** Runs a build tool in `folder`, and gives what it printed. */
export async function runTool(program: string, args: readonly string[], folder: string): Promise<string> {
  const { execa } = await import("execa");
  const result = await execa(program, args, { cwd: folder, all: true, reject: false, stdin: "ignore" });
  if (!result.failed) return result.all;
  const lines = (result.all || result.shortMessage || "").split("\n").slice(0, LINES_SHOWN);
  const how = result.signal ? `was ended by ${result.signal}` : "failed";
  throw new GraftError(`${basename(program)} ${how}:\n${lines.map((line) => `  ${line.slice(0, COLUMNS_SHOWN)}`).join("\n")}`);
}
