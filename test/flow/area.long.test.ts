import { expect, test } from "vitest";
import { area } from "graftsim";
import { partFile } from "../support/hybrid.js";
import { importModel } from "../support/models.js";
import { HAND_WRITTEN } from "./hand-written.js";

test("the wrapped torus, readback included, stays within 1.6 times the hand-written one", async () => {
  const { total, modules, breakdown } = await area(await importModel("torus"), { hw: "top.tiles" });
  expect(total.flipFlops).toBeGreaterThanOrEqual(64 * 128);
  expect(total.luts).toBeLessThanOrEqual(1.6 * HAND_WRITTEN.torusLuts);
  expect(modules.find(({ name }) => name === "Tile").instances).toBe(64);
  expect(breakdown.model.flipFlops).toBe(64 * 128);
  expect(breakdown.readback.flipFlops).toBe(0);
  expect(breakdown.readback.luts).toBeGreaterThan(64 * 16);
});

// platforms/yosys.test.ts has a smaller array.
test.each(["xc7", "ecp5", "ice40"])("a large array with initial values is block RAM in %s", async (family) => {
  const { total } = await area(await importModel("memory"), { hw: "top.dut", family, perModule: false });
  expect(total.blockRams).toBeGreaterThanOrEqual(4);
  expect(total.flipFlops).toBeLessThan(2000);
});

test("readback = 0 drops the logic that returns state of every kind", async () => {
  const model = await importModel("names");
  const luts = async (attributes) => (await area(model, { part: partFile(`tohw 0 [ top.dut ]; ${attributes}`), perModule: false })).total.luts;
  expect(await luts("attrib readback = 0 ALL;")).toBeLessThan(await luts(""));
});

test("the multiplexed torus takes at most an eighth of even the hand-written one", async () => {
  const part = partFile("tohw 0 [ top.tiles ]; attrib multiplex = 1 [ top.tiles ];");
  const { total } = await area(await importModel("torus"), { part, perModule: false });
  expect(total.luts).toBeGreaterThan(HAND_WRITTEN.tileLuts);
  expect(total.luts).toBeLessThanOrEqual(HAND_WRITTEN.torusLuts / 8);
});
