import { mkdtemp, rm, symlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, describe, expect, test, vi } from "vitest";
import { printVerilog } from "../../src/hdl-gen/verilog/print.js";
import type { VerilogFile } from "../../src/hdl-gen/verilog/print.js";
import { bufferedFrames } from "../../src/host-runtime/device.js";
import { openBuildCache } from "../../src/platforms/build-cache.js";
import { openVerilator } from "../../src/platforms/verilator/device.js";
import { findVerilator } from "../../src/platforms/verilator/toolchain.js";
import { planUnits } from "../../src/platforms/verilator/units.js";
import { GraftError } from "../../src/reflect/diagnostics.js";
import { EDGE_COUNTERS, countEdges } from "../support/edge-counter.js";
import { FUNCTION_WIDTHS, callDevice, functionDevice } from "../support/function-device.js";
import { interpretDevice } from "../support/netlist-interpreter.js";
import { driveDevice, randomDevice } from "../support/random-circuit.js";

const root = await mkdtemp(join(tmpdir(), "graft caché à-"));
const cache = openBuildCache(root);
afterAll(() => rm(root, { recursive: true }));
afterEach(() => vi.unstubAllEnvs());

const adder = (amount: number) => printVerilog(functionDevice((builder, argument) => builder.offset(argument, amount)));
const open = (files: readonly VerilogFile[], onProgress?: (line: string) => void) => openVerilator(files, FUNCTION_WIDTHS, { cache, onProgress });
const edited = (from: string, to: string) => adder(1).map((file) => ({ ...file, text: file.text.replace(from, () => to) }));
const withItems = (items: string) => edited("endmodule", `${items}\nendmodule`);

test.each([1, 2, 3])("random netlist %i runs as in the interpreter, cycle for cycle", async (seed) => {
  const { top, widths } = randomDevice(seed);
  const device = await openVerilator(printVerilog(top, { alwaysBlocks: seed > 1 }), widths, { cache });
  expect(await driveDevice(device, widths, seed, 20)).toEqual(await driveDevice(interpretDevice(top, widths), widths, seed, 20));
  await device.close();
});

test("devices of one design and of another are open at once, and close in any order", async () => {
  const [first, second, other] = await Promise.all([open(adder(1)), open(adder(1)), open(adder(100))]);
  expect([await callDevice(first, 1), await callDevice(other, 1), await callDevice(first, 2)]).toEqual([2, 101, 3]);
  expect([first, second, other].map((device) => device.fpgaCycles())).toEqual([4, 0, 2]);
  await second.close();
  expect(await callDevice(first, 5)).toBe(6);
  for (const device of [other, first, first]) await device.close();
  expect(first.fpgaCycles()).toBe(6);
  expect(() => first.collect(1)).toThrow("closed");
});

test("a second run compiles nothing, even if source lines have moved", async () => {
  await (await open(adder(1))).close();
  const onProgress = vi.fn();
  const device = await open(edited("32'd0;", "32'd0;  // model.ts:99"), onProgress);
  expect(await callDevice(device, 1)).toBe(2);
  expect(onProgress).not.toHaveBeenCalled();
  await device.close();
});

test("collect returns when up is full or the limit has passed, and the next goes on from there", async () => {
  const endless = withItems("reg [31:0] count = 0; always @(posedge clk) count <= count + 1; assign up_data = {count, 32'd0};")
    .map((file) => ({ ...file, text: file.text.replace(/assign up_data = .*/, "").replace(/assign up_valid = .*/, "assign up_valid = 1;") }));
  const device = await open(endless);
  const capacity = bufferedFrames(FUNCTION_WIDTHS);
  expect([device.collect(0), device.collect(3), device.up[5]]).toEqual([0, 3, 2]);
  expect([device.collect(Infinity), device.up[1], device.up.at(-1)]).toEqual([capacity, 3, capacity + 2]);
  expect(device.fpgaCycles()).toBe(capacity + 3);
  await device.close();
});

