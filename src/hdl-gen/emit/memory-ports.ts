// Gives a memory's loads and stores as few ports as their conditions allow.
import { areExclusive, literalsOf } from "../../ir/conditions.js";
import type { Node } from "../../ir/program.js";
import type { CircuitBuilder } from "../netlist/circuit-builder.js";
import type { Memory, Wire } from "../netlist/netlist.js";

export interface Access {
  /** Stands for one stage of one task. */
  readonly stage: object;
  /** Accesses of different tasks that have no lock between them may happen at once. */
  readonly task: object;
  readonly when: Node | undefined;
  /** Set while the access is the one that its port should serve. */
  readonly selected: Wire;
  /** Set at the clock edge where it takes effect. */
  readonly enable: Wire;
  readonly address: Wire;
}

export interface Load extends Access {
  /** How many unclocked reads in this stage its address and condition come after. */
  readonly depth: number;
  deliver(word: Wire): void;
}

export interface Store extends Access {
  readonly data: Wire;
}

/** All that one memory must serve. */
export interface Accesses {
  readonly loads: Load[];
  readonly stores: Store[];
  readonly width: number;
  readonly isBlockRam: boolean;
}

/** Whichever of the values belongs to the selected access. The last needs no test. */
export function pick<A extends Pick<Access, "selected">>(
  b: CircuitBuilder,
  accesses: readonly A[],
  valueOf: (access: A) => Wire,
): Wire {
  return accesses
    .slice(0, -1)
    .reduceRight((rest, access) => b.mux(access.selected, valueOf(access), rest), valueOf(accesses.at(-1)!));
}

function excludes(a: Access, other: Access): boolean {
  if (!a.when || !other.when) return true;
  return a.task === other.task && (a.stage !== other.stage || areExclusive(literalsOf(a.when), literalsOf(other.when)));
}

/** Sharing costs a mux, and finding it a comparison with every sharer. */
const MOST_SHARERS = 64;

export function buildWritePorts(b: CircuitBuilder, memory: Memory, stores: readonly Store[]): void {
  const ports: Store[][] = [];
  for (const store of stores) {
    // Later ports win, so a store goes after every one that it may coincide with.
    const position =
      memory.style === "block" ? 0 : ports.findLastIndex((port) => !port.every((other) => excludes(store, other))) + 1;
    (ports[position] ??= []).push(store);
  }
  for (const port of ports) {
    b.write(
      memory,
      b.anyOf(port.map(({ enable }) => enable)),
      pick(b, port, ({ address }) => address),
      pick(b, port, ({ data }) => data),
    );
  }
}

export function buildReadPorts(b: CircuitBuilder, memory: Memory, loads: readonly Load[]): void {
  for (const port of memory.style === "block" ? (loads.length > 0 ? [loads] : []) : groupReads(loads)) {
    const address = pick(b, port, (load) => load.address);
    const word =
      memory.style === "block"
        ? b.named(`${memory.name}_data`, b.clockedRead(memory, b.anyOf(port.map(({ enable }) => enable)), address))
        : b.read(memory, address);
    for (const load of port) load.deliver(word);
  }
}

/** Only reads at one depth share a port, or an address could come to depend on its own port's data. */
function groupReads(loads: readonly Load[]): Load[][] {
  const ports: Load[][] = [];
  for (const load of loads) {
    const suits = (other: Load): boolean =>
      load.depth === other.depth && !!load.when === !!other.when && (other.address === load.address || excludes(load, other));
    const open = ports.filter((sharers) => sharers.length < MOST_SHARERS && sharers.every(suits));
    const port = open.find((sharers) => sharers[0]!.address === load.address) ?? open[0];
    if (port) port.push(load);
    else ports.push([load]);
  }
  return ports;
}
