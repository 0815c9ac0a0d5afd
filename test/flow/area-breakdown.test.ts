import { expect, test } from "vitest";
import { Module, area, clocked, connect, input, output, uint } from "graftsim";
import { generate } from "../../src/flow/build/generate.js";
import { verifyCircuit } from "../../src/hdl-gen/netlist/verify.js";
import { liveWires } from "../../src/hdl-gen/netlist/traverse.js";
import { printVerilog } from "../../src/hdl-gen/verilog/print.js";
import { sumOf } from "../../src/platforms/yosys/families.js";
import { withoutReadback } from "../../src/platforms/yosys/without-readback.js";
import { withoutZeroFill } from "../../src/platforms/yosys/zero-fill.js";
import { SHARED_CUTS, partFile } from "../support/hybrid.js";
import { importModel } from "../support/models.js";

/** Nothing but the host ever sees its state. */
class Meter extends Module {
  sample = input(uint(16));
  total = 0;
  last = 0;
  step = clocked(() => {
    this.total = (this.total + this.sample.read()) & 0xffff;
    this.last = this.sample.read();
  });
}

class Squarer extends Module {
  value = output(uint(16), 3);
  step = clocked(() => this.value.write(this.value.read() * this.value.read() + 1));
}

class Bench extends Module {
  source = new Squarer();
  meters = [new Meter(), new Meter()];

  constructor() {
    super();
    for (const meter of this.meters) connect(this.source.value, meter.sample);
  }
}

test("each device's area is shared out by purpose and by instance, and checked against the part", async () => {
  const part = partFile("tohw 1 [ top.meters ]; tohw 2 [ top.source ]; attrib readback = 0 [ top.source ];");
  const report = await area(() => new Bench(), { part, device: "up5k" });
  const [meters, source] = report.devices;
  expect(report).toMatchObject({ family: "ice40", total: sumOf([meters.total, source.total]), devices: [{ id: 1 }, { id: 2 }] });
  expect(report.modules.find(({ name }) => name === "graft_controller").instances).toBe(2);
  for (const { breakdown, total } of [report, meters, source]) expect(sumOf(Object.values(breakdown))).toEqual(total);

  // Two adders of 16 bits, and a choice among four words of 16 bits.
  expect(meters.breakdown.model).toMatchObject({ luts: 32, flipFlops: 64 });
  expect(meters.breakdown.readback.luts).toBeGreaterThanOrEqual(32);
  expect(meters.breakdown.controller.luts).toBeGreaterThan(0);
  expect(source.breakdown.readback.luts).toBe(0);

  expect(report.instances.map(({ name, parent, device, flipFlops }) => [name, parent, device, flipFlops])).toEqual([
    ["top", null, 1, 64], ["top.meters.0", "top", 1, 32], ["top.meters.1", "top", 1, 32], ["top.source", null, 2, expect.any(Number)],
  ]);
  expect(meters.instances[0]).toMatchObject(sumOf(meters.instances.map(({ own }) => own)));

  expect([meters.fit.percent.dsps, source.fit.percent.dsps, report.fit.percent.dsps]).toEqual([0, 12.5, 12.5]);
  expect(report.fit).toMatchObject({ fits: true, percent: { luts: Math.max(meters.fit.percent.luts, source.fit.percent.luts) } });
  expect(report.timing.megahertz).toBe(Math.min(meters.timing.megahertz, source.timing.megahertz));
});

test.each(SHARED_CUTS)("without readback, %s keeps all its state", async (name, hw) => {
  const [{ top }] = await generate(await importModel(name), { hw });
  const stateOf = (circuit) => new Set(liveWires(circuit).flatMap((wire) => (wire.register ?? wire.memory)?.name ?? []));
  const copies = withoutReadback(top);
  verifyCircuit(copies.get(top));
  for (const [circuit, copy] of copies) expect(stateOf(copy)).toEqual(stateOf(circuit));
});

test("only a block RAM that is written loses its zeros", async () => {
  class Tables extends Module {
    value = output(uint(12));
    wordsUnderANameSoLongThatTheLinesWhichMentionItAreWrapped = new Uint16Array(4096);
    constants = Uint16Array.from({ length: 4096 }, (_, i) => (i < 100 ? i * i : 0));
    step = clocked(() => {
      const [at, words] = [this.value.read(), this.wordsUnderANameSoLongThatTheLinesWhichMentionItAreWrapped];
      this.value.write(words[at]++ + this.constants[at] + 1);
    });
  }
  const [{ top }] = await generate(() => new Tables(), { hw: "top" });
  const fills = (files) => files.flatMap(({ text }) => text.match(/fill_(words|constants)/g) ?? []).sort();
  expect(fills(printVerilog(top))).toEqual(["fill_constants", "fill_words"]);
  expect(fills(printVerilog(top).map(withoutZeroFill))).toEqual(["fill_constants"]);
});
