import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { HALF_OF_THE_TILES, INTERFACES, SHARED_CUTS, agree } from "../support/hybrid.js";
import { expectedOutput, importModel, modelPath, transcript } from "../support/models.js";

const CUTS = [...SHARED_CUTS, ["torus", HALF_OF_THE_TILES]];
const riscv = (name) => fileURLToPath(new URL(`../../examples/riscv/${name}`, import.meta.url));

describe.each(INTERFACES)("under %s", (name) => {
  describe.each([undefined, 7])("with stalls %s", (stalls) => {
    test.each(CUTS)("%s gives its expected output with %s in hardware", async (model, hw) => {
      expect(await transcript(await importModel(model), { hw, interface: name, stalls, platform: "wasm" })).toBe(expectedOutput(model));
    });

    test("the RISC-V example matches software", async () => {
      const { default: model } = await import(riscv("model.ts"));
      const { seen } = await agree(model, { part: riscv("core.part"), interface: name, stalls, cycles: 30_000 });
      expect(seen.text).toContain("...");
    });
  });
});

describe("under Verilator", () => {
  test.each(CUTS)("%s gives its expected output with %s in hardware", async (model, hw) => {
    expect(await transcript(await importModel(model), { hw, platform: "verilator" })).toBe(expectedOutput(model));
  });

  test("a blocking interface with stalls, from a PartLang file", async () => {
    const options = { part: modelPath("dut.part"), interface: "bl-none", stalls: 1, platform: "verilator" };
    expect(await transcript(modelPath("crossings.ts"), options)).toBe(expectedOutput("crossings"));
  });
});
