// Finds the longest path between registers, from the delays that nextpnr gives for a routed design.
// nextpnr's own figure will not do: it takes a DSP for a register on another clock, and so ignores every path through one.
import { postOrder } from "../../reflect/collections.js";
import { GraftError } from "../../reflect/diagnostics.js";

export interface Hop {
  readonly cell: string;
  readonly port: string;
  /** When the signal gets there, in nanoseconds from the clock's edge. */
  readonly time: number;
}

export interface TimedPath {
  /** With the last register's set-up time. */
  readonly nanoseconds: number;
  readonly hops: readonly Hop[];
}

/** A plain multiplier's slowest input to output. IceStorm's timing data has 9.05 ns, for unsigned operands. */
const DSP_NANOSECONDS = 10;
/** Stands for the inside of a DSP, between all its inputs and all its outputs. */
const MULTIPLIER = "multiplier";
const CLOCK_PORT = /^[RW]?CLK$/;
const STATEMENT = /^\s*\((CELLTYPE|INSTANCE|INTERCONNECT|IOPATH|SETUPHOLD) (.*)\)$/gm;

interface Pin {
  readonly cell: string;
  readonly port: string;
  readonly arcs: { readonly from: Pin; readonly delay: number }[];
  time: number;
  /** The pin before it on the longest path. */
  via?: Pin;
  setUp?: number;
}

export function longestPath(sdf: string): TimedPath {
  const ends = readPins(sdf).filter(({ setUp }) => setUp !== undefined);
  const refuseLoop = (pin: Pin): never => {
    throw new GraftError(`The routed design has a combinational loop through ${pin.cell}, so its clock is unknown`);
  };
  for (const pin of postOrder(ends, ({ arcs }) => arcs.map(({ from }) => from), refuseLoop)) {
    for (const { from, delay } of pin.arcs) if (from.time + delay > pin.time) [pin.time, pin.via] = [from.time + delay, from];
  }
  const total = ({ time, setUp }: Pin): number => time + setUp!;
  const last = ends.reduce((latest, pin) => (total(pin) > total(latest) ? pin : latest));
  const hops: Hop[] = [];
  for (let pin: Pin | undefined = last; pin; pin = pin.via) hops.unshift({ cell: pin.cell, port: pin.port, time: pin.time });
  return { nanoseconds: total(last), hops };
}

/** nextpnr puts each statement on a line of its own, with times in picoseconds. */
function readPins(sdf: string): Pin[] {
  const pins = new Map<string, Pin>();
  const pinAt = (cell: string, port: string): Pin => {
    const key = `${cell}/${port}`;
    if (!pins.has(key)) pins.set(key, { cell: cell.replace(/\\(.)/g, "$1"), port, arcs: [], time: -Infinity });
    return pins.get(key)!;
  };
  const pinNamed = (path: string): Pin => pinAt(path.slice(0, path.lastIndexOf("/")), path.slice(path.lastIndexOf("/") + 1));
  let [isDsp, cell] = [false, ""];
  for (const [, keyword, rest] of sdf.matchAll(STATEMENT)) {
    const [first, second] = rest!.replace(/\((?:pos|neg)edge (\S+)\)/g, "$1").split(" ") as [string, string];
    const delay = Number(/:(-?[\d.]+)\) \([^()]*\)$/.exec(rest!)?.[1]) / 1000;
    if (keyword === "CELLTYPE") isDsp = first === '"ICESTORM_DSP"';
    else if (keyword === "INSTANCE") cell = first;
    else if (keyword === "INTERCONNECT") pinNamed(second).arcs.push({ from: pinNamed(first), delay });
    else if (isDsp && keyword === "IOPATH") pinAt(cell, second).arcs.push({ from: pinAt(cell, MULTIPLIER), delay: 0 });
    else if (isDsp) pinAt(cell, MULTIPLIER).arcs.push({ from: pinAt(cell, first), delay: DSP_NANOSECONDS });
    else if (keyword === "SETUPHOLD") pinAt(cell, first).setUp = delay;
    else if (CLOCK_PORT.test(first)) pinAt(cell, second).time = delay;
    else pinAt(cell, second).arcs.push({ from: pinAt(cell, first), delay });
  }
  return [...pins.values()];
}
