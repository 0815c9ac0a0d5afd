// The occurrences of circuits in a design, and where each keeps its state.
import { addressWidth } from "../../hdl-gen/netlist/netlist.js";
import type { Circuit, ClockedRead, Instance, Memory, Wire } from "../../hdl-gen/netlist/netlist.js";
import { GraftError } from "../../reflect/diagnostics.js";
import { fieldsOf } from "./bits.js";
import type { Bits } from "./bits.js";
import { limbWidths } from "./memory-map.js";
import type { MemoryMap, Storage, Table } from "./memory-map.js";

export interface Scope {
  readonly circuit: Circuit;
  readonly origin: { readonly parent: Scope; readonly instance: Instance } | undefined;
  readonly children: Map<Instance, Scope>;
  /** A register with no updates is a constant, and has no entry. */
  readonly registers: Map<Wire | ClockedRead, Storage[]>;
  readonly memories: Map<Memory, Table>;
  /** The wires lowered so far, with `undefined` for those that wait for their operands. */
  readonly values: Map<Wire, Bits | undefined>;
}

/** Depth first from the top, so that neighbours in the hierarchy are neighbours in memory. */
export function expandHierarchy(top: Circuit, map: MemoryMap): Scope[] {
  const newScope = (circuit: Circuit, origin: Scope["origin"]): Scope => ({
    circuit,
    origin,
    children: new Map(),
    registers: new Map(),
    memories: new Map(),
    values: new Map(),
  });
  const scopes: Scope[] = [];
  const waiting = [newScope(top, undefined)];
  for (let scope = waiting.pop(); scope; scope = waiting.pop()) {
    scopes.push(scope);
    for (const instance of scope.circuit.instances.toReversed()) {
      const child = newScope(instance.circuit, { parent: scope, instance });
      scope.children.set(instance, child);
      waiting.push(child);
    }
  }
  for (const scope of scopes) allocateRegisters(scope, map);
  for (const scope of scopes) for (const memory of scope.circuit.memories) allocateMemory(scope, memory, map);
  return scopes;
}

function allocateRegisters(scope: Scope, map: MemoryMap): void {
  const allocate = (width: number): Storage[] => limbWidths(width).map((limb) => map.scalar(limb));
  for (const wire of scope.circuit.registers) {
    if (wire.kind !== "register" || wire.register.updates.length === 0) continue;
    const columns = allocate(wire.width);
    scope.registers.set(wire, columns);
    initialiseRow(map, columns, 0, fixedValue(scope, wire.register.initial));
  }
  for (const { clockedReads, width } of scope.circuit.memories) {
    for (const port of clockedReads) scope.registers.set(port, allocate(width));
  }
}

function allocateMemory(scope: Scope, memory: Memory, map: MemoryMap): void {
  const { width, depth, initial } = memory;
  // A row for every address makes all accesses safe without a test. Rows that are never touched take no real memory.
  const table = map.table(width, 2 ** addressWidth(depth));
  scope.memories.set(memory, table);
  const rows = "kind" in initial ? fieldsOf(fixedValue(scope, initial), width, depth) : initial;
  for (let row = 0; row < Math.min(depth, rows.length); row++)
    initialiseRow(map, table.columns, row * table.stride, rows[row] ?? 0n);
}

function initialiseRow(map: MemoryMap, columns: readonly Storage[], offset: number, value: bigint): void {
  if (columns.length === 1) map.initialise(columns[0]!, offset, value);
  else if (value) fieldsOf(value, 64, columns.length).forEach((limb, i) => map.initialise(columns[i]!, offset, limb));
}

/** The value of a constant or a parameter. */
function fixedValue(scope: Scope, wire: Wire): bigint {
  while (wire.kind === "parameter") [scope, wire] = driverOutside(scope, wire.kind, wire.label);
  if (wire.kind !== "constant") throw new GraftError(`An initial value in ${pathOf(scope)} is not a constant`);
  return wire.value;
}

/** What the enclosing circuit gives to an input or a parameter. */
export function driverOutside(scope: Scope, kind: "input" | "parameter", label: string): [Scope, Wire] {
  const driver = scope.origin?.instance[kind === "input" ? "inputs" : "parameters"].get(label);
  if (!driver) throw new GraftError(`Nothing drives the ${kind} ${label} of ${pathOf(scope)}`);
  return [scope.origin!.parent, driver];
}

export function pathOf(scope: Scope): string {
  const names: string[] = [];
  for (; scope.origin; scope = scope.origin.parent) names.push(scope.origin.instance.name);
  return [scope.circuit.name, ...names.reverse()].join(".");
}
