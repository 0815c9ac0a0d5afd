import { expect, test } from "vitest";
import { EXPECTED, file, observe } from "./multicore-support.js";

test.each([1, 4])("64 cores take turns at the locks, for %i transfers", async (size) => {
  expect((await observe({ program: "locks", cores: 64, size })).text).toBe(EXPECTED.locks(size));
});

test("16 multiplexed cores have the cycles and statistics of software", async () => {
  const params = { program: "locks", cores: 16, size: 24 };
  const hybrid = await observe(params, { part: file("multiplexed.part") });
  expect(hybrid.text).toBe(EXPECTED.locks(24));
  expect(hybrid).toEqual(await observe(params));
});
