// From lowered processes to scheduled blocks, with the checks that need the whole of the hardware in view.
import type { BlockState } from "../frontend/block-state.js";
import type { Instances } from "../frontend/facts/instances.js";
import { importedAs } from "../frontend/imported/instance.js";
import type { LoweredBlock } from "../frontend/lower-model.js";
import type { HostSite } from "../frontend/lowering.js";
import { groupByStructure } from "../ir/passes/share.js";
import type { Block, Subject } from "../ir/passes/share.js";
import { canHold } from "../ir/passes/witness.js";
import { flattenSteps } from "../ir/program.js";
import type { PortLeaf, Memory, Register } from "../ir/program.js";
import { GraftError } from "../reflect/diagnostics.js";
import type { SourcePosition } from "../reflect/diagnostics.js";
import { reportingBugs, whileAt } from "../reflect/internal-error.js";
import type { Delay } from "../sim/elaborate.js";
import { combinationalLoop } from "../sim/faults.js";
import type { Module } from "../sim/module.js";
import type { Net } from "../sim/net.js";
import { Port } from "../sim/ports.js";
import type { ProcessPart } from "../sim/processes.js";
import { delayBlock } from "./delay-block.js";
import type { InFlight } from "./delay-block.js";
import { lineUp, requireOwnState } from "./multiplexed-blocks.js";
import type { Copy } from "./multiplexed-blocks.js";
import { optimise } from "./optimise.js";
import type { OptimiseOptions, Optimised } from "./optimise.js";
import type { Backing } from "./passes/map-memories.js";

/** A block, with its ties to the model. */
export interface ModelBlock extends Block {
  readonly name: string;
  /** Where it goes in the hierarchy. */
  readonly module: Module;
  readonly processes: readonly ProcessPart[];
  /** Undefined for a connection with latency. */
  readonly state: BlockState | undefined;
  /** The registers behind each signal that a clocked process drives. */
  readonly registered: ReadonlyMap<Net, readonly Register[]>;
  readonly inFlight?: InFlight;
}

export interface CompiledFamily {
  readonly members: readonly ModelBlock[];
  readonly optimised: Optimised;
}

/** One member of a family, and how the family's subjects and signals translate to its own. */
export class CompiledBlock {
  private readonly signals = new Map<object, Net>();

  constructor(
    readonly block: ModelBlock,
    readonly family: CompiledFamily,
    readonly position: number,
  ) {
    const first = family.members[0]!;
    for (const portLeaf of [...first.inputs.flat(), ...first.tasks.flatMap(({ outputs }) => [...outputs.keys()])]) {
      const { signal } = this.own<PortLeaf>(portLeaf);
      this.signals.set(portLeaf.signal, signal instanceof Port ? signal.net : (signal as Net));
    }
  }

  own<S extends Subject>(subject: S): S {
    return this.family.optimised.counterpart(subject, this.position);
  }

  net(signal: object): Net {
    return this.signals.get(signal)!;
  }

  /** How each of its memories is kept in step with the host, where that takes more than reading and writing all of it. */
  get backings(): ReadonlyMap<Memory, Backing> {
    return this.family.optimised.backings[this.position]!;
  }

  /** Without those that are only a fallback, and so never have to arrive. */
  nets(signals: readonly object[]): Net[] {
    return [...new Set(signals.map((signal) => this.net(signal)))].filter((net) => !net.isFallback);
  }

  get isMultiCycle(): boolean {
    return this.family.optimised.tasks.some(({ stages }) => stages > 1);
  }

  /** The signals that it really uses. */
  get reads(): Net[] {
    return this.nets(this.family.optimised.tasks.flatMap(({ needs }) => needs));
  }
}

/** How hardware computes a signal. */
export interface HardwareDriver {
  readonly block: CompiledBlock;
  readonly process: ProcessPart | undefined;
  readonly position: SourcePosition | undefined;
  /** Undefined if it comes from registers. */
  readonly needs: readonly Net[] | undefined;
  /** Whether it is computed only once the cycle has been allowed to begin. */
  readonly isSequenced: boolean;
}

export interface Compiled {
  readonly families: readonly CompiledFamily[];
  readonly blocks: readonly CompiledBlock[];
  readonly drivers: ReadonlyMap<Net, HardwareDriver>;
  /** The blocks that are multiplexed. */
  readonly copies: readonly Copy[];
}

export interface CompileOptions extends OptimiseOptions {
  readonly instances: Instances;
  readonly delays: readonly Delay[];
  /** Whether the host must also be able to read threads and values in flight, for a checkpoint. */
  readonly willSave?: boolean | undefined;
  hasReadback(name: string): boolean;
}

