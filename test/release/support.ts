import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { ROOT, graft } from "../cli/support.js";

const HERE = join(ROOT, "test/release");

export const readJson = (...path) => JSON.parse(readFileSync(join(HERE, ...path), "utf8"));

export const RELEASES = readdirSync(HERE).filter((name) => /^\d/.test(name));

export const CHECKPOINTS = RELEASES.flatMap((release) => Object.keys(readJson(release, "cases.json")).map((name) => [release, name]));

/** Whether its hardware takes several seconds to build. */
export const isLarge = ([, name]) => /riscv|multicore|harts|flow/.test(name);

/** `where` is `software` or `hybrid`. A later release may add statistics. */
export async function expectToGoOnAsRecorded(where, release, name) {
  const { stdout, stderr } = await graft([where, join(HERE, release), name], { command: [process.execPath, join(HERE, "driver.mjs")] });
  expect(stderr).toBe("");
  expect(JSON.parse(stdout)).toMatchObject(readJson(release, `${name}.expected.json`));
}
