// Lowers every hardware process until what they assume about each other's state holds.
//
// Each fact about the model's state (facts/) starts at its most hopeful, such as "constant", only ever grows more general, and
// records the groups of processes that have used it. A change makes those stale, and a stale group is lowered again.
import type { Node, PortLeaf, Statement, Task, Register } from "../ir/program.js";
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
import { canBeOriginal, replicate } from "./replicas/replicate.js";
import { lowerThread } from "./threads/threads.js";
import { UNDEFINED, known } from "./values/values.js";

export interface LoweredBlock {
  readonly state: BlockState;
  readonly tasks: readonly Task<Statement>[];
  readonly refusals: readonly Refusal[];
  /** Whether a task used up its budget of work. */
  readonly isExhausted: boolean;
  /** The block of another instance, if this is a copy of that. */
  readonly original?: LoweredBlock;
}

const MOST_PASSES = 500;
/** Each takes seconds, and a model may have thousands of instances. The first may yet shrink in a later pass. */
const MOST_EXHAUSTED = 2;

/** An instance is checked against this many of its class at most. */
const MOST_ORIGINALS = 16;

/** Each of `seeds` starts as one block. Blocks that turn out to share mutable state are joined. */
export class Worklist {
  private readonly groups: Set<Group>;
  private readonly lowered = new Map<Group, LoweredBlock>();
  private readonly instances = new Map<unknown, Set<object>>();
  /** For each class, the blocks that others may copy, latest first. */
  private readonly originals = new Map<unknown, LoweredBlock[]>();

  constructor(
    private readonly model: ModelState,
    seeds: readonly ProcessPart[][],
  ) {
    const { instances } = this;
    requireShallow(model.design, seeds.flat());
    this.groups = new Set(keepImportsWhole(seeds).map((processes) => new Group(processes)));
    for (const { module } of seeds.flat())
      instances.set(module.constructor, (instances.get(module.constructor) ?? new Set()).add(module));
  }

  /** Throws if anything is refused. If facts change afterwards, calling it again lowers only what had used them. */
  lower(): LoweredBlock[] {
    const exhausted: LoweredBlock[] = [];
    const blocks = this.settle(undefined, (block) => {
      if (block.isExhausted && !block.state.group.stale && exhausted.push(block) >= MOST_EXHAUSTED)
        throw new GraftError(listRefusals(exhausted, [], []));
    });
    const drivenTwice = secondDrivers(blocks);
    if (drivenTwice.length === 0 && blocks.every(({ refusals }) => refusals.length === 0)) return blocks;
    const hidden = findHiddenRefusals(blocks, (recovery, onLowered) => this.settle(recovery, onLowered));
    throw new GraftError(listRefusals(blocks, hidden, drivenTwice));
  }

  /** Lowers each stale group until none is. Each block keeps its refusals. */
  settle(recovery?: Recovery, onLowered?: (block: LoweredBlock) => void): LoweredBlock[] {
    const { groups, lowered } = this;
    const passes = new Map<Group, number>();
    do {
      while ([...groups].some((group) => group.stale)) {
        for (const group of groups) {
          // An instance settles before the next is looked at, so that the next can copy it.
          while (group.stale) {
            passes.set(group, (passes.get(group) ?? 0) + 1);
            if (passes.get(group)! > MOST_PASSES) refuseUnsettled(group);
            lowered.set(group, (recovery ? undefined : this.copyFor(group)) ?? this.lowerAfresh(group, recovery));
            onLowered?.(lowered.get(group)!);
          }
        }
      }
    } while (joinSharers(groups, lowered));
    return [...groups].map((group) => lowered.get(group)!);
  }

  private newState(group: Group): BlockState {
    return new BlockState(this.model, group, this.instances.get(classOf(group))!.size > 1);
  }

  private lowerAfresh(group: Group, recovery: Recovery | undefined): LoweredBlock {
    group.stale = false;
    const block = lowerGroup(this.newState(group), recovery);
    if (block.state.lookups) this.model.assumptions.include(block.state.lookups);
    if (!recovery && block.refusals.length === 0 && !importedAs(group.processes[0]!.module) && canBeOriginal(block))
      this.originals.set(classOf(group), [block, ...this.originalsFor(group)].slice(0, MOST_ORIGINALS));
    return block;
  }

  private originalsFor(group: Group): LoweredBlock[] {
    const isCurrent = (block: LoweredBlock): boolean => {
      const { group: own } = block.state;
      return own !== group && !own.stale && this.groups.has(own) && this.lowered.get(own) === block;
    };
    return this.originals.get(classOf(group))?.filter(isCurrent) ?? [];
  }

  private copyFor(group: Group): LoweredBlock | undefined {
    for (const original of this.originalsFor(group)) {
      const state = this.newState(group);
      const tasks = replicate(original, state);
      if (tasks) return { state, tasks, refusals: [], isExhausted: false, original };
    }
    return undefined;
  }
}

const classOf = ({ processes }: Group): unknown => processes[0]!.module.constructor;

function refuseUnsettled({ processes: [first] }: Group): never {
  throw new GraftError({
    message: `The state of ${first!.name} keeps taking new forms, so it cannot be compiled`,
    position: first!.site.position,
    hint: "Give each field one form from the start, or keep the process in software.",
  });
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
    const task = (state.lookups ?? state.model.assumptions).gather(l, () => lowerTask(l, part));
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
  let updates = new Map<Register, Node>();
  const outputs = new Map<PortLeaf, Node>();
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
