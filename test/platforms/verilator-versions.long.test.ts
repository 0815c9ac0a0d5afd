// Each release line of Verilator writes different C++ and has new warnings. The rest of the tests use the one on the PATH.
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { check, rtl } from "graftsim";
import { pathWith } from "../../scripts/conda-packages.mjs";
import { printVerilog } from "../../src/hdl-gen/verilog/print.js";
import { openBuildCache } from "../../src/platforms/build-cache.js";
import { openVerilator } from "../../src/platforms/verilator/device.js";
import { findVerilator } from "../../src/platforms/verilator/toolchain.js";
import { everyPart } from "../imports/models.js";
import { EDGE_COUNTERS, countEdges } from "../support/edge-counter.js";
import { FUNCTION_WIDTHS, callDevice, functionDevice } from "../support/function-device.js";
import { SHARED_CUTS, agree } from "../support/hybrid.js";
import { expectCleanVerilog } from "../support/lint.js";
import { expectedOutput, importModel, transcript } from "../support/models.js";
import { interpretDevice } from "../support/netlist-interpreter.js";
import { driveDevice, randomDevice } from "../support/random-circuit.js";

/** 5.050 began to keep a record of every input, and 5.052 moved the loop of evaluation into the runtime. */
const VERSIONS = ["5.020", "5.034", "5.046", "5.050", "5.052"];
const EXAMPLES = [["riscv", "core.part"], ["riscv", "all.part"], ["multicore", "all.part"], ["cache", "cache.part"]];
const example = async (name) => (await import(`../../examples/${name}/model.ts`)).default;
const cache = openBuildCache();

describe.each(VERSIONS)("Verilator %s", (version) => {
  beforeAll(async () => {
    vi.stubEnv("PATH", pathWith("verilator", version));
    vi.stubEnv("VERILATOR_ROOT", undefined);
    expect((await findVerilator()).version).toBe(version);
  });
  afterAll(() => vi.unstubAllEnvs());

  test.each(EDGE_COUNTERS)("takes one evaluation for a cycle %s", async (_, items) => {
    expect(await countEdges(items, { cache })).toEqual({ rises: 100, falls: 0 });
  });

  test("reports logic that never settles", async () => {
    const items = "wire ring = argument == 3 && !ring; always @(posedge clk) if (ring && argument == 4) $stop; endmodule";
    const files = printVerilog(functionDevice((_, argument) => argument)).map((file) => ({ ...file, text: file.text.replace("endmodule", () => items) }));
    const device = await openVerilator(files, FUNCTION_WIDTHS, { cache });
    expect(await callDevice(device, 2)).toBe(2);
    await expect(callDevice(device, 3)).rejects.toThrow("did not converge");
  });

  test.each([1, 2, 3])("runs random netlist %i as the interpreter does", async (seed) => {
    const { top, widths } = randomDevice(seed);
    const device = await openVerilator(printVerilog(top, { alwaysBlocks: seed > 1 }), widths, { cache });
    expect(await driveDevice(device, widths, seed, 20)).toEqual(await driveDevice(interpretDevice(top, widths), widths, seed, 20));
    await device.close();
  });

  test.each(SHARED_CUTS)("runs %s with %s in hardware", async (name, hw) => {
    const report = vi.fn();
    expect(await transcript(await importModel(name), { hw, platform: "verilator", report })).toBe(expectedOutput(name));
    expect(report.mock.calls.join()).not.toContain("warning");
  });

  test("runs the RISC-V core", async () => {
    const { seen } = await agree(await example("riscv"), { part: "examples/riscv/core.part", platform: "verilator", cycles: 100_000 });
    expect(seen.text).toContain("...");
  });

  test("runs imported Verilog alike on the host and in hardware", async () => {
    expect((await check(everyPart, { hw: "top.*.dut", platform: "verilator", cycles: 1500, stalls: 3, output() {} })).cycles).toBe(1500);
  });

  test("has no lint warning for the models", async () => {
    for (const [name, hw] of SHARED_CUTS) await expectCleanVerilog((await rtl(await importModel(name), { hw })).files);
    for (const shell of ["axi4-lite", "serial"]) await expectCleanVerilog((await rtl(await importModel("threads"), { hw: "top.dut", shell })).files);
    await expectCleanVerilog((await rtl(everyPart, { hw: "top.*.dut" })).files);
  });

  test.each(EXAMPLES)("has no lint warning for the %s example under %s", async (name, part) => {
    await expectCleanVerilog((await rtl(await example(name), { part: `examples/${name}/${part}` })).files);
  });

  test("has no lint warning for random netlists", async () => {
    for (let seed = 1; seed <= 20; seed++) await expectCleanVerilog(printVerilog(randomDevice(seed).top));
  });
});
