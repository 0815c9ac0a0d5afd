import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { Module, autoPartition, clocked, comb, connect, cycle, final, input, log, output, run, uint } from "graftsim";
import { findBundles } from "../../src/explore/auto/bundles.js";
import { cutStatements } from "../../src/explore/auto/cut-text.js";
import { buildDesign } from "../../src/flow/load/model.js";
import { resolveCut } from "../../src/partitioner/cut.js";
import { folderWithModel, graft } from "../cli/support.js";
import { partFile, scratchFolder } from "../support/hybrid.js";
import { importModel } from "../support/models.js";

const QUIET = { platform: "wasm", output: () => {} };
/** So slow that the host's own time, which is measured, decides nothing. */
const SLOW_BOARD = { clock: 0.001, linkLatency: 100_000 };
const top = (fields) => Object.assign(new (class extends Module {})(), fields);

class Gate extends Module {
  in = input(uint(8));
  out = output(uint(8));
  logic = comb(() => this.out.write(this.in.read() + 3));
}

class Register extends Module {
  in = input(uint(8));
  out = output(uint(8));
  step = clocked(() => this.out.write(this.in.read() ^ cycle()));
}

class Wave extends Module {
  in = input(uint(8));
  out = output(uint(8));
  step = clocked(() => this.out.write(Math.round(100 * Math.sin(this.in.read() + cycle()))));
}

test("no cut of a small model has a better projection than the automatic one", async () => {
  const model = () => {
    const stages = [new Wave(), new Gate(), new Register(), new Gate()];
    stages.forEach(({ out }, i) => connect(out, stages[(i + 1) % 4].in, { latency: i === 2 ? 20 : 0 }));
    return top({ stages, report: final(() => log("done")) });
  };
  const out = join(scratchFolder(), "best.part");
  const result = await autoPartition(model, { device: "ice40hx1k", cycles: 500, project: SLOW_BOARD, out });
  const speedOf = async (cut) => (await run(model, { ...QUIET, ...cut, cycles: 500, project: SLOW_BOARD })).devices[0].projection.cyclesPerSecond;
  const speeds = [];
  for (const indices of ["1", "2", "3", "12", "13", "23", "123"]) speeds.push(await speedOf({ hw: `top.stages.[${indices}]` }));
  expect(Math.min(...speeds)).toBeLessThan(0.5 * Math.max(...speeds));
  expect(await speedOf({ part: out })).toBeGreaterThan(0.9 * Math.max(...speeds));
  expect(readFileSync(out, "utf8")).toBe(result.text);
  expect(result.software.map(({ process, cause }) => [process, cause])).toEqual(
    expect.arrayContaining([["top.stages.0.step", "refused"], ["top.stages.3.logic", "speed"], ["top.report", "final"]]),
  );
  expect(result.text).toMatch(/top\.stages\.0\.step\n\/\/ +It cannot go to hardware: Math\.sin.*auto-partition\.test\.ts:\d+/);
});

describe("bundles", () => {
  class Core extends Module {
    count = 0;
    limit = 7;
    table = new Uint8Array(100);
    step = clocked(() => (this.table[this.count] = this.count = (this.count + 1) & this.limit));
  }
  class Watcher extends Module {
    count = 0;
    seen = new Map();
    constructor(readonly core: Core) {
      super();
    }
  }
  const obstacleOfCore = async (Class) => {
    const design = await buildDesign(() => ((core) => top({ core, watcher: new Class(core) }))(new Core()), {});
    return findBundles(design).find(({ processes }) => processes[0].name === "top.core.step").obstacle?.message;
  };

  test.each([
    ["reads its field", class extends Watcher { step = clocked(() => this.seen.forEach(() => log(this.core.count))); }],
    ["changes its constant", class extends Watcher { step = clocked(() => this.seen.forEach((value) => (this.core.limit = value))); }],
    ["reads its array", class extends Watcher { table = this.core.table; step = clocked(() => this.seen.forEach((at) => log(this.table[at]))); }],
  ])("a module stays in software if code that cannot move %s", async (_, Class) => {
    expect(await obstacleOfCore(Class)).toMatch(/top\.watcher\.step cannot go to hardware, and uses top\.core\.\w+|Map/);
  });

  test("but not if that code only has a field of the same name", async () => {
    class Namesake extends Watcher {
      step = clocked(() => this.seen.set(this.count++, this.core.limit));
    }
    expect(await obstacleOfCore(Namesake)).toBeUndefined();
  });
});

test("the cut's text selects exactly the chosen processes, whatever their names", async () => {
  const names = ["a]b", "a b ", "a|a", 'x"; error "y', "line\nbreak", "é$(…)", "a", "[a]"];
  const design = await buildDesign(() => top(Object.fromEntries(names.map((name) => [name, [0, 1, 2].map(() => clocked(() => {}))]))), {});
  for (const step of [2, 3, 5]) {
    const processes = design.processes.filter((_, i) => i % 7 < step);
    const text = cutStatements(design, { processes }, undefined).join("\n");
    expect(resolveCut(design, { text }, "wasm", () => {}).hardware.map(({ name }) => name)).toEqual(processes.map(({ name }) => name));
  }
});

test("a model of which nothing compiles is an error that gives the reasons", async () => {
  const model = () => ((wave) => (connect(wave.out, wave.in), top({ wave })))(new Wave());
  await expect(autoPartition(model, { device: "xc7a35t", cycles: 10 })).rejects.toThrow(/No process[^]*top\.wave\.step[^]*Math\.sin/);
});

test("a file of the user's own is not replaced", async () => {
  const out = partFile("tohw 0 [ top.tiles ];");
  await expect(autoPartition(await importModel("torus"), { device: "xc7a35t", out })).rejects.toThrow(out);
  writeFileSync(out, "");
  await expect(autoPartition(await importModel("torus"), { device: "xc7a36t", out })).rejects.toThrow("The nearest is xc7a35t");
});

test.each([
  [["--auto"], "needs a part to fit"],
  [["--auto", "--device", "xc7a35t", "--hw", "top"], "cannot be used with"],
  [["--hw", "top", "--out", "cut.part"], "only for graft partition --auto"],
])("partition %j is wrong usage", async (args, message) => {
  const { status, stderr } = await graft(["partition", "model.ts", ...args], { cwd: folderWithModel("") });
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});
