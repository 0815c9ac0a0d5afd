import { basename } from "node:path";
import { GraftError } from "../../reflect/diagnostics.js";
import { runSupervised } from "../system/process-tree.js";

const LINES_SHOWN = 20;
const COLUMNS_SHOWN = 200;

export interface ToolOptions {
  readonly folder: string;
  readonly signal: AbortSignal | undefined;
  readonly env?: NodeJS.ProcessEnv;
}

/** Runs a build tool, and gives what it printed. Its temporary files go in its folder, so a killed one leaves none elsewhere. */
export async function runTool(program: string, args: readonly string[], { folder, signal, env }: ToolOptions): Promise<string> {
  const ending = await runSupervised(program, args, { cwd: folder, env: { ...process.env, ...env, TMPDIR: folder }, signal });
  if (ending.status === 0) return ending.output;
  const lines = (ending.output.trimEnd() || `It printed nothing`).split(/\r?\n/).slice(0, LINES_SHOWN);
  const how = ending.signal ? `was ended by ${ending.signal}` : "failed";
  throw new GraftError(`${basename(program)} ${how}:\n${lines.map((line) => `  ${line.slice(0, COLUMNS_SHOWN)}`).join("\n")}`);
}
