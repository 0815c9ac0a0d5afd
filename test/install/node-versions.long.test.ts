import { execa } from "execa";
import { expect, test } from "vitest";
import { NODE_VERSIONS, pathWithNode } from "../../scripts/node-versions.mjs";
import { ROOT } from "../cli/support.js";

/** These two have `registerHooks` and must not use it, and the third is the first of its line that must. */
const AROUND_THE_HOOKS = ["22.19.0", "24.10.0", "24.11.1"];
const inClone = (env = {}) => execa({ cwd: ROOT, all: true, env: { NO_COLOR: "1", FORCE_COLOR: undefined, ...env } });

test.each([...NODE_VERSIONS, ...AROUND_THE_HOOKS])("loading, the serial link and sweeps work on Node %s", async (version) => {
  const { stdout } = await inClone()`${process.execPath} scripts/test-node.mjs ${version} --maxWorkers=1`;
  expect(stdout).toMatch(/Tests +\d+ passed \(/);
});

test.each(NODE_VERSIONS)("the demo runs to its end on Node %s, with no warning", async (version) => {
  const { all } = await inClone({ PATH: pathWithNode(version) })`node scripts/start.mjs`;
  expect(all).toMatch(/Stopped with code 0[^]*Estimated clock/);
  expect(all).not.toMatch(/warning/i);
});
