import { chmodSync, existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { run } from "graftsim";
import { openBuildCache } from "../../src/platforms/build-cache.js";
import { runTool } from "../../src/platforms/verilator/run-tool.js";
import { folderWithModel, graft, scratchFolder } from "../cli/support.js";
import { Ring } from "../imports/models.js";
import { isAlive, until } from "../sweep/support.js";

afterEach(() => vi.unstubAllEnvs());

/** Like g++, it leaves the work to a child, to which it passes no signal. That child never finishes. */
const COMPILER = `#!/bin/sh
[ "$1" = --version ] && exit
sleep 1000 &
echo $$ $! >>"$(dirname "$0")/pids"
wait`;

function stuckBuild() {
  const cwd = folderWithModel("n = 0; step = clocked(() => { if (++this.n === 5) stop(); });", { compiler: COMPILER });
  chmodSync(join(cwd, "compiler"), 0o755);
  vi.stubEnv("CXX", join(cwd, "compiler"));
  vi.stubEnv("GRAFT_CACHE", join(cwd, "cache"));
  const pids = () => (existsSync(join(cwd, "pids")) ? (readFileSync(join(cwd, "pids"), "utf8").match(/\d+/g) ?? []).map(Number) : []);
  return { cwd, pids, hasBegun: () => until(() => pids().length > 0), hasEnded: () => until(() => !pids().some(isAlive)) };
}

test.each([
  ["SIGINT", { status: 130 }],
  ["SIGTERM", { signal: "SIGTERM" }],
  ["SIGKILL", { signal: "SIGKILL" }],
])("%s during a build ends the compiler and its child", async (signal, ending) => {
  const { cwd, pids, hasBegun, hasEnded } = stuckBuild();
  let child;
  const ended = graft(["run", "model.ts", "--hw", "top", "--platform", "verilator"], { cwd, started: (process) => (child = process) });
  await hasBegun();
  expect(pids().every(isAlive)).toBe(true);
  child.kill(signal);
  expect(await ended).toMatchObject(ending);
  await hasEnded();
});

test("so does the end of a sweep's worker", async () => {
  const { cwd, hasBegun, hasEnded } = stuckBuild();
  let child;
  const ended = graft(["sweep", "model.ts", "--hw", "top", "--platform", "verilator"], { cwd, started: (process) => (child = process) });
  await hasBegun();
  child.kill("SIGTERM");
  expect((await ended).status).toBe(130);
  await hasEnded();
});

test.each([
  ["hardware", "top"],
  ["imported Verilog", undefined],
])("an abort while %s is built ends the tools, and the run before its first cycle", async (_, hw) => {
  const { cwd, hasBegun, hasEnded } = stuckBuild();
  const controller = new AbortController();
  const result = run(() => new Ring(), { hw, platform: hw && "verilator", signal: controller.signal, output() {} });
  await hasBegun();
  controller.abort();
  expect(await result).toMatchObject({ cycles: 0, endedBy: "interrupt" });
  await hasEnded();
  expect(readdirSync(join(cwd, "cache/.scratch"))).toEqual([]);
});

test("a build that one caller aborts is done again for another that waits for it", async () => {
  const cache = openBuildCache(scratchFolder());
  const controller = new AbortController();
  const aborted = cache.folder("kind", ["key"], async () => (controller.abort(), controller.signal.throwIfAborted()), controller.signal);
  const build = vi.fn(async () => {});
  const wanted = cache.folder("kind", ["key"], build);
  await expect(aborted).rejects.toThrow("aborted");
  expect(existsSync(await wanted)).toBe(true);
  expect(build).toHaveBeenCalledOnce();
});

test("a tool gets its arguments as they are, and its failure is named", async () => {
  const options = { folder: scratchFolder(), signal: undefined };
  const words = ["a b", "$HOME", "'\"`;", "", "*"];
  expect(await runTool("/usr/bin/printf", ["[%s]", ...words], options)).toBe(words.map((word) => `[${word}]`).join(""));
  await expect(runTool("/bin/sh", ["-c", "echo wrong >&2; exit 3"], options)).rejects.toThrow("sh failed:\n  wrong");
  await expect(runTool("/bin/sh", ["-c", "kill -9 $$"], options)).rejects.toThrow("sh was ended by SIGKILL");
});
