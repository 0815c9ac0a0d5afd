import { expect, test } from "vitest";
import { REPORT_LINES, randomStream } from "./random-stream.js";
import { ALL_IN_HARDWARE, CORE_IN_HARDWARE, assemble, runOnModel, runOnQemu } from "./riscv-tools.js";

const LENGTH = 4000;

async function checkInSoftware(seed: number) {
  const program = assemble(randomStream(seed, LENGTH));
  const expected = runOnQemu(program);
  expect(expected).toEqual({ text: expect.stringMatching(`^([a-p]{8}\n){${REPORT_LINES}}$`), exitCode: 0 });
  const inSoftware = await runOnModel({ program });
  expect(inSoftware).toMatchObject(expected);
  return { program, inSoftware };
}

test.each([1, 2, 3, 4, 5, 6])("random stream %i matches QEMU in software", async (seed) => {
  await checkInSoftware(seed);
});

test.each([
  [7, "core.part", CORE_IN_HARDWARE],
  [8, "all.part", ALL_IN_HARDWARE],
  [9, "all.part with stalls", { ...ALL_IN_HARDWARE, stalls: 9 }],
])("random stream %i matches QEMU under %s, in as many cycles as in software", async (seed, _, options) => {
  const { program, inSoftware } = await checkInSoftware(seed);
  expect(await runOnModel({ program }, options)).toEqual(inSoftware);
});
