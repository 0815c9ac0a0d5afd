import { reduceTree } from "../../reflect/collections.js";
import type { SourcePosition } from "../../reflect/diagnostics.js";
import { foldOperator } from "./fold.js";
import type { Cell, Operator, Wire } from "./netlist.js";

type Constant = Wire & { kind: "constant" };

const isConstant = (wire: Wire): wire is Constant => wire.kind === "constant";
export const isZero = (wire: Wire): boolean => isConstant(wire) && wire.value === 0n;
export const isOnes = (wire: Wire): boolean => isConstant(wire) && wire.value === BigInt.asUintN(wire.width, -1n);

/** Makes combinational cells. Folds constants, and gives equal expressions one wire. */
export class Logic {
  /** Recorded on each cell made while it is set. */
  source: SourcePosition | undefined;
  private nextId = 0;
  private readonly shared = new Map<string, Wire>();

  protected cell(cell: Cell, width: number, operands: Wire[] = []): Wire {
    if (!(width >= 1)) throw new RangeError(`A ${cell.kind} cell cannot be ${width} bits wide`);
    return { id: this.nextId++, width, operands, name: undefined, source: this.source, ...cell };
  }

  private sharedCell(cell: Cell, width: number, operands: Wire[], detail: string | number = ""): Wire {
    const key = `${cell.kind} ${width} ${detail} ${operands.map((operand) => operand.id).join()}`;
    let wire = this.shared.get(key);
    if (!wire) this.shared.set(key, (wire = this.cell(cell, width, operands)));
    return wire;
  }

  private operator(kind: Operator, width: number, operands: Wire[]): Wire {
    if (operands.every(isConstant)) return this.constant(foldOperator(kind, width, operands), width);
    return this.sharedCell({ kind }, width, operands);
  }

  /** Suggests a name for the wire, unless it has one. */
  named(name: string | undefined, wire: Wire): Wire {
    if (!isConstant(wire)) wire.name ??= name;
    return wire;
  }

  constant(value: bigint | number | boolean, width: number = 1): Wire {
    const bits = BigInt.asUintN(width, BigInt(value));
    return this.sharedCell({ kind: "constant", value: bits }, width, [], bits.toString(16));
  }

  not(a: Wire): Wire {
    return a.kind === "not" ? a.operands[0]! : this.operator("not", a.width, [a]);
  }

  and(a: Wire, b: Wire): Wire {
    if (isOnes(b) || isZero(a) || a === b) return sameWidth(a, b);
    return isOnes(a) || isZero(b) ? sameWidth(b, a) : this.binary("and", a, b);
  }

  or(a: Wire, b: Wire): Wire {
    if (isZero(b) || isOnes(a) || a === b) return sameWidth(a, b);
    return isZero(a) || isOnes(b) ? sameWidth(b, a) : this.binary("or", a, b);
  }

  xor(a: Wire, b: Wire): Wire {
    if (a === b) return this.constant(0, a.width);
    if (isZero(a) || isZero(b)) return isZero(a) ? sameWidth(b, a) : sameWidth(a, b);
    return isOnes(b) ? this.not(sameWidth(a, b)) : this.binary("xor", a, b);
  }

  add(a: Wire, b: Wire): Wire {
    if (isZero(a) || isZero(b)) return isZero(a) ? sameWidth(b, a) : sameWidth(a, b);
    return this.binary("add", a, b);
  }

  sub(a: Wire, b: Wire): Wire {
    return isZero(b) ? sameWidth(a, b) : this.binary("sub", a, b);
  }

  mul(a: Wire, b: Wire, signed: boolean = false): Wire {
    return isZero(a) || isZero(b) ? this.constant(0, a.width) : this.binary(signed ? "smul" : "mul", a, b);
  }

  private binary(kind: Operator, a: Wire, b: Wire): Wire {
    return this.operator(kind, sameWidth(a, b).width, [a, b]);
  }

  eq(a: Wire, b: Wire): Wire {
    if (sameWidth(a, b) === b) return this.constant(true);
    if (a.width === 1 && isConstant(b)) return b.value ? a : this.not(a);
    return this.operator("eq", 1, [a, b]);
  }

  /** Whether `a` holds the unsigned `value`. */
  is(a: Wire, value: number | bigint): Wire {
    return BigInt(value) >> BigInt(a.width) ? this.constant(false) : this.eq(a, this.constant(value, a.width));
  }

  less(a: Wire, b: Wire, signed: boolean = false): Wire {
    if (sameWidth(a, b) === b || (!signed && (isZero(b) || isOnes(a)))) return this.constant(false);
    if (signed && isZero(b)) return this.bit(a, a.width - 1);
    return this.operator(signed ? "slt" : "ult", 1, [a, b]);
  }

  nonZero(a: Wire): Wire {
    return this.not(this.is(a, 0));
  }

  all(...conditions: Wire[]): Wire {
    return this.allOf(conditions);
  }

  any(...conditions: Wire[]): Wire {
    return this.anyOf(conditions);
  }

  allOf(conditions: readonly Wire[]): Wire {
    return reduceTree(conditions, (a, b) => this.and(a, b)) ?? this.constant(true);
  }

  /** The bitwise or of wires of the given width. */
  anyOf(wires: readonly Wire[], width: number = 1): Wire {
    return reduceTree(wires, (a, b) => this.or(a, b)) ?? this.constant(0, width);
  }

