import {
  MODULES_NOTE,
  areaHeading,
  breakdownTable,
  deviceTable,
  fitContent,
  instanceTable,
  moduleTable,
} from "../explore/tables/area-tables.js";
import type { AreaFigures, AreaReport, InstanceArea } from "../flow/report/area-report.js";
import { grouped } from "../reflect/format.js";
import { tableLines } from "./table-text.js";
import { timingLines } from "./timing-text.js";

const MOST_INSTANCE_ROWS = 25;

export function areaText(report: AreaReport): string {
  const { family, devices } = report;
  const several = (): string[][] => [
    ...devices.flatMap((device) => [[`Device ${device.id}`], ...paragraphs(device)]),
    tableLines(deviceTable(report)),
  ];
  const all = [[areaHeading(family)], ...(devices.length > 1 ? several() : paragraphs(report))];
  return `${all.map((lines) => lines.join("\n")).join("\n\n")}\n`;
}

function paragraphs(figures: AreaFigures): string[][] {
  const { family, modules, breakdown, instances, timing, fit } = figures;
  return [
    tableLines(moduleTable(figures)),
    modules.length > 1 ? [MODULES_NOTE] : [],
    breakdown ? tableLines(breakdownTable(breakdown)) : [],
    instances.length > 1 ? instanceLines(instances) : [],
    timingLines(timing, family),
    fit ? fitContent(figures, fit).flatMap((part) => (typeof part === "string" ? part : tableLines(part))) : [],
  ].filter((lines) => lines.length > 0);
}

function instanceLines(instances: readonly InstanceArea[]): string[] {
  const { leftOut, ...shown } = instanceTable(instances, MOST_INSTANCE_ROWS);
  return [...tableLines(shown), ...(leftOut > 0 ? [`The JSON also has the ${grouped(leftOut)} smaller rows.`] : [])];
}
