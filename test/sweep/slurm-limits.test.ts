import { afterEach, expect, test, vi } from "vitest";
import { Backoff } from "../../src/explore/sweep/slurm/backoff.js";
import { judgeWait, mayBeSubmitLimit } from "../../src/explore/sweep/slurm/reasons.js";
import { SubmitLimit } from "../../src/explore/sweep/slurm/submit-limit.js";
import { GraftError } from "../../src/reflect/diagnostics.js";

afterEach(() => vi.useRealTimers());

const POLICY = "sbatch: error: Batch job submission failed: Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)";
const refusal = (code) => `sbatch failed: sbatch: error: ${code}\n${POLICY}`;

test.each([
  ["hopeless", `QOSMinCpuNotSatisfied QOSMinMemory QOSMinGRES QOSMaxCpuPerNode AssocMaxMemPerNode QOSMaxWallDurationPerJobLimit AssocMaxGRESPerJob
    MaxMemPerLimit AccountNotAllowed QOSNotAllowed InvalidQOS PartitionTimeLimit BadConstraints ReservationDeleted DeadLine`],
  ["unusual", "QOSMaxNodePerUserLimit QOSMaxJobsPerUserLimit MaxCpuPerAccount AssocGrpCpuLimit AssocMaxJobsLimit PartitionDown BeginTime JobHeldUser"],
  ["ordinary", "None Priority Resources JobArrayTaskLimit"],
])("reasons for waiting that are %s", (verdict, reasons) => {
  for (const reason of reasons.split(/\s+/)) expect(judgeWait(reason), reason).toBe(verdict);
});

test("only a limit on queued jobs is worth a smaller array", () => {
  for (const code of ["AssocMaxSubmitJobLimit", "AssocGrpSubmitJobsLimit", "QOSMaxSubmitJobPerUserLimit", "MaxSubmitJobsPerAccount"])
    expect(mayBeSubmitLimit(refusal(code)), code).toBe(true);
  expect([POLICY, refusal("QOSMaxWallDurationPerJobLimit"), "sbatch: error: invalid partition"].map(mayBeSubmitLimit)).toEqual([true, false, false]);
});

test("1,000 tasks pass a limit of 50 in few submissions, and keep the queue well filled", async () => {
  vi.useFakeTimers();
  const limit = new SubmitLimit(() => {});
  let [waiting, queued, calls, fewest] = [1000, 0, 0, Infinity];
  while (waiting > 0) {
    await limit.offer(waiting, queued, async (tasks) => {
      calls++;
      if (queued + tasks > 50) throw new GraftError(refusal("AssocMaxSubmitJobLimit"));
      [waiting, queued] = [waiting - tasks, queued + tasks];
    });
    fewest = Math.min(fewest, queued--);
    vi.advanceTimersByTime(1000);
  }
  expect(fewest).toBeGreaterThanOrEqual(15);
  expect(calls).toBeLessThan(150);
});

test("Slurm is asked 5 times in 34 s, and in the end once a minute", () => {
  vi.useFakeTimers();
  const backoff = new Backoff();
  const asked = [];
  backoff.restart();
  for (let second = 0; second < 200; second++, vi.advanceTimersByTime(1000)) {
    if (!backoff.isDue) continue;
    asked.push(second);
    backoff.postpone();
  }
  expect(asked).toEqual([1, 3, 7, 15, 31, 63, 123, 183]);
});
