// The combinational paths through an imported module.
import { numberFrom, operandsOf } from "../../frontend/imported/logic.js";
import type { Bit, Bits, FlipFlops, Gate, ImportedOutput, ImportedPort } from "../../frontend/imported/logic.js";
import { GraftError } from "../../reflect/diagnostics.js";
import type { Netlist } from "./netlist.js";

const BITWISE = new Set(["$pos", "$not", "$and", "$or", "$xor", "$xnor", "$pmux"]);

/** Each gate after those that feed it. */
export function orderGates(netlist: Netlist, gates: readonly Gate[]): Gate[] {
  const whole = sort(gates);
  if (whole.stuck.size === 0) return whole.sorted;
  // One bit of a vector may feed another, as in a carry chain, without any bit feeding itself.
  const onLoops = sort([...whole.stuck.keys()], true).stuck;
  const { sorted, stuck } = sort(gates.flatMap((gate) => (onLoops.has(gate) && BITWISE.has(gate.type) ? split(gate) : gate)));
  if (stuck.size === 0) return sorted;
  const path = new Set<Gate>();
  let gate = [...stuck.keys()][0]!;
  for (; !path.has(gate); gate = [...stuck.get(gate)!][0]!) path.add(gate);
  const loop = [...path].slice([...path].indexOf(gate));
  const notes = loop.flatMap(({ y, position }) =>
    netlist
      .namesOf(y)
      .slice(0, 1)
      .map((name) => ({ name, position })),
  );
  throw new GraftError({
    message: `Combinational loop: ${notes[0]?.name ?? "a signal"} depends on itself`,
    position: [...notes, ...loop].find(({ position }) => position)?.position ?? netlist.position,
    notes: notes.slice(1, 20).map(({ name, position }) => ({ message: `by way of ${name}`, position })),
    hint: "Break the loop with a register.",
  });
}

/** `stuck` has the gates that cannot be placed, each with those that it still waits for. */
function sort(gates: readonly Gate[], isBackwards: boolean = false): { sorted: Gate[]; stuck: Map<Gate, Set<Gate>> } {
  const drivers = new Map(gates.flatMap((gate) => gate.y.map((bit) => [bit, gate] as const)));
  const awaited = new Map(gates.map((gate) => [gate, new Set<Gate>()]));
  const waiting = new Map(gates.map((gate) => [gate, new Set<Gate>()]));
  for (const user of gates) {
    for (const driver of operandsOf(user).flatMap((bit) => drivers.get(bit) ?? [])) {
      const [first, second] = isBackwards ? [user, driver] : [driver, user];
      awaited.get(second)!.add(first);
      waiting.get(first)!.add(second);
    }
  }
  const sorted = gates.filter((gate) => awaited.get(gate)!.size === 0);
  for (const gate of sorted) {
    awaited.delete(gate);
    for (const next of waiting.get(gate)!)
      if (awaited.get(next)!.delete(gate) && awaited.get(next)!.size === 0) sorted.push(next);
  }
  return { sorted, stuck: awaited };
}

function split(gate: Gate): Gate[] {
  const { a, b, y, type, aSigned, bSigned } = gate;
  const extended = (bits: Bits, signed: boolean, i: number): Bits => [bits[i] ?? (signed ? bits.at(-1)! : 0)];
  return y.map((bit, i) => ({
    ...gate,
    name: undefined,
    a: extended(a, aSigned, i),
    b: type === "$pmux" ? b.filter((_, j) => j % y.length === i) : extended(b, bSigned, i),
    y: [bit],
  }));
}

/** Given a mask for some of the bits that no gate drives, gives the union of those that reach any bits. */
export function spread(masks: Map<Bit, bigint>, gates: readonly Gate[], ofMemory: bigint): (bits: Bits) => bigint {
  const unionOf = (bits: Bits): bigint => bits.reduce((all, bit) => all | (masks.get(bit) ?? 0n), 0n);
  for (const gate of gates) {
    const mask = unionOf(operandsOf(gate)) | (gate.memory ? ofMemory : 0n);
    for (const bit of gate.y) masks.set(bit, mask);
  }
  return unionOf;
}

const STATE = 1n;
const maskOfInput = (position: number): bigint => 2n << BigInt(position);

export function traceOutputs(
  outputs: readonly ImportedPort[],
  inputs: readonly ImportedPort[],
  gates: readonly Gate[],
  flipFlops: readonly FlipFlops[],
): ImportedOutput[] {
  const initialBits = new Map<Bit, Bit>(
    flipFlops.flatMap(({ q, initial }) => q.map((bit, i) => [bit, Number((initial >> BigInt(i)) & 1n)] as const)),
  );
  const sources = new Map([
    ...Array.from(initialBits.keys(), (bit) => [bit, STATE] as const),
    ...inputs.flatMap(({ bits }, position) => bits.map((bit) => [bit, maskOfInput(position)] as const)),
  ]);
  const reaching = spread(sources, gates, STATE);
  return outputs.map((output) => {
    const mask = reaching(output.bits);
    const isRegister = mask === STATE && output.bits.every((bit) => bit <= 1 || initialBits.has(bit));
    return {
      ...output,
      initial: isRegister ? numberFrom(output.bits.map((bit) => initialBits.get(bit) ?? bit)) : undefined,
      needs: inputs.filter((_, position) => mask & maskOfInput(position)).map(({ name }) => name),
      usesState: (mask & STATE) !== 0n,
    };
  });
}
