// Splits a task into stages of one FPGA cycle each. Everything goes as early as the clock period and the ports allow.
import { areExclusive, literalsOf } from "../../ir/conditions.js";
import { flattenSteps, nodesUnder, usesOf } from "../../ir/program.js";
import type { Loop, Node, Step, Memory, Task, Register } from "../../ir/program.js";
import { addTo } from "../../reflect/collections.js";
import { deferChoices } from "./defer.js";
import { BLOCK_READ, DISTRIBUTED_READ, REGISTER_OVERHEAD, delayOf } from "./delays.js";
import { demandedWidths } from "./demand.js";

export interface Timing {
  readonly stage: number;
  /** Nanoseconds into the stage. */
  readonly time: number;
  /** Whether later stages can use it as it is. Anything else is put in a register at the end of its stage. */
  readonly holds: boolean;
}

export interface Schedule {
  readonly task: Task;
  /** The last one lasts until the target cycle ends. */
  readonly stages: number;
  readonly widths: ReadonlyMap<Node, number>;
  readonly timings: ReadonlyMap<Node, Timing>;
  /** For a loop, the stage before its body. */
  readonly stageOf: ReadonlyMap<Step, number>;
  readonly lastStageOf: ReadonlyMap<Step, number>;
}

export interface ScheduleOptions {
  readonly megahertz: number;
  readonly blockRams: ReadonlySet<Memory>;
  /** Registers that a transplant may change in the middle of a target cycle. */
  readonly volatile: ReadonlySet<Register>;
  /** Makes the results independent of state in the last stage, so that another task may change it meanwhile. */
  readonly latched: boolean;
}

/** LUT RAM has one write port. Up to this depth, registers are cheap enough to stand in for it. */
const DEEPEST_WITH_MANY_WRITES = 32;

export function scheduleTask(task: Task, options: ScheduleOptions): Schedule {
  return new Scheduler(task, options).run();
}

class Scheduler {
  private readonly widths: Map<Node, number>;
  private readonly timings = new Map<Node, Timing>();
  private readonly placed = new Set<Node>();
  private readonly stageOf = new Map<Step, number>();
  private readonly lastStageOf = new Map<Step, number>();
  private readonly period: number;
  /** For each stage inside a loop that has been scheduled, the stage after that loop. */
  private readonly afterLoop = new Map<number, number>();
  private readonly accesses = new Map<Memory | "divider", Map<number, Step[]>>();
  private readonly latestAccess = new Map<Memory, { load: number; store: number }>();
  private latest = 0;
  /** No step may go before the end of a loop or a transplant that precedes it. */
  private floor = 0;
  private latestEvent = 0;

  constructor(
    private readonly task: Task,
    private readonly options: ScheduleOptions,
  ) {
    this.widths = demandedWidths(task);
    this.period = Math.max(1000 / options.megahertz - REGISTER_OVERHEAD, 0.1);
  }

  run(): Schedule {
    const { task, widths, timings, stageOf, lastStageOf } = this;
    for (const step of task.steps) this.placeStep(step);
    this.ready([...task.updates.values(), ...task.outputs.values()]);
    const early = { task, widths, timings, stageOf, lastStageOf, stages: this.latest + (this.options.latched ? 2 : 1) };
    return { ...early, timings: deferChoices(early, this.period) };
  }

  private outsideLoops(stage: number): number {
    let open = stage;
    while (this.afterLoop.has(open)) open = this.afterLoop.get(open)!;
    return open;
  }

  private arrival(nodes: readonly Node[], stage: number): number {
    let time = 0;
    for (const node of nodes) {
      const timing = this.timings.get(node)!;
      if (timing.stage === stage || timing.holds) time = Math.max(time, timing.time);
    }
    return time;
  }

  private record(node: Node, timing: Timing): void {
    this.timings.set(node, timing);
    this.placed.add(node);
    this.latest = Math.max(this.latest, timing.stage);
  }

  /** The first stage from `earliest` in which `delay` more fits after the nodes. */
  private fit(nodes: readonly Node[], earliest: number, delay: number): number {
    const stage = this.outsideLoops(nodes.reduce((most, node) => Math.max(most, this.timings.get(node)!.stage), earliest));
    const arrival = this.arrival(nodes, stage);
    const overruns = delay > 0 && arrival + delay > this.period && arrival > this.arrival(nodes, Infinity);
    return overruns ? this.outsideLoops(stage + 1) : stage;
  }

