import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { Module, clocked, comb, connect, input, output, rtl, uint } from "graftsim";
import { HALF_OF_THE_TILES, INTERFACES, SHARED_CUTS, scratchFolder } from "../support/hybrid.js";
import { expectCleanVerilog } from "../support/lint.js";
import { importModel } from "../support/models.js";

const riscv = (name) => fileURLToPath(new URL(`../../examples/riscv/${name}`, import.meta.url));

describe("the Verilog passes Verilator's lint and compiles with Icarus", () => {
  test.each([...SHARED_CUTS, ["torus", HALF_OF_THE_TILES]])("%s with %s", async (name, hw) => {
    await expectCleanVerilog((await rtl(await importModel(name), { hw })).files);
  });

  test.each(SHARED_CUTS.filter(([name]) => name !== "transplant"))("%s, bare", async (name, hw) => {
    await expectCleanVerilog((await rtl(await importModel(name), { hw, bare: true })).files);
  });

  test.each(INTERFACES)("the RISC-V core under %s", async (name) => {
    await expectCleanVerilog((await rtl(riscv("model.ts"), { part: riscv("core.part"), interface: name })).files);
  });
});

test("a torus of any size holds one tile module, with the seed as its parameter", async () => {
  const { files } = await rtl(await importModel("torus"), { hw: "top.tiles", params: { side: 16 } });
  expect(files.map(({ name }) => name).sort()).toEqual(["Tile.v", "Torus.v", "graft_controller.v", "graft_top.v"]);
  const tile = files.find(({ name }) => name === "Tile.v").text;
  expect(tile).toMatch(/parameter \[31:0] RNG_INIT/);
  expect(tile).toMatch(/south <= .*\/\/ torus\.ts:18/);
});

test("nested modules keep their hierarchy, and differing constants pass down as parameters", async () => {
  class Adder extends Module {
    a = input(uint(8));
    y = output(uint(8));
    constructor(readonly amount) { super(); }
    add = comb(() => this.y.write(this.a.read() + this.amount));
  }
  class Pair extends Module {
    constructor(id) {
      super();
      this.first = new Adder(id);
      this.second = new Adder(3 * id);
      connect(this.first.y, this.second.a);
    }
  }
  class Top extends Module {
    source = output(uint(8));
    pairs = [0, 1, 2, 3].map((id) => new Pair(id));
    constructor() {
      super();
      for (const pair of this.pairs) connect(this.source, pair.first.a);
    }
    step = clocked(() => this.source.write(this.pairs.reduce((sum, pair) => sum + pair.second.y.read(), 1)));
  }
  const { files } = await rtl(() => new Top(), { hw: "top.pairs" });
  expect(files.map(({ name }) => name).sort()).toEqual(["Adder.v", "Pair.v", "Top.v", "graft_controller.v", "graft_top.v"]);
  await expectCleanVerilog(files);
});

test("the five interfaces are five different designs", async () => {
  const model = await importModel("torus");
  const designs = await Promise.all(INTERFACES.map((name) => rtl(model, { hw: "top.tiles.[0-2]", params: { side: 2 }, interface: name })));
  expect(new Set(designs.map(({ hash }) => hash)).size).toBe(5);
});

test("a bare design runs from plain ports and a clock, as the hand-written tile does", async () => {
  const folder = scratchFolder();
  const { files } = await rtl(await importModel("torus"), { hw: "top.tiles.0", bare: true, out: folder });
  writeFileSync(join(folder, "baseline.v"), readFileSync(new URL("../../bench/baselines/torus.v", import.meta.url)));
  writeFileSync(join(folder, "bench.v"), `module bench;
    reg clk = 0; reg [31:0] north = 1, west = 2; wire [31:0] s1, e1, s2, e2; integer i, same = 0;
    graft_top ours (.clk(clk), .north(north), .west(west), .south(s1), .east(e1));
    tile theirs (clk, north, west, s2, e2, );
    initial begin
      for (i = 0; i < 100; i = i + 1) begin
        #1 clk = 1; #1 clk = 0; north = $random; west = $random;
        if (s1 === s2 && e1 === e2) same = same + 1;
      end
      $display("%0d", same);
    end
  endmodule`);
  await execa("iverilog", ["-s", "bench", "-o", "bench", "bench.v", "baseline.v", ...files.map(({ name }) => name)], { cwd: folder });
  expect((await execa("vvp", ["bench"], { cwd: folder })).stdout).toBe("100");
});

test("a bare design cannot transplant", async () => {
  await expect(rtl(await importModel("transplant"), { hw: "top.dut", bare: true })).rejects.toThrow(/no host to run top\.dut\.root/);
});