  shift(kind: "shl" | "lshr" | "ashr", value: Wire, amount: Wire): Wire {
    if (!isConstant(amount)) return isZero(value) ? value : this.operator(kind, value.width, [value, amount]);
    const { width } = value;
    const count = Math.min(Number(amount.value), kind === "ashr" ? width - 1 : width);
    if (count === 0) return value;
    if (count === width) return this.constant(0, width);
    if (kind === "shl") return this.concat([this.slice(value, 0, width - count), this.constant(0, count)]);
    return this.resize(this.slice(value, count, width - count), width, kind === "ashr");
  }

  mux(condition: Wire, whenTrue: Wire, whenFalse: Wire): Wire {
    if (condition.width !== 1) throw new RangeError("A condition is one bit wide");
    if (sameWidth(whenTrue, whenFalse) === whenFalse) return whenTrue;
    if (isConstant(condition)) return condition.value ? whenTrue : whenFalse;
    if (condition.kind === "not") return this.mux(condition.operands[0]!, whenFalse, whenTrue);
    if (whenTrue.width === 1 && isConstant(whenTrue)) {
      return whenTrue.value ? this.or(condition, whenFalse) : this.and(this.not(condition), whenFalse);
    }
    if (whenTrue.width === 1 && isConstant(whenFalse)) {
      return whenFalse.value ? this.or(this.not(condition), whenTrue) : this.and(condition, whenTrue);
    }
    return this.operator("mux", whenTrue.width, [condition, whenTrue, whenFalse]);
  }

  select(index: Wire, options: readonly Wire[]): Wire {
    const reachable = options.slice(0, 2 ** index.width);
    while (reachable.length > 1 && reachable.at(-1) === reachable.at(-2)) reachable.pop();
    const first = reachable.reduce(sameWidth);
    if (reachable.length === 1) return first;
    if (isConstant(index)) return reachable[Math.min(Number(index.value), reachable.length - 1)]!;
    if (reachable.length === 2) return this.mux(this.nonZero(index), reachable[1]!, first);
    return this.operator("select", first.width, [index, ...reachable]);
  }

  bit(a: Wire, position: number): Wire {
    return this.slice(a, position, 1);
  }

  slice(a: Wire, low: number, width: number): Wire {
    if (low < 0 || low + width > a.width) throw new RangeError(`Bits ${low} to ${low + width - 1} of a ${a.width}-bit wire`);
    if (width === a.width) return a;
    if (isConstant(a)) return this.constant(a.value >> BigInt(low), width);
    if (a.kind === "slice") return this.slice(a.operands[0]!, a.low + low, width);
    if (a.kind === "sext") {
      const inner = a.operands[0]!;
      const from = Math.min(low, inner.width - 1);
      return this.resize(this.slice(inner, from, Math.min(width, inner.width - from)), width, true);
    }
    return a.kind === "concat" ? this.sliceOfParts(a, low, width) : this.sharedCell({ kind: "slice", low }, width, [a], low);
  }

  private sliceOfParts(whole: Wire, low: number, width: number): Wire {
    const kept: Wire[] = [];
    let start = whole.width;
    for (const part of whole.operands) {
      start -= part.width;
      const from = Math.max(low, start);
      const to = Math.min(low + width, start + part.width);
      if (from < to) kept.push(this.slice(part, from - start, to - from));
    }
    return this.concat(kept);
  }

  /** Most significant part first. */
  concat(parts: readonly Wire[]): Wire {
    const merged: Wire[] = [];
    for (const part of parts.flatMap((wire) => (wire.kind === "concat" ? wire.operands : wire))) {
      const joined = merged.length > 0 && this.joinAdjacent(merged.at(-1)!, part);
      if (joined) merged[merged.length - 1] = joined;
      else merged.push(part);
    }
    if (merged.length === 1) return merged[0]!;
    return this.operator(
      "concat",
      merged.reduce((sum, part) => sum + part.width, 0),
      merged,
    );
  }

  private joinAdjacent(high: Wire, low: Wire): Wire | undefined {
    const width = high.width + low.width;
    if (isConstant(high) && isConstant(low)) return this.operator("concat", width, [high, low]);
    if (high.kind !== "slice" || low.kind !== "slice" || high.operands[0] !== low.operands[0]) return undefined;
    return high.low === low.low + low.width ? this.slice(low.operands[0]!, low.low, width) : undefined;
  }

  /** Truncates or extends. */
  resize(a: Wire, width: number, signed: boolean = false): Wire {
    if (width <= a.width) return this.slice(a, 0, width);
    const topIsZero = a.kind === "concat" && isZero(a.operands[0]!);
    if (!signed || topIsZero) return this.concat([this.constant(0, width - a.width), a]);
    return this.operator("sext", width, [a.kind === "sext" ? a.operands[0]! : a]);
  }

  /** `a` plus a constant, wrapping. */
  offset(a: Wire, amount: number): Wire {
    return amount < 0 ? this.sub(a, this.constant(-amount, a.width)) : this.add(a, this.constant(amount, a.width));
  }
}

function sameWidth(a: Wire, b: Wire): Wire {
  if (a.width !== b.width) throw new RangeError(`Operands are ${a.width} and ${b.width} bits wide`);
  return a;
}
