// Reads and writes of ports, as seen by one task.
import type { Node, PortLeaf, Register } from "../../ir/program.js";
import { latch, twoDrivers } from "../../sim/faults.js";
import type { Net } from "../../sim/net.js";
import type { Port } from "../../sim/ports.js";
import { leafValue, leavesOf } from "../../sim/types.js";
import type { Leaf, Type } from "../../sim/types.js";
import type { Lowering } from "../lowering.js";
import { Cell } from "../paths/store.js";
import { Refusal } from "../refusal.js";
import { nodeOf } from "../values/choose.js";
import { describe } from "../values/describe.js";
import { ABSENT, isFixed, isObjectValue, known, scalar, scalarTypeOf } from "../values/values.js";
import type { ScalarType, Value } from "../values/values.js";
import { elementsOfArray } from "./arrays.js";
import { getProperty } from "./properties.js";
import { define, newArray, newObject } from "./temporaries.js";

const typeOfLeaf = ({ layout }: Pick<Leaf, "layout">): ScalarType =>
  layout.kind === "bool" ? "boolean" : layout.big ? "bigint" : "number";
const NEEDED: Record<ScalarType, string> = { boolean: "a boolean", number: "an integer", bigint: "a bigint" };

const positionCache = new WeakMap<Type<unknown>, Map<string, number>>();

/** Where the leaf at a path comes in `leavesOf`. */
function leafPosition(type: Type<unknown>, path: Leaf["path"]): number {
  if (!positionCache.has(type)) positionCache.set(type, new Map(leavesOf(type).map((leaf, i) => [JSON.stringify(leaf.path), i])));
  return positionCache.get(type)!.get(JSON.stringify(path))!;
}

/** A fresh value of the type, from one node for each of its leaves. */
export function assemble(l: Lowering, whole: Type<unknown>, nodes: readonly Node[]): Value {
  const build = ({ layout }: Type<unknown>, path: Leaf["path"]): Value => {
    if (layout.kind === "array")
      return newArray(
        l,
        Array.from({ length: layout.length }, (_, i) => build(layout.element, [...path, i])),
      );
    if (layout.kind !== "struct") return scalar(typeOfLeaf({ layout }), nodes[leafPosition(whole, path)]!);
    const object = newObject();
    for (const [key, type] of layout.fields) define(object, key, build(type, [...path, key]));
    return object;
  };
  return build(whole, []);
}

/** The value's leaves, wrapped to the type. Where software would throw, the hardware faults. */
function disassemble(l: Lowering, whole: Type<unknown>, given: Value, name: string): Value[] {
  const leaves: Value[] = [];
  const reject = (value: Value, expected: string, path: Leaf["path"]): never => {
    if (value.kind === "host" || value.kind === "absent") l.refuseValue(value, "");
    return l.fail(`${[name, ...path].join(".")} needs ${expected}, but got ${describe(value)}`);
  };
  const take = ({ layout }: Type<unknown>, value: Value, path: Leaf["path"]): void => {
    if (layout.kind === "struct") {
      const object = l.each(value, (option) => (isObjectValue(option) ? option : reject(option, "an object", path)));
      for (const [key, type] of layout.fields) take(type, getProperty(l, object, known(key)), [...path, key]);
    } else if (layout.kind === "array") {
      const fits = (option: Value): boolean => isObjectValue(option) && elementsOfArray(l, option)?.length === layout.length;
      const array = l.each(value, (option) => (fits(option) ? option : reject(option, `an array of ${layout.length}`, path)));
      for (let i = 0; i < layout.length; i++) take(layout.element, getProperty(l, array, known(i)), [...path, i]);
    } else {
      const type = typeOfLeaf({ layout });
      leaves[leafPosition(whole, path)] = l.each(value, (option) => {
        const isHuge = type === "number" && isFixed(option) && Number.isInteger(option.value);
        if (scalarTypeOf(option) !== type && !isHuge) reject(option, NEEDED[type], path);
        return layout.kind === "bool" ? option : scalar(type, l.graph.wrap(nodeOf(l.graph, option), layout.bits, layout.signed));
      });
    }
  };
  take(whole, given, []);
  return leaves;
}

export class SignalCells {
  private readonly pending = new Map<Net, { readonly leaves: Cell[]; readonly written: Cell }>();

  constructor(private readonly l: Lowering) {}

  private netOf(port: Port<unknown>): Net {
    return port.net.board === this.l.block.model.design.board
      ? port.net
      : this.l.refuse("This port is not part of the model", "Keep it in a field of a module.");
  }

  read(port: Port<unknown>): Value {
    const { l } = this;
    const net = this.netOf(port);
    const { preset, type } = net.source;
    // Multiplexed instances must compile alike however they are connected, so each input stands for itself.
    const isOwnInput = l.block.isMultiplexed && port.kind === "input";
    const nodes =
      net.isFallback && !isOwnInput
        ? leavesOf(type).map(({ path }) => l.graph.constant(leafValue(preset, path)))
        : l.block
            .inputPortLeaves(isOwnInput ? port : net, port)
            .map((portLeaf) => l.graph.leaf("input", portLeaf, portLeaf.range));
    return assemble(l, port.type, nodes);
  }

  write(port: Port<unknown>, value: Value): void {
    const { l } = this;
    const net = this.netOf(port);
    const writer = { message: l.process.name, position: l.position };
    const [connection] = port.connections;
    if (connection)
      throw new Refusal(twoDrivers(port.name, { message: connection.from.name, position: connection.site.position }, writer));
    if (port.kind === "input") l.refuse(`${port.name} is an input, so it cannot be written`, "Make it an output or a signal.");
    const { process, position, portLeaves, registers } = l.block.drive(net, l.process, l.position);
    if (process !== l.process) throw new Refusal(twoDrivers(port.name, { message: process.name, position }, writer));
    if (!this.pending.has(net)) {
      const leaves = leavesOf(port.type).map((leaf, i) => {
        const register = registers[i];
        return new Cell(
          `${portLeaves[i]!.name}_next`,
          register ? scalar(typeOfLeaf(leaf), l.graph.leaf("state", register, register.limit)) : ABSENT,
          0,
        );
      });
      this.pending.set(net, { leaves, written: new Cell("", known(false), 0) });
    }
    const { leaves, written } = this.pending.get(net)!;
    disassemble(l, port.type, value, port.name).forEach((leaf, i) => l.write(leaves[i]!, leaf));
    if (registers.length === 0) l.write(written, known(true));
  }

  /** Adds what the task drives, once it has been lowered to its end. */
  finish(updates: Map<Register, Node>, outputs: Map<PortLeaf, Node>): void {
    const { l } = this;
    const { graph } = l;
    for (const [net, { leaves, written }] of this.pending) {
      const { process, position, portLeaves, registers } = l.block.drives.get(net)!;
      graph.position = position;
      portLeaves.forEach((portLeaf, i) => {
        const value = l.read(leaves[i]!);
        const node = value.kind === "absent" ? graph.false : nodeOf(graph, value);
        const register = registers[i];
        if (register) updates.set(register, node);
        outputs.set(portLeaf, register ? graph.leaf("state", register, register.limit) : node);
      });
      if (registers.length > 0) continue;
      const diagnostic = latch(net.name, process.name, position);
      const site = { ...l.site("fault", l.faultDecoder(diagnostic.message, diagnostic.hint)), latch: diagnostic };
      l.report(site, graph.not(nodeOf(graph, l.read(written))));
    }
  }
}
