import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, graft, runModel, scratchFolder } from "./support.js";

const IMPORT = `import { Module, clocked, log, stop } from "graftsim";`;
const TOP = `class Top extends Module { step = clocked(() => { log("ran"); stop(3); }); }`;
const ES_MODULE = `${IMPORT}\n${TOP}\nexport default () => new Top();`;
const COMMON_JS = `const { Module, clocked, log, stop } = require("graftsim");\n${TOP}\nmodule.exports = () => new Top();`;
const OTHER_COPY = { "node_modules/graftsim/package.json": "{}", "node_modules/graftsim/index.js": `throw new Error("the wrong copy");` };
const project = (type) => ({ "package.json": JSON.stringify({ type }), ...OTHER_COPY });

test.each([
  ["model.ts", "module", ES_MODULE], ["model.js", "module", ES_MODULE], ["model.cjs", "module", COMMON_JS], ["model.cts", "module", ES_MODULE],
  ["model.ts", "commonjs", ES_MODULE], ["model.js", "commonjs", COMMON_JS], ["model.mjs", "commonjs", ES_MODULE], ["model.mts", "commonjs", ES_MODULE],
])("%s runs in a %s project that has another copy of the package", async (name, type, text) => {
  expect(await graft(["run", name], { cwd: scratchFolder({ ...project(type), [name]: text }) })).toMatchObject({ status: 3, stdout: "ran\n" });
});

test("a copy of the RISC-V example runs in a folder with no project", async () => {
  const folder = scratchFolder();
  cpSync(join(ROOT, "examples/riscv"), folder, { recursive: true });
  const { status, stderr } = await graft(["run", join(folder, "model.ts"), "--cycles", "100"]);
  expect(stderr).toContain("after 100 cycles");
  expect(status).toBe(0);
});

const NEEDS_SETTINGS = `${IMPORT}
  import { word } from "@lib/word";
  class Top extends Module {
    twice = this.size * 2;
    constructor(readonly size: number) { super(); }
    step = clocked(() => { log(word, this.twice); stop(); });
  }
  export default () => new Top(4);`;

test.each(["module", "commonjs"])("the tsconfig above the model holds in a %s project, from any folder", async (type) => {
  const compilerOptions = { useDefineForClassFields: false, paths: { "@lib/*": ["./lib/*"], graftsim: ["./node_modules/graftsim/index.js"] } };
  const folder = scratchFolder({
    ...project(type), "tsconfig.json": JSON.stringify({ compilerOptions }), "lib/word.ts": `export const word = "eight";`, "src/model.ts": NEEDS_SETTINGS,
  });
  expect(await graft(["run", join(folder, "src/model.ts")])).toMatchObject({ status: 0, stdout: "eight 8\n" });
});

test("a tsconfig that cannot be read is a warning", async () => {
  const { status, stderr } = await graft(["run", "model.ts"], { cwd: scratchFolder({ "model.ts": ES_MODULE, "tsconfig.json": `{ "extends": "absent" }` }) });
  expect(stderr).toMatch(/^warning: Ignoring .*tsconfig.json/);
  expect(status).toBe(3);
});

test.each([
  ["is missing", {}, "The model model.ts does not exist"],
  ["is in UTF-16", { "model.ts": Buffer.from(`\uFEFF${ES_MODULE}`, "utf16le") }, "model.ts is in UTF-16LE"],
  ["has a syntax error", { "model.ts": "\nconst = 1;" }, "model.ts:2:7: Expected identifier"],
  ["imports what is missing", { "model.ts": `import "./absent.js";` }, "Cannot find module './absent.js'"],
  ["exports a class", { "model.ts": `${IMPORT}\nexport default ${TOP}` }, "has a class, not a function, as its default export"],
])("a model that %s is explained", async (_, files, message) => {
  const { status, stderr } = await graft(["run", "model.ts"], { cwd: scratchFolder(files) });
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(status).toBe(1);
});

test.each([
  ["model.mts", `import { uint } from "graftsim";\nconst wide: unknown = uint(99);`], ["model.mjs", "\nconst x = ;"], ["model.cjs", "\nconst x = ;"],
])("an error in %s shows its line", async (name, text) => {
  const { stderr } = await graft(["run", name], { cwd: scratchFolder({ [name]: text }) });
  expect(stderr).toMatch(new RegExp(`^error: ${name}:2:[^]*> 2 \\| const`));
});

test.each(["model.mts", "model.cts", "model.ts"])("a fault in a .cts file that %s imports shows its line", async (name) => {
  const top = `${IMPORT}\nexport class Top extends Module {\n  step = clocked(() => { throw new Error("late"); });\n}`;
  const cwd = scratchFolder({ "top.cts": top, [name]: `import { Top } from "./top.cjs"; export default () => new Top();` });
  expect((await graft(["run", name], { cwd })).stderr).toMatch(/^error: top.cts:3:\d+: Error: late[^]*> 3 \|/);
});

test("one process can load models that have different settings", async () => {
  const folders = ["one", "two"].map((word) => scratchFolder({
    "tsconfig.json": JSON.stringify({ compilerOptions: { useDefineForClassFields: false, paths: { "@lib/*": ["./lib/*"] } } }),
    "lib/word.ts": `export const word = "${word}";`,
    "model.mts": NEEDS_SETTINGS,
  }));
  const script = `import { run } from "graftsim"; await Promise.all(process.argv.slice(1).map((folder) => run(folder + "/model.mts")));`;
  const { stdout } = await graft(folders, { command: [process.execPath, "--input-type=module", "--eval", script] });
  expect(stdout.trim().split("\n").sort()).toEqual(["one 8", "two 8"]);
});

test("a wrong call of the API shows the user's line, and the model's own error stands alone", async () => {
  const { stderr } = await runModel("wide = output(uint(99));");
  expect(stderr).toMatch(/^error: model.ts:3:\d+: uint\(\) needs a size[^]*> 3 \| wide = output/);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(await runModel(`constructor() { super(); throw new GraftError("no program"); }`)).toMatchObject({ status: 1, stderr: "error: no program\n" });
});
