import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { Module, clocked, comb, connect, input, output, uint } from "graftsim";
import { generate } from "../../src/flow/build/generate.js";
import { estimateTiming } from "../../src/flow/report/timing.js";
import { CellDelays } from "../../src/platforms/yosys/cell-delays.js";
import { findPart } from "../../src/platforms/yosys/parts.js";
import { partFile } from "../support/hybrid.js";
import { importModel } from "../support/models.js";

class Stage extends Module {
  from = input(uint(32));
  to = output(uint(32));
  aside = input(uint(32));
  echo = output(uint(32));
  add = comb(() => {
    this.to.write(this.from.read() + 12345);
    this.echo.write(this.aside.read());
  });
}

class Ring extends Module {
  stages;
  head = output(uint(32));
  tail = input(uint(32));

  constructor(length, through = "from") {
    super();
    this.stages = Array.from({ length }, () => new Stage());
    this.stages.forEach((stage, i) => {
      connect(i === 0 ? this.head : this.stages[i - 1].to, stage[through]);
      connect(this.head, stage[through === "from" ? "aside" : "from"]);
    });
    connect(this.stages.at(-1).to, this.tail);
  }

  step = clocked(() => this.head.write(this.tail.read()));
}

async function timing(model, options = { hw: "top" }, delays = new CellDelays("ice40")) {
  const [device] = await generate(model, options);
  return estimateTiming(device, delays);
}

const lines = (path) => path.filter(({ source }) => source);

test("a path runs through the combinational outputs of several blocks, line by line", async () => {
  const { path, nanoseconds, megahertz, modelPath } = await timing(() => new Ring(3));
  expect(lines(path).map(({ instance, source }) => [instance, source.file, source.text])).toEqual(
    [0, 1, 2].map((i) => [`top.stages.${i}`, fileURLToPath(import.meta.url), "this.to.write(this.from.read() + 12345);"]),
  );
  expect([path[0], path.at(-1)]).toMatchObject([{ kind: "start", name: "head" }, { kind: "end", name: "head", nanoseconds }]);
  expect(path.map((hop) => hop.nanoseconds)).toEqual(path.map((hop) => hop.nanoseconds).sort((a, b) => a - b));
  expect(megahertz).toBeCloseTo(1000 / nanoseconds, 0);
  expect(modelPath).toBeUndefined();
});

test("each of a thousand instances adds its delay", async () => {
  const [three, four, thousand] = [await timing(() => new Ring(3)), await timing(() => new Ring(4)), await timing(() => new Ring(1000))];
  expect(lines(thousand.path)).toHaveLength(1000);
  expect(thousand.nanoseconds).toBeCloseTo(three.nanoseconds + 997 * (four.nanoseconds - three.nanoseconds), 0);
});

test("an output that does not depend on an input carries no path from it", async () => {
  const { path, modelPath } = await timing(() => new Ring(5, "aside"));
  expect(lines(modelPath ?? path)).toHaveLength(1);
});

test("where the controller is slowest, the model's own path is given too", async () => {
  const { path, modelPath, nanoseconds } = await timing(await importModel("torus"), { hw: "top.tiles.0" }, new CellDelays("ice40"));
  expect(path.map(({ role }) => role)).not.toContain("model");
  expect(lines(modelPath).length).toBeGreaterThan(0);
  expect(modelPath.at(-1).nanoseconds).toBeLessThanOrEqual(nanoseconds);
});

test("multiplexed logic is named after its first instance", async () => {
  const part = partFile("tohw 0 [ top.tiles ]; attrib multiplex = 1 [ top.tiles ];");
  const { path, modelPath } = await timing(await importModel("torus"), { part });
  expect(new Set(lines(modelPath ?? path).map(({ instance }) => instance))).toEqual(new Set(["top.tiles.0"]));
});

test("the family and the series set the speed", async () => {
  const [device] = await generate(() => new Ring(3), { hw: "top" });
  const clocks = ["xc7a35t", "hx8k", "lp8k", "up5k"].map(findPart).map((part) => estimateTiming(device, new CellDelays(part.family, part)).megahertz);
  for (const i of [1, 2, 3]) expect(clocks[i]).toBeLessThan(clocks[i - 1]);
});
