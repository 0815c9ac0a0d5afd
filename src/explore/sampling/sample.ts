// Sampled simulation: estimates a RISC-V timing model's cycles per instruction from a few regions of a run.
import { setImmediate } from "node:timers/promises";
import { buildDesign, writeToStandardOutput } from "../../flow/load/model.js";
import type { Model } from "../../flow/load/model.js";
import type { CutOptions } from "../../flow/options.js";
import { GraftError, UsageError } from "../../reflect/diagnostics.js";
import { allowance, checkBudget } from "./budget.js";
import type { Budget } from "./budget.js";
import { cluster } from "./clusters.js";
import { findContract } from "./contract.js";
import { estimate } from "./estimate.js";
import type { Estimate, SampledRegion } from "./estimate.js";
import { measure } from "./measure.js";
import { chooseSamples, layOut } from "./plan.js";
import { profile, runThrough } from "./profile.js";
import type { Pass, Pause } from "./profile.js";
import { Program } from "./program.js";
import { seededRandom } from "./random.js";
import { processInHardware } from "./timed-model.js";

export interface SampleOptions extends Omit<CutOptions, "probe" | "probes"> {
  /** The most instructions that may go through the timing model, warm-up included. */
  readonly budget: Budget;
  /** Samples only this many of the program's first instructions. */
  readonly instructions?: number | undefined;
  /** Another seed draws other regions. 0 by default. */
  readonly seed?: number | undefined;
  /** Also times every instruction, for comparison. */
  readonly full?: boolean | undefined;
  /** Abandons the work, and rejects with the signal's reason. */
  readonly signal?: AbortSignal | undefined;
  /** Called now and then, with how far into the program a pass has got. */
  readonly onProgress?: ((pass: Pass, instructions: number) => void) | undefined;
}

export interface SampleResult extends Estimate {
  readonly instructions: number;
  /** The budget, as a count. */
  readonly budget: number;
  /** Instructions that went through the timing model, warm-up included. */
  readonly timed: number;
  /** Instructions that only the model's `warm` saw. */
  readonly warmed: number;
  readonly regions: readonly SampledRegion[];
  readonly endedBy: "exit" | "limit";
  readonly exitCode: number;
  /** Whether the program read a clock or the cycle counter. */
  readonly readsClock: boolean;
  /** `error` is the estimate's, as a share of `cpi`. */
  readonly full?: { readonly instructions: number; readonly cycles: number; readonly cpi: number; readonly error: number };
}

type Findings = Pick<SampleResult, keyof Estimate | "instructions" | "timed" | "warmed" | "regions">;

/** What the passes share. Each builds the model afresh. */
interface Job {
  readonly model: Model;
  readonly options: SampleOptions;
  readonly pause: Pause;
  readonly warmsBeside: string | undefined;
}

export async function sampleRun(model: Model, options: SampleOptions): Promise<SampleResult> {
  checkOptions(options);
  const { signal, onProgress, output: print = writeToStandardOutput } = options;
  const pause: Pause = async (pass, instructions) => {
    onProgress?.(pass, instructions);
    await setImmediate();
    signal?.throwIfAborted();
  };
  const design = await buildDesign(model, options);
  const { harts, warm } = findContract(design.places);
  const job: Job = {
    model,
    options: { ...options, output: () => {} },
    pause,
    warmsBeside: await processInHardware(design, options),
  };
  const counted = new Program(harts, { print });
  await runThrough(counted, options.instructions, pause);

  const budget = allowance(options.budget, counted.position);
  const isWhole = budget >= counted.position;
  const findings = isWhole ? await timeWhole(job) : await timeSamples(job, counted, budget, warm !== undefined);
  const { hasExited, exitCode = 0, readsClock } = counted;
  const result: SampleResult = { ...findings, budget, endedBy: hasExited ? "exit" : "limit", exitCode, readsClock };
  if (!options.full) return result;
  const { instructions, cycles, cpi } = (isWhole ? findings : await timeWhole(job)).regions[0]!;
  return { ...result, full: { instructions, cycles, cpi, error: result.cpi / cpi - 1 } };
}

function checkOptions(options: Partial<SampleOptions & CutOptions> = {}): void {
  const { budget, instructions, seed, probe, probes } = options;
  checkBudget(budget);
  if (instructions !== undefined && !(Number.isSafeInteger(instructions) && instructions > 0))
    throw new UsageError(`The number of instructions must be a whole number from 1 up, but is ${instructions}`);
  if (seed !== undefined && !(Number.isInteger(seed) && seed >= 0 && seed < 2 ** 32))
    throw new UsageError(`The seed must be a whole number below 2^32, but is ${seed}`);
  if ((probe ?? probes) !== undefined) throw new UsageError("Sampling gathers no statistics, so it takes no probes");
}

async function timeSamples(job: Job, counted: Program, budget: number, canWarm: boolean): Promise<Findings> {
  const { model, options, pause, warmsBeside } = job;
  const instructions = counted.position;
  const layout = layOut(instructions, budget, canWarm);
  const random = seededRandom(options.seed ?? 0);
  const profiled = new Program(findContract((await buildDesign(model, options)).places).harts);
  const clusters = cluster(await profile(profiled, layout, random, pause), layout.mostClusters);
  requireSamePath(profiled, counted, "Its files, and the model that is built, must be the same each time.");

  const samples = chooseSamples(layout, clusters, random);
  const { meter, program } = await measure(model, options, { samples, layout, hasTrueClock: false, warmsBeside }, pause);
  program.skipTo(instructions);
  // A model that takes several instructions in a cycle may pass the limit.
  if (counted.hasExited || program.position <= instructions)
    requireSamePath(
      program,
      counted,
      "Only the hart may change its state and RAM, and between cycles no instruction may be half done.",
    );
  const { regions, timed, warmed } = meter;
  const sizes = clusters.map(({ length }) => length);
  return { ...estimate(regions, sizes, instructions), instructions, timed, warmed, regions };
}

async function timeWhole({ model, options, pause }: Job): Promise<Findings> {
  const samples = [{ cluster: 0, start: 0, end: options.instructions ?? Infinity, weight: 1 }];
  const schedule = { samples, layout: { warmUp: 0, warming: 0 }, hasTrueClock: true, warmsBeside: undefined };
  const { regions, timed } = (await measure(model, options, schedule, pause)).meter;
  return { ...estimate(regions, [1], timed), instructions: timed, timed, warmed: 0, regions };
}

function requireSamePath(again: Program, first: Program, hint: string): void {
  if (again.fingerprint !== first.fingerprint)
    throw new GraftError({ message: "The program did something else when it was run again, so it cannot be sampled", hint });
}
