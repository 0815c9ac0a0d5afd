import { describe, expect, test } from "vitest";
import { CircuitBuilder } from "../../src/hdl-gen/netlist/circuit-builder.js";
import { hashCircuit } from "../../src/hdl-gen/netlist/hash.js";
import { circuitsOf, liveWires } from "../../src/hdl-gen/netlist/traverse.js";
import { verifyCircuit } from "../../src/hdl-gen/netlist/verify.js";

const newBuilder = (name = "top") => new CircuitBuilder(name, "model", "");

/** `inverse` follows `value` within a cycle, and `delayed` does not. */
function inverter() {
  const builder = newBuilder("inverter");
  const value = builder.input("value", 4);
  const delayed = builder.register("delayed", 4);
  builder.update(delayed, builder.constant(true), value);
  builder.output("inverse", builder.not(value));
  builder.output("delayed", delayed);
  return builder.circuit;
}

describe("traversal", () => {
  test("live wires follow their operands, reach through state, and leave out the rest", () => {
    const builder = newBuilder();
    const late = builder.forward("late", 4);
    const count = builder.register("count", 4);
    const next = builder.offset(count, 1);
    const dead = builder.mul(count, count);
    builder.output("value", builder.not(late));
    builder.drive(late, count);
    builder.update(count, builder.constant(true), dead);
    builder.update(count, builder.constant(true), next);
    const wires = liveWires(builder.circuit);
    expect(wires).toContain(next);
    expect(wires).not.toContain(dead);
    for (const [position, wire] of wires.entries()) {
      for (const operand of wire.operands) expect(wires.slice(0, position)).toContain(operand);
    }
  });

  test("each circuit comes once, after those inside it", () => {
    const [top, middle, leaf] = [newBuilder("top"), newBuilder("middle"), newBuilder("leaf")];
    top.instance("a", middle.circuit);
    top.instance("b", leaf.circuit);
    middle.instance("c", leaf.circuit);
    expect(circuitsOf(top.circuit).map(({ name }) => name)).toEqual(["leaf", "middle", "top"]);
  });
});

describe("the verifier", () => {
  const faults: [string, RegExp, (builder: CircuitBuilder) => void][] = [
    ["an undriven forward", /forward late is never driven/, (builder) => builder.output("out", builder.forward("late"))],
    ["a missing instance input", /instance unit has nothing on value/, (builder) => builder.instance("unit", inverter())],
    ["an instance input of the wrong width", /has 3 bits on value, which takes 4/, (builder) =>
      builder.instance("unit", inverter()).inputs.set("value", builder.input("narrow", 3))],
    ["operands of unequal width", /add .* wrong number or width/, (builder) => {
      const sum = builder.add(builder.input("a", 4), builder.input("b", 4));
      sum.operands[1] = builder.input("c", 5);
      builder.output("out", sum);
    }],
    ["a wire of another circuit", /another circuit/, (builder) => builder.output("out", newBuilder().input("foreign"))],
    ["contents that do not fit a memory", /contents of memory table/, (builder) =>
      builder.memory({ name: "table", width: 2, depth: 2, style: "distributed", initial: [4n] })],
    ["a combinational loop", /combinational loop/, (builder) => {
      const ring = builder.forward("ring");
      builder.drive(ring, builder.not(ring));
      builder.output("out", ring);
    }],
    ["a combinational loop through an instance", /combinational loop .* and an instance/, (builder) => {
      const unit = builder.instance("unit", inverter());
      unit.inputs.set("value", builder.outputOf(unit, "inverse"));
    }],
  ];

  test.each(faults)("finds %s", (_, message, build) => {
    const builder = newBuilder();
    build(builder);
    expect(() => verifyCircuit(builder.circuit)).toThrow(message);
  });

  test("allows a loop through an instance's register", () => {
    const builder = newBuilder();
    const unit = builder.instance("unit", inverter());
    unit.inputs.set("value", builder.outputOf(unit, "delayed"));
    expect(() => verifyCircuit(builder.circuit)).not.toThrow();
  });
});

describe("the hash", () => {
  const usual = { file: "/a/model.ts", name: "count", initial: 1, word: 2n, seed: 3, step: 4, deadLogic: false };

  function hashWith(changes: Partial<typeof usual>) {
    const { file, name, initial, word, seed, step, deadLogic } = { ...usual, ...changes };
    const child = newBuilder(name);
    child.source = { file, line: 1, column: 1 };
    const count = child.register(name, 8, child.constant(initial, 8));
    if (deadLogic) child.mul(count, count);
    const table = child.memory({ name, width: 8, depth: 2, style: "distributed", initial: [word] });
    child.update(count, child.constant(true), child.offset(child.xor(child.read(table, count), child.parameter("seed", 8)), step));
    child.output("out", count);
    const top = newBuilder();
    const instance = top.instance(name, child.circuit);
    instance.parameters.set("seed", top.constant(seed, 8));
    top.output("out", top.outputOf(instance, "out"));
    return hashCircuit(top.circuit);
  }

  test("ignores paths, names and dead logic", () => {
    expect(hashWith({})).toMatch(/^[0-9a-f]{64}$/);
    expect(hashWith({ file: "/b/model.ts", name: "total", deadLogic: true })).toBe(hashWith({}));
  });

  test.each([{ initial: 9 }, { word: 9n }, { seed: 9 }, { step: 9 }])("changes with %o", (change) => {
    expect(hashWith(change)).not.toBe(hashWith({}));
  });
});
