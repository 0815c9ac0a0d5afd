// Files that earlier releases wrote. docs/contributing.md has the rule.
import { join } from "node:path";
import { expect, test } from "vitest";
import { readSweep, run } from "graftsim";
import { sweepCsv } from "../../src/explore/sweep/csv.js";
import { ROOT } from "../cli/support.js";
import { CHECKPOINTS, RELEASES, expectToGoOnAsRecorded, isLarge, readJson } from "./support.js";

test.each(CHECKPOINTS)("%s's checkpoint %s restores in software", (...names) => expectToGoOnAsRecorded("software", ...names));

test.each(CHECKPOINTS.filter((names) => !isLarge(names)))("%s's checkpoint %s restores across a cut", (...names) =>
  expectToGoOnAsRecorded("hybrid", ...names),
);

test.each(RELEASES)("%s's sweep result opens whole, and its model still gives its figures", async (release) => {
  const folder = join(ROOT, "test/release", release);
  const result = readSweep(join(folder, "sweep.json"));
  // These two are the heading that `--json` gives every command's result.
  const { command: _command, graft: _graft, ...saved } = readJson(release, "sweep.json");
  expect(result).toMatchObject(saved);
  expect(sweepCsv(result).split("\r\n")).toHaveLength(result.points.length + 2);
  const { default: model } = await import(join(folder, result.model));
  const evaluated = result.points.filter(({ status }) => status === "ok");
  expect(evaluated.length).toBeGreaterThan(0);
  for (const { params, metrics } of evaluated) {
    const { statistics } = await run(model, { params, cycles: metrics.cycles, output: () => {} });
    const recorded = Object.entries(metrics).filter(([name]) => name.startsWith("top."));
    expect(statistics).toMatchObject(Object.fromEntries(recorded));
  }
});
