import { addTo } from "../../reflect/collections.js";
import type { SourcePosition } from "../../reflect/diagnostics.js";
import type { Memory, Wire } from "../netlist/netlist.js";
import { Choices } from "./choices.js";
import type { Choice } from "./choices.js";
import { cellExpression, mustStandAlone } from "./cell-expression.js";
import type { Operands } from "./cell-expression.js";
import { describeCondition } from "./condition-names.js";
import { statementsOf } from "./decisions.js";
import type { Decision } from "./decisions.js";
import { expressionText } from "./expression-text.js";
import type { LiveLogic } from "./live-logic.js";
import type { ModuleNames } from "./module-names.js";
import { literal, reference, subexpressions } from "./syntax.js";
import type { Declaration, Expression, Item, Statement } from "./syntax.js";

/** Past either limit, part of an expression gets a wire of its own. */
const LONGEST_EXPRESSION = 72;
const DEEPEST_EXPRESSION = 5;

const NAME_FOR_KIND: Partial<Record<Wire["kind"], string>> = {
  not: "inverse",
  and: "masked",
  or: "merged",
  xor: "mixed",
  add: "sum",
  sub: "difference",
  mul: "product",
  smul: "product",
  eq: "equal",
  ult: "less",
  slt: "less",
  shl: "shifted",
  lshr: "shifted",
  ashr: "shifted",
  mux: "chosen",
  select: "selected",
  concat: "joined",
  sext: "extended",
  slice: "bits",
};
const NAME_FOR_CONDITION: Partial<Record<Wire["kind"], string>> = { and: "both", or: "either", not: "condition" };

/** A module's combinational logic: which cells get a net, and which are written inside their user. */
export class Nets implements Operands {
  /** Each net after those that it reads. */
  readonly items: Item[] = [];
  /** The members of enums that are used. */
  readonly constants: Declaration[] = [];
  private readonly members = new Map<string, Expression>();
  private readonly values = new Map<Wire, Expression>();
  private readonly widths = new Map<string, number>();
  private readonly choices: Choices;

  constructor(
    private readonly logic: LiveLogic,
    private readonly names: ModuleNames,
    private readonly alwaysBlocks: boolean,
  ) {
    for (const [{ width }, name] of names.memories) this.widths.set(name, width);
    this.choices = new Choices(names.scope, this.widths);
    for (const wire of logic.wires) this.add(wire);
  }

  valueOf(wire: Wire): Expression {
    return this.values.get(this.logic.resolve(wire))!;
  }

  valueFor(subject: Wire, wire: Wire): Expression {
    const value = this.valueOf(wire);
    return value.kind === "literal" ? this.labelFor(subject, value.value) : value;
  }

  private readonly labelFor = (subject: Wire, value: bigint): Expression => {
    const { width, enumeration } = this.logic.resolve(subject);
    const member = enumeration?.members.get(value);
    if (member === undefined) return literal(value, width);
    const key = `${enumeration!.name}_${member} ${value} ${width}`;
    if (!this.members.has(key)) {
      const name = this.names.scope.claim(`${enumeration!.name}_${member}`);
      this.constants.push({ kind: "localparam", name, width, value: literal(value, width) });
      this.members.set(key, { kind: "literal", value, width, name });
    }
    return this.members.get(key)!;
  };

  /** A wire with a net of its own has its source there, so this is only for one that is written in place. */
  inlineSourceOf(wire: Wire): SourcePosition | undefined {
    return subexpressions(this.valueOf(wire)).length > 0 ? this.logic.resolve(wire).source : undefined;
  }

  bitsOf(wire: Wire, low: number, width: number): Expression {
    const whole = this.valueOf(wire);
    if (width === wire.width) return whole;
    if (whole.kind === "literal") return literal(BigInt.asUintN(width, whole.value >> BigInt(low)), width);
    if (whole.kind === "part") return { ...whole, low: whole.low + low, width };
    return { kind: "part", name: this.netOf(wire), low, width };
  }

  /** Tools disagree on whether arithmetic inside an index wraps, so an address never holds any. */
  wordAt(memory: Memory, address: Wire): Expression {
    if (!isWiring(this.valueOf(address))) this.netOf(address);
    return { kind: "word", memory: this.names.memories.get(memory)!, address: this.valueOf(address) };
  }

  varies(wire: Wire): boolean {
    return this.logic.varies(wire);
  }

  /** The statements that give a register this value at a clock edge. With `mayHold`, keeping its value takes none. */
  update(target: Wire, value: Wire, mayHold: boolean): Statement[] {
    const assign = (wire: Wire): Statement[] =>
      wire === target && mayHold
        ? []
        : [{ kind: "<=", target: this.valueOf(target), value: this.valueFor(target, wire), source: this.inlineSourceOf(wire) }];
    const decision = this.logic.clockedDecisions.get(value);
    return decision ? statementsOf(decision, (wire) => this.valueOf(wire), this.labelFor, assign) : assign(value);
  }

  private add(wire: Wire): void {
    if (this.logic.decisions.has(wire)) return this.addDecision(wire, this.logic.decisions.get(wire)!);
    switch (wire.kind) {
      case "constant":
        this.values.set(wire, literal(wire.value, wire.width));
        return;
      case "parameter":
      case "input":
      case "register":
      case "readRegister":
      case "instanceOutput":
        return this.setNet(wire, this.names.wires.get(wire)!);
      case "select":
        return this.addCase(wire);
      default: {
        const value = this.readableExpression(wire);
        this.values.set(wire, value);
        const isShared = this.logic.usesOf(wire) > 1 && !isTrivial(value);
        if (this.names.wires.has(wire) || isShared || mustStandAlone(wire) || !isReadable(value)) this.declare(wire);
      }
    }
  }

