import type { Wire } from "../netlist/netlist.js";

const LONGEST_NAME = 48;
const DEEPEST_CONDITION = 4;

/** Names a condition after what it tests, as in `state_is_2_and_not_full`. Undefined if that would not be short and clear. */
export function describeCondition(
  root: Wire,
  resolve: (wire: Wire) => Wire,
  givenName: (wire: Wire) => string | undefined,
): string | undefined {
  const operand = (raw: Wire): string | undefined => {
    const wire = resolve(raw);
    if (wire.kind === "constant") return wire.value < 1024n ? String(wire.value) : `h${wire.value.toString(16)}`;
    const whole = wire.kind === "slice" ? givenName(resolve(wire.operands[0]!)) : undefined;
    return (
      givenName(wire) ??
      (whole && wire.kind === "slice"
        ? `${whole}_${wire.width > 1 ? `${wire.low + wire.width - 1}_` : ""}${wire.low}`
        : undefined)
    );
  };
  const joined = (word: string, left: string | undefined, right: string | undefined): string | undefined =>
    left && right && `${left}_${word}_${right}`;
  const describe = (wire: Wire, holds: boolean, depth: number): string | undefined => {
    const [a, b] = wire.operands.map(resolve) as [Wire, Wire];
    const own = wire === root ? undefined : operand(wire);
    if (own || depth === 0) return holds ? own : own && `not_${own}`;
    switch (wire.kind) {
      case "not":
        return describe(a, !holds, depth - 1);
      case "eq": {
        const member = b.kind === "constant" ? a.enumeration?.members.get(b.value) : undefined;
        return joined(holds ? "is" : "is_not", operand(a), member ?? operand(b));
      }
      case "ult":
      case "slt":
        return a.kind === "constant"
          ? joined(holds ? "above" : "at_most", operand(b), operand(a))
          : joined(holds ? "below" : "at_least", operand(a), operand(b));
      case "and":
      case "or": {
        // A name has no brackets, so it can hold only one kind of connective.
        const word = (wire.kind === "and") === holds ? "and" : "or";
        const name = joined(word, describe(a, holds, depth - 1), describe(b, holds, depth - 1));
        return name?.includes(word === "and" ? "_or_" : "_and_") ? undefined : name;
      }
      default:
        return undefined;
    }
  };
  const name = describe(root, true, DEEPEST_CONDITION);
  return name !== undefined && name.length <= LONGEST_NAME ? name : undefined;
}
