import { expect, test } from "vitest";
import { area } from "graftsim";
import { partFile } from "../support/hybrid.js";
import { importModel } from "../support/models.js";
import { HAND_WRITTEN } from "./hand-written.js";

test("a bare tile is about as small as the hand-written one", async () => {
  const { total } = await area(await importModel("torus"), { hw: "top.tiles.0", bare: true, perModule: false });
  expect(total.luts).toBeGreaterThan(0);
  expect(total.luts).toBeLessThanOrEqual(1.15 * HAND_WRITTEN.tileLuts);
  expect(total.flipFlops).toBeLessThanOrEqual(HAND_WRITTEN.tileFlipFlops);
});

test("state that only the host looks at, such as a tile's sum, counts as the model's", async () => {
  const { modules, breakdown } = await area(await importModel("torus"), { hw: "top.tiles", params: { side: 2 }, family: "ice40" });
  expect(modules.find(({ name }) => name === "Tile").instances).toBe(4);
  expect(breakdown.model.flipFlops).toBe(4 * 128);
  expect(breakdown.readback.flipFlops).toBe(0);
  expect(breakdown.readback.luts).toBeGreaterThan(4 * 16);
});

test("readback = 0 drops the logic that returns state", async () => {
  const [model, options] = [await importModel("torus"), { params: { side: 2 }, family: "ice40", perModule: false }];
  const luts = async (attributes) => (await area(model, { ...options, part: partFile(`tohw 0 [ top.tiles.0 ]; ${attributes}`) })).total.luts;
  expect(await luts("attrib readback = 0 ALL;")).toBeLessThan(await luts(""));
});
