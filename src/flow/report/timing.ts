// A device's longest path, told in the model's source lines.
import { readFileSync } from "node:fs";
import type { Circuit } from "../../hdl-gen/netlist/netlist.js";
import type { CellDelays } from "../../platforms/yosys/cell-delays.js";
import { longestPath } from "../../platforms/yosys/longest-path.js";
import type { Delays, Step } from "../../platforms/yosys/longest-path.js";
import { normalizeText } from "../../reflect/text-files.js";
import type { Generated } from "../build/generate.js";
import type { Hop, Timing } from "./area-report.js";
import { InstanceNames } from "./instance-names.js";

/** Minified packages have lines that would fill the terminal. */
const LONGEST_TEXT = 160;

/** Makes the logic that Graft adds count only between paths that are otherwise equal. */
const DISCOUNT = 2 ** -20;

const hasSource = (path: readonly Hop[]): boolean => path.some(({ source }) => source);
const rounded = (value: number, digits: number): number => Number(value.toFixed(digits));

export function estimateTiming(device: Generated, delays: CellDelays): Timing {
  const path = hopsOf(device, longestPath(device.top, delays));
  const nanoseconds = path.at(-1)?.nanoseconds ?? 0;
  const modelPath = hasSource(path) ? [] : hopsOf(device, longestInModel(device.top, delays));
  return {
    nanoseconds,
    megahertz: nanoseconds > 0 ? rounded(1000 / nanoseconds, 1) : null,
    targetMegahertz: device.target.megahertz,
    path,
    ...(hasSource(modelPath) && { modelPath }),
  };
}

/** The path that spends longest in the model's own lines. */
function longestInModel(top: Circuit, delays: CellDelays): Step[] {
  const discounted: Delays = {
    launch: (wire) => DISCOUNT * delays.launch(wire),
    capture: (choices) => DISCOUNT * delays.capture(choices),
    through: (wire) => (wire.source ? 1 : DISCOUNT) * delays.through(wire),
  };
  return longestPath(top, discounted).map((step) => (step.cell?.source ? step : { ...step, delay: step.delay / DISCOUNT }));
}

function hopsOf(device: Generated, steps: readonly Step[]): Hop[] {
  const names = new InstanceNames(device);
  const textAt = lineReader();
  const path: Hop[] = [];
  let time = 0;
  steps.forEach(({ place, delay, cell, state }, i) => {
    time += delay;
    const source = cell?.source;
    const hop: Hop = {
      kind: cell ? "logic" : i === 0 ? "start" : "end",
      nanoseconds: rounded(time, 2),
      instance: names.at(place) ?? null,
      role: (place.at(-1)?.circuit ?? device.top).role,
      name: state ?? cell?.name ?? null,
      source: source ? { file: source.file, line: source.line, text: textAt(source.file, source.line) } : null,
    };
    const last = path.at(-1);
    if (last && isSamePlace(last, hop)) path[path.length - 1] = { ...hop, name: hop.name ?? last.name };
    else path.push(hop);
  });
  return path;
}

function isSamePlace(a: Hop, b: Hop): boolean {
  const sameLine = a.source?.file === b.source?.file && a.source?.line === b.source?.line;
  return sameLine && a.kind === b.kind && a.instance === b.instance && a.role === b.role;
}

function lineReader(): (file: string, line: number) => string {
  const files = new Map<string, string[]>();
  return (file, line) => {
    if (!files.has(file)) files.set(file, linesOf(file));
    const text = files.get(file)![line - 1]?.trim() ?? "";
    return text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text;
  };
}

/** A source map may name a file that was never shipped. */
function linesOf(file: string): string[] {
  try {
    return normalizeText(readFileSync(file, "utf8")).split("\n");
  } catch {
    return [];
  }
}
