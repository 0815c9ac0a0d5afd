// The build cache as whole runs under Verilator use it. They run dist/, which `npm test` builds first.
import { readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { GRAFT, folderWithModel } from "../cli/support.js";

/** Records each call, and with $KILL_AT_LINK leaves half a library and kills the run, whose shell called it. */
const COMPILER = `#!/bin/sh
echo "$*" >> "$CALLS"
if [ -n "$KILL_AT_LINK" ] && [ "$1" = -shared ]; then
  g++ "$@" && truncate --size=100 ../design.so && kill -KILL $(cut -d" " -f4 /proc/$PPID/stat)
  exit 1
fi
exec g++ "$@"
`;

const folder = folderWithModel(`
  sum = 0;
  step = clocked(() => void (this.sum = (this.sum + 3) & 0xff));
  report = final(() => log(this.sum));`);
const [cache, calls, compiler] = ["cache", "calls", "compiler"].map((name) => join(folder, name));
writeFileSync(compiler, COMPILER, { mode: 0o755 });

const run = (env = {}) => execa(process.execPath, [GRAFT, "run", "model.ts", "--hw", "top.step", "--platform", "verilator", "--cycles", "5"], {
  cwd: folder, reject: false, env: { GRAFT_CACHE: cache, CXX: compiler, CALLS: calls, ...env },
});
const GOOD = { stdout: "15", exitCode: 0 };
const entriesOf = (kind: string) => readdirSync(join(cache, kind));

test("after a killed build, two runs at once both succeed, and a later one compiles nothing", async () => {
  expect(await run({ KILL_AT_LINK: "1" })).toMatchObject({ signal: "SIGKILL" });
  expect(entriesOf("verilator")).toEqual([]);

  rmSync(calls);
  expect(await Promise.all([run(), run()])).toMatchObject([GOOD, GOOD]);
  expect(readFileSync(calls, "utf8")).toContain("-shared");
  expect([entriesOf("verilator").length, entriesOf(".scratch")]).toEqual([1, []]);

  writeFileSync(calls, "");
  expect(await run()).toMatchObject(GOOD);
  expect(readFileSync(calls, "utf8")).toBe("");
});
