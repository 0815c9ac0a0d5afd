// What boxes and bundles say.
import type { GraphSignal, Side } from "graft-source/flow/report/module-graph.js";
import { groupBy } from "graft-source/reflect/collections.js";
import { foldNames } from "graft-source/reflect/fold-names.js";
import { counted, grouped } from "graft-source/reflect/format.js";
import type { TextStyle } from "../text.js";
import { fullName } from "../tree.js";
import { sideName } from "./model.js";
import type { Model, Wire } from "./model.js";
import type { Box, Bundle } from "./scene.js";

export type Line = readonly [text: string, style: TextStyle];

export interface SignalRow {
  readonly name: string;
  readonly size: string;
  readonly way: string | undefined;
}

const MOST_ROWS_IN_A_LABEL = 3;

const signalsOf = (wires: readonly Wire[]): GraphSignal[] => [...new Set(wires.map(({ signal }) => signal))];
const crossingAmong = (wires: readonly Wire[]): Wire[] => wires.filter(({ way }) => way !== undefined);

export function sidesText(sides: readonly Side[]): string {
  return sides.length === 0 ? "no processes" : sides.map(sideName).join(" + ");
}

/** Signals that differ only in their indices share a row. Crossings come first. */
export function signalRows(wires: readonly Wire[]): SignalRow[] {
  const ordered = wires.toSorted((a, b) => Number(!a.way) - Number(!b.way));
  return groupBy(ordered, ({ way, signal }) => [way, signal.bits, signal.latency]).flatMap((alike) => {
    const { way, signal } = alike[0]!;
    return foldNames([...new Set(alike.map(({ signal }) => signal.name))]).map(({ text, count }) => {
      const size = `${count > 1 ? `${grouped(count)} × ` : ""}${counted(signal.bits, "bit")}, latency ${grouped(signal.latency)}`;
      return { name: text, size, way };
    });
  });
}

export function totalText(wires: readonly Wire[]): string {
  const signals = signalsOf(wires);
  const latencies = [...new Set(signals.map(({ latency }) => latency))].sort((a, b) => a - b);
  const range = latencies.length > 1 ? `${latencies[0]} to ${latencies.at(-1)}` : latencies[0];
  const bits = signals.reduce((sum, { bits }) => sum + bits, 0);
  return `${counted(signals.length, "signal")}, ${counted(bits, "bit")}, latency ${range}`;
}

/** Names leave out `prefix`. Where there are too many for a label, it has their total. A brief one has a line for each way. */
export function crossingLines(wires: readonly Wire[], prefix: string, isBrief: boolean): Line[] {
  const crossing = crossingAmong(wires);
  const ways = groupBy(crossing, ({ way }) => way);
  if (ways.length > MOST_ROWS_IN_A_LABEL)
    return [
      [`${ways.length} ways across the cut`, "name"],
      [totalText(crossing), "note"],
    ];
  const short = (name: string): string => (name.startsWith(prefix) ? name.slice(prefix.length) : name);
  return ways.flatMap((alike): Line[] => {
    const [way, rows] = [alike[0]!.way!, signalRows(alike)];
    if (isBrief) return [[`${way}: ${rows.length > 1 ? totalText(alike) : `${short(rows[0]!.name)}, ${rows[0]!.size}`}`, "note"]];
    if (rows.length > MOST_ROWS_IN_A_LABEL)
      return [
        [way, "name"],
        [totalText(alike), "note"],
      ];
    return [
      [way, "name"],
      ...rows.flatMap(({ name, size }): Line[] => [
        [short(name), "note"],
        [size, "note muted"],
      ]),
    ];
  });
}

/** A box counts those of its crossings that have no label. */
export function boxLines(model: Model, box: Box, unlabelled: readonly Bundle[]): Line[] {
  const { node, outside, wires } = box;
  const sides = sidesText(model.sidesOf(node));
  if (outside) {
    const count = outside.reduce((sum, { count }) => sum + count, 0);
    const name = outside.length > 1 ? `${grouped(count)} others` : fullName(node);
    return [
      [name, "name"],
      [`outside · ${sides}`, "note"],
    ];
  }
  const what = node.count === 1 ? node.type : node.type ? `${grouped(node.count)} × ${node.type}` : counted(node.count, "module");
  const countIn = (some: readonly Wire[]): number => signalsOf(crossingAmong(some)).length;
  const [inside, around] = [countIn(wires), countIn(unlabelled.flatMap(({ ends, wires }) => (ends.includes(box) ? wires : [])))];
  const crossings = [inside > 0 && `${grouped(inside)} inside`, around > 0 && `${grouped(around)} in and out`].filter(Boolean);
  return [
    [`${node.children.length > 0 ? "+ " : ""}${node.label}`, "name"],
    [what ? `${what} · ${sides}` : sides, "note"],
    ...(crossings.length > 0 ? [[`crossings: ${crossings.join(", ")}`, "note"] as const] : []),
  ];
}
