import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { Difference, Module, check, clocked, connect, cycle, input, log, output, run, stop, transplant, uint } from "graftsim";
import { checkWith } from "../../src/flow/run/check.js";
import { runWith } from "../../src/flow/run/run.js";
import { Logic } from "../../src/hdl-gen/netlist/logic.js";
import { printVerilog } from "../../src/hdl-gen/verilog/print.js";
import { compileWasm } from "../../src/platforms/wasm/compile.js";
import { openWasm } from "../../src/platforms/wasm/device.js";
import { openOnWorker } from "../../src/platforms/worker/device.js";
import { findCircuit, openAltered } from "../support/devices.js";
import { HALF_OF_THE_TILES, INTERFACES, SHARED_CUTS, agree, outcome, scratchFolder } from "../support/hybrid.js";
import { openIcarus } from "../support/icarus-device.js";
import { expectedOutput, importModel, transcript } from "../support/models.js";

const QUIET = { platform: "wasm", output() {} };

describe("check", () => {
  test.each(SHARED_CUTS)("finds no difference in %s", async (name, hw) => {
    const { compared, cycles } = await check(await importModel(name), { ...QUIET, hw, cycles: 150 });
    expect(compared.signals).toBeGreaterThan(0);
    expect(cycles).toBeGreaterThan(0);
  });

  const withPlanted = (from, to) => ({ top, widths }) => {
    const texts = printVerilog(top).map(({ text }) => text);
    expect(texts.join()).toMatch(from);
    return openIcarus(texts.map((text) => text.replace(from, to)), widths);
  };

  test.each([
    ["a field", "torus", "top.tiles", /sum \+ \(north \^ west\)/, "sum + (north | west)", /^top\.tiles\.\d\.sum$/, 20],
    ["a register", "torus", "top.tiles", /west \+ (rng_next\w*)/, "west - $1", /^top\.tiles\.\d\.south$/, 18],
    ["a combinational signal", "crossings", "top.dut", /16'(h5a5a|d23130)/i, "16'h5a5b", /^top\.dut\.late$/, 14],
  ])("locates a fault that is planted in the Verilog of %s", async (_, name, hw, from, to, subject, line) => {
    const params = name === "torus" ? { side: 2 } : {};
    const error = await checkWith(await importModel(name), { ...QUIET, hw, params }, withPlanted(from, to)).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(Difference);
    expect(error.subject).toMatch(subject);
    expect(error.actual).not.toBe(error.expected);
    expect(error.diagnostics[0].position).toMatchObject({ file: expect.stringContaining(`${name}.ts`), line });
    expect(error.message).toContain(`In cycle ${error.cycle}, ${error.subject} is ${error.expected} in software but ${error.actual}`);
  });
});

describe("the watchdog", () => {
  const withStuckOutput = (circuit, label, value) => ({ top, widths }) => {
    const { outputs } = findCircuit(top, circuit);
    const logic = new Logic();
    expect(outputs.has(label)).toBe(true);
    outputs.set(label, { ...logic.constant(value), id: 1e6 });
    return openWasm(top, widths);
  };

  test.each(INTERFACES)("names the units and channels of a planted deadlock under %s", async (name) => {
    const running = runWith(await importModel("crossings"), { ...QUIET, hw: "top.dut", interface: name }, withStuckOutput("Stages", "early_valid", 0));
    const { message } = await running.catch((error) => error);
    expect(message).toContain("The run is stuck in cycle 0");
    expect(message).toContain("the host waits for top.dut.early from top.dut.compute");
    expect(message).toContain("top.dut waits for top.second from top.bounce");
  });

  test.each([[".done", 0, /stuck in cycle 0/], [".busy", 1, /has not answered for \d+ FPGA cycles/]])("ends a run whose unit has %s stuck at %i", async (label, value, message) => {
    await expect(runWith(await importModel("memory"), { ...QUIET, hw: "top.dut" }, withStuckOutput("Memories", label, value))).rejects.toThrow(message);
  });
});

test("the watchdog ends a run in which software leads a device that has stalled, and would never wait for it", async () => {
  const model = () => {
    const top = Object.assign(new Module(), { x: output(uint(8)), dut: new (class Sink extends Module {})() });
    top.feed = clocked(() => top.x.write(cycle()));
    top.dut.show = clocked(() => top.x.read() === 200 && log("seen"));
    return top;
  };
  const stalled = ({ top, widths }) => {
    findCircuit(top, "Sink").outputs.set(".done", { ...new Logic().constant(0), id: 1e6 });
    return openWasm(top, widths);
  };
  await expect(runWith(model, { ...QUIET, hw: "top.dut" }, stalled)).rejects.toThrow(/stuck in cycle 0[^]*top\.dut has not finished the cycle/);
});

test("a device that holds another design is refused before the first cycle", async () => {
  let other;
  const model = await importModel("torus");
  await runWith(model, { ...QUIET, hw: "top.tiles", params: { side: 2 } }, (design) => ((other = design), openWasm(design.top, design.widths)));
  const running = runWith(model, { ...QUIET, hw: "top.tiles", params: { side: 3 } }, () => openWasm(other.top, other.widths));
  await expect(running).rejects.toThrow(/The device holds another design/);
});

test.each([
  ["torus", ["top.tiles", HALF_OF_THE_TILES, "top.timer"]],
  ["crossings", ["top.dut", "top.step"]],
  ["objects", ["top.dut"]],
  ["transplant", ["top.dut"]],
])("the waveforms of %s are the same for every cut", async (name, cuts) => {
  const model = await importModel(name);
  const waves = async (options) => {
    const vcd = join(scratchFolder(), "run.vcd");
    await run(model, { ...QUIET, cycles: 120, vcd, ...options });
    return readFileSync(vcd, "utf8");
  };
  const software = await waves({});
  expect(software).toContain("#119");
  for (const hw of cuts) expect(await waves({ hw })).toBe(software);
  expect(await waves({ hw: cuts[0], interface: "bl-none", stalls: 4 })).toBe(software);
});

describe("software and a device on a worker thread", () => {
  test.each(["crossings", "threads", "transplant"])("%s gives its expected output", async (name) => {
    expect(await transcript(await importModel(name), { hw: "top.dut", platform: "wasm", worker: true })).toBe(expectedOutput(name));
  });

  function echo(onStep) {
    class Top extends Module {
      x = output(uint(8));
      dut = Object.assign(new Module(), { x: input(uint(8)), y: output(uint(8)) });
      step = clocked(() => {
        onStep();
        this.x.write(this.dut.y.read() + 1);
        if (cycle() < 49) return;
        log(this.dut.y.read());
        stop();
      });
      constructor() {
        super();
        const { dut } = this;
        dut.step = clocked(() => dut.y.write(dut.x.read() * 3));
        connect(this.x, dut.x);
      }
    }
    return () => new Top();
  }

  test.each(INTERFACES)("overlap in every cycle unless the interface blocks: %s", async (name) => {
    const state = { isWorking: false, overlapped: 0 };
    const opener = async ({ top, widths }) => {
      const device = await openOnWorker({ platform: "wasm", ...compileWasm(top, widths) });
      const submit = (frames) => ((state.isWorking = true), device.submit(frames));
      const collect = (limit) => ((state.isWorking = false), device.collect(limit));
      return { down: device.down, up: device.up, submit, collect, fpgaCycles: () => device.fpgaCycles(), close: () => device.close() };
    };
    await runWith(echo(() => (state.overlapped += Number(state.isWorking))), { ...QUIET, hw: "top.dut", interface: name, worker: true }, opener);
    expect(state.overlapped).toBe(name.startsWith("nb") ? 50 : 0);
  });

  test("a device that answers later gives the same results", async () => {
    let text = "";
    const late = openAltered((device) => ({ collect: async (limit) => device.collect(Math.min(limit, 3)) }));
    await runWith(echo(() => {}), { hw: "top.dut", output: (more) => (text += more) }, late);
    expect(text).toBe((await agree(echo(() => {}), { hw: "top.dut" })).seen.text);
  });
});

test.each(["catch", "finally"])("an exception that leaves a transplant for a %s block in hardware is a fault that says so", async (kind) => {
  class Top extends Module {
    parse = transplant(uint(8), (text) => JSON.parse(text ? "{" : "1"));
    step = clocked(kind === "catch"
      ? () => { try { log(this.parse(cycle())); } catch { log("handled"); } }
      : () => { try { log(this.parse(cycle())); } finally { log("handled"); } });
  }
  const { seen } = await outcome(() => new Top(), { hw: "top", cycles: 3 });
  expect(seen.fault).toMatch(/^Hardware cannot run the catch or finally block for what top.parse threw: SyntaxError.*cycle 1/);
  expect(seen.text).toBe(kind === "catch" ? "1\n" : "1\nhandled\n");
});
