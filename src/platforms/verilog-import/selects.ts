// Verilator cuts the index of `v[i]` down to the bits that v's highest index needs. Hardware must do the same, so this
// finds that index again in the cells that Yosys makes for a select. They have no place in the source.
import { numberFrom, operandsOf } from "../../frontend/imported/logic.js";
import type { Bit, Bits, Gate } from "../../frontend/imported/logic.js";

const isConstant = (bits: Bits): boolean => bits.every((bit) => bit <= 1);
const addsOne = (sum: Gate | undefined): boolean => sum !== undefined && isConstant(sum.b) && numberFrom(sum.b) === 1n;

export function withIndexLimits(gates: readonly Gate[]): Gate[] {
  const made = gates.filter(({ position }) => !position);
  const drivers = new Map(made.map((gate) => [gate.y[0]!, gate]));
  const users = new Map<Bit, Gate>(made.flatMap((gate) => operandsOf(gate).map((bit) => [bit, gate] as const)));
  const driverOf = ([first]: Bits, type: string): Gate | undefined =>
    drivers.get(first!)?.type === type ? drivers.get(first!) : undefined;

  /** The amount is `index - lowest`, or a constant minus that if the range ascends. `index -: n` adds 1 and takes off n first. */
  const lowestIndex = (amount: Bits): number => {
    const last = driverOf(amount, "$sub");
    const offset = last && isConstant(last.a) ? driverOf(last.b, "$sub") : last;
    if (!offset || !isConstant(offset.b) || addsOne(driverOf(offset.a, "$add"))) return 0;
    return Math.max(0, Number(BigInt.asIntN(32, numberFrom(offset.b))));
  };

  /** An assignment is `v & ~(mask << amount) | data << amount`. */
  const widthAssigned = ({ y }: Gate): number => {
    const user = users.get(y[0]!);
    const kept = user && (user.type === "$not" ? users.get(user.y[0]!) : driverOf(user.a, "$and"));
    return (kept?.a ?? y).length;
  };

  return gates.map((gate) => {
    if (gate.type === "$shiftx") return { ...gate, indexLimit: gate.a.length + lowestIndex(gate.b) };
    if (gate.type !== "$shift") return gate;
    return { ...gate, indexLimit: widthAssigned(gate) + lowestIndex(driverOf(gate.b, "$neg")?.a ?? []) };
  });
}
