// Watches one run, with what it writes to the standard streams, and keeps its `process.exit` from ending the worker.
import { AsyncLocalStorage } from "node:async_hooks";
import type { RunResult } from "../src/flow/run/run.js";
import type { Observation } from "./judge.js";

interface Transcript {
  output: string;
  atExit?: Observation;
}

/** Cases that share a Verilator build run side by side. */
const current = new AsyncLocalStorage<Transcript>();

for (const [stream, prefix] of [
  [process.stdout, ""],
  [process.stderr, "stderr: "],
] as const) {
  const write = stream.write.bind(stream) as (...args: unknown[]) => boolean;
  stream.write = (chunk: unknown, ...rest: unknown[]): boolean => {
    const record = current.getStore();
    if (record) record.output += prefix + String(chunk);
    return record ? true : write(chunk, ...rest);
  };
}

// A run puts its own listener before this one. Those after it, which end child processes and remove files, must not run.
process.prependListener("exit", (status) => {
  const record = current.getStore();
  if (!record) return;
  record.atExit ??= { output: record.output, ending: { exitedWith: status } };
  Object.assign(process, { _exiting: false, exitCode: undefined });
  throw new Error("The process has exited");
});

/** `start` is given a function to print with, and one that says how much has been printed. */
export async function observe(
  start: (output: (text: string) => void, printed: () => number) => Promise<RunResult>,
): Promise<Observation> {
  const record: Transcript = { output: "" };
  const print = (text: string): void => void (record.output += text);
  const ending = await current.run(record, start, print, () => record.output.length).catch((thrown: unknown) => ({ thrown }));
  return record.atExit ?? { output: record.output, ending };
}
