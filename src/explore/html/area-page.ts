import type { AreaFigures, AreaReport, DeviceArea, Hop } from "../../flow/report/area-report.js";
import { RESOURCE_NAMES, difference, eachResource, sumOf } from "../../platforms/yosys/families.js";
import type { Resources } from "../../platforms/yosys/families.js";
import { foldNames } from "../../reflect/fold-names.js";
import { grouped, roughly } from "../../reflect/format.js";
import {
  MODEL_PATH_NOTE,
  MODULES_NOTE,
  RESOURCE_HEADINGS,
  areaHeading,
  breakdownTable,
  clockLines,
  deviceTable,
  fitContent,
  instanceTable,
  moduleTable,
  pathTable,
} from "../tables/area-tables.js";
import { foldTree } from "./fold-tree.js";
import type { TreeItem } from "./fold-tree.js";
import type { AreaFigure, Content, Headline, Section } from "./page-data.js";
import { renderPage } from "./page.js";

type Item = TreeItem<{ amounts: number[] }>;

const MOST_CHILDREN = 64;

export function areaPage(report: AreaReport): Promise<string> {
  const { family, devices, fit } = report;
  const isLone = devices.length === 1;
  const figure: AreaFigure = { resources: RESOURCE_HEADINGS, tree: foldTree(treeItems(devices), MOST_CHILDREN) };
  return renderPage("area", {
    title: fit ? `Area: ${fit.fits ? "fits" : "does not fit"} ${fit.device}` : "Area",
    summary: [areaHeading(family)],
    headlines: headlines(report),
    figure,
    sections: isLone
      ? sections(report)
      : [
          { heading: "Devices", content: [{ ...deviceTable(report), isSequence: true }] },
          ...devices.flatMap((device) =>
            sections(device).map((part) => ({ ...part, heading: `Device ${device.id}: ${part.heading}` })),
          ),
        ],
  });
}

function headlines({ total, fit, timing, devices }: AreaReport): Headline[] {
  const resources = RESOURCE_NAMES.map((resource, i): Headline => {
    const used = { label: RESOURCE_HEADINGS[i]!, value: grouped(total[resource]) };
    if (!fit) return used;
    const [percent, capacity] = [fit.percent[resource], fit.capacity[resource]];
    if (capacity === 0) return { ...used, note: "the part has none", percent: percent ?? 101 };
    const where = devices.length > 1 ? " on the fullest device" : "";
    return { ...used, note: `${grouped(percent!)}% of ${grouped(capacity)}${where}`, percent: percent! };
  });
  if (timing.megahertz === null) return resources;
  const note = `scheduled for ${timing.targetMegahertz} MHz`;
  return [...resources, { label: "Estimated clock", value: `${roughly(timing.megahertz)} MHz`, note }];
}

function sections(figures: AreaFigures): Section[] {
  const { family, breakdown, fit, timing, modules, instances } = figures;
  const inOrder = (content: Content): Content => (typeof content === "string" ? content : { ...content, isSequence: true });
  const path = (hops: readonly Hop[]): Content => inOrder(pathTable(hops));
  const modelPath = timing.modelPath ? [MODEL_PATH_NOTE, path(timing.modelPath)] : [];
  const { rows, ...moduleColumns } = moduleTable(figures);
  return [
    { heading: "Breakdown", content: breakdown ? [breakdownTable(breakdown)] : [] },
    { heading: "Fit", content: fit ? fitContent(figures, fit).map(inOrder) : [] },
    {
      heading: "Longest path",
      content: timing.megahertz === null ? [] : [...clockLines(timing, family), path(timing.path), ...modelPath],
    },
    { heading: "Instances", content: instances.length > 1 ? [instanceTable(instances)] : [] },
    // The total is among the headlines, and would not stay last when the rows are sorted.
    {
      heading: "Verilog modules",
      content: modules.length > 0 ? [{ ...moduleColumns, rows: rows.slice(0, -1) }, MODULES_NOTE] : [],
    },
  ].filter(({ content }) => content.length > 0);
}

function treeItems(devices: readonly DeviceArea[]): Item[] {
  const items: Item[] = [];
  const add = (item: Pick<Item, "name" | "parent"> & Partial<Item>, amounts?: Resources): number => {
    const extra = amounts && { amounts: RESOURCE_NAMES.map((resource) => amounts[resource]) };
    return items.push({ label: item.name, kind: "module", type: "", family: "", ...item, ...(extra && { extra }) }) - 1;
  };
  add({ name: "Hardware", parent: null });
  for (const { id, instances, modules, total } of devices) {
    const root = devices.length > 1 ? add({ name: `Device ${id}`, parent: 0 }) : 0;
    const parents = new Set(instances.map(({ parent }) => parent));
    const positions = new Map<string | null, number>([[null, root]]);
    for (const instance of instances) {
      const { name, parent, own, sharedBy } = instance;
      const weight = Math.max(...RESOURCE_NAMES.map((resource) => instance[resource] / (total[resource] || 1)));
      const label = parent !== null && name.startsWith(`${parent}.`) ? name.slice(parent.length + 1) : name;
      const sharers = foldNames(sharedBy ?? []).map(({ text }) => text);
      const type = sharedBy ? `multiplexed: ${sharers.join(", ")}` : "";
      positions.set(
        name,
        add({ name, label, type, weight, parent: positions.get(parent)! }, parents.has(name) ? undefined : own),
      );
      if (parents.has(name)) add({ name, label: "own logic", kind: "own", parent: positions.get(name)! }, own);
    }
    const rest = difference(modules.length > 0 ? sumOf(modules) : total, sumOf(instances.map(({ own }) => own)));
    const name = instances.length > 0 ? "Controller" : "The whole design";
    add(
      { name, kind: "own", parent: root },
      eachResource((resource) => Math.max(0, rest[resource])),
    );
  }
  return items;
}
