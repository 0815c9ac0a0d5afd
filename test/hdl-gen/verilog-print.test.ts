import { describe, expect, test } from "vitest";
import { CircuitBuilder } from "../../src/hdl-gen/netlist/circuit-builder.js";
import { hashCircuit } from "../../src/hdl-gen/netlist/hash.js";
import type { Circuit, Wire } from "../../src/hdl-gen/netlist/netlist.js";
import { verifyCircuit } from "../../src/hdl-gen/netlist/verify.js";
import { printVerilog } from "../../src/hdl-gen/verilog/print.js";
import { FUNCTION_WIDTHS, callDevice, functionDevice } from "../support/function-device.js";
import { openIcarus } from "../support/icarus-device.js";
import { expectCleanVerilog } from "../support/lint.js";

/** Lints a function device, and gives its answers under Icarus. */
async function answersOf(top: Circuit, questions: readonly number[]) {
  verifyCircuit(top);
  const files = printVerilog(top);
  await expectCleanVerilog(files);
  const device = await openIcarus(files.map(({ text }) => text), FUNCTION_WIDTHS);
  const answers = [];
  for (const question of questions) answers.push(await callDevice(device, question));
  await device.close();
  return answers;
}

/** A function device whose logic is in an instance, with one parameter. */
function withParameter(value: bigint, width: number, compute: (builder: CircuitBuilder, argument: Wire, parameter: Wire) => Wire) {
  const part = new CircuitBuilder("part", "model", "");
  part.output("result", compute(part, part.input("argument", 32), part.parameter("setting", width)));
  return functionDevice((builder, argument) => {
    const instance = builder.instance("unit", part.circuit);
    instance.parameters.set("setting", builder.constant(value, width));
    instance.inputs.set("argument", argument);
    return builder.outputOf(instance, "result");
  });
}

test("a module reads as if written by hand", async () => {
  const builder = new CircuitBuilder("Accumulator", "model", "Combines each value with a running total.");
  const atLine = (line: number) => (builder.source = { file: "/models/accumulator.ts", line, column: 1 });
  const [enable, operation, value] = [builder.input("enable"), builder.input("operation", 2), builder.input("value", 16)];
  const total = builder.register("total", 8, builder.parameter("start", 8));
  const steps = builder.register("steps", 4);
  const age = builder.register("age", 4);
  builder.update(builder.register("forgotten", 8), enable, total);
  atLine(10);
  const operand = builder.named("operand", builder.xor(builder.slice(value, 0, 8), builder.constant(0x5a, 8)));
  atLine(11);
  builder.update(total, enable, builder.select(operation, [builder.add(total, operand), builder.sub(total, operand), operand]));
  atLine(12);
  builder.update(steps, enable, builder.offset(steps, 1));
  atLine(14);
  builder.update(age, builder.constant(true), builder.offset(age, 1));
  atLine(18);
  builder.output("total", total);
  builder.output("busy", builder.and(builder.nonZero(steps), builder.not(builder.less(age, steps))));
  const files = printVerilog(builder.circuit);
  await expectCleanVerilog(files);
  await expect(files[0]!.text).toMatchFileSnapshot("golden/Accumulator.v");
});

test("a module without state has no clock, unless it is the top", () => {
  const [top, part] = printVerilog(withParameter(1n, 32, (builder, argument, setting) => builder.add(argument, setting)));
  expect(top!.text).toContain("input wire clk");
  expect(part!.text).not.toContain("clk");
});

test("grouping updates keeps each register's precedence", async () => {
  const top = functionDevice((builder, argument) => {
    const [a, b] = [builder.circuit.inputs.get("down_data")!].flatMap((data) => [builder.bit(data, 0), builder.bit(data, 1)]) as [Wire, Wire];
    const [first, second] = [builder.register("first", 4), builder.register("second", 4)];
    for (const [target, enable, value] of [[first, a, 1], [first, b, 2], [second, b, 3], [second, a, 4]] as const) builder.update(target, enable, value);
    return builder.concat([builder.slice(argument, 0, 4), first, second]);
  });
  expect(await answersOf(top, [3, 1, 2])).toEqual([0x324, 0x114, 0x223]);
});

