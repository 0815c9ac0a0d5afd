// Estimates propose, trial runs decide, and Yosys confirms.
import type { AreaReport } from "../../flow/report/area-report.js";
import type { Projection } from "../../flow/run/projection.js";
import { RESOURCE_NAMES, RESOURCE_NOUNS, eachResource } from "../../platforms/yosys/families.js";
import type { Resources } from "../../platforms/yosys/families.js";
import { GraftError } from "../../reflect/diagnostics.js";
import { counted, grouped, roughly } from "../../reflect/format.js";
import type { BriefRun } from "./brief-run.js";
import type { Estimator } from "./estimator.js";
import { choiceOf } from "./pieces.js";
import type { Piece } from "./pieces.js";
import { Search } from "./search.js";
import type { Candidate } from "./search.js";
import { multiplexedAlternatives } from "./shared-pieces.js";
import { orRefusal } from "./workbench.js";
import type { Workbench } from "./workbench.js";

export interface Trial extends Candidate {
  readonly projection: Projection;
}

export interface Winner extends Trial {
  readonly synthesised: AreaReport;
}

/** Modules synthesised apart take more LUTs than they do together, so the first guess allows for more than the part has. */
const FIRST_ALLOWANCE = { luts: 1.25, flipFlops: 1.05, blockRams: 1, dsps: 1 };
/** Filling a larger part than this takes Yosys many minutes, so there the first guess is more careful. */
const LARGE_PART = { luts: 8000, allowance: 1.1 };
const SHRINKAGE = 0.98;
const MOST_SYNTHESES = 6;
const SEARCH_EFFORT = 2e7;
/** Trials go on down the list while a candidate's estimate is within this factor of the first's. */
const DOUBT = 3;
const TRIALS = { least: 3, most: 12, again: 5, seconds: 30 };
/** Host time is measured, so a cut runs once more if it would win with this much less of that. */
const HOST_NOISE = 3;

export class Chooser {
  /** By the cut's text. */
  readonly trials = new Map<string, Trial | GraftError>();
  /** The estimated area that is thought to fit, without multiplexing and with it. */
  readonly allowances: [Resources, Resources];
  private alternatives: Piece[][] | undefined;
  private readonly rejected = new Set<string>();

  constructor(
    private readonly workbench: Workbench,
    private readonly pieces: readonly Piece[],
    private readonly estimator: Estimator,
    private readonly cycles: number,
  ) {
    const { capacity } = workbench.part;
    const most = capacity.luts > LARGE_PART.luts ? LARGE_PART.allowance : Infinity;
    const allowance = eachResource((key) => capacity[key] * Math.min(most, FIRST_ALLOWANCE[key]));
    this.allowances = [allowance, allowance];
  }

  /** Undefined if no cut was found that both runs and fits. */
  async choose(): Promise<Winner | undefined> {
    for (let round = 0; round < MOST_SYNTHESES; round++) {
      const best = await this.fastest(await this.shortlist());
      if (!best) return undefined;
      const synthesised = await this.workbench.synthesise(choiceOf(best.pieces));
      const { fits, overflows, capacity } = synthesised.fit!;
      if (fits) return { ...best, synthesised };
      const needs = overflows.map(
        (key) => `${grouped(synthesised.total[key])} of ${grouped(capacity[key])} ${RESOURCE_NOUNS[key]}`,
      );
      this.workbench.options.report?.(`That cut needs ${needs.join(" and ")}, so a smaller one is sought`);
      this.rejected.add(this.textOf(best));
      const kind = Number(best.pieces.some(({ sharing }) => sharing));
      const allowed = this.allowances[kind]!;
      this.allowances[kind] = eachResource((key) =>
        overflows.includes(key)
          ? (SHRINKAGE ** (round + 1) * best.area[key] * capacity[key]) / synthesised.total[key]
          : allowed[key],
      );
    }
    return undefined;
  }

  private textOf({ pieces }: Candidate): string {
    return this.workbench.textOf(choiceOf(pieces));
  }

