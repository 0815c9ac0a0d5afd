// Reads the flip-flops. An asynchronous reset becomes a choice before a register, and another after it.
import { numberFrom } from "../../frontend/imported/logic.js";
import type { Bit, Bits, FlipFlops, Gate, ImportedPort } from "../../frontend/imported/logic.js";
import { inputAt } from "./clocking.js";
import { bitsOf, numberOf, plain } from "./netlist.js";
import type { Netlist, YosysCell } from "./netlist.js";

interface Registers {
  readonly flipFlops: FlipFlops[];
  readonly resetGates: Gate[];
  /** The level at which each asynchronous reset is active. */
  readonly resets: Map<ImportedPort, Bit>;
}

export function readRegisters(netlist: Netlist, inputs: readonly ImportedPort[], gates: readonly Gate[]): Registers {
  const flipFlops = netlist.cells.filter(({ type }) => type === "$dff").map((cell) => readFlipFlops(netlist, cell));
  const resetGates: Gate[] = [];
  const resets = new Map<ImportedPort, Bit>();
  for (const cell of netlist.cells.filter(({ type }) => type === "$adff")) {
    const register = readFlipFlops(netlist, cell);
    const { input, level } = resettingInput(netlist, cell, inputs, gates);
    if ((resets.get(input) ?? level) !== level)
      netlist.refuse(cell, `${input.name} resets some registers when high and others when low`, "Use one polarity.");
    resets.set(input, level);
    const value = bitsOf(cell.parameters.ARST_VALUE);
    const unlessReset = (otherwise: Bits, y: Bits): Gate => {
      const [a, b] = level ? [otherwise, value] : [value, otherwise];
      return {
        type: "$pmux",
        a,
        b,
        s: input.bits,
        y,
        aSigned: false,
        bSigned: false,
        name: undefined,
        position: register.position,
      };
    };
    const [q, d] = [netlist.newBits(register.q.length), netlist.newBits(register.q.length)];
    resetGates.push(unlessReset(q, register.q), unlessReset(register.d, d));
    flipFlops.push({ ...register, q, d });
  }
  return { flipFlops, resetGates, resets };
}

function readFlipFlops(netlist: Netlist, cell: YosysCell): FlipFlops {
  const q = plain(cell.connections.Q);
  return {
    name: netlist.exactName(q) ?? netlist.namesOf(q)[0],
    position: netlist.positionOf(cell),
    d: plain(cell.connections.D),
    q,
    initial: numberFrom(q.map((bit) => Number(netlist.initialOnes.has(bit)))),
  };
}

const INVERTS: Readonly<Partial<Record<string, boolean>>> = { $pos: false, $reduce_or: false, $not: true, $logic_not: true };

/** Any other logic before an asynchronous reset could glitch in one simulator and not in the other. */
function resettingInput(
  netlist: Netlist,
  cell: YosysCell,
  inputs: readonly ImportedPort[],
  gates: readonly Gate[],
): { input: ImportedPort; level: Bit } {
  let [bit] = plain(cell.connections.ARST);
  let level = numberOf(cell.parameters.ARST_POLARITY);
  for (const seen = new Set<Bit | undefined>(); !seen.has(bit);) {
    const input = inputAt(inputs, bit);
    if (input) return { input, level };
    seen.add(bit);
    const gate = gates.find(({ y }) => y[0] === bit);
    if (gate?.a.length !== 1 || INVERTS[gate.type] === undefined) break;
    bit = gate.a[0];
    level ^= Number(INVERTS[gate.type]);
  }
  return netlist.refuse(
    cell,
    "An asynchronous reset must come straight from a one-bit input of the module, or from its inverse",
    "Make this reset synchronous, or bring it in on a port.",
  );
}
