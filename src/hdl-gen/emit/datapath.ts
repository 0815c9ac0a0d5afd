import { isSigned, widthOf } from "../../ir/interval.js";
import { nodesUnder, rootsOf } from "../../ir/program.js";
import type { Node } from "../../ir/program.js";
import type { CircuitBuilder } from "../netlist/circuit-builder.js";
import type { Wire } from "../netlist/netlist.js";
import type { Schedule } from "../passes/schedule.js";
import { buildOperation } from "./operators.js";

/** The wires of one task's nodes, with a register wherever a value outlives its stage. */
export class Datapath {
  private readonly wires = new Map<Node, Wire>();
  private readonly kept = new Map<Node, Wire>();
  private readonly results = new Map<Node, Wire>();

  /** `leaf` gives the wire of a register, port leaf, parameter or the cycle. `ends` is set in the FPGA cycle that completes a stage. */
  constructor(
    private readonly builder: CircuitBuilder,
    private readonly schedule: Schedule,
    leaf: (node: Node) => Wire,
    private readonly ends: (stage: number) => Wire,
  ) {
    for (const node of nodesUnder(rootsOf(schedule.task))) {
      builder.source = node.position;
      const width = schedule.widths.get(node)!;
      const { stage } = schedule.timings.get(node)!;
      let wire: Wire;
      if (node.op === "constant") wire = builder.constant(node.range.lo, widthOf(node.range));
      else if (node.op === "result") wire = this.result(node);
      else if (node.operands.length === 0) wire = builder.resize(leaf(node), width);
      else wire = buildOperation(builder, node, width, (operand, bits) => this.at(stage, operand, bits));
      // The members of an enum are what the whole value may be, and not its low bits.
      if (node.enumeration && node.range.lo >= 0n && width === widthOf(node.range)) wire.enumeration ??= node.enumeration;
      this.wires.set(node, node.operands.length > 0 && wire.operands.length > 0 ? builder.named(node.name, wire) : wire);
    }
    builder.source = undefined;
  }

  private result(node: Node): Wire {
    if (!this.results.has(node)) this.results.set(node, this.builder.forward(node.name ?? "result", widthOf(node.range)));
    return this.results.get(node)!;
  }

  /** Supplies a step's result. Only its low bits count. */
  give(node: Node, value: Wire): void {
    const target = this.results.get(node);
    if (target) this.builder.drive(target, this.builder.resize(value, target.width));
  }

  /** The node's value as `stage` sees it. */
  at(stage: number, node: Node, width: number = widthOf(node.range)): Wire {
    const timing = this.schedule.timings.get(node)!;
    const wire = timing.holds || timing.stage === stage ? this.wires.get(node)! : this.keep(node, timing.stage);
    if (wire.width < Math.min(width, widthOf(node.range)))
      throw new RangeError(`Internal error: ${width} bits of a ${node.op} are used, but ${wire.width} were built`);
    return this.builder.resize(wire, width, isSigned(node.range));
  }

  private keep(node: Node, stage: number): Wire {
    if (!this.kept.has(node)) {
      const wire = this.wires.get(node)!;
      const register = this.builder.register(`${node.name ?? node.op}_kept`, wire.width);
      this.builder.update(register, this.ends(stage), wire);
      this.kept.set(node, register);
    }
    return this.kept.get(node)!;
  }
}
