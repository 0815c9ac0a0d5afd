import { expect, test } from "vitest";
import { CircuitBuilder } from "../../src/hdl-gen/netlist/circuit-builder.js";
import { legalName } from "../../src/hdl-gen/verilog/names.js";
import { printVerilog } from "../../src/hdl-gen/verilog/print.js";
import { RESERVED_WORDS } from "../../src/hdl-gen/verilog/reserved-words.js";
import { FUNCTION_WIDTHS, callDevice, functionDevice } from "../support/function-device.js";
import { openIcarus } from "../support/icarus-device.js";
import { expectCleanVerilog } from "../support/lint.js";

const AWKWARD = [
  "module", "logic", "delete", "process", "std", "clk", "graft_top", "TOP", "unused", "i", "base", "a.b", "a_b", "a__b", "a_b_2", "A_B",
  "a__DOT__b", "$", "$display", "", " ", "_", "__", "9lives", "größe", "数据", "🙂", "x\ny", "`define", "\\x ", "*/", "con", "x".repeat(300),
];

test.each([
  ["tiles.3.sum", "tiles_3_sum"], ["reg", "reg_"], ["delete", "delete_"], ["$value$", "value"], ["#count", "count"], ["_hidden", "_hidden"],
  ["3d", "n3d"], ["café", "cafe"], ["π", "u3c0"], ["a__DOT__b", "a_DOT_b"], ["", "n"],
])("%j is written %s", (wanted, legal) => {
  expect(legalName(wanted)).toBe(legal);
});

test("every reserved word can be a port of the top module", async () => {
  const builder = new CircuitBuilder("graft_top", "model", "");
  builder.output("all", builder.concat([...RESERVED_WORDS, ...AWKWARD.filter((name) => !RESERVED_WORDS.has(name))].map((name) => builder.input(name))));
  await expectCleanVerilog(printVerilog(builder.circuit));
});

test("one awkward name can serve a module, its instance, its ports, its state and its wires at once", async () => {
  const top = functionDevice((builder, argument) => AWKWARD.reduce((value, name, position) => {
    const part = new CircuitBuilder(name, "model", name);
    const table = part.memory({ name, width: 32, depth: 1024, style: "distributed", initial: [1n] });
    const held = part.register(name, 32, part.parameter(`${name}.`, 32));
    const sum = part.named(name, part.add(part.input(name, 32), held));
    part.output(`${name}$`, part.add(sum, part.read(table, part.constant(0))));
    const instance = builder.instance(name, part.circuit);
    instance.parameters.set(`${name}.`, builder.constant(position, 32));
    instance.inputs.set(name, value);
    return builder.named(name, builder.outputOf(instance, `${name}$`));
  }, argument));
  const files = printVerilog(top);
  expect(files[0]!.name).toBe("graft_top.v");
  expect(new Set(files.map(({ name }) => name.toLowerCase())).size).toBe(AWKWARD.length + 1);
  await expectCleanVerilog(files);
  const device = await openIcarus(files.map(({ text }) => text), FUNCTION_WIDTHS);
  expect(await callDevice(device, 1000)).toBe(1000 + (AWKWARD.length * (AWKWARD.length + 1)) / 2);
  await device.close();
});

test("ports choose first, and a legal name before one that had to change", () => {
  const builder = new CircuitBuilder("graft_top", "model", "");
  const state = builder.register("a_b", 3);
  builder.update(state, builder.input("a.b"), builder.input("a_b", 3));
  builder.output("out", state);
  const { text } = printVerilog(builder.circuit)[0]!;
  expect(text).toContain("input wire [2:0] a_b,");
  expect(text).toContain("if (a_b_2) a_b_3 <= a_b;");
});

test("a module is never named like a vendor's primitive", () => {
  const builder = new CircuitBuilder("graft_top", "model", "");
  builder.instance("gate", new CircuitBuilder("INV", "model", "").circuit);
  expect(printVerilog(builder.circuit).map(({ name }) => name)).toEqual(["graft_top.v", "inv.v"]);
});

test.each([
  "verilator lint_off UNUSED", "synopsys translate_off", "ends\nendmodule */ /* verilator public */ \\", `${"word ".repeat(18)}verilator bad`,
])("%j stays a comment", async (text) => {
  const builder = new CircuitBuilder("graft_top", "model", text);
  builder.source = { file: `/private/folder/${text.replaceAll("/", "")}.ts`, line: 7, column: 1 };
  builder.output("out", builder.not(builder.input("value")));
  const files = printVerilog(builder.circuit);
  expect(files[0]!.text).not.toMatch(/private|\/\/\s*(verilator|synopsys)|translate_off|\/\*|\*\//);
  await expectCleanVerilog(files);
});
