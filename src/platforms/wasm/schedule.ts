// Puts each computation just before its first user, in the region that placement chose for it.
import { BRANCH_COST, operationCost } from "./estimates.js";
import { Placement } from "./placement.js";
import type { Choice, Copy } from "./placement.js";
import type { Region } from "./regions.js";
import { Variable } from "./statements.js";
import type { Operand, Statement } from "./statements.js";
import type { Word, WordGraph } from "./words.js";
import type { Step } from "./write-tree.js";

export function schedule(graph: WordGraph, steps: readonly Step[]): Statement[] {
  const placement = new Placement(graph, steps);
  return new Scheduler(placement).scheduleSteps(steps, placement.root);
}

class Scheduler {
  private readonly variables = new Map<Copy, Variable>();
  /** A branch joins its block only once it is complete, so what its arms need from outside lands before it. */
  private readonly openBlocks = new Map<Region, Statement[]>();

  constructor(private readonly placement: Placement) {}

  scheduleSteps(steps: readonly Step[], region: Region): Statement[] {
    const block = this.blockOf(region);
    for (const step of steps) {
      if (step.kind === "write") {
        const operands = (step.offset ? [step.value, step.offset] : [step.value]).map((word) => this.require(word, region));
        block.push({ kind: "store", operands, storage: step.storage, logged: step.logged });
      } else {
        const inner = region.under(step.guard);
        const operands = [this.require(step.guard, region)];
        const arms = [[], this.scheduleSteps(step.steps, inner)];
        block.push({ kind: "branch", operands, arms, likelihood: inner.likelihood / region.likelihood });
      }
    }
    return this.close(region);
  }

  private blockOf(region: Region): Statement[] {
    let block = this.openBlocks.get(region);
    if (!block) this.openBlocks.set(region, (block = []));
    return block;
  }

  private close(region: Region): Statement[] {
    const block = this.openBlocks.get(region) ?? [];
    this.openBlocks.delete(region);
    return block;
  }

  private require(word: Word, region: Region): Operand {
    const wanted = this.placement.copyFor(word, region);
    const waiting = wanted ? [{ copy: wanted, expanded: false }] : [];
    for (let next = waiting.at(-1); next; next = waiting.at(-1)) {
      const { copy } = next;
      if (this.variables.has(copy)) {
        waiting.pop();
      } else if (!next.expanded) {
        next.expanded = true;
        for (const input of this.inputsOf(copy).reverse()) if (input) waiting.push({ copy: input, expanded: false });
      } else if (copy.choice) {
        this.addChoice(copy.choice, copy.region);
      } else {
        const operands = copy.word.operands.map((operand) => this.operand(operand, copy.region));
        const { operation, storage } = copy.word;
        this.blockOf(copy.region).push({ kind: "compute", operands, operation, target: this.define(copy), storage });
      }
    }
    return this.operand(word, region);
  }

  private inputsOf({ word, region, choice }: Copy): (Copy | undefined)[] {
    const { placement } = this;
    if (!choice) return word.operands.map((operand) => placement.copyFor(operand, region));
    const options = choice.arms.flatMap((arm, i) => choice.members.map(({ options }) => placement.copyFor(options[i]!, arm)));
    return [placement.copyFor(choice.index, region), ...options];
  }

  private define(copy: Copy): Variable {
    const variable = new Variable(copy.word.type);
    this.variables.set(copy, variable);
    return variable;
  }

  private operand(word: Word, region: Region): Operand {
    const copy = this.placement.copyFor(word, region);
    return copy ? this.variables.get(copy)! : word;
  }

  private addChoice(choice: Choice, region: Region): void {
    const block = this.blockOf(region);
    const index = this.operand(choice.index, region);
    const arms = choice.arms.map((arm) => (arm === region ? [] : this.close(arm)));
    // Placement went by estimates. Arms that turned out small are both computed.
    const branchFree = arms.length === 2 && costOfBlock(arms[0]!) + costOfBlock(arms[1]!) <= BRANCH_COST;
    if (branchFree) block.push(...arms.flat());
    for (const member of choice.members) {
      const target = this.define(member.copy);
      const options = member.options.map((option, i) => this.operand(option, choice.arms[i]!));
      if (branchFree) block.push({ kind: "compute", operands: [index, ...options], operation: "select", target });
      else options.forEach((option, i) => arms[i]!.push({ kind: "compute", operands: [option], operation: "move", target }));
    }
    if (!branchFree) block.push({ kind: "branch", operands: [index], arms, likelihood: 1 / arms.length });
  }
}

function costOfBlock(block: readonly Statement[]): number {
  let cost = 0;
  for (const statement of block) {
    if (statement.kind !== "compute") return Infinity;
    cost += operationCost(statement);
    for (const operand of statement.operands) if (!(operand instanceof Variable)) cost += operationCost(operand);
  }
  return cost;
}
