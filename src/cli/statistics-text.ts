import type { HistogramCounts, Statistics } from "../index.js";
import { groupBy } from "../reflect/collections.js";
import { foldNames } from "../reflect/fold-names.js";
import { grouped } from "../reflect/format.js";

const MOST_LINES = 60;
const MOST_BUCKETS = 12;

type Entry = [string, Statistics[string]];

/** Statistics whose names differ only in an index are added up. */
export function statisticsLines(statistics: Statistics): string[] {
  const shapeOf = ([name, value]: Entry): unknown => [
    name.replace(/\.\d+(?=\.|$)/g, ".*"),
    typeof value === "object" ? [value?.width, value?.counts.length] : 0,
  ];
  const rows = groupBy(Object.entries(statistics), shapeOf).flatMap((group) => {
    const [folded, ...more] = foldNames(group.map(([name]) => name));
    return more.length === 0 ? [[folded!.text, valueText(group)]] : group.map((entry) => [entry[0], valueText([entry])]);
  });
  if (rows.length === 0) return [];
  const shown = rows.slice(0, MOST_LINES);
  const width = Math.max(...shown.map(([name]) => name!.length));
  return [
    "Statistics:",
    ...shown.map(([name, text]) => `  ${name!.padEnd(width)}  ${text}`),
    ...(rows.length > MOST_LINES ? [`  … and ${rows.length - MOST_LINES} more; --json lists them all`] : []),
  ];
}

function valueText(group: readonly Entry[]): string {
  const values = group.map(([, value]) => value);
  if (values[0] === null) return "hidden by readback = 0";
  const suffix = group.length > 1 ? " in all" : "";
  if (typeof values[0] === "number") return grouped((values as number[]).reduce((sum, value) => sum + value)) + suffix;
  const histograms = values as HistogramCounts[];
  const { width, counts } = histograms[0]!;
  const buckets = counts.flatMap((_, i) => {
    const total = histograms.reduce((sum, histogram) => sum + histogram.counts[i]!, 0);
    const range = i === counts.length - 1 ? `${i * width}+` : width === 1 ? `${i}` : `${i * width}-${(i + 1) * width - 1}`;
    return total > 0 ? [`${range}: ${grouped(total)}`] : [];
  });
  return buckets.length === 0
    ? "empty"
    : [...buckets.slice(0, MOST_BUCKETS), ...(buckets.length > MOST_BUCKETS ? ["…"] : [])].join("; ") + suffix;
}
