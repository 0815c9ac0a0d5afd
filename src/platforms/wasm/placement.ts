// Decides under which conditions each word is computed: as few as its users need.
import { BRANCH_COST, estimateConeCosts } from "./estimates.js";
import type { ConeCost } from "./estimates.js";
import { Region, cover, withoutNeedlessCopies } from "./regions.js";
import { isConjunction, isLeaf } from "./words.js";
import type { Word, WordGraph } from "./words.js";
import type { Step } from "./write-tree.js";

/** Deeper muxes compute both arms, which bounds the nesting of the code and of every pass over it. */
const DEEPEST_REGION = 48;

/** One computation of a word. */
export interface Copy {
  readonly word: Word;
  readonly region: Region;
  /** The branch whose arms give it its value, if it has one. */
  readonly choice: Choice | undefined;
}

/** One branch, which serves all the selects with its index that do not depend on each other. */
export interface Choice {
  readonly index: Word;
  /** Where each option is computed. */
  readonly arms: readonly Region[];
  readonly members: { readonly copy: Copy; readonly options: readonly Word[] }[];
  /** Greater than that of every choice that depends on it, so sharing a branch never makes a cycle. */
  readonly rank: number;
}

export class Placement {
  readonly root = new Region();
  private readonly demands: (readonly Region[])[];
  private readonly copies: (readonly Copy[])[];
  private readonly ranks: Uint32Array;
  private readonly choices = new Map<Region, Map<Word, Choice>>();
  private readonly zero: Word;
  private readonly costOf: ConeCost;

  constructor(graph: WordGraph, steps: readonly Step[]) {
    this.zero = graph.constant(0);
    const { words } = graph;
    this.demands = new Array<Region[]>(words.length).fill([]);
    this.copies = new Array<Copy[]>(words.length).fill([]);
    this.ranks = new Uint32Array(words.length);
    const roots: Word[] = [];
    this.demandSteps(steps, this.root, roots);
    this.costOf = estimateConeCosts(graph, roots);
    for (let id = words.length - 1; id >= 0; id--) {
      const regions = this.demands[id]!;
      if (regions.length > 0) this.copies[id] = withoutNeedlessCopies(regions).map((region) => this.place(words[id]!, region));
    }
  }

  /** The copy that a user in `region` reads. A leaf has none. */
  copyFor(word: Word, region: Region): Copy | undefined {
    const copies = this.copies[word.id]!;
    return copies.length > 1 ? copies.find((copy) => copy.region.contains(region)) : copies[0];
  }

  private demandSteps(steps: readonly Step[], region: Region, roots: Word[]): void {
    for (const step of steps) {
      for (const word of step.kind === "guarded" ? [step.guard] : step.offset ? [step.value, step.offset] : [step.value]) {
        roots.push(word);
        this.demand(word, region, 0);
      }
      if (step.kind === "guarded") this.demandSteps(step.steps, region.under(step.guard), roots);
    }
  }

  private demand(word: Word, region: Region, rank: number): void {
    if (isLeaf(word)) return;
    this.demands[word.id] = cover(this.demands[word.id]!, region);
    this.ranks[word.id] = Math.max(this.ranks[word.id]!, rank);
  }

  private place(word: Word, region: Region): Copy {
    const rank = this.ranks[word.id]!;
    const [index, ...options] = this.asSelect(word);
    const choice = index && this.choiceFor(index, options, region, rank);
    const copy = { word, region, choice };
    if (choice) {
      choice.members.push({ copy, options });
      this.demand(choice.index, region, choice.rank + 1);
      options.forEach((option, i) => this.demand(option, choice.arms[i]!, choice.rank + 1));
    } else {
      for (const operand of word.operands) this.demand(operand, region, rank);
    }
    return copy;
  }

  /** The index and options of a select, or of a conjunction whose cheap side can rule out a costly one. */
  private asSelect(word: Word): readonly Word[] {
    if (word.operation === "select") return word.operands;
    if (!isConjunction(word)) return [];
    const [cheap, costly] = word.operands.toSorted((a, b) => this.costOf(a) - this.costOf(b)) as [Word, Word];
    return this.costOf(costly) > BRANCH_COST + 4 * this.costOf(cheap) ? [cheap, this.zero, costly] : [];
  }

  private choiceFor(index: Word, options: readonly Word[], region: Region, rank: number): Choice | undefined {
    const known = this.choices.get(region)?.get(index);
    if (known && known.rank >= rank && known.arms.length === options.length) return known;
    const mayNest = region.depth < DEEPEST_REGION;
    if (options.length === 2 && !(mayNest && this.costOf(options[0]!) + this.costOf(options[1]!) > BRANCH_COST)) return undefined;
    const arms = options.map(() => (mayNest ? new Region(region, region.likelihood / options.length) : region));
    const choice = { index, arms, members: [], rank };
    if (!this.choices.has(region)) this.choices.set(region, new Map());
    this.choices.get(region)!.set(index, choice);
    return choice;
  }
}
