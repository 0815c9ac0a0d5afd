import { MODEL_PATH_NOTE, clockLines, pathTable } from "../explore/tables/area-tables.js";
import type { Hop, Timing } from "../flow/report/area-report.js";
import type { Family } from "../platforms/yosys/families.js";
import { counted, indented } from "../reflect/format.js";
import { tableLines } from "./table-text.js";

/** Of a longer path, the two ends are shown. */
const MOST_HOPS = 60;

export function timingLines(timing: Timing, family: Family): string[] {
  const { megahertz, path, modelPath } = timing;
  if (megahertz === null) return [];
  return [...clockLines(timing, family), ...pathLines(path), ...(modelPath ? [MODEL_PATH_NOTE, ...pathLines(modelPath)] : [])];
}

function pathLines(path: readonly Hop[]): string[] {
  const whole = pathTable(path);
  const hidden = path.length - MOST_HOPS;
  const gap = ["…", "", "", `${counted(hidden, "more hop")} in the JSON`];
  return indented(tableLines(hidden > 1 ? { ...whole, rows: whole.rows.toSpliced(MOST_HOPS / 2, hidden, gap) } : whole));
}
