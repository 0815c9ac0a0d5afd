import { expect, test } from "vitest";
import { runCampaign } from "../../fuzz/campaign.js";
import { tallyOf } from "./support.js";

const SHORT_RUN = { seed: 1, cases: 120, platform: "wasm" } as const;

test("random models do in hardware what they do in Node, and few are refused", async () => {
  const tally = await tallyOf(SHORT_RUN);
  expect(tally.count("refused") / tally.cases).toBeLessThan(0.05);
  expect(tally.fullLength / tally.sampled).toBeGreaterThan(0.9);
  expect(tally.lively / tally.sampled).toBeGreaterThan(0.8);
});

test("so do multiplexed instances in random topologies", async () => {
  expect((await tallyOf({ ...SHORT_RUN, cases: 24, multiplex: true })).count("refused")).toBeLessThan(3);
});

test("so do instances on several devices", async () => {
  expect((await tallyOf({ ...SHORT_RUN, cases: 16, devices: true })).count("refused")).toBeLessThan(3);
});

test.each([
  { platform: "passes", cases: 12 },
  { platform: "verilator", cases: 2 },
  { platform: "icarus", cases: 6 },
  { platform: "yosys", cases: 1 },
])("$cases of them agree on $platform", async ({ platform, cases }) => {
  expect((await tallyOf({ seed: 1, cases, platform })).count("agreed")).toBe(cases);
});

test.each(["unsigned-comparison", "lost-carry", "stale-read"])("the short run catches the planted fault %s", async (fault) => {
  const caught = new AbortController();
  const preload = new URL(`planted/${fault}.ts`, import.meta.url).href;
  await runCampaign({ ...SHORT_RUN, preload, signal: caught.signal }, ({ trial }) => {
    if (trial.reason === "output") caught.abort();
  });
  expect(caught.signal.aborted).toBe(true);
});
