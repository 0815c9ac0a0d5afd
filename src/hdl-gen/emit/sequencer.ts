// The state machine that takes one task through its stages, and the hardware for its steps.
import { widthOf } from "../../ir/interval.js";
import { flattenSteps, nodesUnder } from "../../ir/program.js";
import type { Loop, Node, Site, Step, Memory, Register } from "../../ir/program.js";
import type { CircuitBuilder } from "../netlist/circuit-builder.js";
import { addressWidth } from "../netlist/netlist.js";
import type { Wire } from "../netlist/netlist.js";
import type { ScheduledTask } from "../optimise.js";
import { Datapath } from "./datapath.js";
import { buildDivider } from "./divider.js";
import { pick } from "./memory-ports.js";
import type { Access, Accesses, Store } from "./memory-ports.js";

export interface EventSource {
  readonly site: Site;
  /** The values that go with it, and their wires. Constants are not sent. */
  readonly operands: readonly Node[];
  readonly wires: readonly Wire[];
  readonly request: Wire;
  /** To be driven: set at the edge where the controller takes this event. */
  readonly taken: Wire;
}

/** What a task needs from the block around it. */
export interface Surroundings {
  readonly builder: CircuitBuilder;
  readonly loopLimit: number | undefined;
  readonly events: EventSource[];
  advance(): Wire;
  /** Set when the clocked task takes effect. Unless the block is multiplexed, this is `advance`. */
  commit(): Wire;
  /** Set when the host has finished a transplant. */
  resume(): Wire;
  leaf(node: Node): Wire;
  /** Undefined for a register that never changes. */
  registerOf(register: Register): Wire | undefined;
  valueOf(register: Register): Wire;
  accessesOf(memory: Memory): Accesses;
}

interface Stage {
  readonly active: Wire;
  readonly ends: Wire;
  /** It ends only when none of these is set. */
  readonly waits: Wire[];
}

export class Sequencer {
  readonly datapath: Datapath;
  readonly done: Wire;
  readonly busy: Wire;
  /** Waiting for the host. */
  readonly paused: Wire;
  /** In its first stage. */
  readonly starting: Wire;
  private readonly b: CircuitBuilder;
  private readonly name: string;
  private readonly stages: Stage[];
  private readonly position: Wire | undefined;
  private readonly faults: Wire[] = [];
  private readonly pauses: Wire[] = [];
  private readonly readDepths = new Map<Node, number>();
  private readonly depthsSeen = new Set<Node>();
  private deepestRead = 0;

  /** `start` stays set from when the task may begin until it is under way, or else until the target cycle ends. */
  constructor(
    private readonly around: Surroundings,
    private readonly schedule: ScheduledTask,
    start: Wire,
  ) {
    const b = (this.b = around.builder);
    const name = (this.name = schedule.task.name);
    const last = schedule.stages - 1;
    const steps = flattenSteps(schedule.task.steps);
    const mayFault = steps.some((step) =>
      step.kind === "loop" ? around.loopLimit !== undefined : step.kind === "event" && step.site.kind === "fault",
    );
    const faulted = mayFault ? b.register(`${name}_faulted`) : b.constant(false);
    const position = (this.position = last > 0 ? b.register(`${name}_stage`, addressWidth(schedule.stages)) : undefined);
    const isAt = (stage: number): Wire =>
      position ? b.named(`${name}_in_stage_${stage}`, b.is(position, stage)) : b.constant(true);
    this.stages = Array.from({ length: schedule.stages }, (_, stage) => ({
      active: b.named(`${name}_runs_${stage}`, b.all(b.not(faulted), stage === 0 ? start : b.constant(true), isAt(stage))),
      ends:
        stage < last
          ? b.forward(`${name}_ends_${stage}`)
          : schedule.task.kind === "clocked"
            ? around.commit()
            : schedule.isSequenced
              ? around.advance()
              : b.constant(true),
      waits: [],
    }));
    this.datapath = new Datapath(
      b,
      schedule,
      (node) => around.leaf(node),
      (stage) => this.stages[stage]!.ends,
    );
    this.stages.forEach(({ ends }, stage) => position && b.update(position, ends, stage < last ? stage + 1 : 0));

    for (const step of steps) this.buildStep(step);
    this.buildDivisions(steps.filter(({ kind }) => kind === "divide"));
    this.buildLoopLimit(steps.filter((step) => step.kind === "loop"));

    const isFree = ({ active, waits }: Stage): Wire => b.and(active, b.not(b.anyOf(waits)));
    for (const stage of this.stages.slice(0, -1)) b.drive(stage.ends, isFree(stage));
    if (mayFault) b.update(faulted, b.anyOf(this.faults), true);
    this.done = b.named(`${name}_done`, isFree(this.stages[last]!));
    this.paused = b.anyOf(this.pauses);
    this.starting = this.stages[0]!.active;
    const underway = position ? b.all(b.nonZero(position), b.not(b.is(position, last))) : b.constant(false);
    this.busy = position ? b.all(b.or(this.stages[0]!.active, underway), b.not(faulted), b.not(this.paused)) : b.constant(false);
  }

