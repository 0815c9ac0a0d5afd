import type { ModuleGraph, Side } from "../../flow/report/module-graph.js";
import type { DevicePartition, PartitionReport } from "../../flow/report/partition.js";
import { groupBy } from "../../reflect/collections.js";
import { foldNames } from "../../reflect/fold-names.js";
import { counted, grouped, roughly } from "../../reflect/format.js";
import {
  blockTable,
  crossingTable,
  deviceHeading,
  interfaceTable,
  multiplexLines,
  nameLines,
  processCount,
} from "../tables/partition-tables.js";
import { withoutIndices } from "../tables/table.js";
import { foldTree } from "./fold-tree.js";
import type { TreeItem } from "./fold-tree.js";
import type { Content, Headline, PartitionFigure, Section } from "./page-data.js";
import { renderPage } from "./page.js";

type Reasons = PartitionFigure["reasons"];

const MOST_CHILDREN = 12;

/** `reasons` say why processes stayed in software. */
export function partitionPage({ software, devices, graph }: PartitionReport, reasons: Reasons = []): Promise<string> {
  const figure: PartitionFigure = {
    tree: foldTree(treeItems(graph), MOST_CHILDREN),
    shares: graph.shares,
    signals: graph.signals,
    reasons: reasons.map(({ process, message }) => ({ process, message })),
  };
  return renderPage("partition", {
    title: `Partition of ${graph.modules[0]!.name}`,
    summary: [`${counted(graph.modules.length, "module")}, in software and on ${counted(devices.length, "device")}.`],
    headlines: [{ label: "Software", value: processCount(software) }, ...devices.flatMap((device) => headlines(device, devices))],
    figure,
    sections: [softwareSection(software, reasons), ...devices.map(deviceSection)],
  });
}

function headlines(device: DevicePartition, all: readonly DevicePartition[]): Headline[] {
  const { id, processes, crossings, interfaces, interface: chosen } = device;
  const bits = (wanted: string): string =>
    grouped(crossings.reduce((sum, { direction, bits }) => sum + (direction === wanted ? bits : 0), 0));
  const trips = roughly(interfaces.find(({ name }) => name === chosen)!.roundTripsPerCycle);
  const traffic = `${bits("toHardware")} bits in, ${bits("fromHardware")} out`;
  const own = { label: `Device ${id}`, value: processCount(processes) };
  if (all.length > 1) return [{ ...own, note: `${traffic}, ${trips} round trip${trips === "1" ? "" : "s"} per cycle` }];
  return [
    own,
    { label: "Across the cut", value: counted(crossings.length, "signal"), note: traffic },
    { label: "Round trips per cycle", value: trips, note: `under ${chosen}, without run-ahead` },
  ];
}

function softwareSection(software: readonly string[], reasons: Reasons): Section {
  const heading = `Software: ${processCount(software)}`;
  if (reasons.length === 0)
    return { heading, content: [{ alignment: "l", headings: ["Processes"], rows: nameLines(software).map((line) => [line]) }] };
  const messages = new Map(reasons.map(({ process, message }) => [process, message]));
  const rows = groupBy(software, (name) => messages.get(name)?.replace(/\.\d+\b/g, "") ?? "").flatMap((alike) =>
    groupBy(alike, withoutIndices).flatMap((names) => nameLines(names).map((line) => [line, messages.get(names[0]!) ?? ""])),
  );
  return { heading, content: [{ alignment: "ll", headings: ["Processes", "Why in software"], rows }] };
}

function deviceSection(device: DevicePartition): Section {
  const path = device.longestPath.map((signal, i) => [i + 1, signal]);
  const content: Content[] = [
    { ...blockTable(device), isSequence: true },
    ...multiplexLines(device),
    device.crossings.length > 0 ? crossingTable(device) : "No signal crosses the cut.",
    interfaceTable(device),
    { alignment: "rl", headings: ["", "The combinational path that forces extra crossings"], rows: path, isSequence: true },
    `Run-ahead: ${device.runAhead}`,
  ];
  return { heading: deviceHeading(device), content };
}

/** A module with one share and nothing inside it is that share's leaf. Any other has a leaf for each share. */
function treeItems({ modules, shares }: ModuleGraph): TreeItem<{ share: number }>[] {
  const sides = modules.map(() => new Set<Side>());
  const own = modules.map((): number[] => []);
  shares.forEach(({ module, side }, share) => {
    own[module]!.push(share);
    for (let at: number | null = module; at !== null && !sides[at]!.has(side); at = modules[at]!.parent) sides[at]!.add(side);
  });
  const parents = new Set(modules.map(({ parent }) => parent));
  const isLeaf = (module: number): boolean => module > 0 && own[module]!.length === 1 && !parents.has(module);
  const within = (module: number | null, name: string): string =>
    module === null ? name : name.slice(modules[module]!.name.length + 1);
  return [
    ...modules.map(({ name, type, parent }, module) => ({
      name,
      label: within(parent, name),
      parent,
      kind: "module" as const,
      type,
      family: familyOf([...sides[module]!]),
      ...(isLeaf(module) && { extra: { share: own[module]![0]! } }),
    })),
    ...shares.flatMap(({ module, side, processes }, share) => {
      if (isLeaf(module)) return [];
      const names = foldNames(processes.map((name) => within(module, name))).map(({ text }) => text);
      const label = names.join(", ") || "ports";
      const { name } = modules[module]!;
      return { name, label, parent: module, kind: "own" as const, type: "", family: familyOf([side]), extra: { share } };
    }),
  ];
}

function familyOf(sides: readonly Side[]): string {
  if (sides.length !== 1) return sides.length === 0 ? "Without processes" : "On several sides";
  return sides[0] === "software" ? "In software" : `On device ${sides[0]}`;
}
