import type { SourcePosition } from "../reflect/diagnostics.js";
import { BOOLEAN, contains, exactLog2, point, rangeOfBits, widthOf } from "./interval.js";
import type { Interval } from "./interval.js";
import { constantOf } from "./program.js";
import type { LeafKind, Node, Operation } from "./program.js";
import { selectable, transfer } from "./transfer.js";

const COMMUTATIVE: ReadonlySet<Operation> = new Set(["add", "mul", "and", "or", "xor", "eq"]);

export const isBoolean = (node: Node): boolean => contains(BOOLEAN, node.range);

/** Makes nodes. It gives each a range, simplifies what the ranges decide, and shares equal expressions. */
export class Graph {
  /** Recorded on each node made while it is set. */
  position: SourcePosition | undefined;
  size = 0;
  /** What each application has given, by its operation and then its operands and bounds. */
  private readonly applied = new Map<Operation, Map<number | string, Node>>();
  private readonly constants = new Map<bigint, Node>();
  private readonly subjects = new Map<object | string, Node>();
  readonly false: Node = this.constant(0);
  readonly true: Node = this.constant(1);

  private node(op: Node["op"], operands: readonly Node[], range: Interval, bounds?: Interval, subject?: Node["subject"]): Node {
    return {
      id: this.size++,
      op,
      operands,
      range,
      bounds,
      subject,
      name: subject?.name,
      enumeration: undefined,
      position: this.position,
    };
  }

  constant(value: bigint | number | boolean): Node {
    const exact = BigInt(value);
    let node = this.constants.get(exact);
    if (!node) this.constants.set(exact, (node = this.node("constant", [], point(exact))));
    return node;
  }

  /** There is one leaf for each subject, and one for the cycle. */
  leaf(kind: Exclude<LeafKind, "constant" | "result">, subject: Node["subject"], range: Interval): Node {
    if (range.lo === range.hi) return this.constant(range.lo);
    let node = this.subjects.get(subject ?? kind);
    if (!node) this.subjects.set(subject ?? kind, (node = this.node(kind, [], range, undefined, subject)));
    return node;
  }

  result(range: Interval, name?: string): Node {
    return Object.assign(this.node("result", [], range), { name });
  }

  apply(op: Operation, given: readonly Node[], bounds?: Interval): Node {
    const operands = given[0]!.op === "constant" && COMMUTATIVE.has(op) ? [given[1]!, given[0]!] : given;
    let applied = this.applied.get(op);
    if (!applied) this.applied.set(op, (applied = new Map()));
    const key = keyOf(operands, bounds);
    let node = applied.get(key);
    if (!node) applied.set(key, (node = this.compute(op, operands, bounds)));
    return node;
  }

  private compute(op: Operation, operands: readonly Node[], bounds: Interval | undefined): Node {
    const range = transfer(op, operands.map(rangeOf), bounds);
    if (range.lo === range.hi) return this.constant(range.lo);
    return this.simplify(op, operands, bounds) ?? this.node(op, operands, range, bounds);
  }

  private simplify(op: Operation, operands: readonly Node[], bounds: Interval | undefined): Node | undefined {
    const a = operands[0]!;
    const b = operands[1]!;
    const right = b && constantOf(b);
    switch (op) {
      case "add":
        return right === 0n
          ? a
          : right !== undefined && a.op === "add" && a.operands[1]!.op === "constant"
            ? this.add(a.operands[0]!, this.add(a.operands[1]!, b))
            : undefined;
      case "sub":
        return a === b ? this.false : right === undefined ? undefined : this.add(a, this.constant(-right));
      case "mul":
        return right !== undefined && exactLog2(right) !== undefined ? this.shl(a, this.constant(exactLog2(right)!)) : undefined;
      case "and":
        return a === b || (right !== undefined && keepsAllBits(right, a.range)) ? a : opposite(a, b) ? this.false : undefined;
      case "or":
        return a === b || right === 0n ? a : opposite(a, b) ? this.true : undefined;
      case "xor":
        return a === b ? this.false : right === 0n ? a : right === 1n && isBoolean(a) ? this.not(a) : undefined;
      case "not":
        return a.op === "not" ? a.operands[0] : undefined;
      case "shl":
      case "shr":
        return right === 0n ? a : undefined;
      case "lt":
        return a === b ? this.false : undefined;
      case "eq":
        return a === b ? this.true : right === undefined ? undefined : this.simplifyEquality(a, b);
      case "mux":
        return this.simplifyMux(a, b, operands[2]!);
      case "select":
        return this.simplifySelect(a, operands.slice(1));
      case "assume":
        return contains(bounds!, a.range) ? a : undefined;
      case "wrap":
        if (contains(bounds!, a.range)) return a;
        return a.op === "wrap" && widthOf(a.bounds!) >= widthOf(bounds!) ? this.apply("wrap", a.operands, bounds) : undefined;
      case "bitLength":
        return undefined;
    }
  }

  private simplifyEquality(a: Node, constant: Node): Node | undefined {
    if (isBoolean(a)) return constant === this.true ? a : this.not(a);
    return isChoiceOfConstants(a) ? this.mapChoice(a, (value) => this.constant(value === constant.range.lo)) : undefined;
  }

  /** Using a choice's own conditions saves encoding them as a number and decoding that again. */
  private mapChoice(choice: Node, map: (value: bigint) => Node): Node {
    if (choice.op === "constant") return map(choice.range.lo);
    const [condition, whenTrue, whenFalse] = choice.operands as [Node, Node, Node];
    return this.mux(condition, this.mapChoice(whenTrue, map), this.mapChoice(whenFalse, map));
  }

