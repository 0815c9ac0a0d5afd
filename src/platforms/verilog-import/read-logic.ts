// From Yosys's netlist to imported logic, refusing whatever is not synchronous logic under one clock.
import { isKnownGate } from "../../frontend/imported/gates.js";
import type { Gate, ImportedLogic, ImportedPort } from "../../frontend/imported/logic.js";
import { GraftError } from "../../reflect/diagnostics.js";
import { findClock } from "./clocking.js";
import { readMemories, readWrites } from "./memories.js";
import { SIMULATION_HINT, TRISTATE_HINT } from "./messages.js";
import { numberOf, plain } from "./netlist.js";
import type { Netlist, YosysCell } from "./netlist.js";
import { orderGates, traceOutputs } from "./paths.js";
import { refuseRaces } from "./races.js";
import { readRegisters } from "./registers.js";
import { IDENTIFIER } from "./request.js";
import type { ImportRequest } from "./request.js";
import { withIndexLimits } from "./selects.js";

/** Cells that mean the same as another, given that there is no x. */
const ALIASES: Readonly<Record<string, string>> = {
  $mux: "$pmux",
  $sshl: "$shl",
  $reduce_bool: "$reduce_or",
  $eqx: "$eq",
  $nex: "$ne",
};
const STATE_CELLS = new Set(["$dff", "$adff", "$memwr_v2", "$meminit", "$meminit_v2"]);
const isRead = ({ type }: YosysCell): boolean => type === "$memrd" || type === "$memrd_v2";

export function readLogic(netlist: Netlist, request: ImportRequest): Omit<ImportedLogic, "source" | "instantiation"> {
  const { inputs: allInputs, outputs } = readPorts(netlist, request.module);
  for (const cell of netlist.cells) refuseUnsupported(netlist, cell);
  const clock = findClock(netlist, allInputs, request);
  const memories = readMemories(netlist);
  const gates = netlist.cells
    .filter(({ type }) => !STATE_CELLS.has(type))
    .map((cell) => ({ ...readGate(netlist, cell), memory: memories.get(cell.parameters.MEMID) }));
  const { flipFlops, resetGates, resets } = readRegisters(netlist, allInputs, gates);
  const inputs = allInputs.filter((input) => input !== clock).map((input) => ({ ...input, resetsAt: resets.get(input) }));
  const ordered = orderGates(netlist, [...withIndexLimits(gates), ...resetGates]);
  refuseRaces(netlist, ordered);
  return {
    name: request.module,
    position: netlist.position,
    clock: clock?.name,
    inputs,
    outputs: traceOutputs(outputs, inputs, ordered, flipFlops),
    gates: ordered,
    flipFlops,
    writes: readWrites(netlist, memories),
  };
}

function readPorts(netlist: Netlist, module: string): Record<"inputs" | "outputs", ImportedPort[]> {
  const ports = { inputs: [] as ImportedPort[], outputs: [] as ImportedPort[] };
  for (const [name, { direction, signed, bits }] of Object.entries(netlist.module.ports)) {
    const position = netlist.declarationOf(name);
    if (direction === "inout")
      throw new GraftError({
        message: `Imported Verilog cannot have an inout port, as ${name} is`,
        position,
        hint: TRISTATE_HINT,
      });
    if (!IDENTIFIER.test(name) || name === "__proto__")
      throw new GraftError({ message: `The port ${name} needs a plain name`, position, hint: "Wrap the module in another." });
    ports[direction === "input" ? "inputs" : "outputs"].push({ name, position, bits: plain(bits), signed: signed === 1 });
  }
  if (ports.outputs.length > 0) return ports;
  throw new GraftError({ message: `The Verilog module ${module} has no outputs`, position: netlist.position });
}

function refuseUnsupported(netlist: Netlist, cell: YosysCell): void {
  const { type, connections, parameters } = cell;
  const refuse = (message: string, hint: string): never => netlist.refuse(cell, message, hint);
  const target = netlist.namesOf(plain(connections.Q))[0] ?? "a variable";
  if (type.includes("latch"))
    refuse(`Latch: ${target} is assigned on some paths only`, "Assign a default value first, or use a clocked block.");
  if (type === "$aldff" || type === "$dffsr")
    refuse(`${target} is set asynchronously to a value that varies`, "Give it one reset, to a constant.");
  if (type === "$print") refuse("Imported Verilog cannot use $display or $write", SIMULATION_HINT);
  if (type === "$check") refuse("Imported Verilog cannot have assertions", SIMULATION_HINT);
  if (type === "$pow" && numberOf(parameters.B_SIGNED) && connections.B!.at(-1) !== "0")
    refuse("Imported Verilog cannot raise to a power that may be negative", "Make the exponent unsigned.");
  if ((type === "$eq" || type === "$ne") && hasX(cell))
    refuse("Imported Verilog cannot compare with x", "Use casez, with ? for the bits that do not matter.");
  if (!STATE_CELLS.has(type) && !isRead(cell) && !isKnownGate(ALIASES[type] ?? type))
    refuse(`Imported Verilog cannot use this construct, which Yosys calls ${type}`, "Use synchronous logic under one clock.");
}

const hasX = ({ connections: { A = [], B = [] } }: YosysCell): boolean => A.includes("x") || B.includes("x");

function readGate(netlist: Netlist, cell: YosysCell): Gate {
  const { A, B, S, Y, ADDR, DATA } = cell.connections;
  const y = plain(Y ?? DATA);
  // No value is ever x, so `=== 'bx` is the same as 0 == 1.
  const neverEqual = (cell.type === "$eqx" || cell.type === "$nex") && hasX(cell);
  return {
    type: ALIASES[cell.type] ?? cell.type,
    a: neverEqual ? [0] : plain(A ?? ADDR),
    b: neverEqual ? [1] : plain(B),
    s: plain(S),
    y,
    aSigned: numberOf(cell.parameters.A_SIGNED) !== 0,
    bSigned: numberOf(cell.parameters.B_SIGNED) !== 0,
    name: netlist.exactName(y),
    position: netlist.positionOf(cell),
  };
}
