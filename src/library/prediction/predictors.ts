// Predictors of the direction of a branch.
import { bounded, counter, dynamic, uint } from "../../sim/api.js";
import type { Counter } from "../../sim/api.js";
import { requireAddress } from "../addresses.js";
import { bitsFor } from "../bits.js";
import { OptionChecker } from "../options.js";
import { SaturatingCounters } from "./saturating-counters.js";
import { TableSize, alignmentBits } from "./table-size.js";
import type { BranchTableOptions } from "./table-size.js";

export interface Predictor {
  /** Whether the branch at `pc` will be taken. Changes nothing, so a `comb` may call it. */
  predict(pc: number): boolean;
  /** Learns what the branch did. */
  update(pc: number, taken: boolean): void;
}

export interface HistoryOptions extends BranchTableOptions {
  /** How many of the latest outcomes go into the index: at most log2(entries), which is the default. */
  readonly history?: number | undefined;
}

abstract class ScoredPredictor implements Predictor {
  readonly branches: Counter = counter();
  /** The updates that `predict` would have got wrong just before. */
  readonly mispredictions: Counter = counter();

  abstract predict(pc: number): boolean;
  /** Gives the prediction from before it learnt, which saves reading the tables again. */
  protected abstract train(pc: number, taken: boolean): boolean;

  update(pc: number, taken: boolean): void {
    // A model runs without a type checker, and may pass a bit.
    const outcome = Boolean(taken);
    this.branches.add();
    if (this.train(pc, outcome) !== outcome) this.mispredictions.add();
  }
}

/** A table is indexed by low bits alone, so the address may be of any width. */
function instructionNumber(pc: number, shift: number): number {
  requireAddress(pc);
  return pc >>> shift;
}

/** The latest outcomes, with the newest in bit 0. */
class GlobalHistory {
  outcomes = 0;
  private readonly actual: { mask: number };

  constructor(check: OptionChecker, { entries, limits, history = bitsFor(entries) }: HistoryOptions) {
    this.actual = { mask: 2 ** check.whole("history", history, 0, bitsFor(entries)) - 1 };
    if (limits) bounded(dynamic(this.actual), { mask: uint(Math.max(bitsFor(limits.entries), 1)) });
  }

  record(taken: boolean): void {
    this.outcomes = ((this.outcomes << 1) | (taken ? 1 : 0)) & this.actual.mask;
  }
}

/** Always says the same: not taken, unless told. */
export class StaticPredictor extends ScoredPredictor {
  private readonly taken: boolean;

  constructor(options: { readonly taken?: boolean | undefined } = {}) {
    super();
    const check = new OptionChecker("StaticPredictor");
    check.keys("options", options, ["taken"]);
    this.taken = check.oneOf("taken", options.taken ?? false, [true, false]);
  }

  predict(_pc: number): boolean {
    return this.taken;
  }

  protected train(): boolean {
    return this.taken;
  }
}

/** Two-bit counters, chosen by the branch's address. */
export class Bimodal extends ScoredPredictor {
  private readonly shift: number;
  private readonly table: SaturatingCounters;

  constructor(options: BranchTableOptions) {
    super();
    const check = new OptionChecker("Bimodal");
    check.keys("options", options, ["entries", "alignment", "limits"]);
    this.shift = alignmentBits(check, options);
    this.table = new SaturatingCounters(new TableSize(check, options));
  }

  predict(pc: number): boolean {
    return this.table.says(instructionNumber(pc, this.shift));
  }

  protected train(pc: number, taken: boolean): boolean {
    return this.table.train(instructionNumber(pc, this.shift), taken);
  }
}

/** Two-bit counters, chosen by the branch's address XOR the global history. */
export class Gshare extends ScoredPredictor {
  private readonly shift: number;
  private readonly table: SaturatingCounters;
  private readonly history: GlobalHistory;

  constructor(options: HistoryOptions) {
    super();
    const check = new OptionChecker("Gshare");
    check.keys("options", options, ["entries", "history", "alignment", "limits"]);
    this.shift = alignmentBits(check, options);
    this.table = new SaturatingCounters(new TableSize(check, options));
    this.history = new GlobalHistory(check, options);
  }

  predict(pc: number): boolean {
    return this.table.says(instructionNumber(pc, this.shift) ^ this.history.outcomes);
  }

  protected train(pc: number, taken: boolean): boolean {
    const predicted = this.table.train(instructionNumber(pc, this.shift) ^ this.history.outcomes, taken);
    this.history.record(taken);
    return predicted;
  }
}

/** A bimodal table, a gshare table, and a third that learns which of them to trust for each branch. Each has `entries`. */
export class Tournament extends ScoredPredictor {
  private readonly shift: number;
  private readonly bimodal: SaturatingCounters;
  private readonly gshare: SaturatingCounters;
  private readonly trustsGshare: SaturatingCounters;
  private readonly history: GlobalHistory;

  constructor(options: HistoryOptions) {
    super();
    const check = new OptionChecker("Tournament");
    check.keys("options", options, ["entries", "history", "alignment", "limits"]);
    const size = new TableSize(check, options);
    this.shift = alignmentBits(check, options);
    this.bimodal = new SaturatingCounters(size);
    this.gshare = new SaturatingCounters(size);
    this.trustsGshare = new SaturatingCounters(size);
    this.history = new GlobalHistory(check, options);
  }

  predict(pc: number): boolean {
    const key = instructionNumber(pc, this.shift);
    // Reading both before choosing lets hardware read the three tables at once.
    const byAddress = this.bimodal.says(key);
    const byHistory = this.gshare.says(key ^ this.history.outcomes);
    return this.trustsGshare.says(key) ? byHistory : byAddress;
  }

  protected train(pc: number, taken: boolean): boolean {
    const key = instructionNumber(pc, this.shift);
    const byAddress = this.bimodal.train(key, taken);
    const byHistory = this.gshare.train(key ^ this.history.outcomes, taken);
    this.history.record(taken);
    if (byAddress === byHistory) return byAddress;
    return this.trustsGshare.train(key, byHistory === taken) ? byHistory : byAddress;
  }
}
