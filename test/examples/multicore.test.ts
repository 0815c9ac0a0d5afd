import { join } from "node:path";
import { execaSync } from "execa";
import { describe, expect, test } from "vitest";
import { check, rtl } from "graftsim";
import model from "../../examples/multicore/model.js";
import { scratchFolder } from "../support/hybrid.js";
import { EXPECTED, file, observe } from "./multicore-support.js";

const total = ({ statistics }, suffix: string) =>
  Object.entries(statistics).reduce((sum, [name, value]) => sum + (name.endsWith(suffix) ? value : 0), 0);

describe.each(["radix", "locks"])("%s", (program) => {
  test.each([1, 4, 16])("is right on %i cores", async (cores) => {
    const size = program === "radix" ? 300 : 60;
    expect(await observe({ program, cores, size })).toMatchObject({ text: EXPECTED[program](size), exitCode: 0, endedBy: "stop" });
  });

  test("is right on 3 cores when it is built again from its source", async () => {
    const built = join(scratchFolder(), "program.elf");
    execaSync("sh", [file("programs/build.sh"), file(`programs/${program}.c`), built]);
    expect((await observe({ program: built, cores: 3, size: 50 })).text).toBe(EXPECTED[program](50));
  });
});

test.each([
  ["radix", 1, "all.part"],
  ["radix", 4, "timing.part"],
  ["locks", 4, "all.part"],
  ["locks", 4, "multiplexed.part"],
])("%s on %i cores under %s has the cycles and statistics of software", async (program, cores, cut) => {
  const params = { program, cores, size: 24 };
  const hybrid = await observe(params, { part: file(cut) });
  expect(hybrid.text).toBe(EXPECTED[program](24));
  expect(hybrid).toEqual(await observe(params));
});

test("every signal agrees under stalls", async () => {
  const options = { params: { program: "locks", cores: 2 }, part: file("timing.part"), platform: "wasm", stalls: 3, cycles: 600 };
  expect((await check(model, { ...options, output() {} })).cycles).toBe(600);
});

describe("timing", () => {
  test("more cores sort sooner", async () => {
    const [one, four] = [await observe({ cores: 1, size: 1000 }), await observe({ cores: 4, size: 1000 })];
    expect(four.cycles).toBeLessThan(0.6 * one.cycles);
    expect(total(one, "invalidations")).toBe(0);
    expect(total(four, "invalidations")).toBeGreaterThan(0);
  });

  test("a smaller cache misses more, in the same hardware", async () => {
    const [small, large] = [{ l1Size: 256, l1Ways: 1, l2Size: 2048, l2Ways: 2, line: 16 }, {}].map((caches) => ({ cores: 1, size: 200, ...caches }));
    const part = file("timing.part");
    const hashes = [];
    for (const params of [small, large]) hashes.push((await rtl(model, { params, part, out: scratchFolder() })).hash);
    expect(hashes[0]).toBe(hashes[1]);
    const cramped = await observe(small, { part });
    expect(cramped).toEqual(await observe(small));
    expect(total(cramped, "dataCache.misses")).toBeGreaterThan(total(await observe(large), "dataCache.misses"));
  });
});

test.each([{ cores: 0 }, { cores: 65 }, { line: 24 }, { l1Size: 2 ** 20 }, { size: -1 }])("%o is refused", async (params) => {
  await expect(observe(params)).rejects.toThrow(/cores|line|size/);
});
