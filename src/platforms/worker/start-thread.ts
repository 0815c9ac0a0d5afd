import { Worker } from "node:worker_threads";
import type { Mailbox } from "./mailbox.js";
import type { Recipe } from "./recipe.js";

export function startThread(recipe: Recipe, mailbox: Mailbox): Worker {
  // The host's flags may name loaders or an input type that do not suit this thread.
  const options = { workerData: { recipe, mailbox }, execArgv: [] };
  if (!import.meta.url.endsWith(".ts")) return new Worker(new URL("entry.js", import.meta.url), options);
  // Whatever reads TypeScript for the host does not reach a new thread, so it gets a loader of its own.
  const loader = import.meta.resolve("tsx/esm/api");
  const entry = new URL("entry.ts", import.meta.url);
  const script = `import { register } from ${JSON.stringify(loader)}; register(); await import(${JSON.stringify(entry)});`;
  return new Worker(new URL(`data:text/javascript,${encodeURIComponent(script)}`), options);
}
