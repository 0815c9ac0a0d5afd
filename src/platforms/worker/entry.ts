// Runs on the worker thread. An exception here reaches the host as the worker's `error` event.
import { parentPort, workerData } from "node:worker_threads";
import type { Mailbox } from "./mailbox.js";
import { openRecipe } from "./recipe.js";
import type { Recipe } from "./recipe.js";
import { serve } from "./serve.js";

const { recipe, mailbox } = workerData as { recipe: Recipe; mailbox: Mailbox };
const device = await openRecipe(recipe);
try {
  parentPort!.postMessage("open");
  serve(device, recipe.widths, mailbox);
} finally {
  await device.close();
}