export function compile(lowered: readonly LoweredBlock[], options: CompileOptions): Compiled {
  requireOwnState(lowered, options.instances);
  lowered.forEach(refuseSharedArraysInCombs);
  const blocks = [
    ...lowered.map((block) => fromLowered(block, options)),
    ...options.delays.map((delay) => fromDelay(delay, options)),
  ];
  const families = groupByStructure(blocks).map((family) => ({
    members: family.members,
    optimised: reportingBugs(
      () => whileAt("optimising", family.members[0]!.processes),
      () => optimise(family, options),
    ),
  }));
  const byBlock = new Map(
    families.flatMap((family) =>
      family.members.map((block, position) => [block, new CompiledBlock(block, family, position)] as const),
    ),
  );
  const compiled = blocks.map((block) => byBlock.get(block)!);
  const copies = lineUp(compiled, options.instances);
  const multiplexed = new Set(copies.flatMap((copy) => copy.blocks.flat()));
  const drivers = new Map(compiled.flatMap((block) => driversIn(block, multiplexed.has(block))));
  families.forEach(refuseLatches);
  refuseLoops(drivers);
  return { families, blocks: compiled, drivers, copies };
}

function fromLowered({ state, tasks }: LoweredBlock, { hasReadback, willSave }: CompileOptions): ModelBlock {
  const { processes } = state.group;
  const first = processes[0]!;
  const registered = new Map(
    [...state.drives].filter(([, { registers }]) => registers.length > 0).map(([net, { registers }]) => [net, registers]),
  );
  const fieldRegisters = [...state.registers].flatMap(([{ home }, registers]) =>
    home.kind !== "local" || willSave || home.isPolled ? registers : [],
  );
  return {
    name: state.model.nameOf(first.module),
    className: first.module.constructor.name || "Module",
    module: first.module,
    source: importedAs(first.module)?.logic.position ?? state.model.reflector.codeOf(first.body)?.start,
    processes,
    state,
    tasks,
    registered,
    inputs: [...state.reads.values()],
    registers: [...fieldRegisters, ...[...registered.values()].flat()],
    memories: [...state.memories.values()],
    sharers: state.sharers,
    readback: processes.some(({ name }) => hasReadback(name)),
  };
}

function fromDelay(delay: Delay, { hasReadback, willSave = false }: CompileOptions): ModelBlock {
  const { name, module } = delay.to.source;
  const block = delayBlock(delay, hasReadback(name), willSave);
  return { ...block, name, module, processes: [], state: undefined, registered: new Map([[delay.to, block.outputRegisters]]) };
}

function driversIn(block: CompiledBlock, isMultiplexed: boolean): [Net, HardwareDriver][] {
  const entry = (net: Net, needs: Net[] | undefined, isSequenced: boolean): [Net, HardwareDriver] => {
    const drive = block.block.state?.drives.get(net);
    return [net, { block, process: drive?.process, position: drive?.position, needs, isSequenced }];
  };
  return [
    ...[...block.block.registered.keys()].map((net) => entry(net, undefined, false)),
    ...block.family.optimised.tasks.flatMap(({ outputNeeds, isSequenced }) => {
      return [...outputNeeds].map(([signal, needs]) => entry(block.net(signal), block.nets(needs), isSequenced || isMultiplexed));
    }),
  ];
}

/** Each access is a transplant, and a `comb` may run more than once in a cycle. */
function refuseSharedArraysInCombs({ state, tasks }: LoweredBlock): void {
  for (const [region, memory] of state.memories) {
    const combs = region.sharedWithSoftware ? tasks.filter(({ kind }) => kind === "comb") : [];
    const load = combs.flatMap(({ steps }) => flattenSteps(steps)).find((step) => "memory" in step && step.memory === memory);
    if (!load) continue;
    throw new GraftError({
      message: `A comb in hardware cannot read ${region.name}, which software uses too`,
      position: load.position,
      hint: "Read it in a clocked process.",
    });
  }
}

/** A latch that no values can be found for stays as a guard. */
function refuseLatches({ optimised }: CompiledFamily): void {
  const latches = optimised.tasks
    .flatMap(({ task }) => task.steps)
    .flatMap((step) => {
      const latch = step.kind === "event" ? (step.site as HostSite).latch : undefined;
      return latch && canHold(step.when) ? latch : [];
    });
  if (latches.length > 0) throw new GraftError([...new Set(latches)]);
}

export function refuseLoops(drivers: ReadonlyMap<Net, HardwareDriver>): void {
  const finished = new Set<Net>();
  for (const start of drivers.keys()) {
    const path = new Map([[start, 0]]);
    for (const stack = finished.has(start) ? [] : [start]; stack.length > 0;) {
      const net = stack.at(-1)!;
      const need = drivers.get(net)?.needs?.[path.get(net)!];
      path.set(net, path.get(net)! + 1);
      if (!need) {
        path.delete(stack.pop()!);
        finished.add(net);
      } else if (path.has(need)) {
        const hops = stack.slice(stack.indexOf(need)).map((member) => ({
          net: member,
          process: drivers.get(member)!.process!.name,
          position: drivers.get(member)!.position,
        }));
        throw new GraftError(combinationalLoop(hops));
      } else if (!finished.has(need)) {
        path.set(need, 0);
        stack.push(need);
      }
    }
  }
}
