import { expect } from "vitest";
import { runCampaign } from "../../fuzz/campaign.js";
import { isFailure } from "../../fuzz/judge.js";
import { Tally } from "../../fuzz/tally.js";

/** Runs a campaign, in which no case may fail. */
export async function tallyOf(campaign) {
  const tally = new Tally();
  const failures = [];
  await runCampaign(campaign, (finding) => {
    tally.add(finding);
    if (isFailure(finding.trial)) failures.push(`Seed ${finding.seed}: ${finding.trial.detail}`);
  });
  expect(failures).toEqual([]);
  expect(tally.cases).toBe(campaign.cases);
  return tally;
}
