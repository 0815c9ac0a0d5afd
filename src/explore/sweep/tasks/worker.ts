// A process that does one task after another for the one that started it.
import { statSync } from "node:fs";
import { loadModel } from "../../../flow/load/load-model.js";
import type { Model } from "../../../flow/load/model.js";
import { GraftError } from "../../../reflect/diagnostics.js";
import { Fault } from "../../../sim/faults.js";
import { dieWithParent } from "./die-with-parent.js";
import { InputWatcher } from "./input-watcher.js";
import { measure } from "./measure.js";
import type { Outcome, Task } from "./task.js";

/** The first has no outcome, and says that the worker is ready. */
export interface Reply {
  readonly graftWorker: true;
  readonly outcome?: Outcome;
  readonly isSpent?: boolean;
}

/** Old modules and simulators cannot be unloaded. */
const MOST_BYTES = 2 ** 30;

async function perform(task: Task): Promise<Outcome> {
  watcher.begin();
  for (const value of Object.values(task.params)) if (namesFile(value)) watcher.add(value);
  let build: Awaited<ReturnType<typeof loadModel>>;
  try {
    watcher.isLoading = true;
    build = await loadModel(task.model);
  } catch (error) {
    return { status: "failed", error: describe(error), isFatal: true };
  } finally {
    watcher.isLoading = false;
  }
  let isRejected = false;
  const model = (params: never): unknown => {
    try {
      return build(params);
    } catch (error) {
      // These two are the engine's complaints about a bug.
      isRejected = !(error instanceof TypeError || error instanceof ReferenceError);
      throw error;
    }
  };
  try {
    return { ...(await measure(model as Model, task, (design) => watcher.addVerilog(design))), inputs: watcher.end() };
  } catch (error) {
    const inputs = watcher.end();
    const status = isRejected ? "rejected" : "failed";
    return { status, error: describe(error), inputs: error instanceof Fault ? inputs : undefined };
  }
}

/** The model may hand such a file to a thread or a program, where its reading is not seen. */
function namesFile(value: unknown): value is string {
  try {
    return typeof value === "string" && statSync(value).isFile();
  } catch {
    return false;
  }
}

const describe = (error: unknown): string => (error instanceof GraftError ? error.message : String(error));

/** What a model leaves behind here could change the next task, or fail during it. */
const litter = (): string =>
  [...Object.keys(globalThis), process.cwd(), process.getActiveResourcesInfo().includes("Timeout")].join();

dieWithParent(Number(process.argv[2]));
// Like the command line, this process loads the package's entry point for models to share.
await import("../../../index.js");
const watcher = await InputWatcher.start();
const litterAtStart = litter();
const reply: (message: Reply) => void = process.send!.bind(process);

process.on("disconnect", () => process.exit());
process.on("message", async (task: Task | "close") => {
  if (task === "close") process.exit();
  // So that a task which waits for nothing ends the process, and does not hang it.
  process.channel!.unref();
  const outcome = await perform(task);
  process.channel?.ref();
  reply({ graftWorker: true, outcome, isSpent: litter() !== litterAtStart || process.memoryUsage.rss() > MOST_BYTES });
});
reply({ graftWorker: true });