  private ready(roots: readonly Node[]): void {
    for (const node of nodesUnder(roots, this.placed)) {
      const delay = delayOf(node, this.widths.get(node) ?? 1);
      const stage = this.fit(node.operands, 0, delay);
      const time = this.arrival(node.operands, stage) + delay;
      const isSteady =
        node.op === "state"
          ? !this.options.volatile.has(node.subject as Register)
          : node.operands.every((operand) => this.timings.get(operand)!.holds);
      this.record(node, { stage, time, holds: isSteady && stage === 0 && time <= this.period / 4 });
    }
  }

  private placeStep(step: Step): void {
    const uses = [step.when, ...step.operands];
    this.ready(uses);
    if (step.kind === "loop") return this.placeLoop(step);
    const stage = this.stageFor(step, uses);
    this.stageOf.set(step, stage);
    this.latest = Math.max(this.latest, stage);
    const isImmediate = step.kind === "load" && !this.options.blockRams.has(step.memory);
    const time = isImmediate ? this.arrival(uses, stage) + DISTRIBUTED_READ : step.kind === "load" ? BLOCK_READ : 0;
    for (const result of step.results) this.record(result, { stage: isImmediate ? stage : stage + 1, time, holds: false });
    if (step.kind === "transplant") this.latest = this.floor = stage + 1;
    return undefined;
  }

  private stageFor(step: Exclude<Step, Loop>, uses: readonly Node[]): number {
    switch (step.kind) {
      case "event":
        return (this.latestEvent = this.fit(uses, Math.max(this.floor, this.latestEvent), 0));
      case "transplant":
        return this.latest + 1;
      case "divide": {
        // The divider's registers hold the results through the next stage, so no division may start in that.
        const busy = this.usersOf("divider");
        return this.claim(
          "divider",
          step,
          this.fit(uses, this.floor, 0),
          (stage) => busy.has(stage - 1) || busy.has(stage + 1),
          () => true,
        );
      }
      default:
        return this.stageForAccess(step, uses);
    }
  }

  private stageForAccess(step: Step & { kind: "load" | "store" }, uses: readonly Node[]): number {
    const { memory, kind } = step;
    const latest = this.latestAccess.get(memory) ?? { load: 0, store: 0 };
    const earliest = Math.max(this.floor, latest.store, kind === "store" ? latest.load : 0);
    const isBlock = this.options.blockRams.has(memory);
    const competes = (other: Step): boolean =>
      isBlock || (kind === "store" && other.kind === "store" && memory.depth > DEEPEST_WITH_MANY_WRITES);
    const stage = this.claim(
      memory,
      step,
      this.fit(uses, earliest, kind === "load" && !isBlock ? DISTRIBUTED_READ : 0),
      () => false,
      competes,
    );
    this.latestAccess.set(memory, { ...latest, [kind]: Math.max(latest[kind], stage) });
    return stage;
  }

  private usersOf(resource: Memory | "divider"): Map<number, Step[]> {
    if (!this.accesses.has(resource)) this.accesses.set(resource, new Map());
    return this.accesses.get(resource)!;
  }

  /** Takes the first stage in which every step that competes for the resource excludes this one. */
  private claim(
    resource: Memory | "divider",
    step: Step,
    earliest: number,
    isBarred: (stage: number) => boolean,
    competes: (other: Step) => boolean,
  ): number {
    const users = this.usersOf(resource);
    const literals = literalsOf(step.when);
    let stage = earliest;
    while (
      isBarred(stage) ||
      users.get(stage)?.some((other) => competes(other) && !areExclusive(literals, literalsOf(other.when)))
    )
      stage++;
    addTo(users, stage, step);
    return stage;
  }

  private placeLoop(loop: Loop): void {
    this.placeInvariants(loop);
    const entry = this.latest;
    this.stageOf.set(loop, entry);
    this.latest = this.floor = entry + 1;
    for (const node of loop.carried) this.record(node, { stage: entry + 1, time: 0, holds: true });
    for (const step of loop.body) this.placeStep(step);
    this.ready([...loop.next, loop.again]);
    const last = this.latest;
    this.lastStageOf.set(loop, last);
    for (let stage = entry + 1; stage <= last; stage++) this.afterLoop.set(stage, last + 1);
    this.latest = this.floor = last + 1;
    for (const node of loop.results) this.record(node, { stage: last + 1, time: 0, holds: true });
  }

  /** What does not vary from one iteration to the next goes before the loop: code after it may need it even if it never runs. */
  private placeInvariants(loop: Loop): void {
    const inside = flattenSteps([loop]);
    const varying = new Set<Node>();
    for (const node of nodesUnder(inside.flatMap(usesOf), new Set(this.placed))) {
      if (node.op === "result" || node.operands.some((operand) => varying.has(operand))) varying.add(node);
      else this.ready([node]);
    }
  }
}
