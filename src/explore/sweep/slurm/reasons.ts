// What Slurm's reason codes mean for a sweep. They are listed in its page "Job Reason Codes".

const ORDINARY = /^(None|Priority|Resources|JobArrayTaskLimit|)$/;

/** The request itself is at fault, so no other job's end will help. Limits for a user, an account or a group do lift. */
const HOPELESS = [
  /^Partition(Config|NodeLimit|TimeLimit)$/,
  /^(Invalid(Account|QOS)|(Account|QOS)NotAllowed)$/,
  /^(Assoc|QOS)Max\w*Per(Job|Node)/,
  /^QOSMin/,
  /^(MaxMemPerLimit|BadConstraints|DependencyNeverSatisfied|ReservationDeleted|DeadLine|JobHoldMaxRequeue)$/,
  // As in "launch failed requeued held".
  /held$/,
];

/** For a pending task. `unusual` is worth telling the user, and may pass. */
export function judgeWait(reason: string): "ordinary" | "unusual" | "hopeless" {
  if (ORDINARY.test(reason)) return "ordinary";
  return HOPELESS.some((pattern) => pattern.test(reason)) ? "hopeless" : "unusual";
}

/** Whether sbatch may have refused because too many jobs are queued. An older one does not say which limit it means. */
export function mayBeSubmitLimit(complaint: string): boolean {
  const code = /error: ((?:Assoc|QOS|Max)\w+)\s*$/m.exec(complaint)?.[1];
  return code === undefined ? complaint.includes("job submit limit") : code.includes("SubmitJob");
}
