// A clocked block that assigns with `=` races with any other that reads the variable. Yosys picks one order, and Verilator may pick the other.
import type { Bit, Gate } from "../../frontend/imported/logic.js";
import { isClocked } from "./clocking.js";
import { plain } from "./netlist.js";
import type { Netlist, YosysCell } from "./netlist.js";
import { spread } from "./paths.js";

const BLOCKING_ASSIGNMENT = /([A-Za-z_][\w$]*)\s*(?:\[[^;=]*\]\s*)?[-+*&|^]?=(?!=)/g;

export function refuseRaces(netlist: Netlist, gates: readonly Gate[]): void {
  const registers = Object.entries(netlist.module.cells).flatMap(([name, cell]) =>
    isClocked(cell) && cell.connections.Q ? { cell, block: blockOf(name, cell), q: plain(cell.connections.Q) } : [],
  );
  const assigned = new Map<string | undefined, Set<string>>();
  const racers = registers.flatMap((register) => {
    const { src } = register.cell.attributes;
    if (!assigned.has(src))
      assigned.set(src, new Set(Array.from(netlist.textOf(register.cell).matchAll(BLOCKING_ASSIGNMENT), (match) => match[1]!)));
    const name = netlist.namesOf(register.q).find((each) => assigned.get(src)!.has(each.replace(/^.*\.|\[\d+\]$/g, "")));
    return name === undefined ? [] : { ...register, name };
  });
  if (racers.length === 0) return;
  const masks = new Map<Bit, bigint>(racers.flatMap(({ q }, i) => q.map((bit) => [bit, 1n << BigInt(i)] as const)));
  const reaching = spread(masks, gates, 0n);
  for (const { cell, block } of registers) {
    const mask = reaching(plain(cell.connections.D));
    const racer = racers.find((other, i) => other.block !== block && (mask >> BigInt(i)) & 1n);
    if (!racer) continue;
    const message = `Race: ${racer.name} is assigned with = in this clocked block, and another clocked block reads it`;
    netlist.refuse(racer.cell, message, "Assign it with <=.");
  }
}

/** A register's position is that of its whole block, and flattening puts the instance's path before its name. */
const blockOf = (name: string, { attributes }: YosysCell): string => `${name.replace(/\$procdff.*/, "")} ${attributes.src}`;
