// Constructors cannot wait for a promise, so Yosys runs on another thread while this one blocks.
import { MessageChannel, Worker, receiveMessageOnPort } from "node:worker_threads";
import type { MessagePort } from "node:worker_threads";
import type { ImportedLogic } from "../../frontend/imported/logic.js";
import { CallSite } from "../../reflect/call-site.js";
import { GraftError } from "../../reflect/diagnostics.js";
import type { Answer, ImportRequest } from "./request.js";

/** Yosys recurses along chains of logic. */
const STACK_MB = 64;
const PATIENCE_MINUTES = 5;
/** The thread is kept for this long, so that a model's imports start Yosys only once. */
const IDLE_MS = 10_000;

interface Thread {
  readonly worker: Worker;
  readonly port: MessagePort;
  readonly answered: Int32Array;
  readonly retirement: NodeJS.Timeout;
}

let thread: Thread | undefined;

export function importNow(request: ImportRequest): ImportedLogic {
  const { worker, port, answered, retirement } = (thread ??= startThread());
  Atomics.store(answered, 0, 0);
  port.postMessage({ request, cacheFolder: process.env.GRAFT_CACHE || undefined });
  if (Atomics.wait(answered, 0, 0, PATIENCE_MINUTES * 60_000) === "timed-out") {
    retire();
    void worker.terminate();
    throw new GraftError({
      message: `Yosys did not finish reading ${request.module} in ${PATIENCE_MINUTES} minutes`,
      hint: "Look for a loop that never ends, or one that fills a large memory.",
    });
  }
  retirement.refresh();
  const answer = receiveMessageOnPort(port)!.message as Answer;
  if ("logic" in answer) return answer.logic;
  if ("crash" in answer) throw new Error(answer.crash);
  const { position, notes = [], ...rest } = answer.refusal;
  const call = { message: "it is imported here", position: new CallSite().position };
  throw new GraftError({ ...rest, position: position ?? call.position, notes: position ? [...notes, call] : notes });
}

function retire(): void {
  clearTimeout(thread!.retirement);
  thread!.port.close();
  thread = undefined;
}

function startThread(): Thread {
  const { port1: port, port2: theirs } = new MessageChannel();
  const answered = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(new URL("../../../native/import-worker.js", import.meta.url), {
    workerData: { port: theirs, answered, entry: import.meta.url.replace(/client(\.[jt]s)$/, "elaborate$1") },
    transferList: [theirs],
    execArgv: [],
    resourceLimits: { stackSizeMb: STACK_MB },
  });
  worker.unref();
  return { worker, port, answered, retirement: setTimeout(retire, IDLE_MS).unref() };
}
