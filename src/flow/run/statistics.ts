import { GraftError } from "../../reflect/diagnostics.js";
import type { Design } from "../../sim/elaborate.js";
import { Counter, Histogram } from "../../sim/statistics.js";

export interface HistogramCounts {
  /** How many values each bucket covers. The last also has every value beyond it. */
  readonly width: number;
  readonly counts: readonly number[];
}

/** By the names of the fields that hold them. One that `readback = 0` has hidden is null. */
export type Statistics = Readonly<Record<string, number | HistogramCounts | null>>;

/** All state must be back on the host. */
export function gatherStatistics({ places }: Design): Statistics {
  const found = [...places.values()].filter(({ value }) => value instanceof Counter || value instanceof Histogram);
  return Object.fromEntries(found.map(({ name, value }) => [name, read(value as Counter | Histogram)]));
}

function read(statistic: Counter | Histogram): Statistics[string] {
  try {
    return statistic instanceof Counter ? statistic.value : { width: statistic.width, counts: [...statistic.counts] };
  } catch (error) {
    if (error instanceof GraftError) return null;
    throw error;
  }
}
