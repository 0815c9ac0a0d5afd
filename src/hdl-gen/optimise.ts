// The passes between lowering and the netlist. They run once for each family of blocks.
import { EMPTY, point, union } from "./ir/interval.js";
import type { Interval } from "./ir/interval.js";
import { flattenSteps, nodesUnder, rootsOf } from "./ir/program.js";
import type { Parameter, Step, Table, Task, Word } from "./ir/program.js";
import { verifyTask } from "./ir/verify.js";
import { Dependences, sliceByOutput } from "./passes/dependences.js";
import { narrowTasks } from "./passes/narrow.js";
import { pruneTask } from "./passes/prune.js";
import { analyseRanges } from "./passes/ranges.js";
import type { Ranges } from "./passes/ranges.js";
import { scheduleTask } from "./passes/schedule.js";
import type { Schedule } from "./passes/schedule.js";
import type { Block, Family, Subject } from "./passes/share.js";

export interface OptimiseOptions {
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
export interface Optimised {
  readonly ranges: Ranges;
  readonly tasks: readonly ScheduledTask[];
  /** What each member has in the place of one of the first member's subjects. */
  counterparts<S extends Subject>(subject: S): S[];
  counterpart<S extends Subject>(subject: S, member: number): S;
}

export function optimise({ members, subjects }: Family<Block>, { megahertz, bare }: OptimiseOptions): Optimised {
  const positions = new Map(subjects[0]!.map((subject, position) => [subject, position]));
  const counterpart = <S extends Subject>(subject: S, member: number): S => subjects[member]![positions.get(subject)!] as S;
  const counterparts = <S extends Subject>(subject: S): S[] => members.map((_, member) => counterpart(subject, member));
  const lowered = members[0]!.tasks;
  const ranges = analyseRanges(
    lowered,
    remembering((subject) => counterparts(subject).map(startingRange).reduce(union)),
  );
  const narrowed = narrowTasks(lowered, ranges).map((task) =>
    pruneTask(bare ? { ...task, steps: withoutEvents(task.steps) } : task),
  );
  narrowed.forEach(verifyTask);
  return { ranges, counterpart, counterparts, tasks: scheduleBlock(narrowed, megahertz) };
}

function remembering(compute: (subject: Word | Table | Parameter) => Interval): typeof compute {
  const known = new Map<object, Interval>();
  return (subject) => known.get(subject) ?? known.set(subject, compute(subject)).get(subject)!;
}

function startingRange(subject: Word | Table | Parameter): Interval {
  if (!("depth" in subject)) return point("value" in subject ? subject.value : subject.initial);
  return subject.initial.reduce(
    (range, word) => union(range, point(word)),
    subject.initial.length < subject.depth ? point(0n) : EMPTY,
  );
}

function withoutEvents(steps: readonly Step[]): Step[] {
  return steps
    .filter(({ kind }) => kind !== "event")
    .map((step) => (step.kind === "loop" ? { ...step, body: withoutEvents(step.body) } : step));
}

function scheduleBlock(tasks: readonly Task[], megahertz: number): ScheduledTask[] {
  const clocked = tasks.find(({ kind }) => kind === "clocked");
  const steps = flattenSteps(clocked?.steps ?? []);
  const volatile = new Set(steps.flatMap((step) => (step.kind === "transplant" ? step.reloaded : [])));
  const clockedSchedule = clocked && scheduleTask(clocked, { megahertz, volatile, latched: false });
  const transplants = steps.some(({ kind }) => kind === "transplant");
  const storedEarly = new Set(steps.flatMap((step) => (step.kind === "store" && clockedSchedule!.stages > 1 ? step.table : [])));
  const needsLatching = (task: Task): boolean =>
    flattenSteps(task.steps).some(
      (step) => step.kind === "load" && (transplants || storedEarly.has(step.table) || step.table.style === "block"),
    ) || nodesUnder(rootsOf(task)).some((node) => volatile.has(node.subject as Word));

  return tasks.flatMap((task, origin) => {
    if (task === clocked) return describe(clockedSchedule!, origin, false);
    const schedule = (part: Task): ScheduledTask =>
      describe(scheduleTask(part, { megahertz, volatile, latched: needsLatching(part) }), origin, needsLatching(part));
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
