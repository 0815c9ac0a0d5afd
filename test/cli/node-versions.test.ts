// What differs from one Node to the next. `npm run test:node` runs this file under the others.
import { existsSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { runsHooksInPlace } from "../../src/flow/load/module-hooks.js";
import { GRAFT, ROOT, scratchFolder } from "./support.js";

const STARTER = Object.fromEntries(["model.ts", "model.part"].map((name) => [name, readFileSync(join(ROOT, "starter", name), "utf8")]));

test.each(["module", "commonjs"])("no process or thread gives a warning in a %s project with no node_modules", async (type) => {
  const cwd = scratchFolder({ ...STARTER, "package.json": JSON.stringify({ type }) });
  // A sweep does not show what its processes print.
  const graft = execa({ cwd, env: { NODE_OPTIONS: "--redirect-warnings=warnings" } });
  expect((await graft`${process.execPath} ${GRAFT} run model.ts --part model.part --platform wasm --worker`).stdout).toContain("gcd(36, 90) = 18");
  await graft`${process.execPath} ${GRAFT} sweep model.ts --vary pairs=1,2 --jobs 1 --json sweep.json`;
  expect(JSON.parse(readFileSync(join(cwd, "sweep.json"), "utf8")).points.map(({ front }) => front)).toEqual([true, false]);
  expect(existsSync(join(cwd, "warnings")) ? readFileSync(join(cwd, "warnings"), "utf8") : "").toBe("");
});

test("the starter's model needs no more than the stripping of types, and runs under node --test", async () => {
  const cwd = scratchFolder({
    ...STARTER,
    "package.json": `{ "type": "module" }`,
    "node_modules/.keep": "",
    "gcd.test.mjs": `import test from "node:test";
      import { check } from "graftsim";
      import model from "./model.ts";
      test("gcd", () => check(model, { part: "model.part", platform: "wasm" }));`,
  });
  symlinkSync(ROOT, join(cwd, "node_modules/graftsim"), "junction");
  // Node 20 cannot strip types.
  const loader = process.features.typescript ? [] : ["--import", import.meta.resolve("tsx")];
  const { stdout } = await execa({ cwd })`${process.execPath} ${loader} --test --test-reporter=tap gcd.test.mjs`;
  expect(stdout).toMatch(/gcd\(36, 90\) = 18[^]*^# pass 1$/m);
});

test("hooks run in place from the same releases as tsx's", () => {
  const [before, from] = [["20.20.2", "22.22.2", "23.11.1", "24.11.0", "25.0.0"], ["22.22.3", "22.23.0", "24.11.1", "25.1.0", "26.0.0", "27.0.0-pre"]];
  expect([...before, ...from].filter(runsHooksInPlace)).toEqual(from);
});