test.each(EDGE_COUNTERS)("a cycle takes one evaluation %s", async (_, items) => {
  const onProgress = vi.fn();
  expect(await countEdges(items, { cache, onProgress })).toEqual({ rises: 100, falls: 0 });
  expect(onProgress.mock.calls.join()).not.toContain("warning");
});

test("a design with a second clock is evaluated at both edges, with a warning on every run", async () => {
  for (const isCached of [false, true]) {
    const onProgress = vi.fn();
    expect(await countEdges("always @(posedge down_valid) if (rises == 999) $stop;", { cache, onProgress })).toEqual({ rises: 100, falls: 99 });
    expect(onProgress).toHaveBeenLastCalledWith(expect.stringMatching(/^warning: .*both edges of the clock/));
    if (isCached) expect(onProgress).toHaveBeenCalledOnce();
  }
});

test("a design with more temporaries than a usual stack holds runs", async () => {
  const width = 1 << 20;
  const device = await open(printVerilog(functionDevice((builder, argument) => {
    const amount = builder.slice(argument, 0, 20);
    let value = builder.resize(argument, width);
    for (let i = 0; i < 12; i++) value = builder.shift("lshr", builder.shift("shl", value, amount), amount);
    return value;
  })));
  expect(await callDevice(device, 1000)).toBe(1000);
  await device.close();
});

describe("a failure in Verilator is a GraftError", () => {
  test("from $stop, $finish or logic that never settles, and other devices carry on", async () => {
    const files = withItems(`
      wire ring = argument == 3 && !ring;
      always @(posedge clk) begin
        if (argument == 1) $stop;
        if (argument == 2) $finish;
        if (ring && argument == 4) $finish;
      end`);
    const bystander = await open(files);
    for (const [argument, message] of [[1, /graft_top.v:\d+: Verilog \$stop/], [2, /\$finish/], [3, /did not converge/]] as const) {
      const device = await open(files);
      await expect(callDevice(device, argument)).rejects.toThrow(message);
      expect(() => device.collect(1)).toThrow(GraftError);
      await device.close();
    }
    expect(await callDevice(bystander, 10)).toBe(11);
    await bystander.close();
  });

  test("at start-up", async () => {
    await expect(open(withItems("initial $stop;"))).rejects.toThrow(/Verilator stopped the simulation: .*\$stop/);
  });

  test("in the build", async () => {
    const attempt = open(withItems("not Verilog"));
    await expect(attempt).rejects.toThrow(GraftError);
    await expect(attempt).rejects.toThrow(/verilator failed:\n.*syntax error/);
  });
});

test("frames of another size than the design's are refused", async () => {
  await expect(openVerilator(adder(1), { downWords: 2, upWords: 2 }, { cache })).rejects.toThrow("frames are 1 and 2 words");
});

test("the platform needs both Verilator and a compiler", async () => {
  const found = await findVerilator();
  expect(found?.version).toMatch(/^\d+\.\d+$/);
  const folder = await mkdtemp(join(root, "path-"));
  for (const name of ["VERILATOR_ROOT", "CXX"]) vi.stubEnv(name, undefined);
  vi.stubEnv("PATH", folder);
  await expect(open(adder(1))).rejects.toThrow(/Verilator is not on the PATH[^]*--platform wasm/);
  await symlink(found!.verilator, join(folder, "verilator"));
  expect(await findVerilator()).toBeUndefined();
  await expect(open(adder(1))).rejects.toThrow("needs a C++ compiler");
});

test("a small design is one unit, and a large one is shared among the cores with its start-up code unoptimised", () => {
  const sources = (bytes: number) => ["a.cpp", "b.cpp", "c__Slow.cpp"].map((name) => ({ name, bytes }));
  expect(planUnits(sources(1000), 2)).toEqual([{ sources: ["a.cpp", "b.cpp", "c__Slow.cpp"], isFast: true }]);
  expect(planUnits(sources(500_000), 2)).toEqual([
    { sources: ["a.cpp"], isFast: true }, { sources: ["b.cpp"], isFast: true }, { sources: ["c__Slow.cpp"], isFast: false },
  ]);
});
