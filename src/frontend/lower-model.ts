// Lowers every hardware process, again and again, until what they assume about each other's state holds.
import type { Node, Pin, Statement, Task, Word } from "../ir/program.js";
import { GraftError } from "../reflect/diagnostics.js";
import type { Diagnostic } from "../reflect/diagnostics.js";
import { isStackOverflow } from "../reflect/heap.js";
import { InternalError } from "../reflect/internal-error.js";
import { twoDrivers } from "../sim/faults.js";
import type { Net } from "../sim/net.js";
import type { ProcessPart } from "../sim/processes.js";
import { BlockState } from "./block-state.js";
import type { Drive } from "./block-state.js";
import { Evaluator } from "./evaluator.js";
import type { ModelState } from "./facts/model-state.js";
import { Group } from "./facts/tracked.js";
import { importedAs } from "./imported/instance.js";
import { keepImportsWhole, lowerImported } from "./imported/lower.js";
import type { Lowering } from "./lowering.js";
import { requireShallow } from "./nesting.js";
import { nestInBranches } from "./paths/branches.js";
import { admitEachSlot } from "./recovery/operations.js";
import type { Recovery } from "./recovery/recovery.js";
import { findHiddenRefusals, listRefusals } from "./recovery/report.js";
import { Refusal } from "./refusal.js";
import { lowerThread } from "./threads/threads.js";
import { UNDEFINED, known } from "./values/values.js";

export interface LoweredBlock {
  readonly state: BlockState;
  readonly tasks: readonly Task<Statement>[];
  readonly refusals: readonly Refusal[];
  /** Whether a task used up its budget of work. */
  readonly isExhausted: boolean;
}

const MOST_PASSES = 500;
/** Each takes seconds, and a model may have thousands of instances. The first may yet shrink in a later pass. */
const MOST_EXHAUSTED = 2;

/** Each of `seeds` starts as one block. Blocks that turn out to share mutable state are joined. */
export function lowerModel(model: ModelState, seeds: readonly ProcessPart[][]): LoweredBlock[] {
  requireShallow(model.design, seeds.flat());
  const exhausted: LoweredBlock[] = [];
  const rounds = new Rounds(model, seeds);
  const blocks = rounds.settle(undefined, (block) => {
    if (block.isExhausted && !block.state.group.stale && exhausted.push(block) >= MOST_EXHAUSTED)
      throw new GraftError(listRefusals(exhausted, [], []));
  });
  const drivenTwice = secondDrivers(blocks);
  if (drivenTwice.length === 0 && blocks.every(({ refusals }) => refusals.length === 0)) return blocks;
  const hidden = findHiddenRefusals(blocks, (recovery, onLowered) => rounds.settle(recovery, onLowered));
  throw new GraftError(listRefusals(blocks, hidden, drivenTwice));
}

/** The same, but each block keeps its refusals, and none behind those are sought. */
export function tryLowerModel(model: ModelState, seeds: readonly ProcessPart[][]): LoweredBlock[] {
  return new Rounds(model, seeds).settle();
}

class Rounds {
  private readonly groups: Set<Group>;
  private readonly lowered = new Map<Group, LoweredBlock>();
  private readonly instances = new Map<unknown, Set<object>>();

  constructor(
    private readonly model: ModelState,
    seeds: readonly ProcessPart[][],
  ) {
    const { instances } = this;
    this.groups = new Set(keepImportsWhole(seeds).map((processes) => new Group(processes)));
    for (const { module } of seeds.flat())
      instances.set(module.constructor, (instances.get(module.constructor) ?? new Set()).add(module));
  }

  /** Lowers each stale group until none is. */
  settle(recovery?: Recovery, onLowered?: (block: LoweredBlock) => void): LoweredBlock[] {
    const { groups, lowered } = this;
    do {
      for (let pass = 0; [...groups].some((group) => group.stale); pass++) {
        for (const group of groups) {
          if (!group.stale) continue;
          const { name, site, module } = group.processes[0]!;
          if (pass > MOST_PASSES)
            throw new GraftError({
              message: `The state of ${name} keeps taking new forms, so it cannot be compiled`,
              position: site.position,
              hint: "Give each field one form from the start, or keep the process in software.",
            });
          group.stale = false;
          const state = new BlockState(this.model, group, this.instances.get(module.constructor)!.size > 1);
          lowered.set(group, lowerGroup(state, recovery));
          onLowered?.(lowered.get(group)!);
        }
      }
    } while (joinSharers(groups, lowered));
    return [...groups].map((group) => lowered.get(group)!);
  }
}

