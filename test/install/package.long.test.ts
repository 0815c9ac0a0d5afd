// The ways of installing that package.test.ts leaves out, on the oldest and the newest Node.
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { NODE_VERSIONS, pathWithNode } from "../../scripts/node-versions.mjs";
import { ROOT, scratchFolder } from "../cli/support.js";
import { REFUSAL_TEST, release, shell, writeFiles } from "./support.js";

let released;
beforeAll(async () => (released = await release()));

describe.each([NODE_VERSIONS[0], NODE_VERSIONS.at(-1)])("on Node %s", (version) => {
  const type = (folder, line) => shell(folder, line, { PATH: pathWithNode(version) });

  test("the starter passes its own tests in a CommonJS project that has Graft from git", async () => {
    const folder = scratchFolder();
    await type(folder, `npm install --prefix . '${released.git}'`);
    const { stdout } = await type(folder, "npx graft init");
    await type(folder, stdout.match(/(?<=^ {2})npm .*/gm).join(" && "));
    writeFiles(folder, { "refusal.test.ts": REFUSAL_TEST });
    expect((await type(folder, "npx vitest run")).stdout).toMatch(/Tests +3 passed \(3\)/);
  });

  test("a global install runs and sweeps a model that has no project, and starts one", async () => {
    const [prefix, folder] = [scratchFolder(), scratchFolder()];
    await type(prefix, `npm install --global --prefix . '${released.tarball}'`);
    const graft = (line) => type(folder, `'${join(prefix, "bin/graft")}' ${line}`);
    for (const name of ["model.ts", "model.part"]) cpSync(join(ROOT, "starter", name), join(folder, name));
    expect((await graft("check model.ts --part model.part")).stderr).toContain("Hardware and software agree");
    await graft("sweep model.ts --vary pairs=1,2 --jobs 1 --json sweep.json");
    expect(JSON.parse(readFileSync(join(folder, "sweep.json"), "utf8")).points.map(({ front }) => front)).toEqual([true, false]);
    await graft("init");
    await type(folder, "npm install");
    expect((await type(folder, "npm test")).stdout).toMatch(/Tests +2 passed \(2\)/);
  });
});