  private async shortlist(): Promise<Candidate[]> {
    const { workbench, pieces, estimator, allowances } = this;
    const search = (among: readonly Piece[], allowance: Resources, effort: number): Candidate[] =>
      new Search(workbench.design, among, estimator, allowance, effort).run();
    const direct = search(pieces, allowances[0], SEARCH_EFFORT);
    const whole = estimator.estimate(pieces).area;
    if (RESOURCE_NAMES.some((key) => whole[key] > allowances[0][key]))
      this.alternatives ??= await multiplexedAlternatives(workbench, pieces, this.cycles);
    const shared = (this.alternatives ?? [])
      .flatMap((among, _, { length }) => search(among, allowances[1], SEARCH_EFFORT / length))
      .filter((candidate) => candidate.pieces.some(({ sharing }) => sharing))
      .sort((a, b) => a.seconds - b.seconds);
    // Errors in the estimates differ between the two kinds, so the best of each gets a trial.
    const others = [...direct.slice(1), ...shared.slice(1)].sort((a, b) => a.seconds - b.seconds);
    const firsts = [...direct.slice(0, 1), ...shared.slice(0, 1)].sort((a, b) => a.seconds - b.seconds);
    return [...firsts, ...others];
  }

  private async fastest(candidates: readonly Candidate[]): Promise<Trial | undefined> {
    const deadline = performance.now() + 1000 * TRIALS.seconds;
    const ran = new Map<string, Trial>();
    let attempts = 0;
    for (const candidate of candidates) {
      const [first] = ran.values();
      const isDone = performance.now() > deadline || (first && candidate.seconds > DOUBT * first.seconds);
      if (attempts === TRIALS.most || (ran.size >= TRIALS.least && isDone)) break;
      const text = this.textOf(candidate);
      if (ran.has(text) || this.rejected.has(text)) continue;
      attempts++;
      const trial = this.trials.get(text) ?? (await this.try(candidate));
      if (!(trial instanceof GraftError)) ran.set(text, trial);
    }
    const ranked = (): Trial[] => [...ran.values()].sort((a, b) => speedOf(b) - speedOf(a));
    const [best] = ranked();
    const mayCatchUp = ({ projection }: Trial): boolean =>
      withHostTime(projection, 1 / HOST_NOISE).cyclesPerSecond >= speedOf(best!);
    const close = ranked().filter(mayCatchUp).slice(0, TRIALS.again);
    for (const trial of close.length > 1 && performance.now() < deadline ? close : []) {
      const again = await this.try(trial);
      if (!(again instanceof GraftError)) ran.set(this.textOf(trial), again);
    }
    return ranked()[0];
  }

  /** A busy machine only ever slows the host down, so the best of several runs counts. */
  private async try(candidate: Candidate): Promise<Trial | GraftError> {
    const { workbench, trials } = this;
    const [choice, text] = [choiceOf(candidate.pieces), this.textOf(candidate)];
    const earlier = trials.get(text) as Trial | undefined;
    const result = await orRefusal(workbench.run(choice, this.cycles));
    if (result instanceof GraftError) return (trials.set(text, result), result);
    const trial = { ...candidate, projection: projectionOf(result) };
    const kind = `${counted(choice.processes.length, "process", "processes")}${choice.multiplexed!.length > 0 ? ", multiplexed" : ""}`;
    if (!earlier) workbench.options.report?.(`Tried ${kind}: a projected ${roughly(speedOf(trial))} cycles/s`);
    trials.set(text, earlier && speedOf(earlier) > speedOf(trial) ? earlier : trial);
    return trials.get(text)!;
  }
}

const speedOf = ({ projection }: Trial): number => projection.cyclesPerSecond;

const projectionOf = ({ devices, processorShare }: BriefRun): Projection => withHostTime(devices[0]!.projection, processorShare);

function withHostTime(projection: Projection, factor: number): Projection {
  const { fpga, link, host } = projection.seconds;
  const cyclesPerSecond = (projection.cyclesPerSecond * (fpga + link + host)) / (fpga + link + host * factor) || 0;
  return { ...projection, cyclesPerSecond, seconds: { fpga, link, host: host * factor } };
}
