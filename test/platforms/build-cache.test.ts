import { existsSync } from "node:fs";
import { mkdtemp, readFile, readdir, rm, truncate, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { execa } from "execa";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { openBuildCache } from "../../src/platforms/build-cache.js";
import { GraftError } from "../../src/reflect/diagnostics.js";

let root: string;
beforeEach(async () => void (root = await mkdtemp(join(tmpdir(), "graft cache-"))));
afterEach(async () => {
  vi.unstubAllEnvs();
  await rm(root, { recursive: true });
});

const writing = (text: string) => vi.fn((folder: string) => writeFile(join(folder, "out"), text));
const contentsOf = (folder: string) => readFile(join(folder, "out"), "utf8");
const litter = () => readdir(join(root, ".scratch"));

/** Another process, held in the middle of a build until its standard input ends. It then prints the entry's contents. */
async function buildElsewhere() {
  const child = execa({ reject: false })`${process.execPath} --import tsx --input-type=module --eval ${`
    import { readFile, writeFile } from "node:fs/promises";
    import { text } from "node:stream/consumers";
    import { openBuildCache } from ${JSON.stringify(new URL("../../src/platforms/build-cache.ts", import.meta.url))};
    const entry = await openBuildCache(${JSON.stringify(root)}).folder("kind", ["a"], async (folder) => {
      await writeFile(folder + "/out", "theirs");
      console.error("building");
      await text(process.stdin);
    });
    console.log(await readFile(entry + "/out", "utf8"));`}`;
  await new Promise((resolve) => child.stderr.once("data", resolve));
  return { child };
}

test("an entry is built once for each kind and contents", async () => {
  const build = writing("made");
  const request = (kind: string, contents: string[]) => openBuildCache(root).folder(kind, contents, build);
  const [first, second] = await Promise.all([request("kind", ["a", "b"]), request("kind", ["a", "b"])]);
  expect([second, await request("kind", ["a", "b"])]).toEqual([first, first]);
  expect(build).toHaveBeenCalledTimes(1);
  expect(new Set([first, await request("kind", ["ab"]), await request("other", ["a", "b"])]).size).toBe(3);
});

test("a build that fails leaves nothing, and is tried again", async () => {
  const cache = openBuildCache(root);
  await expect(cache.folder("kind", ["a"], () => Promise.reject(new Error("broken")))).rejects.toThrow("broken");
  expect([await readdir(join(root, "kind")), await litter()]).toEqual([[], []]);
  expect(await contentsOf(await cache.folder("kind", ["a"], writing("made")))).toBe("made");
});

test.each([
  ["a truncated file", (folder: string) => truncate(join(folder, "out"), 1)],
  ["a changed file", (folder: string) => writeFile(join(folder, "out"), "xxx")],
  ["a missing file", (folder: string) => rm(join(folder, "out"))],
  ["a broken manifest", (folder: string) => writeFile(join(folder, "manifest.json"), "[")],
])("an entry with %s is rebuilt", async (_, damage) => {
  const cache = openBuildCache(root);
  await damage(await cache.folder("kind", ["a"], writing("old")));
  expect(await contentsOf(await cache.folder("kind", ["a"], writing("new")))).toBe("new");
});

test("two processes that build one entry at once both get the first to finish", async () => {
  const { child } = await buildElsewhere();
  const entry = await openBuildCache(root).folder("kind", ["a"], writing("ours"));
  expect(await litter()).toHaveLength(1);
  child.stdin.end();
  expect([(await child).stdout, await contentsOf(entry), await litter()]).toEqual(["ours", "ours", []]);
});

test("a killed build leaves no entry, and the next build clears its litter", async () => {
  const { child } = await buildElsewhere();
  child.kill("SIGKILL");
  await child;
  expect(await litter()).toHaveLength(1);
  expect(await contentsOf(await openBuildCache(root).folder("kind", ["a"], writing("ours")))).toBe("ours");
  expect(await litter()).toEqual([]);
});

test("the folder is $GRAFT_CACHE, or else under $XDG_CACHE_HOME", async () => {
  vi.stubEnv("XDG_CACHE_HOME", root);
  vi.stubEnv("GRAFT_CACHE", join(root, "chosen"));
  expect(await openBuildCache().folder("kind", [], writing(""))).toContain(join(root, "chosen", "kind"));
  vi.stubEnv("GRAFT_CACHE", undefined);
  expect(await openBuildCache().folder("kind", [], writing(""))).toContain(join(root, "graft", "kind"));
});

test("a chosen folder that cannot be written is an error, and the default one gives way to a temporary folder", async () => {
  const blocked = join(root, "file");
  await writeFile(blocked, "");
  const attempt = openBuildCache(blocked).folder("kind", [], writing(""));
  await expect(attempt).rejects.toThrow(GraftError);
  await expect(attempt).rejects.toThrow(/Cannot write to the build cache in .*file[^]*GRAFT_CACHE/);
  vi.stubEnv("GRAFT_CACHE", undefined);
  vi.stubEnv("XDG_CACHE_HOME", blocked);
  vi.stubEnv("TMPDIR", root);
  const entry = await openBuildCache().folder("kind", [], writing(""));
  expect(entry).toContain(join(root, "graft-cache-"));
  expect(existsSync(join(entry, "out"))).toBe(true);
});
