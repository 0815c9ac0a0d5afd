import { chmodSync, existsSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, test, vi } from "vitest";
import { findProgram } from "../../src/platforms/system/programs.js";
import { GRAFT } from "../cli/support.js";
import { MAX_ARRAY_SIZE, SlurmCluster } from "./slurm-cluster.js";
import { isAlive, project, startSweep, started, sweepIn, takeStarted, until } from "./support.js";

const slurm = new SlurmCluster();
beforeAll(async () => {
  vi.stubEnv("SLURM_CONF", slurm.config);
  await slurm.start();
});
afterEach(() => slurm.clear());
afterAll(() => slurm.stop());

const HELD = ["--vary", "a=1..3", "--param", "held=3", "--minimise", "cycles", "--minimise", "top.cost"];
const timesHeld = (cwd) => started(cwd).filter(({ a }) => a === 3).length;

test("a pruned sweep equals the local one, over several arrays, and text stays text", async () => {
  const name = `=1+1 "it's" <script> $(touch hacked) \`touch hacked\`\n#SBATCH --hold`;
  const components = { first: { vary: "a", minimise: "a" }, second: { vary: "b", minimise: "top.cost" } };
  const space = { params: { name }, vary: { a: [1, 2, 3], b: [1, 2, 3, 4, 5] }, where: ["a + b > 2"], components };
  const cwd = project({ "space.json": JSON.stringify(space) });
  const folder = join(cwd, `100%j "it's" $(touch hacked) \\ work`);
  const local = await sweepIn(cwd, ["--space", "space.json", "--jobs", "1"]);
  takeStarted(cwd);

  const { ended } = startSweep(cwd, ["--space", "space.json", "--slurm", "--sbatch", "time=5", "--folder", folder]);
  let job;
  await until(() => (job = slurm.tasks()[0]?.split("_")[0]));
  expect(slurm.command("scontrol", "show", "job", job)).toContain("TimeLimit=00:05:00");
  expect(slurm.command("scontrol", "write", "batch_script", job, "-")).not.toMatch(/<script>|#SBATCH/);
  const remote = await ended;
  expect(remote.status).toBe(0);
  expect(remote.exact).toEqual(local.exact);
  expect(remote.stderr).toContain(`an array of ${MAX_ARRAY_SIZE} tasks`);
  expect(started(cwd).map((point) => point.name)).toEqual(Array(local.measured.runs).fill(name));
  expect(existsSync(join(cwd, "hacked"))).toBe(false);
  expect(readdirSync(join(folder, "slurm"))).toEqual([]);
});

test("a killed sweep resumes, cancels its old jobs, and survives a cancelled task", async () => {
  const cwd = project({ gate: "" });
  const first = startSweep(cwd, [...HELD, "--slurm"]);
  await until(() => timesHeld(cwd) === 1 && slurm.tasks().length === 1);
  const [old] = slurm.tasks();
  first.child.kill("SIGKILL");
  await first.ended;
  takeStarted(cwd);

  const second = startSweep(cwd, [...HELD, "--slurm"]);
  await until(() => timesHeld(cwd) === 1 && !slurm.tasks().includes(old));
  slurm.command("scancel", ...slurm.tasks());
  await until(() => timesHeld(cwd) === 2);
  rmSync(join(cwd, "gate"));
  const resumed = await second.ended;
  expect(resumed.stderr).toMatch(/Slurm task \d+_0 ended as CANCELLED/);
  expect(takeStarted(cwd).map(({ a }) => a)).toEqual([3, 3]);
  expect(resumed.status).toBe(0);
  expect(resumed.exact).toEqual((await sweepIn(cwd, [...HELD, "--fresh", "--jobs", "1"])).exact);
});

test("a task that is cancelled every time fails alone", async () => {
  const cwd = project({ gate: "" });
  const { ended } = startSweep(cwd, [...HELD, "--slurm", "--batch", "3"]);
  for (const attempt of [1, 2, 3]) {
    await until(() => timesHeld(cwd) === attempt);
    slurm.command("scancel", ...slurm.tasks());
  }
  const { status, points } = await ended;
  expect(status).toBe(1);
  expect(points.map((point) => point.status)).toEqual(["ok", "ok", "failed"]);
  expect(points[2].error).toContain("did not finish in 3 attempts. The last ended as CANCELLED");
});

test("Ctrl-C cancels the jobs, and a crash reads as it does locally", async () => {
  const cwd = project({ gate: "" });
  const { child, ended } = startSweep(cwd, ["--vary", "a=3", "--param", "held=3", "--slurm"]);
  await until(() => timesHeld(cwd) === 1);
  child.kill("SIGINT");
  expect(await ended).toMatchObject({ status: 130, exact: { complete: false } });
  await until(() => slurm.tasks().length === 0 && !isAlive(started(cwd)[0].pid));

  const { points } = await sweepIn(cwd, ["--vary", "trouble=exit", "--slurm"]);
  expect(points[0].error).toBe("Its process exited with status 3");
});

test.each([
  ["partition=nowhere", /sbatch failed: .*invalid partition/i],
  ["time=600", /Slurm will not start job \d+_0: Partition(Config|TimeLimit)/],
  ["array=1-9", /cannot follow its jobs if it passes --array/],
  ["-p main", /is not one option of sbatch/],
])("--sbatch %s is a clear error, and leaves no job", async (option, message) => {
  const { status, stderr } = await sweepIn(project(), ["--slurm", `--sbatch=${option}`]);
  expect(stderr).toMatch(message);
  expect(status).not.toBe(0);
  expect(slurm.tasks("PENDING,RUNNING")).toEqual([]);
});

/** Runs a sweep with scripts that log each use of sbatch and squeue, and refuse as Slurm's accounting does over `limit` tasks. */
function underLimit(limit, args) {
  const [sbatch, squeue] = ["sbatch", "squeue"].map(findProgram);
  const cwd = project({
    "bin/squeue": `#!/bin/sh\necho squeue >>calls\nexec ${squeue} "$@"`,
    "bin/sbatch": `#!/bin/sh
      last=$(echo "$*" | sed 's/.*--array=0-\\([0-9]*\\).*/\\1/')
      if [ $(($(${squeue} --noheader --array | wc -l) + last + 1)) -le ${limit} ]; then exec ${sbatch} "$@"; fi
      echo refused >>calls
      echo "sbatch: error: AssocMaxSubmitJobLimit" >&2
      echo "sbatch: error: Batch job submission failed: Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)" >&2
      exit 1`,
    calls: "",
  });
  for (const name of ["sbatch", "squeue"]) chmodSync(join(cwd, "bin", name), 0o755);
  const command = ["env", `PATH=${cwd}/bin:${process.env.PATH}`, process.execPath, GRAFT];
  const count = (call) => readFileSync(join(cwd, "calls"), "utf8").split("\n").filter((line) => line === call).length;
  return { cwd, count, ended: sweepIn(cwd, ["--slurm", ...args], { command }) };
}

test("a sweep of more points than may be queued waits for the user's other jobs, runs each point once, and rarely asks squeue", async () => {
  const other = slurm.command("sbatch", "--parsable", "--hold", "--array=0-1", "--output=/dev/null", "--wrap=true");
  const { cwd, count, ended } = underLimit(2, ["--vary", "a=1..4"]);
  await until(() => count("squeue") > 0);
  slurm.command("scancel", other);
  const { status, stderr, points } = await ended;
  expect([status, ...points.map((point) => point.status)]).toEqual([0, "ok", "ok", "ok", "ok"]);
  expect(stderr).toContain("Slurm limits how many tasks may be queued");
  expect(started(cwd).map(({ a }) => a).sort()).toEqual([1, 2, 3, 4]);
  // Pauses that double allow this many in four minutes.
  expect(count("squeue")).toBeLessThan(14);
});

test("a limit that admits no task is a clear error", async () => {
  expect(await underLimit(0, []).ended).toMatchObject({ status: 1, stderr: expect.stringMatching(/AssocMaxSubmitJobLimit[^]*even one task/) });
});

test("a host without Slurm is told so", async () => {
  const cwd = project();
  const { status, stderr } = await sweepIn(cwd, ["--slurm"], { command: ["env", `PATH=${cwd}`, process.execPath, GRAFT] });
  expect(stderr).toContain("Slurm's sbatch is not on the PATH");
  expect(status).toBe(1);
});
