// Drives a wrapped design frame by frame, in orders that the host never would, and one FPGA cycle at a time.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { Module, clocked, comb, connect, input, log, output, uint } from "graftsim";
import { buildHardware } from "../../src/flow/build/build.js";
import { resolveMapping } from "../../src/flow/build/targets.js";
import { printVerilog } from "../../src/hdl-gen/verilog/print.js";
import { TokenPlace, readToken, testBit } from "../../src/host-runtime/link/bits.js";
import { Link } from "../../src/host-runtime/link/link.js";
import { BEGIN, COMMIT, Down, Up } from "../../src/interface/frames.js";
import { openWasm } from "../../src/platforms/wasm/device.js";
import { elaborate } from "../../src/sim/elaborate.js";
import { scratchFolder } from "../support/hybrid.js";

class Dut extends Module {
  a = input(uint(8));
  b = input(uint(8));
  c = input(uint(8));
  fromA = output(uint(8));
  slowFromB = output(uint(8));
  fromBoth = output(uint(8));
  total = output(uint(8));
  compute = comb(() => {
    const a = this.a.read(), b = this.b.read();
    this.fromA.write(a + 1);
    this.slowFromB.write((250 / b) | 0);
    this.fromBoth.write(a ^ b);
  });
  step = clocked(() => this.total.write(this.total.read() + this.c.read()));
}

function build(interfaceName, stalls) {
  const design = elaborate(() => {
    const dut = new Dut();
    const top = Object.assign(new Module(), { dut, a: output(uint(8)), b: output(uint(8)), c: output(uint(8)) });
    for (const name of ["a", "b", "c"]) connect(top[name], dut[name]);
    return Object.assign(top, { show: clocked(() => log(dut.fromA.read(), dut.slowFromB.read(), dut.fromBoth.read(), dut.total.read())) });
  });
  return buildHardware(design, resolveMapping(design, { hw: "top.dut", interface: interfaceName }), { stalls })[0];
}

function open(interfaceName, stalls) {
  const { top, layout } = build(interfaceName, stalls);
  const link = new Link(openWasm(top, layout), layout);
  let received = [];
  link.receivers[Up.tokens] = (words, base) => {
    for (const field of layout.up) if (testBit(words, base, field.present)) received.push([field.net.name.replace("top.dut.", ""), readToken(words, base, field)]);
  };
  const send = (flags, values) => {
    const frame = link.add(Down.tokens, 1);
    link.words[frame] |= flags;
    for (const [name, value] of Object.entries(values)) {
      const field = layout.down.find(({ net }) => net.name === `top.${name}`);
      field.net.force(value);
      new TokenPlace(field).write(link.words, frame);
    }
    received = [];
    expect(link.exchange().next().done).toBe(true);
    return received.sort();
  };
  return { link, send };
}

describe.each([["nb-mc", false], ["nb-mc", true], ["nb-sc", true], ["bl-none", true]])("under %s, with stalls %s", (name, stalls) => {
  test("an output waits only for the inputs that it depends on", () => {
    const { send } = open(name, stalls);
    expect(send(BEGIN, {})).toEqual([["total", 0]]);
    expect(send(0, { b: 7 })).toEqual([["slowFromB", 35]]);
    expect(send(0, { a: 4 })).toEqual([["fromA", 5], ["fromBoth", 3]]);
    expect(send(COMMIT, { c: 9 })).toEqual([["total", 9]]);
    expect(send(BEGIN, { a: 1 })).toEqual([["fromA", 2]]);
  });

  test("each channel moves exactly one token in each cycle, and no cycle ends until all are consumed", () => {
    const { link, send } = open(name, stalls);
    const orders = ["abc", "acb", "bac", "bca", "cab", "cba"];
    const tokens = send(0, {});
    orders.forEach((order, cycle) => [...order].forEach((port, i) => {
      expect(link.cycle).toBe(cycle);
      tokens.push(...send([BEGIN, 0, COMMIT][i], { [port]: cycle + 2 }));
    }));
    const valuesOf = (wanted) => tokens.filter(([port]) => port === wanted).map(([, value]) => value);
    expect(valuesOf("fromA")).toEqual([3, 4, 5, 6, 7, 8]);
    expect(valuesOf("slowFromB")).toEqual([125, 83, 62, 50, 41, 35]);
    expect(valuesOf("fromBoth")).toEqual([0, 0, 0, 0, 0, 0]);
    expect(valuesOf("total")).toEqual([0, 2, 5, 9, 14, 20, 27]);
  });
});

test("an offered token is never withdrawn or changed, on the link or on a channel", async () => {
  const { top, layout } = build("nb-mc", true);
  const folder = scratchFolder();
  const files = printVerilog(top);
  for (const { name, text } of files) writeFileSync(join(folder, name), text);
  const present = layout.down.map((field) => `down_data[${field.present}] = 1;`).join(" ");
  const watch = (valid, data, release) => `
    reg was_${data.replace(/\W/g, "_")} = 0; reg [${32 * layout.upWords - 1}:0] held_${data.replace(/\W/g, "_")};
    always @(posedge clk) begin
      if (was_${data.replace(/\W/g, "_")}) begin
        held = held + 1;
        if (${valid} !== 1 || ${data} !== held_${data.replace(/\W/g, "_")}) broken = broken + 1;
      end
      was_${data.replace(/\W/g, "_")} <= ${valid} && !${release};
      held_${data.replace(/\W/g, "_")} <= ${data};
    end`;
  writeFileSync(join(folder, "bench.v"), `module bench;
    reg clk = 0, down_valid = 0, up_ready = 0; reg [${32 * layout.downWords - 1}:0] down_data = 0;
    wire down_ready, up_valid; wire [${32 * layout.upWords - 1}:0] up_data; integer i, held = 0, broken = 0;
    graft_top top (.clk(clk), .down_valid(down_valid), .down_ready(down_ready), .down_data(down_data), .up_valid(up_valid), .up_ready(up_ready), .up_data(up_data));
    ${watch("up_valid", "up_data", "up_ready")}
    ${["fromA", "slowFromB", "fromBoth"].map((port) => watch(`top.model.${port}_valid`, `top.model.${port}`, "top.model.advance")).join("")}
    initial begin
      for (i = 0; i < 5000; i = i + 1) begin
        up_ready = $random; down_valid = $random;
        down_data = {$random, $random, 32'd1, 32'd${BEGIN | COMMIT}}; ${present}
        #1 clk = 1; #1 clk = 0;
      end
      $display("%0d %0d %0d", broken, held, up_data[63:32]);
    end
  endmodule`);
  await execa("iverilog", ["-s", "bench", "-o", "bench", "bench.v", ...files.map(({ name }) => name)], { cwd: folder });
  const [broken, held, cycles] = (await execa("vvp", ["bench"], { cwd: folder })).stdout.split(" ").map(Number);
  expect(broken).toBe(0);
  expect(held).toBeGreaterThan(1000);
  expect(cycles).toBeGreaterThan(100);
});
