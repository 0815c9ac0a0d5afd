// The passes between lowering and the netlist. They run once for each family of blocks.
import type { HostSite } from "../frontend/lowering.js";
import { EMPTY, point, union } from "../ir/interval.js";
import type { Interval } from "../ir/interval.js";
import { narrowTasks } from "../ir/passes/narrow.js";
import { pruneTask } from "../ir/passes/prune.js";
import { analyseRanges } from "../ir/passes/ranges.js";
import type { Ranges } from "../ir/passes/ranges.js";
import { Counterparts } from "../ir/passes/share.js";
import type { Block, Family, Subject } from "../ir/passes/share.js";
import { flattenSteps, nodesUnder, rewriteStatements, rootsOf } from "../ir/program.js";
import type { Parameter, Statement, Memory, Task, Register } from "../ir/program.js";
import { verifyTask } from "../ir/verify.js";
import { convertIfs } from "./passes/convert-ifs.js";
import { Dependences, sliceByOutput } from "./passes/dependences.js";
import type { MemorySite } from "./passes/host-cache.js";
import { backingsOf, mapMemories, storageOf } from "./passes/map-memories.js";
import type { Mapped } from "./passes/map-memories.js";
import { scheduleTask } from "./passes/schedule.js";
import type { Schedule } from "./passes/schedule.js";

export const PASSES = ["lower", "narrow", "prune", "convert-ifs", "map-memories", "schedule"] as const;
export type PassName = (typeof PASSES)[number];

/** The IR of a family of blocks, as a pass has left it. */
export interface PassResult {
  readonly pass: PassName;
  /** The family's first member. */
  readonly block: Block;
  readonly instances: number;
  readonly tasks: readonly Task<Statement>[];
  readonly backings?: Mapped["backings"] | undefined;
  readonly schedules?: readonly Schedule[];
}

export interface OptimiseOptions {
  readonly onPass?: ((result: PassResult) => void) | undefined;
  readonly megahertz: number;
  /** Drops logs, stops and guards, which have no host to go to. */
  readonly bare: boolean;
}

export interface ScheduledTask extends Schedule {
  /** The position of the task that it came from, in its block. */
  readonly origin: number;
  /** The input signals that must have arrived before it starts. */
  readonly needs: readonly object[];
  /** For each output signal of a `comb`, the input signals that decide it. */
  readonly outputNeeds: ReadonlyMap<object, readonly object[]>;
  /** Whether it must be told to start, and be waited for. Otherwise it is plain logic. */
  readonly isSequenced: boolean;
  /** Whether the clocked task must wait until this one is done with the memories and registers. */
  readonly isLatched: boolean;
}

/** In terms of the subjects and signals of the family's first member. */
export interface Optimised extends Pick<Mapped, "memories" | "blockRams"> {
  /** For each member, in its own terms. */
  readonly backings: readonly Mapped["backings"][];
  readonly ranges: Ranges;
  readonly tasks: readonly ScheduledTask[];
  /** What each member has in the place of one of the first member's subjects. */
  counterparts<S extends Subject>(subject: S): S[];
  counterpart<S extends Subject>(subject: S, member: number): S;
}

export function optimise({ members, subjects }: Family<Block>, { megahertz, bare, onPass }: OptimiseOptions): Optimised {
  const first = members[0]!;
  const after = <T extends readonly Task<Statement>[]>(pass: PassName, tasks: T, backings?: Mapped["backings"]): T => {
    onPass?.({ pass, block: first, instances: members.length, tasks, backings });
    return tasks;
  };
  const own = new Counterparts(subjects);
  const lowered = after("lower", first.tasks);
  const ranges = analyseRanges(
    lowered,
    remembering((subject) => own.all(subject).map(startingRange).reduce(union)),
  );
  const narrowed = after("narrow", narrowTasks(lowered, ranges));
  const pruned = after("prune", (bare ? narrowed.map(withoutEvents) : narrowed).map(pruneTask));
  const converted = after("convert-ifs", pruned.map(convertIfs));
  const mapped = mapMemories(converted, first.memories, first.sharers);
  after("map-memories", mapped.tasks, mapped.backings).forEach(verifyTask);
  const tasks = scheduleBlock(mapped, megahertz);
  onPass?.({ pass: "schedule", block: first, instances: members.length, tasks: tasks.map(({ task }) => task), schedules: tasks });
  const backings = members.map(({ memories }, member) => (member === 0 ? mapped.backings : backingsOf(memories)));
  own.extend((member) => addedFor(mapped, backings[member]!, (subject) => own.one(subject, member)));
  const { memories, blockRams } = mapped;
  return { ranges, tasks, memories, blockRams, backings, counterpart: own.one, counterparts: own.all };
}

