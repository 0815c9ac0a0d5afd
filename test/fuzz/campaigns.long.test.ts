// A failure names its seed. `npm run fuzz -- --seed N --cases 1`, with the same platform and variant, repeats and shrinks it.
import { availableParallelism } from "node:os";
import { expect, test } from "vitest";
import { tallyOf } from "./support.js";

const MOST_REFUSED = 0.15;

test.each([
  ["wasm", 20_000, {}],
  ["wasm", 2000, { multiplex: true }],
  ["wasm", 2000, { devices: true }],
  ["verilator", 500, {}],
  ["verilator", 48, { multiplex: true }],
  ["icarus", 200, {}],
  ["icarus", 40, { multiplex: true }],
  ["icarus", 40, { devices: true }],
  ["yosys", 20, {}],
])("on %s, %i random models with %j do what they do in Node", async (platform, cases, variant) => {
  const tally = await tallyOf({ seed: 1, cases, platform, jobs: availableParallelism(), ...variant });
  expect(tally.count("refused") / cases).toBeLessThanOrEqual(MOST_REFUSED);
});
