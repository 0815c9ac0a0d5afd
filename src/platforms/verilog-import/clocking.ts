import type { Bit, Gate, ImportedPort } from "../../frontend/imported/logic.js";
import { GraftError } from "../../reflect/diagnostics.js";
import { nearestNames } from "../../reflect/suggestions.js";
import { numberOf, plain } from "./netlist.js";
import type { Netlist, YosysCell } from "./netlist.js";
import type { ImportRequest } from "./request.js";

const ENABLE_HINT = "Clock everything from the rising edge of one input, and use enables.";

export const isClocked = ({ type }: YosysCell): boolean => type === "$dff" || type === "$adff" || type === "$memwr_v2";

export const inputAt = (inputs: readonly ImportedPort[], bit: Bit | undefined): ImportedPort | undefined =>
  inputs.find(({ bits }) => bits.length === 1 && bits[0] === bit);

export function findClock(netlist: Netlist, inputs: readonly ImportedPort[], request: ImportRequest): ImportedPort | undefined {
  let clock = namedClock(inputs, request);
  for (const cell of netlist.cells.filter(isClocked)) {
    const bits = plain(cell.connections.CLK);
    const input = inputAt(inputs, bits[0]);
    const name = input?.name ?? netlist.namesOf(bits)[0] ?? "an expression";
    if (cell.type === "$memwr_v2" && !numberOf(cell.parameters.CLK_ENABLE))
      netlist.refuse(cell, "Latch: this memory is written without a clock", "Write it in a clocked block.");
    if (!numberOf(cell.parameters.CLK_POLARITY))
      netlist.refuse(cell, `Imported Verilog cannot use the falling edge of ${name}`, ENABLE_HINT);
    if (!input) netlist.refuse(cell, `The clock here is ${name}, which is not a one-bit input of the module`, ENABLE_HINT);
    if ((clock ??= input) !== input)
      netlist.refuse(cell, `Imported Verilog can have one clock, but this has ${clock.name} and ${name}`, ENABLE_HINT);
  }
  // Parameters may have left a module without registers.
  const found = clock ?? inputs.find(({ name, bits }) => /^(clk|clock)$/i.test(name) && bits.length === 1);
  const useAsData = found && findUseAsData(netlist, found.bits[0]!);
  if (!useAsData) return found;
  if (!clock) return undefined;
  throw new GraftError({ message: `The clock ${clock.name} is also used as data`, ...useAsData, hint: ENABLE_HINT });
}

function namedClock(inputs: readonly ImportedPort[], { clock, module }: ImportRequest): ImportedPort | undefined {
  const candidates = inputs.filter(({ bits }) => bits.length === 1);
  const named = candidates.find(({ name }) => name === clock);
  if (named || clock === undefined) return named;
  const names = candidates.map(({ name }) => name);
  throw new GraftError({
    message: `The Verilog module ${module} has no one-bit input ${clock} to be its clock`,
    hint: names.length > 0 ? `It has ${nearestNames(clock, names).join(", ")}.` : undefined,
  });
}

function findUseAsData(netlist: Netlist, clock: Bit): Pick<Gate, "position"> | undefined {
  const user = netlist.cells.find(({ connections }) =>
    Object.entries(connections).some(([port, bits]) => port !== "CLK" && bits!.includes(clock)),
  );
  if (user) return { position: netlist.positionOf(user) ?? netlist.position };
  const output = Object.entries(netlist.module.ports).find(
    ([, port]) => port.direction === "output" && port.bits.includes(clock),
  );
  return output && { position: netlist.declarationOf(output[0]) };
}