  private simplifyMux(condition: Node, whenTrue: Node, whenFalse: Node): Node | undefined {
    if (condition.op === "constant") return condition === this.true ? whenTrue : whenFalse;
    if (whenTrue === whenFalse) return whenTrue;
    if (condition.op === "not") return this.mux(condition.operands[0]!, whenFalse, whenTrue);
    if (isBoolean(whenTrue) && isBoolean(whenFalse)) {
      if (whenFalse === this.false || whenFalse === condition) return this.and(condition, whenTrue);
      if (whenTrue === this.true || whenTrue === condition) return this.or(condition, whenFalse);
      if (whenTrue === this.false) return this.and(this.not(condition), whenFalse);
      if (whenFalse === this.true) return this.or(this.not(condition), whenTrue);
    }
    if (whenTrue.op === "mux") {
      const [inner, first, second] = whenTrue.operands as [Node, Node, Node];
      if (inner === condition) return this.mux(condition, first, whenFalse);
      if (second === whenFalse) return this.mux(this.and(condition, inner), first, whenFalse);
    }
    return whenFalse.op === "mux" && whenFalse.operands[0] === condition
      ? this.mux(condition, whenTrue, whenFalse.operands[2]!)
      : undefined;
  }

  private simplifySelect(index: Node, options: readonly Node[]): Node | undefined {
    const reachable = selectable(index.range, options);
    if (reachable.every((option) => option === reachable[0])) return reachable[0];
    if (isBoolean(index)) return this.mux(index, options[1]!, options[0]!);
    if (options.every((option, i) => constantOf(option) === BigInt(i)))
      return this.assume(index, { lo: 0n, hi: BigInt(options.length - 1) });
    if (isChoiceOfConstants(index)) return this.mapChoice(index, (value) => selectable(point(value), options)[0]!);
    return index.range.hi + 1n < options.length ? this.select(index, options.slice(0, Number(index.range.hi) + 1)) : undefined;
  }

  add(a: Node, b: Node): Node {
    return this.apply("add", [a, b]);
  }
  sub(a: Node, b: Node): Node {
    return this.apply("sub", [a, b]);
  }
  mul(a: Node, b: Node): Node {
    return this.apply("mul", [a, b]);
  }
  and(a: Node, b: Node): Node {
    return this.apply("and", [a, b]);
  }
  or(a: Node, b: Node): Node {
    return this.apply("or", [a, b]);
  }
  xor(a: Node, b: Node): Node {
    return this.apply("xor", [a, b]);
  }
  not(a: Node): Node {
    return this.apply("not", [a]);
  }
  shl(a: Node, amount: Node): Node {
    return this.apply("shl", [a, amount]);
  }
  shr(a: Node, amount: Node): Node {
    return this.apply("shr", [a, amount]);
  }
  lt(a: Node, b: Node): Node {
    return this.apply("lt", [a, b]);
  }
  eq(a: Node, b: Node): Node {
    return this.apply("eq", [a, b]);
  }
  mux(condition: Node, whenTrue: Node, whenFalse: Node): Node {
    return this.apply("mux", [condition, whenTrue, whenFalse]);
  }
  select(index: Node, options: readonly Node[]): Node {
    return this.apply("select", [index, ...options]);
  }
  assume(a: Node, bounds: Interval): Node {
    return this.apply("assume", [a], bounds);
  }
  wrap(a: Node, bits: number, signed: boolean): Node {
    return this.apply("wrap", [a], rangeOfBits(bits, signed));
  }
  is(a: Node, value: bigint | number): Node {
    return this.eq(a, this.constant(value));
  }
  negate(a: Node): Node {
    return this.sub(this.false, a);
  }
  isNegative(a: Node): Node {
    return this.lt(a, this.false);
  }

  abs(a: Node): Node {
    const { lo, hi } = a.range;
    return this.assume(this.mux(this.isNegative(a), this.negate(a), a), { lo: 0n, hi: hi > -lo ? hi : -lo });
  }

  outside(a: Node, { lo, hi }: Interval): Node {
    return this.or(this.lt(a, this.constant(lo)), this.lt(this.constant(hi), a));
  }
}

const rangeOf = (node: Node): Interval => node.range;

/** Two ids below this make a small integer, which is the cheapest key. */
const SMALL_IDS = 1 << 15;

function keyOf(operands: readonly Node[], bounds: Interval | undefined): number | string {
  if (operands.length <= 2 && !bounds) {
    const first = operands[0]!.id;
    const last = operands[operands.length - 1]!.id;
    if (first < SMALL_IDS && last < SMALL_IDS && operands.length === 2) return first * SMALL_IDS + last;
    if (operands.length === 1) return ~first;
  }
  let key = bounds ? `${bounds.lo} ${bounds.hi}` : "";
  for (const { id } of operands) key += `,${id}`;
  return key;
}

const LARGEST_CHOICE = 128;

function isChoiceOfConstants(root: Node): boolean {
  const pending = [root];
  for (const node of pending) {
    if (node.op === "mux" && pending.length < LARGEST_CHOICE) pending.push(node.operands[1]!, node.operands[2]!);
    else if (node.op !== "constant") return false;
  }
  return true;
}

function opposite(a: Node, b: Node): boolean {
  return (a.op === "not" && a.operands[0] === b) || (b.op === "not" && b.operands[0] === a);
}

function keepsAllBits(mask: bigint, range: Interval): boolean {
  if (mask === -1n) return true;
  const used = rangeOfBits(widthOf(range), false).hi;
  return range.lo >= 0n && (mask & used) === used;
}
