// Oversized models, in a process with a small heap. It runs dist/, which `npm test` builds first.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Module, clocked } from "graftsim";
import { beforeAll, expect, test } from "vitest";
import { requireShallow } from "../../src/frontend/nesting.js";
import { elaborate } from "../../src/sim/elaborate.js";
import { GRAFT, ROOT, scratchFolder } from "../cli/support.js";
import { bomb } from "./forged-checkpoints.js";

const KILL_AFTER_MS = 500_000;
const capped = (mebibytes, args, env = {}) =>
  spawnSync(process.execPath, [`--max-old-space-size=${mebibytes}`, ...args], { cwd: ROOT, env: { ...process.env, ...env }, encoding: "utf8", timeout: KILL_AFTER_MS });

let outcomes: Map<string, string>;

beforeAll(() => {
  const env = { CHECKPOINT: "test/flow/version-1.checkpoint", BOMB: join(scratchFolder(), "bomb") };
  writeFileSync(env.BOMB, bomb("{", " "));
  const { status, stdout, stderr } = capped(128, ["test/limits/careless.mjs"], env);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  outcomes = new Map(stdout.trim().split("\n").map((line) => JSON.parse(line)));
});

test.each(Object.entries({
  manyPorts: /careless.mjs:\d+:\d+: The model needs more memory than Node's limit of 128 MiB[^]*--max-old-space-size=256/,
  manyModules: /careless.mjs:\d+:\d+: The model has more modules than the limit of 2,000,000/,
  endlessRecursion: /careless.mjs:\d+:\d+: Calls nest too deeply while the model is built/,
  tooWide: /biguint\(\) needs a size from 1 to 65536/,
  arrayOfArrays: /wider than the limit of 65536/,
  deepType: /Structs and arrays nest deeper than the limit of 256/,
  wrongDeepValue: /top.from(\.a){256} needs a boolean, but got 5/,
  manyWideSignals: /with its signals .* needs more memory/,
  longLatency: /A latency is a whole number of cycles from 0 to 1048576/,
  manyLatencies: /latencies hold, needs more memory/,
  longLoopOfWires: /Combinational loop[^]*… and 4900 more/,
  deepDataWithACut: /objects nest too deeply/,
  deepDataInACheckpoint: /objects nest too deeply/,
  deepDataWithAProbe: /the filter x\|y needs more memory/,
  endlessCheckpoint: /Restoring .*bomb needs more memory/,
  endlessLoop: /more FPGA cycles than the device's loopLimit/,
  exponentialCalls: /Compiling top.dut.step needs more memory|expands to more than 1,000,000 operations/,
  hugeConstant: /wider than the limit of 4194304 bits for a constant/,
  hugeTemporary: /holds at most 4096 elements/,
  backtrackingProbe: /selects no bool or integer port/,
}))("%s is refused", (name, message) => {
  expect(outcomes.get(name)).toMatch(/^(GraftError|Fault): /);
  expect(outcomes.get(name)).toMatch(message);
});

test.each(Object.entries({
  wideSignal: "false\nfalse\ntrue\n",
  longChain: "5000\n5000\n",
  deepDataInSoftware: "2\n3\n",
  deepHierarchy: "2\n3\n",
  hugeMemory: "2\n3\n",
}))("%s runs", (name, printed) => {
  expect(outcomes.get(name)).toBe(printed);
});

test("a torus of 256 by 256 runs in software", () => {
  const { status, stderr } = capped(1024, [GRAFT, "run", "test/models/torus.ts", "--param", "side=256", "--param", "cycles=2"]);
  expect([status, stderr]).toEqual([0, expect.stringContaining("2 cycles")]);
});

test("modules in hardware nest 2,000 deep and no more", () => {
  const design = elaborate(() => Array.from({ length: 2001 }).reduce((m) => Object.assign(new Module(), { m, step: clocked(() => {}) }), undefined));
  expect(() => requireShallow(design, design.processes.slice(1))).not.toThrow();
  expect(() => requireShallow(design, design.processes)).toThrow("Modules in hardware nest deeper than the limit of 2000");
});
