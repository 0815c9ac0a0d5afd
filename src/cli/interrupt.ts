// A signal listener runs only when the main thread is free, so by itself it would make a model that is stuck in a loop
// unkillable. A thread takes the first Ctrl-C instead, and Node then lets the second one kill the process.
import { Worker } from "node:worker_threads";
import { ExitStatus } from "./failure.js";

const WAIT_FOR_INTERRUPT = `
  const sleep = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  try {
    require("node:vm").runInNewContext("sleep()", { sleep }, { breakOnSigint: true });
  } catch {
    require("node:worker_threads").parentPort.postMessage("interrupted");
  }`;

/** A signal that the first Ctrl-C aborts. */
export function watchForInterrupt(): AbortSignal {
  const controller = new AbortController();
  const interrupt = (): void => (controller.signal.aborted ? process.exit(ExitStatus.interrupted) : controller.abort());
  // It serves until the thread has started, and keeps later listeners from replacing the thread's handler.
  process.on("SIGINT", interrupt);
  new Worker(WAIT_FOR_INTERRUPT, { eval: true, execArgv: [] }).on("message", interrupt).unref();
  return controller.signal;
}
