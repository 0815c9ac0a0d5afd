import { spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
/** It runs dist/, which `npm test` builds first. */
export const GRAFT = join(ROOT, "bin/graft.js");

const folders = [];
afterAll(() => folders.splice(0).forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A folder outside every project, with a space and an accent in its path. */
export function scratchFolder(files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "graft modèle ")));
  folders.push(folder);
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

/** `started` is given the child process. */
export function graft(args, { cwd = ROOT, started = () => {}, command = [process.execPath, GRAFT] } = {}) {
  const child = spawn(command[0], [...command.slice(1), ...args], { cwd, env: { ...process.env, NO_COLOR: "1", FORCE_COLOR: undefined, TERM: "xterm" } });
  const text = { stdout: "", stderr: "" };
  for (const name of Object.keys(text)) child[name].setEncoding("utf8").on("data", (more) => (text[name] += more));
  started(child);
  return new Promise((resolve, reject) => child.on("error", reject).on("close", (status, signal) => resolve({ ...text, status, signal })));
}

/** A folder whose `model.ts` has a top module with these members, from line 3 on. */
export const folderWithModel = (members, files = {}) => scratchFolder({
  "model.ts": [
    `import { GraftError, Module, clocked, cycle, final, log, output, print, stop, thread, uint } from "graftsim";`,
    "class Top extends Module {",
    members,
    "}",
    "export default () => new Top();",
  ].join("\n"),
  ...files,
});

export const runModel = (members, args = [], options = {}) => graft(["run", "model.ts", ...args], { cwd: folderWithModel(members), ...options });
