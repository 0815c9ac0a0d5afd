import type { Finding } from "./campaign.js";
import { OUTCOMES } from "./judge.js";
import type { Outcome } from "./judge.js";

/** Counts of outcomes, of their reasons, and of the settings that the cases had. */
export class Tally {
  cases = 0;
  /** Those whose length and ports are measured, which cases about sharing are not. */
  sampled = 0;
  fullLength = 0;
  lively = 0;
  private readonly seeds = new Map<Outcome, Map<string, number[]>>(OUTCOMES.map((outcome) => [outcome, new Map()]));
  private readonly settings = new Map<string, number>();

  /** Says whether no earlier case had this outcome for this reason. */
  add({ seed, source, trial: { outcome, reason, power } }: Finding): boolean {
    this.cases++;
    this.sampled += Number(power !== undefined);
    this.fullLength += Number(power?.fullLength ?? false);
    this.lively += Number(power?.lively ?? false);
    for (const [setting] of source.matchAll(/(?<=^\/\/ )(interface: .*|stalls|runAhead: .*|checkpoint|visits: .*|ending: .*)/gm))
      this.settings.set(setting, (this.settings.get(setting) ?? 0) + 1);
    const reasons = this.seeds.get(outcome)!;
    if (!reasons.has(reason)) reasons.set(reason, []);
    return reasons.get(reason)!.push(seed) === 1;
  }

  count(outcome: Outcome): number {
    return [...this.seeds.get(outcome)!.values()].reduce((sum, seeds) => sum + seeds.length, 0);
  }

  toString(): string {
    const row = (count: number, label: string): string => `${String(count).padStart(7)}  ${label}`;
    const share = (count: number, label: string, among: number = this.cases): string =>
      row(count, `${label} (${((100 * count) / Math.max(among, 1)).toFixed(1)}%)`);
    const reasons = (outcome: Outcome): string[] =>
      [...this.seeds.get(outcome)!]
        .filter(([reason]) => reason)
        .sort(([, a], [, b]) => b.length - a.length)
        .map(([reason, seeds]) => `  ${row(seeds.length, `${reason} (seed ${seeds.slice(0, 4).join(", ")})`)}`);
    return [
      row(this.cases, "cases"),
      ...OUTCOMES.flatMap((outcome) => [share(this.count(outcome), outcome), ...reasons(outcome)]),
      share(this.fullLength, "ran their full length", this.sampled),
      share(this.lively, "had ports that kept changing", this.sampled),
      ...[...this.settings].sort().map(([setting, count]) => row(count, `with ${setting}`)),
    ].join("\n");
  }
}