  private sticky(name: string, set: Wire, clear?: Wire): Wire {
    const flag = this.b.register(name);
    this.b.update(flag, set, true);
    if (clear) this.b.update(flag, clear, false);
    return flag;
  }

  private buildStep(step: Step): void {
    const { b, datapath } = this;
    const number = this.schedule.stageOf.get(step)!;
    const stage = this.stages[number]!;
    b.source = step.position;
    const when = datapath.at(number, step.when, 1);
    if (step.kind === "event") this.buildEvent(step.site, number, when, step.operands);
    if (step.kind === "transplant") this.buildTransplant(step, number, when);
    if (step.kind === "loop") this.buildLoop(step, number, when);
    if (step.kind === "load" || step.kind === "store") {
      const address = datapath.at(number, step.operands[0]!, addressWidth(step.memory.depth));
      const inStage = this.position ? b.is(this.position, number) : b.constant(true);
      const selected = b.and(this.around.accessesOf(step.memory).isBlockRam ? stage.active : inStage, when);
      this.buildAccess(step, number, { stage, task: this, when: step.when, selected, enable: b.and(stage.ends, when), address });
    }
    b.source = undefined;
  }

  private buildAccess(step: Step & { kind: "load" | "store" }, number: number, access: Access): void {
    const { b, datapath } = this;
    const { loads, stores, width, isBlockRam } = this.around.accessesOf(step.memory);
    if (step.kind === "store") {
      // A guard that has failed lets any address through, and memories are not to be written past their end.
      const isInside =
        step.memory.depth === 2 ** access.address.width
          ? b.constant(true)
          : b.less(access.address, b.constant(step.memory.depth, access.address.width));
      return void stores.push({
        ...access,
        enable: b.and(access.enable, isInside),
        data: datapath.at(number, step.operands[1]!, width),
      });
    }
    const earlier = isBlockRam ? [] : stores.filter((store) => store.stage === access.stage);
    const sources = [step.when, step.operands[0]!];
    const depth = this.readDepth(sources, number);
    this.readDepths.set(step.results[0]!, isBlockRam ? 0 : 1 + Math.max(depth, earlier.length > 0 ? this.deepestRead : 0));
    this.deepestRead = Math.max(this.deepestRead, this.readDepths.get(step.results[0]!)!);
    const forward = (word: Wire, store: Store): Wire =>
      b.mux(b.and(store.selected, b.eq(store.address, access.address)), store.data, word);
    return void loads.push({
      ...access,
      depth,
      deliver: (word) => datapath.give(step.results[0]!, earlier.reduce(forward, word)),
    });
  }

  private readDepth(roots: readonly Node[], stage: number): number {
    const within = (nodes: readonly Node[], at: number): number =>
      nodes.reduce(
        (most, node) => (this.schedule.timings.get(node)!.stage === at ? Math.max(most, this.readDepths.get(node) ?? 0) : most),
        0,
      );
    for (const node of nodesUnder(roots, this.depthsSeen))
      if (node.op !== "result") this.readDepths.set(node, within(node.operands, this.schedule.timings.get(node)!.stage));
    return within(roots, stage);
  }

  /** Gives a wire that is set once the host has the event, until the stage ends. */
  private buildEvent(site: Site, number: number, when: Wire, operands: readonly Node[]): { taken: Wire; sent: Wire } {
    const { b } = this;
    const stage = this.stages[number]!;
    const taken = b.forward(`${this.name}_${site.kind}_taken`);
    const sent = site.kind === "fault" ? b.constant(false) : this.sticky(`${this.name}_${site.kind}_sent`, taken, stage.ends);
    if (site.kind === "fault") this.faults.push(taken);
    const pending = b.named(
      `${this.name}_${site.kind}${site.position ? `_line_${site.position.line}` : ""}`,
      b.and(when, b.not(sent)),
    );
    stage.waits.push(pending);
    const wires = operands.filter(({ op }) => op !== "constant").map((node) => this.datapath.at(number, node));
    this.around.events.push({ site, operands, wires, request: b.and(stage.active, pending), taken });
    return { taken, sent };
  }

