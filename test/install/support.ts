import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { execa } from "execa";
import { afterAll } from "vitest";
import { ROOT, scratchFolder } from "../cli/support.js";

const NOT_COPIED = [".git", "node_modules", "dist", "test"];
const SETTINGS = { NO_COLOR: "1", FORCE_COLOR: undefined, npm_config_prefer_offline: "true", npm_config_audit: "false", npm_config_fund: "false" };

/** Runs a line as a user would type it, and throws if it fails. */
export const shell = (cwd, line, env = {}) => execa(line, { cwd, shell: true, env: { ...SETTINGS, ...env } });

export function writeFiles(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}

const repository = mkdtempSync(join(tmpdir(), "graft-repository-"));
afterAll(() => rmSync(repository, { recursive: true, force: true }));

/** The working tree as a git URL and as a tarball. Both come from a copy, since other tests are using dist/. */
export async function release() {
  for (const name of readdirSync(ROOT)) if (!NOT_COPIED.includes(name)) cpSync(join(ROOT, name), join(repository, name), { recursive: true });
  await shell(repository, "git init -q && git add -A && git -c user.name=Test -c user.email=test@example.invalid -c commit.gpgsign=false commit -qm Release");

  // A clone sees neither of these.
  symlinkSync(join(ROOT, "node_modules"), join(repository, "node_modules"));
  writeFiles(repository, { "dist/flow/source-has-gone.js": "" });
  const destination = scratchFolder();
  const [{ filename, files }] = JSON.parse((await shell(repository, `npm pack --json --pack-destination '${destination}'`)).stdout);
  return { git: `git+file://${repository}`, tarball: join(destination, filename), packed: files.map(({ path }) => path) };
}

/** Installs Graft in an empty folder, and runs `graft init` there. `installTools` runs the npm commands that it printed. */
export async function startProject(source) {
  const folder = scratchFolder();
  // The prefix keeps npm out of any project above the temporary folder.
  await shell(folder, `npm install --prefix . '${source}'`);
  const { stdout } = await shell(folder, "npx graft init");
  return { folder, installTools: () => shell(folder, stdout.match(/(?<=^ {2})npm .*/gm).join(" && ")) };
}

/** For a project to run as refusal.test.ts. */
export const REFUSAL_TEST = `import { Module, clocked, run } from "graftsim";
  import { expect, test } from "vitest";
  class Top extends Module {
    value: number = 0;
    step = clocked(() => { this.value = Math.random(); });
  }
  test("refusal", () => expect(run(() => new Top(), { hw: "top", cycles: 1 })).rejects.toThrow(/^refusal.test.ts:5:/));`;