/** One member's share of what memory mapping has added. */
function addedFor({ sites }: Mapped, backings: Mapped["backings"], own: <S extends Subject>(subject: S) => S): Subject[] {
  const ownSite = (site: MemorySite): MemorySite => {
    const origin = own(site.origin) as HostSite;
    if (origin === site.origin) return site;
    return { ...site, process: origin.process, origin, backing: backings.get(own(site.backing.array)) as MemorySite["backing"] };
  };
  return [...[...backings.values()].flatMap(storageOf), ...sites.map(ownSite)];
}

function remembering(compute: (subject: Register | Memory | Parameter) => Interval): typeof compute {
  const known = new Map<object, Interval>();
  return (subject) => known.get(subject) ?? known.set(subject, compute(subject)).get(subject)!;
}

function startingRange(subject: Register | Memory | Parameter): Interval {
  if (!("depth" in subject)) return point("value" in subject ? subject.value : subject.initial);
  return subject.initial.reduce(
    (range, word) => union(range, point(word)),
    subject.initial.length < subject.depth ? point(0n) : EMPTY,
  );
}

function withoutEvents(task: Task<Statement>): Task<Statement> {
  return { ...task, steps: rewriteStatements(task.steps, (step) => (step.kind === "event" ? [] : step)) };
}

function scheduleBlock({ tasks, blockRams }: Mapped, megahertz: number): ScheduledTask[] {
  const clocked = tasks.find(({ kind }) => kind === "clocked");
  const steps = flattenSteps(clocked?.steps ?? []);
  const volatile = new Set(steps.flatMap((step) => (step.kind === "transplant" ? step.reloaded : [])));
  const clockedSchedule = clocked && scheduleTask(clocked, { megahertz, blockRams, volatile, latched: false });
  const transplants = steps.some(({ kind }) => kind === "transplant");
  const storedEarly = new Set(steps.flatMap((step) => (step.kind === "store" && clockedSchedule!.stages > 1 ? step.memory : [])));
  const needsLatching = (task: Task): boolean =>
    flattenSteps(task.steps).some(
      (step) => step.kind === "load" && (transplants || storedEarly.has(step.memory) || blockRams.has(step.memory)),
    ) || nodesUnder(rootsOf(task)).some((node) => volatile.has(node.subject as Register));

  return tasks.flatMap((task, origin) => {
    if (task === clocked) return describe(clockedSchedule!, origin, false);
    const schedule = (part: Task): ScheduledTask =>
      describe(scheduleTask(part, { megahertz, blockRams, volatile, latched: needsLatching(part) }), origin, needsLatching(part));
    const whole = schedule(task);
    return whole.isSequenced ? sliceByOutput(task).map(schedule) : whole;
  });
}

function describe(schedule: Schedule, origin: number, isLatched: boolean): ScheduledTask {
  const { task, stages } = schedule;
  const dependences = new Dependences(task);
  const isSequenced = stages > 1 || task.steps.some(({ kind }) => kind === "event");
  const needs = dependences.signalsIn(dependences.ofAll());
  const outputs = task.kind === "comb" ? [...dependences.ofOutputs()] : [];
  const outputNeeds = new Map(outputs.map(([signal, mask]) => [signal, isSequenced ? needs : dependences.signalsIn(mask)]));
  return { ...schedule, origin, needs, outputNeeds, isSequenced, isLatched };
}