  private buildTransplant(step: Step & { kind: "transplant" }, number: number, when: Wire): void {
    const { b, around, datapath } = this;
    const argumentCount = step.operands.length - step.spilled.length;
    const { taken, sent } = this.buildEvent(step.site, number, when, step.operands.slice(0, argumentCount));
    step.spilled.forEach((register, i) => {
      const wire = around.registerOf(register);
      if (wire) b.update(wire, taken, datapath.at(number, step.operands[argumentCount + i]!, wire.width));
    });
    const paused = b.and(sent, b.not(around.resume()));
    this.stages[number]!.waits.push(paused);
    this.pauses.push(paused);
    step.reloaded.forEach((register, i) => datapath.give(step.results[i]!, around.valueOf(register)));
  }

  private buildLoop(loop: Loop, entry: number, when: Wire): void {
    const { b, datapath } = this;
    const last = this.schedule.lastStageOf.get(loop)!;
    const [entering, repeating] = [this.stages[entry]!.ends, this.stages[last]!.ends];
    loop.carried.forEach((carried, i) => {
      const result = loop.results[i]!;
      const wire = b.register(carried.name ?? "carried", Math.max(widthOf(carried.range), widthOf(result.range)));
      b.update(wire, entering, datapath.at(entry, loop.operands[i]!, wire.width));
      b.update(wire, repeating, datapath.at(last, loop.next[i]!, wire.width));
      datapath.give(carried, wire);
      datapath.give(result, wire);
    });
    b.update(this.position!, b.and(entering, b.not(when)), last + 1);
    b.update(this.position!, b.and(repeating, datapath.at(last, loop.again, 1)), entry + 1);
  }

  private buildDivisions(steps: readonly Step[]): void {
    if (steps.length === 0) return;
    const { b, datapath } = this;
    const uses = steps.map((step) => {
      const number = this.schedule.stageOf.get(step)!;
      const when = datapath.at(number, step.when, 1);
      return { step, number, when, selected: b.and(this.stages[number]!.active, when) };
    });
    const operand = (position: number): Wire => {
      const width = Math.max(...steps.map((step) => widthOf(step.operands[position]!.range)));
      return pick(b, uses, ({ step, number }) => datapath.at(number, step.operands[position]!, width));
    };
    const { finished, quotient, remainder } = buildDivider(b, `${this.name}_divider`, {
      wanted: b.anyOf(uses.map(({ selected }) => selected)),
      release: b.anyOf([...new Set(uses.map(({ number }) => this.stages[number]!.ends))]),
      dividend: operand(0),
      divisor: operand(1),
    });
    for (const { step, number, when } of uses) {
      this.stages[number]!.waits.push(b.and(when, b.not(finished)));
      datapath.give(step.results[0]!, quotient);
      datapath.give(step.results[1]!, remainder);
    }
  }

  /** One counter serves all loops. An inner loop takes the blame if it was already running halfway, or runs on after the limit. */
  private buildLoopLimit(loops: readonly Loop[]): void {
    const { b, around, position } = this;
    if (loops.length === 0 || around.loopLimit === undefined) return;
    const spent = b.register(`${this.name}_fpga_cycles`, addressWidth(around.loopLimit + 1));
    const expired = b.is(spent, around.loopLimit);
    const isCounted = b.all(b.nonZero(position!), b.not(b.is(position!, this.schedule.stages - 1)), b.not(b.anyOf(this.pauses)));
    const blames = loops.map((loop) => {
      const last = this.schedule.lastStageOf.get(loop)!;
      const entered = this.stages[this.schedule.stageOf.get(loop)!]!.ends;
      const isOutermost = this.schedule.task.steps.includes(loop);
      const isOld = isOutermost
        ? b.constant(true)
        : this.sticky(`${this.name}_loop_is_old`, b.or(b.is(spent, Math.floor(around.loopLimit! / 2)), expired), entered);
      return { loop, last, when: b.all(expired, isOld, this.datapath.at(last, loop.again, 1)) };
    });
    b.update(spent, b.and(isCounted, b.not(expired)), b.offset(spent, 1));
    b.update(spent, around.advance(), 0);
    for (const { loop, last, when } of blames) this.buildEvent(loop.site, last, when, []);
  }
}