function joinSharers(groups: Set<Group>, lowered: ReadonlyMap<Group, LoweredBlock>): boolean {
  const owners = new Map<object, Group>();
  const joinedInto = new Map<Group, Group>();
  const leaderOf = (group: Group): Group => {
    let leader = group;
    while (joinedInto.has(leader)) leader = joinedInto.get(leader)!;
    return leader;
  };
  for (const group of [...groups]) {
    const { slots, regions } = lowered.get(group)!.state;
    for (const data of [...slots, ...regions].filter(({ mutable }) => mutable)) {
      const [leader, other] = [leaderOf(owners.get(data) ?? group), leaderOf(group)];
      owners.set(data, leader);
      if (leader === other) continue;
      joinedInto.set(other, leader);
      groups.delete(other);
      leader.processes = [...leader.processes, ...other.processes];
      leader.stale = true;
    }
  }
  for (const group of groups) if (group.stale) group.processes.sort((a, b) => a.order - b.order);
  return joinedInto.size > 0;
}

function lowerGroup(state: BlockState, recovery: Recovery | undefined): LoweredBlock {
  const { processes } = state.group;
  const imported = importedAs(processes[0]!.module);
  if (imported) return { state, tasks: lowerImported(imported, state), refusals: [], isExhausted: false };
  const clocked = processes.filter(({ kind }) => kind !== "comb");
  const parts = [
    ...processes.filter(({ kind }) => kind === "comb").map((process) => [process]),
    ...(clocked.length > 0 ? [clocked] : []),
  ];
  const refusals: Refusal[] = [];
  let isExhausted = false;
  const tasks = parts.map((part) => {
    const l = new Evaluator(state, recovery);
    const task = state.model.assumptions.gather(l, () => lowerTask(l, part));
    for (const refusal of l.refusals) refusals.push(refusal);
    if (recovery) recovery.cost += l.cost;
    isExhausted ||= l.isExhausted;
    return task;
  });
  return { state, tasks, refusals, isExhausted };
}

function lowerTask(l: Lowering, processes: readonly ProcessPart[]): Task<Statement> {
  const kind = processes[0]!.kind === "comb" ? "comb" : "clocked";
  const attempt = (action: () => void): void => {
    const before = l.alive;
    try {
      l.runFrom(before, action);
    } catch (thrown) {
      if (thrown instanceof Refusal) l.refusals.push(thrown);
      else if (isStackOverflow(thrown))
        l.refusals.push(
          new Refusal(l.diagnose("This code is nested too deeply to compile", "Split it into statements."), "fatal"),
        );
      else if (thrown instanceof GraftError) throw thrown;
      // What follows a refusal runs on values that are only half made, so the refusal is the one to report.
      else if (!l.refusals.some(({ weight }) => weight !== "echo"))
        throw new InternalError(thrown, { message: `compiling ${l.process.name}`, position: l.position });
      l.state = undefined;
    }
    // If every path faults, what follows never counts, but it is still compiled and checked.
    l.state = { ...(l.state ?? before), path: before.path };
  };
  if (kind === "clocked") l.slots.openNumbered();
  for (const process of processes) {
    l.process = process;
    l.graph.position = l.block.model.reflector.codeOf(process.body)?.start ?? process.site.position;
    attempt(() => (process.kind === "thread" ? lowerThread(l, process) : void l.call(known(process.body), UNDEFINED, [])));
    attempt(() => l.resized.requireRestored());
  }
  let updates = new Map<Word, Node>();
  const outputs = new Map<Pin, Node>();
  attempt(() => {
    l.slots.keepLengths();
    if (l.recovery) return admitEachSlot(l);
    if (kind === "clocked") updates = l.slots.pack();
    l.signals.finish(updates, outputs);
  });
  const steps = nestInBranches(l.graph, l.steps);
  return { name: l.block.localName(processes[0]!.name), kind, graph: l.graph, steps, updates, outputs };
}

function secondDrivers(blocks: readonly LoweredBlock[]): Diagnostic[] {
  const drivers = new Map<Net, Drive>();
  return blocks
    .flatMap(({ state }) => [...state.drives])
    .flatMap(([net, drive]) => {
      const first = drivers.get(net);
      drivers.set(net, first ?? drive);
      return first
        ? twoDrivers(
            net.name,
            { message: first.process.name, position: first.position },
            { message: drive.process.name, position: drive.position },
          )
        : [];
    });
}