  private readableExpression(wire: Wire): Expression {
    let value = cellExpression(wire, this);
    if (isReadable(value)) return value;
    const inlined = wire.operands.filter((operand) => !isTrivial(this.valueOf(operand)));
    // A concatenation may have thousands of parts, and reads well enough as a list.
    if (wire.operands.length > 3) {
      for (const operand of inlined) if (depthOf(this.valueOf(operand)) > 1) this.netOf(operand);
      return cellExpression(wire, this);
    }
    const lengthOf = (operand: Wire): number => expressionText(this.valueOf(operand)).length;
    for (const operand of inlined.sort((a, b) => lengthOf(b) - lengthOf(a))) {
      this.netOf(operand);
      value = cellExpression(wire, this);
      if (isReadable(value)) break;
    }
    return value;
  }

  private netOf(wire: Wire): string {
    const value = this.valueOf(wire);
    return value.kind === "name" ? value.name : this.declare(this.logic.resolve(wire));
  }

  private declare(wire: Wire): string {
    const name = this.nameFor(wire);
    this.drive(wire, name, this.valueOf(wire));
    return name;
  }

  private drive(wire: Wire, name: string, value: Expression): void {
    const { width, source } = wire;
    this.items.push(
      this.names.ports.has(wire) ? { kind: "assign", name, value, source } : { kind: "wire", name, width, value, source },
    );
    this.setNet(wire, name);
  }

  private setNet(wire: Wire, name: string): void {
    this.values.set(wire, reference(name));
    this.widths.set(name, wire.width);
  }

  private nameFor(wire: Wire): string {
    const byKind =
      wire.kind === "read"
        ? `${wire.memory.name}_word`
        : ((wire.width === 1 ? NAME_FOR_CONDITION[wire.kind] : undefined) ?? NAME_FOR_KIND[wire.kind] ?? wire.kind);
    const { logic, names } = this;
    const fed = logic.nameFedBy(wire);
    return (
      names.wires.get(wire) ??
      names.scope.claim(logic.purposeOf(wire) ?? this.conditionName(wire) ?? (fed ? `${fed}_${byKind}` : byKind))
    );
  }

  private conditionName(wire: Wire): string | undefined {
    if (wire.width > 1) return undefined;
    const described = describeCondition(
      wire,
      (inner) => this.logic.resolve(inner),
      (inner) => this.names.wires.get(inner),
    );
    return described ?? (wire.source && `condition_line_${wire.source.line}`);
  }

  private addCase(wire: Wire): void {
    const [index, ...options] = wire.operands.map((operand) => this.logic.resolve(operand)) as [Wire, ...Wire[]];
    const reachable = options.slice(0, 2 ** index.width);
    const fallback = reachable.at(-1)!;
    const labels = new Map<Wire, Expression[]>();
    reachable.forEach((option, position) => {
      if (option === fallback) return;
      addTo(labels, option, literal(position, index.width));
    });
    this.addChoice(wire, this.alwaysBlocks && this.varies(index), (target, read) => {
      const subject = read(this.valueOf(index), index.width);
      const arms = [...labels, [fallback, []] as const].map(([option, labels]) => {
        return { labels, body: [{ kind: "=", target, value: read(this.valueOf(option)) } as const] };
      });
      return { kind: "case", subject, arms, source: wire.source };
    });
  }

  private addDecision(wire: Wire, decision: Decision): void {
    this.addChoice(wire, false, (target, read) => {
      const valueOf = (part: Wire): Expression => read(this.valueOf(part));
      return statementsOf(decision, valueOf, this.labelFor, (part) => [
        { kind: "=", target, value: valueOf(part), source: this.inlineSourceOf(part) },
      ])[0]!;
    });
  }

  /** An `always @*` that reads no net never runs, so only a choice that varies can be a block. */
  private addChoice(wire: Wire, isBlock: boolean, statement: Choice["statement"]): void {
    const choice = { name: this.nameFor(wire), width: wire.width, statement };
    const { items, value } = isBlock ? this.choices.asBlock(choice) : this.choices.asFunction(choice);
    this.items.push(...items);
    this.drive(wire, choice.name, value);
  }
}

function depthOf(expression: Expression): number {
  return subexpressions(expression).reduce((deepest, inner) => Math.max(deepest, 1 + depthOf(inner)), 0);
}

function isReadable(expression: Expression): boolean {
  return depthOf(expression) <= DEEPEST_EXPRESSION && expressionText(expression).length <= LONGEST_EXPRESSION;
}

function isWiring(expression: Expression): boolean {
  return depthOf(expression) === 0 || (expression.kind === "concat" && expression.parts.every(isWiring));
}

/** Clearer repeated than named: some bits of a net, their complement, or their padding with zeros. */
function isTrivial(expression: Expression): boolean {
  const depth = depthOf(expression);
  const isPadding = expression.kind === "concat" && expression.parts.length === 2 && expression.parts[0]!.kind === "literal";
  return depth === 0 || (depth === 1 && (expression.kind === "unary" || isPadding));
}
