import type { Wire } from "../netlist/netlist.js";
import { effectiveUpdates } from "../netlist/traverse.js";

/**
 * The wires that Verilator's lint does not reduce to a constant, whatever the parameters. It warns of a comparison
 * or an index that such a reduction makes pointless, so those that use any other wire are printed with care.
 */
export function varyingWires(wires: readonly Wire[], resolve: (wire: Wire) => Wire): Set<Wire> {
  const varying = new Set<Wire>();
  const varies = (wire: Wire): boolean => varying.has(wire);
  const isLiteral = (wire: Wire): boolean => wire.kind === "constant";
  /** Two masks or factors in a row may merge into one that leaves nothing. */
  const isPartialMask = (wire: Wire, other: Wire): boolean =>
    wire.kind === "constant" &&
    wire.value !== 0n &&
    wire.value !== BigInt.asUintN(wire.width, -1n) &&
    !other.operands.some((operand) => isLiteral(resolve(operand)));
  /** Rules out `a - a`, `a & ~a` and `(a + b) - a`. */
  const areUnrelated = (a: Wire, b: Wire): boolean =>
    a !== b && !a.operands.some((operand) => resolve(operand) === b) && !b.operands.some((operand) => resolve(operand) === a);

  const isVarying = (wire: Wire): boolean => {
    const operands = wire.operands.map(resolve);
    const [a, b, c] = operands as [Wire, Wire, Wire];
    // Padding can put the other side of a comparison out of reach.
    if ((wire.kind === "eq" || wire.kind === "ult") && operands.some(({ kind }) => kind === "concat")) return false;
    switch (wire.kind) {
      case "constant":
      case "parameter":
        return false;
      case "input":
      case "instanceOutput":
      case "read":
      case "readRegister":
      case "select":
        return true;
      case "register":
        return effectiveUpdates(wire.register).length > 0;
      case "not":
      case "sext":
      case "slice":
      case "concat":
      case "forward":
        return operands.some(varies);
      case "add":
      case "sub":
      case "xor":
      case "eq":
      case "slt":
        // Logic that does not surely vary may still reduce to the other operand.
        return (
          operands.some(varies) &&
          areUnrelated(a, b) &&
          operands.every((operand) => varies(operand) || operand.operands.length === 0)
        );
      case "and":
      case "or":
      case "mul":
      case "smul":
      case "ult":
        if (varies(a) && varies(b)) return areUnrelated(a, b);
        return varies(a) ? isPartialMask(b, a) : varies(b) && isPartialMask(a, b);
      case "shl":
      case "lshr":
      case "ashr":
        return varies(b) && (varies(a) || (a.kind === "constant" && a.value !== 0n));
      case "mux":
        return varies(a) ? varies(b) || varies(c) || (b !== c && isLiteral(b) && isLiteral(c)) : varies(b) && varies(c);
    }
  };
  for (const wire of wires) if (isVarying(wire)) varying.add(wire);
  return varying;
}