test("a comparison that padding makes constant draws no warning", async () => {
  const top = functionDevice((builder, argument) => {
    const padded = builder.resize(builder.slice(argument, 0, 4), 8);
    return builder.concat([14, 15, 16].flatMap((n) => [builder.less(builder.constant(n, 8), padded), builder.less(padded, builder.constant(n, 8))]));
  });
  expect(await answersOf(top, [0, 15])).toEqual([0b010101, 0b100001]);
});

describe("parameters that make logic constant draw no warning", () => {
  test.each([[0n, [0b00, 0b01]], [255n, [0b10, 0b00]]])("in a comparison with %s", async (value, expected) => {
    const top = withParameter(value, 8, (builder, argument, setting) => {
      const byte = builder.slice(argument, 0, 8);
      return builder.concat([builder.less(byte, setting), builder.less(builder.and(builder.or(byte, setting), setting), byte)]);
    });
    expect(await answersOf(top, [0, 255])).toEqual(expected);
  });

  test("in an address past the end", async () => {
    const top = withParameter(7n, 3, (builder, argument, setting) => {
      const table = builder.memory({ name: "table", width: 32, depth: 5, style: "distributed", initial: [] });
      return builder.mux(builder.less(setting, builder.constant(5, 3)), builder.read(table, setting), argument);
    });
    expect(await answersOf(top, [9])).toEqual([9]);
  });

  test("in a case that reads nothing else", async () => {
    const top = withParameter(2n, 2, (builder, _, setting) => builder.select(setting, [5, 6, 7, 8].map((n) => builder.constant(n, 8))));
    expect(await answersOf(top, [0])).toEqual([7]);
  });
});

describe("size", () => {
  test("a large memory that is mostly zeros takes few lines", async () => {
    const top = functionDevice((builder, argument) =>
      builder.read(builder.memory({ name: "ram", width: 8, depth: 300_000, style: "distributed", initial: [7n, 8n] }), argument));
    expect(printVerilog(top)[0]!.text.split("\n").length).toBeLessThan(80);
    expect(await answersOf(top, [0, 1, 2, 256, 131_328, 299_999])).toEqual([7, 8, 0, 0, 0, 0]);
  });

  test("a parameter wider than any one literal may be fills a memory", async () => {
    const words = Array.from({ length: 2100 }, (_, i) => BigInt(i * 1001));
    const contents = words.reduceRight((high, word) => (high << 32n) | word, 0n);
    const top = withParameter(contents, 32 * words.length, (builder, argument, initial) =>
      builder.read(builder.memory({ name: "rom", width: 32, depth: words.length, style: "distributed", initial }), argument));
    expect(await answersOf(top, [0, 255, 256, 2099])).toEqual([0, 255_255, 256_256, 2_101_099]);
  });

  test("a sign extends over more bits than one replication may", async () => {
    const top = functionDevice((builder, argument) => builder.shift("lshr", builder.resize(argument, 9000, true), builder.slice(argument, 0, 15)));
    expect(await answersOf(top, [0x8000_0000 + 8996, 8996])).toEqual([0xf, 0]);
  });

  test("a chain of 100,000 cells is verified, hashed and printed in short lines", () => {
    const top = functionDevice((builder, argument) => {
      let value = argument;
      for (let i = 0; i < 50_000; i++) value = builder.xor(builder.offset(value, i + 1), argument);
      return value;
    });
    verifyCircuit(top);
    expect(hashCircuit(top)).toHaveLength(64);
    const { text } = printVerilog(top)[0]!;
    expect(text.match(/\^ argument/g)).toHaveLength(50_000);
    expect(text.split("\n").filter((line) => line.length > 100)).toEqual([]);
  });
});
