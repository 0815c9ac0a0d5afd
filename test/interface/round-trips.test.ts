import { describe, expect, test } from "vitest";
import { Module, clocked, comb, connect, input, log, output, partition, run, signal, uint } from "graftsim";
import { INTERFACES, SHARED_CUTS, agree, partFile } from "../support/hybrid.js";
import { importModel } from "../support/models.js";

/** The difference between two lengths of run leaves out what the first and last cycles cost. */
async function measure(model, options) {
  const [short, long] = [await run(model, { ...options, cycles: 2 }), await run(model, { ...options, cycles: 8 })];
  return (long.link.roundTrips - short.link.roundTrips) / 6;
}

const OPTIONS = { platform: "wasm", runAhead: false, output() {} };

async function predictedAndMeasured(model, cut) {
  const predicted = Object.fromEntries((await partition(model, cut)).devices[0].interfaces.map(({ name, roundTripsPerCycle }) => [name, roundTripsPerCycle]));
  for (const name of INTERFACES) expect([name, await measure(model, { ...OPTIONS, ...cut, interface: name })]).toEqual([name, predicted[name]]);
  return predicted;
}

test.each(SHARED_CUTS.filter(([name]) => name !== "transplant"))("measured round trips equal the prediction for %s", async (name, hw) => {
  await predictedAndMeasured(await importModel(name), { hw, params: name === "torus" ? { side: 3 } : {} });
});

class Stage extends Module {
  x = input(uint(16));
  y = output(uint(16));
  constructor(readonly divides) { super(); }
  compute = comb(() => this.y.write(this.divides ? Math.floor(0xffff / (this.x.read() | 1)) : this.x.read() * 5 + 1));
}

/** A combinational chain. Each letter is a stage: S in software, H in hardware, M in hardware over many FPGA cycles. */
function chain(letters) {
  class Top extends Module {
    source = signal(uint(16));
    stages = [...letters].map((letter) => new Stage(letter === "M"));
    step = clocked(() => {
      log(this.stages.at(-1).y.read());
      this.source.write(this.stages.at(-1).y.read() + 3);
    });
    constructor() {
      super();
      this.stages.forEach((stage, i) => connect(this.stages[i - 1]?.y ?? this.source, stage.x));
    }
  }
  return [() => new Top(), `top.stages.(${[...letters].flatMap((letter, i) => (letter === "S" ? [] : i)).join("|")})`];
}

describe("each interface meets its minimum", () => {
  // bl-none: one for each hardware process. bl-sc, nb-none and nb-sc: the most crossings from
  // hardware on a path, counting those between units that are not composed, and one more. nb-mc: those crossings alone.
  test.each([
    ["H", 1, 2, 2, 2, 1],
    ["HHH", 3, 2, 4, 2, 1],
    ["HSHSH", 3, 4, 4, 4, 3],
    ["HHSHH", 4, 3, 5, 3, 2],
    ["HMH", 3, 4, 4, 4, 1],
  ])("on the chain %s", async (letters, ...minima) => {
    const [model, hw] = chain(letters);
    expect(Object.values(await predictedAndMeasured(model, { hw }))).toEqual(minima);
  });

  test("with clocked processes alone", async () => {
    const predicted = await predictedAndMeasured(await importModel("torus"), { hw: "top.tiles.[0-3]", params: { side: 3 } });
    expect(Object.values(predicted)).toEqual([4, 1, 1, 1, 1]);
  });
});

test("compose = 0 keeps a process in a unit of its own", async () => {
  const [model, hw] = chain("HHH");
  const part = partFile(`tohw 0 [ ${hw} ]; attrib compose = 0 [ top.stages.1 ];`);
  expect(await predictedAndMeasured(model, { part })).toMatchObject({ "nb-sc": 4, "nb-mc": 1 });
  for (const name of INTERFACES) await agree(model, { part, interface: name, cycles: 20, stalls: 1 });

  const blocksOf = async (text) => (await partition(await importModel("wire"), { part: partFile(text) })).devices[0].blocks.length;
  expect(await blocksOf("tohw 0 ALL; attrib compose = 0 ALL;")).toBe(2);
});

test("partition names the path that forces extra crossings", async () => {
  const [device] = (await partition(await importModel("crossings"), { hw: "top.dut" })).devices;
  expect(device.longestPath).toEqual(["top.first", "top.dut.early", "top.second", "top.dut.late"]);
  expect(device.crossings.map(({ signal, direction }) => `${direction} ${signal}`).sort()).toEqual([
    "fromHardware top.dut.early", "fromHardware top.dut.late", "toHardware top.first", "toHardware top.second",
  ]);
});

test("predicted bytes equal those measured", async () => {
  const model = await importModel("crossings");
  for (const { name, bytesPerCycle } of (await partition(model, { hw: "top.dut" })).devices[0].interfaces) {
    const bytes = async (cycles) => Object.entries((await run(model, { ...OPTIONS, hw: "top.dut", interface: name, cycles })).link).reduce((sum, [key, count]) => sum + (key === "roundTrips" ? 0 : count), 0);
    expect([name, ((await bytes(30)) - (await bytes(10))) / 20]).toEqual([name, bytesPerCycle]);
  }
});

test("bl-mc is explained, and a wrong device attribute is shown at its line", async () => {
  const model = await importModel("wire");
  await expect(run(model, { hw: "test.UUT", interface: "bl-mc" })).rejects.toThrow(/There is no bl-mc interface\. Composed multi-cycle units/);
  await expect(run(model, { part: partFile('tohw 0 [ test.UUT ];\nhwattrib 0 interface = "nb-mx";') })).rejects.toThrow(/cut\.part:2:.*There is no interface nb-mx/);
});
