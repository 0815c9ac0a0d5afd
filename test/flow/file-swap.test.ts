import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { swapFiles } from "../../src/flow/file-swap.js";
import { GRAFT, folderWithModel, graft, scratchFolder } from "../cli/support.js";

const OLD = { "top.v": "old", "both.v": "old", "gone.v": "old" };
const NEW = { "top.v": "new", "both.v": "new", "inner/added.v": "new" };

function contents(folder) {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true });
  return Object.fromEntries(entries.map((entry) => {
    const path = join(entry.parentPath, entry.name);
    return [path.slice(folder.length + 1), entry.isFile() ? readFileSync(path, "utf8") : "folder"];
  }));
}

/** `beforeStep` is given the number of each step. */
function swap(folder, beforeStep) {
  let steps = 0;
  const files = Object.entries(NEW).map(([name, text]) => ({ path: join(folder, name), contents: text }));
  swapFiles(files, [join(folder, "gone.v")], (_, step) => (beforeStep(steps++), step()));
  return steps;
}

test("a failure at any step leaves the old files as they were", () => {
  const steps = swap(scratchFolder(OLD), () => {});
  expect(steps).toBe(10);
  for (let failing = 0; failing < steps; failing++) {
    const folder = scratchFolder(OLD);
    expect(() => swap(folder, (step) => expect(step, "planted").not.toBe(failing))).toThrow("planted");
    expect(contents(folder)).toEqual(OLD);
  }
});

test("at no step are old and new files mixed, and the first file is there only with all the others", () => {
  const folder = scratchFolder(OLD);
  swap(folder, () => {
    const visible = Object.fromEntries(Object.entries(contents(folder)).filter(([name]) => name.endsWith(".v")));
    expect(new Set(Object.values(visible)).size).toBeLessThan(2);
    if ("top.v" in visible) expect([OLD, NEW]).toContainEqual(visible);
  });
  expect(contents(folder)).toEqual({ ...NEW, inner: "folder" });
});

test("graft rtl leaves the earlier design whole when a file cannot be written", async () => {
  const table = "table = Array.from({ length: 4000 }, (_, i) => (i * 2654435761) >>> 0);";
  const cwd = folderWithModel(`n = 0; ${table} step = clocked(() => { log(this.table[this.n]); this.n = (this.n + 1) % 4000; });`, {
    "earlier.ts": `import { Module, clocked, log } from "graftsim";
      class Earlier extends Module { step = clocked(() => log(1)); }
      export default () => new Earlier();`,
  });
  const args = ["--hw", "top", "--out", "rtl"];
  expect((await graft(["rtl", "earlier.ts", ...args], { cwd })).status).toBe(0);
  const before = contents(join(cwd, "rtl"));
  // The limit on a file's size admits the top module, but not the table's.
  const command = ["sh", "-c", 'ulimit -f 100; exec "$@"', "sh", process.execPath, GRAFT];
  expect(await graft(["rtl", "model.ts", ...args], { cwd, command })).toMatchObject({ status: 1, stderr: expect.stringContaining("Cannot write rtl/Top.v") });
  expect(contents(join(cwd, "rtl"))).toEqual(before);
});
