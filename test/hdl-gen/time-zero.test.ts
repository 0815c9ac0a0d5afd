// In an event simulator, logic whose inputs have not yet changed must have its value all the same.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { Module, bool, clocked, comb, connect, cycle, input, log, output, rtl, uint } from "graftsim";
import { outcome, scratchFolder } from "../support/hybrid.js";
import { expectCleanVerilog } from "../support/lint.js";

const CODES = [7, 1, 9, 4, 12, 3, 8, 15];
const CYCLES = 7;

class Machine extends Module {
  go = input(bool);
  key = input(uint(3), 0);
  byState = output(uint(4));
  byInput = output(uint(4));
  ofRegisters = output(uint(8));
  ofWords = output(uint(8));
  state = 0;
  registers = [11, 22, 33, 44];
  words = Uint8Array.from({ length: 32 }, (_, i) => 5 * i + 2);
  drive = comb(() => {
    const { state, words } = this;
    this.byState.write(CODES[state]);
    this.byInput.write(CODES[this.key.read()]);
    this.ofRegisters.write(this.registers[CODES[state] & 3]);
    this.ofWords.write([words[state], words[state + 8] + 1, state & 1, words[3]][state & 3]);
  });
  step = clocked(() => {
    if (!this.go.read()) return;
    this.registers[this.state & 3] = this.words[this.state + 1]++;
    this.state = (this.state + 1) & 7;
  });
}

const OUTPUTS = { byState: 4, byInput: 4, ofRegisters: 8, ofWords: 8 };

class Top extends Module {
  dut = new Machine();
  go = output(bool);
  key = output(uint(3));
  constructor() {
    super();
    connect(this.go, this.dut.go);
    connect(this.key, this.dut.key);
  }
  step = clocked(() => {
    const { byState, byInput, ofRegisters, ofWords } = this.dut;
    log(byState.read(), byInput.read(), ofRegisters.read(), ofWords.read());
    this.go.write(cycle() >= 2);
    this.key.write(cycle() >> 2);
  });
}

const names = Object.keys(OUTPUTS);
const BENCH = `module bench;
  reg clk = 0, go = 0;
  reg [2:0] key = 0;
  ${Object.entries(OUTPUTS).map(([name, width]) => `wire [${width - 1}:0] ${name};`).join(" ")}
  integer n;
  graft_top top(${["clk", "go", "key", ...names].map((name) => `.${name}(${name})`)});
  initial for (n = 0; n < ${CYCLES}; n = n + 1) begin
    #1 $display("${names.map(() => "%0d").join(" ")}", ${names});
    clk = 1;
    #1 clk = 0;
    go = n >= 2;
    key = n >> 2;
  end
endmodule`;

test.each(["2005", "2012"])("tables and choices have their values from the first cycle under iverilog -g%s", async (standard) => {
  const cwd = scratchFolder();
  const { files } = await rtl(() => new Top(), { hw: "top.dut", bare: true, out: cwd });
  await expectCleanVerilog(files);
  writeFileSync(join(cwd, "bench.v"), BENCH);
  await execa({ cwd })`iverilog -g${standard} -o bench.vvp bench.v ${files.map(({ name }) => name)}`;
  const { stdout } = await execa({ cwd })`vvp -n bench.vvp`;
  expect(stdout).toMatch(/^7 7 44 2\n/);
  expect(`${stdout}\n`).toBe((await outcome(() => new Top(), { cycles: CYCLES })).seen.text);
});
