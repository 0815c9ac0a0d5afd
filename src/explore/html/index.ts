import type { AreaReport } from "../../flow/report/area-report.js";
import type { PartitionReport } from "../../flow/report/partition.js";
import { UsageError } from "../../reflect/diagnostics.js";
import type { SweepResult } from "../sweep/results.js";

export interface PageOptions {
  /** For a partition: why processes stayed in software, as in the `software` of `autoPartition`'s result. */
  readonly reasons?: readonly { readonly process: string; readonly message: string }[] | undefined;
}

/** The page that `--html` writes, from what `partition`, `area` or `sweep` returned. */
export async function htmlPage(
  result: PartitionReport | AreaReport | SweepResult,
  { reasons }: PageOptions = {},
): Promise<string> {
  if (typeof result === "object" && result !== null) {
    if ("graph" in result) return (await import("./partition-page.js")).partitionPage(result, reasons);
    if ("instances" in result && "devices" in result) return (await import("./area-page.js")).areaPage(result);
    if ("objectives" in result) return (await import("./sweep-page.js")).sweepPage(result);
  }
  throw new UsageError("htmlPage takes what partition, area or sweep returned, once it has been awaited");
}
