// The parts of an area report.
import type { AreaFigures, AreaReport, Breakdown, Hop, InstanceArea, Timing } from "../../flow/report/area-report.js";
import { RESOURCE_NAMES } from "../../platforms/yosys/families.js";
import type { Family, Resources } from "../../platforms/yosys/families.js";
import type { Fit } from "../../platforms/yosys/parts.js";
import { groupBy } from "../../reflect/collections.js";
import { formatPosition } from "../../reflect/diagnostics.js";
import { foldNames } from "../../reflect/fold-names.js";
import { grouped, roughly } from "../../reflect/format.js";
import { withoutIndices } from "./table.js";
import type { TextTable } from "./table.js";

const TITLES: Record<keyof Resources, string> = { luts: "LUTs", flipFlops: "Flip-flops", blockRams: "Block RAMs", dsps: "DSPs" };
export const RESOURCE_HEADINGS = RESOURCE_NAMES.map((resource) => TITLES[resource]);

const SHARES: Record<keyof Breakdown, string> = {
  model: "The model",
  wrapper: "Wrappers",
  controller: "Controller",
  readback: "Readback",
  acrossModules: "Across modules",
};

export const MODULES_NOTE = "Each row is synthesised alone and the total as a whole, so the rows need not add up to it.";
export const MODEL_PATH_NOTE = "That is all logic that Graft adds. The path that spends longest in the model's lines is:";

const figures = (resources: Resources): string[] =>
  RESOURCE_NAMES.map((resource) => `${resources[resource] < 0 ? "-" : ""}${grouped(Math.abs(resources[resource]))}`);

export const areaHeading = (family: Family): string => `Area on ${family}. This is Yosys's estimate, before placement.`;

export function deviceTable({ devices, total, fit }: AreaReport): TextTable {
  const rows = devices.map(({ id, total, fit }) => [String(id), ...figures(total), fit ? (fit.fits ? "yes" : "no") : ""]);
  const headings = ["Device", ...RESOURCE_HEADINGS, fit ? `Fits ${fit.device}` : ""];
  return { alignment: "lrrrrl", headings, rows: [...rows, ["Total", ...figures(total)]] };
}

export function moduleTable({ modules, total }: AreaFigures): TextTable {
  const rows = modules.map((module) => [module.name, module.role, grouped(module.instances), ...figures(module)]);
  const headings = ["Module", "Role", "Instances", ...RESOURCE_HEADINGS];
  return { alignment: "llrrrrr", headings, rows: [...rows, ["Total", "", "", ...figures(total)]] };
}

export function breakdownTable(breakdown: Breakdown): TextTable {
  const rows = (Object.keys(SHARES) as (keyof Breakdown)[]).map((share) => [SHARES[share], ...figures(breakdown[share])]);
  return { alignment: "lrrrr", headings: ["Purpose", ...RESOURCE_HEADINGS], rows };
}

/** Instances that differ only in their indices, and not in area, share a row. Beyond `most` rows, the smallest are left out. */
export function instanceTable(instances: readonly InstanceArea[], most = Infinity): TextTable & { readonly leftOut: number } {
  const likeness = (instance: InstanceArea): unknown => [withoutIndices(instance.name), figures(instance), instance.sharedBy];
  const all = groupBy(instances, likeness).flatMap((group) => {
    const first = group[0]!;
    const folded = foldNames(first.sharedBy ?? group.map(({ name }) => name));
    if (first.sharedBy) return { ...first, name: folded.map(({ text }) => text).join(", "), count: 1 };
    return folded.map(({ text, count }) => ({ ...first, name: text, count }));
  });
  const shown = new Set(all.toSorted((a, b) => b.count * b.luts - a.count * a.luts).slice(0, most));
  const rows = all
    .filter((row) => shown.has(row))
    .map((row) => [row.name, grouped(row.count), ...figures(row), row.sharedBy ? "multiplexed" : row.count > 1 ? "each" : ""]);
  const headings = ["Instance, with all inside it", "Count", ...RESOURCE_HEADINGS];
  return { alignment: "lrrrrrl", headings, rows, leftOut: all.length - shown.size };
}

export function fitContent({ family, total: used }: AreaFigures, fit: Fit): (string | TextTable)[] {
  const { device, fits, capacity, percent, overflows } = fit;
  const excesses = overflows.map((resource) => `${TITLES[resource]}: ${grouped(used[resource] - capacity[resource])} too many`);
  const mayRunOut = fits && family === "ice40" && used.luts + used.flipFlops > capacity.luts;
  const rows = [
    ["Used", ...figures(used)],
    ["Available", ...figures(capacity)],
    ["Use", ...RESOURCE_NAMES.map((resource) => (percent[resource] === null ? "-" : `${grouped(percent[resource])}%`))],
  ];
  return [
    fits ? `It fits ${device}.` : `It does not fit ${device}. ${excesses.join(". ")}.`,
    { alignment: "lrrrr", headings: ["", ...RESOURCE_HEADINGS], rows },
    ...(mayRunOut
      ? ["A logic cell holds a flip-flop only with the LUT that feeds it, so placement may still run out of cells."]
      : []),
    ...(fits ? [] : ['Try a larger part, less in hardware, or the attributes multiplex = 1, readback = 0 and memory = "host".']),
  ];
}

/** None for a design with no path. */
export function clockLines({ nanoseconds, megahertz, targetMegahertz }: Timing, family: Family): string[] {
  if (megahertz === null) return [];
  const verdict = megahertz < targetMegahertz ? `, short of the ${targetMegahertz} MHz that it was scheduled for` : "";
  const caveat = family === "ice40" ? "" : ", not calibrated by routing";
  return [
    `Estimated clock: ${roughly(megahertz)} MHz${verdict}. This is a rough figure${caveat}.`,
    `The longest path takes ${nanoseconds.toFixed(1)} ns:`,
  ];
}

export function pathTable(path: readonly Hop[]): TextTable {
  const rows = path.map((hop) => [hop.nanoseconds.toFixed(1), hop.instance ?? hop.role, ...described(hop)]);
  return { alignment: "rlll", headings: ["ns", "Instance", "Line"], rows };
}

function described({ kind, name, source }: Hop): [line: string, what: string] {
  if (source) return [formatPosition({ ...source, column: 1 }).replace(/:1$/, ""), source.text];
  if (kind === "logic") return ["", `(generated logic${name === null ? "" : `: ${name}`})`];
  return ["", `(${kind === "start" ? "from" : "into"} ${name})`];
}
