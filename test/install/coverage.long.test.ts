// Each coverage tool, as users install it, over models that between them use most of the language.
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { beforeAll, expect, test } from "vitest";
import { ROOT, scratchFolder } from "../cli/support.js";
import { release, shell } from "./support.js";

const MODELS = ["arithmetic", "crossings", "names", "objects", "threads", "transplant"];
const SNIPPETS = ["numbers", "control", "objects", "arrays", "varying", "processes"];
const SOURCES = [...MODELS.map((name) => `test/models/${name}.ts`), ...SNIPPETS.map((name) => `test/hdl-gen/language/snippets/${name}.ts`)];

/** Writes what each model prints in a hybrid run, and the hash of its hardware. Then what threads print after a checkpoint. */
const SURVEY = `
  export async function survey({ check, rtl, run }, load, fs) {
    const found = [];
    for (let index = 0; index < ${SOURCES.length}; index++) {
      const { default: model } = await load(index);
      let text = "";
      const output = (more) => (text += more);
      // Some snippets have static fields, which the two runs of a check would share.
      await (index < ${MODELS.length} ? check : run)(model, { hw: "top.dut", platform: "wasm", cycles: 300, output });
      found.push({ text, hash: (await rtl(model, { hw: "top.dut" })).hash });
    }
    const { grammar } = await load(${SOURCES.length});
    await run(grammar, { cycles: 7, save: "saved", output() {} });
    await run(grammar, { cycles: 60, restore: "saved", output: (text) => found.push(text) });
    fs.writeFileSync("found.json", JSON.stringify(found));
  }`;
const IMPORTS = `import fs from "node:fs"; import * as graft from "graftsim"; import { survey } from "./survey.mjs";`;
const CALL = "survey(graft, (index) => import(`./models/m${index}.mjs`), fs)";

const folder = scratchFolder({
  "survey.mjs": SURVEY,
  "plain.mjs": `${IMPORTS} await ${CALL};`,
  "plain.cjs": `const load = (index) => require(\`./models/m\${index}.cjs\`);
    import("./survey.mjs").then(({ survey }) => survey(require("graftsim"), load, require("node:fs")));`,
  "vitest.test.mjs": `${IMPORTS} import { test } from "vitest"; test("survey", () => ${CALL}, 0);`,
  "jest.test.mjs": `${IMPORTS} test("survey", () => ${CALL}, 3_600_000);`,
  "jest.config.json": JSON.stringify({ testMatch: ["**/jest.test.mjs"], transform: {}, collectCoverageFrom: ["models/*.mjs"] }),
});

async function survey(line) {
  rmSync(join(folder, "found.json"), { force: true });
  const { stdout } = await shell(folder, line);
  return { stdout, found: JSON.parse(readFileSync(join(folder, "found.json"), "utf8")) };
}

let expected;
beforeAll(async () => {
  const { tarball } = await release();
  await shell(folder, `npm install --prefix . '${tarball}' vitest@4 @vitest/coverage-istanbul@4 @vitest/coverage-v8@4 jest@30 nyc@17`);
  const entryPoints = Object.fromEntries([...SOURCES, "test/flow/checkpoint-models.ts"].map((source, index) => [`m${index}`, join(ROOT, source)]));
  for (const [format, extension] of [["esm", ".mjs"], ["cjs", ".cjs"]] as const)
    buildSync({ entryPoints, format, outExtension: { ".js": extension }, outdir: join(folder, "models"), bundle: true, platform: "node", external: ["graftsim"], tsconfigRaw: {} });
  expected = (await survey("node plain.mjs")).found;
});

test.each([
  ["Vitest with Istanbul", "npx vitest run vitest.test --coverage --coverage.provider=istanbul"],
  ["Vitest with V8", "npx vitest run vitest.test --coverage --coverage.provider=v8"],
  ["Jest", "node --experimental-vm-modules node_modules/jest/bin/jest.js --coverage"],
  ["nyc", "npx nyc node plain.cjs"],
])("%s changes neither results nor hardware", async (_, line) => {
  const { stdout, found } = await survey(line);
  expect(stdout).toMatch(/m0\.[cm]js +\| +[1-9]/);
  expect(found).toEqual(expected);
});
