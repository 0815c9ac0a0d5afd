import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { GRAFT, folderWithModel, graft, runModel, scratchFolder } from "./support.js";

const inShell = (line) => ({ command: ["bash", "-c", line, "bash", process.execPath, GRAFT] });

test("standard output is the model's alone, and so is the exit status", async () => {
  const cwd = scratchFolder({
    "model.ts": `import { Module, clocked, log, stop } from "graftsim";
      export default ({ a, b, c }) => Object.assign(new Module(), { step: clocked(() => { log(JSON.stringify([a, b, c])); stop(7); }) });`,
    "out/run.json": `{ "graft": "0.0.1", "command": "area" }`,
  });
  const params = ["a=4", "b=true", `c="4"`].flatMap((param) => ["--param", param]);
  const { status, stdout, stderr } = await graft(["run", "model.ts", ...params, "--json", "out/run.json", "--vcd", "out/waves.vcd"], { cwd });
  expect({ status, stdout }).toEqual({ status: 7, stdout: `[4,true,"4"]\n` });
  expect(stderr).toMatch(/^Stopped with code 7 after 1 cycle: .* cycles\/s\.\n$/);
  expect(JSON.parse(readFileSync(join(cwd, "out/run.json"), "utf8"))).toMatchObject({ command: "run", cycles: 1, exitCode: 7, endedBy: "stop", devices: [] });
  expect(readdirSync(join(cwd, "out"))).toEqual(["run.json", "waves.vcd"]);
});

test("--json refuses a file of the user's before the model runs", async () => {
  const cwd = folderWithModel("step = clocked(() => { log(1); stop(); });", { "package.json": "{}" });
  const { status, stdout, stderr } = await graft(["run", "model.ts", "--json", "package.json"], { cwd });
  expect({ status, stdout }).toEqual({ status: 1, stdout: "" });
  expect(stderr).toContain("Will not overwrite package.json");
  expect(readFileSync(join(cwd, "package.json"), "utf8")).toBe("{}");
});

test("an exception shows the output before it, its line, and only the model's frames", async () => {
  const { status, stdout, stderr } = await runModel(`check() { throw new RangeError("too far"); }\nstep = clocked(() => { log("before"); this.check(); });`);
  expect({ status, stdout }).toEqual({ status: 1, stdout: "before\n" });
  expect(stderr).toMatch(/^error: model.ts:3:\d+: RangeError: too far \(cycle 0, in top.step\)/);
  expect(stderr.match(/^\s+at .*/gm)).toEqual([expect.stringMatching(/check .*model.ts:3:/), expect.stringMatching(/model.ts:4:/)]);
});

test("buffering keeps the order of every way to print, and a leftover timer does not hold the command", async () => {
  const { stdout } = await runModel(`timer = setInterval(() => {}, 1000);
    step = clocked(() => { log(1); process.stdout.write("2\\n"); console.error(3); console.log(4); process.stdout.write(Buffer.from("5\\n")); print("6\\n"); stop(); });`,
  [], inShell(`"$@" 2>&1`));
  expect(stdout).toMatch(/^1\n2\n3\n4\n5\n6\nStopped/);
});

const CHATTER = `step = clocked(() => log(cycle(), "é".repeat(40)));`;

test("a large output arrives whole through a pipe", async () => {
  const { stdout } = await runModel(CHATTER, ["--cycles", "1e5"], inShell(`"$@" | cat`));
  expect(stdout === Array.from({ length: 1e5 }, (_, i) => `${i} ${"é".repeat(40)}\n`).join("")).toBe(true);
});

test("an endless run ends quietly when its reader leaves", async () => {
  expect(await runModel(CHATTER, [], inShell(`set -o pipefail; "$@" | head -c 2`))).toMatchObject({ status: 141, stdout: "0 ", stderr: "" });
});

test("Ctrl-C ends the run after a whole cycle, and final still runs", async () => {
  const { status, stdout, stderr } = await runModel(
    `n = 0; step = clocked(() => { if (this.n++ === 0) console.error("started"); }); end = final(() => log(this.n === cycle()));`,
    [], { started: (child) => child.stderr.once("data", () => child.kill("SIGINT")) },
  );
  expect({ status, stdout }).toEqual({ status: 130, stdout: "true\n" });
  expect(stderr).toContain("Interrupted after");
});

test("a further Ctrl-C kills a model that is stuck in a loop", async () => {
  let presses;
  const { signal } = await runModel(`step = clocked(() => { console.error("started"); for (;;); });`, [], {
    started: (child) => child.stderr.once("data", () => (presses = setInterval(() => child.kill("SIGINT"), 50))),
  });
  clearInterval(presses);
  expect(signal).toBe("SIGINT");
});
