import type { Model } from "../../flow/load/model.js";
import type { AutoPartition, AutoPartitionOptions } from "./choose-cut.js";

/** Chooses the cut with the best projected speed that fits a part, and gives it as PartLang. It runs the model several times. */
export async function autoPartition(model: Model, options: AutoPartitionOptions): Promise<AutoPartition> {
  return (await import("./choose-cut.js")).chooseCut(model, options);
}
