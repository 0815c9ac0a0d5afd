import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import type { VerilogFile } from "../../hdl-gen/verilog/print.js";
import { GraftError } from "../../reflect/diagnostics.js";
import type { BuildCache } from "../build-cache.js";
import { designKey } from "../design-key.js";

/** The file that a script writes its answer to. */
export const RESULT_FILE = "result.txt";

/** `native/` is beside both `src/` and `dist/`. */
const WORKER = new URL("../../../native/yosys-worker.js", import.meta.url);
/** Yosys recurses along chains of logic. */
const STACK_MB = 64;
const LINES_SHOWN = 10;

/** Reads the design, runs `commands`, and gives what they wrote to `RESULT_FILE`. `onStart` is not called for a cached result. */
export async function runYosys(
  files: readonly VerilogFile[],
  commands: readonly string[],
  cache: BuildCache,
  onStart?: () => void,
): Promise<string> {
  const { version } = await import("@yowasp/yosys");
  const script = [`read_verilog ${files.map(({ name }) => name).join(" ")}`, ...commands].join("\n");
  const folder = await cache.folder("yosys", [version, script, ...designKey(files)], async (scratch) => {
    onStart?.();
    const inputs = Object.fromEntries([["script.ys", script], ...files.map(({ name, text }) => [name, text])]);
    await writeFile(
      join(scratch, RESULT_FILE),
      await inWorker({ args: ["-q", "-q", "-s", "script.ys"], files: inputs, resultFile: RESULT_FILE }),
    );
  });
  return readFile(join(folder, RESULT_FILE), "utf8");
}

function inWorker(workerData: object): Promise<string> {
  const worker = new Worker(WORKER, { workerData, execArgv: [], resourceLimits: { stackSizeMb: STACK_MB } });
  return new Promise<string>((resolve, reject) => {
    const fail = (log: string): void => {
      const lines = log.split("\n").filter(Boolean).slice(-LINES_SHOWN);
      reject(new GraftError(`Yosys failed:\n${lines.map((line) => `  ${line}`).join("\n")}`));
    };
    worker.once("message", (answer: { result: string } | { failure: string }) =>
      "result" in answer ? resolve(answer.result) : fail(answer.failure),
    );
    worker.once("error", (error) => fail(String(error)));
    worker.once("exit", (code) => fail(`Its worker ended with status ${code}.`));
  }).finally(() => worker.terminate());
}
