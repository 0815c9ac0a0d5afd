// From an elaborated model and a cut to a netlist for each device.
import { compile, refuseLoops } from "../hdl-gen/compile.js";
import type { Compiled } from "../hdl-gen/compile.js";
import { Instances } from "../hdl-gen/instances.js";
import type { InstanceGroup } from "../hdl-gen/instances.js";
import { Unlike } from "../hdl-gen/multiplexed-blocks.js";
import { lowerModel } from "../hdl-gen/lower/lower-model.js";
import type { LoweredBlock } from "../hdl-gen/lower/lower-model.js";
import type { Circuit } from "../hdl-gen/netlist/netlist.js";
import { ModelState } from "../hdl-gen/state/model-state.js";
import { allDrivers } from "../host-runtime/hardware.js";
import type { Hardware } from "../host-runtime/hardware.js";
import { delaysInHardware, planChannels } from "../interface/channels.js";
import type { ChannelPlan } from "../interface/channels.js";
import { compositionOf } from "../interface/interfaces.js";
import { wrap, wrapBare } from "../interface/top.js";
import type { Cut } from "../partitioner/cut.js";
import { refuseSharingAmongDevices } from "../partitioner/device-sharing.js";
import { settleOwnership } from "../partitioner/ownership.js";
import type { Ownership } from "../partitioner/ownership.js";
import { addTo } from "../reflect/collections.js";
import { GraftError } from "../reflect/diagnostics.js";
import { reportingBugs, whileAt } from "../reflect/internal-error.js";
import { Reflector } from "../reflect/reflector.js";
import type { Design } from "../sim/elaborate.js";
import type { ProcessPart } from "../sim/processes.js";
import { withInterface } from "./targets.js";
import type { Mapping, Target } from "./targets.js";

const DEFAULT_LOOP_LIMIT = 2 ** 24 - 1;

/** One device, before its wrappers. */
export interface Analysed {
  readonly compiled: Compiled;
  readonly ownership: Ownership;
  readonly plan: ChannelPlan;
}

interface Purpose {
  readonly bare?: boolean;
  /** Sends every signal to the host, for waveforms and checking. */
  readonly observed?: boolean;
}

/** Constants that differ among multiplexed instances are first left to fold, which costs least, and made general only if need be. */
export function analyse(design: Design, mapping: Mapping, purpose: Purpose = {}): Analysed[] {
  const generalised = new Set<InstanceGroup>();
  for (let unlike: Unlike | undefined; ;) {
    try {
      return analyseWith(design, mapping, generalised, purpose);
    } catch (error) {
      if (!(error instanceof Unlike))
        throw unlike && error instanceof GraftError ? new GraftError([...unlike.diagnostics, ...error.diagnostics]) : error;
      if (error.groups.every((group) => generalised.has(group))) throw error;
      for (const group of (unlike = error).groups) generalised.add(group);
    }
  }
}

/** All devices are lowered together, since what is constant is a matter for the whole model. Each is then compiled alone. */
function analyseWith(
  design: Design,
  { cut, targets }: Mapping,
  generalised: ReadonlySet<InstanceGroup>,
  { bare = false, observed = false }: Purpose,
): Analysed[] {
  const composesAll = ({ interfaceName }: Target): boolean => compositionOf(interfaceName) === "mc";
  const composes = ({ name }: ProcessPart): boolean => cut.attributes.compose.get(name)?.value ?? true;
  const seeds = (): ProcessPart[][] =>
    targets.flatMap((target) => seedBlocks(target.processes, (process) => composesAll(target) && composes(process)));
  const instances = new Instances(
    design,
    targets.flatMap(({ multiplexed }) => multiplexed),
    generalised,
  );
  const { lowered, ownership } = lowerAndSettle(design, cut, instances, seeds, !bare);
  if (bare) refuseWorkForHost(lowered);
  const willSave = design.resumption?.willSave;
  const devices = targets.map((target) => {
    const own = lowered.filter(({ state }) => cut.deviceOf.get(state.group.processes[0]!.name)!.value === target.id);
    const driven = new Set(own.flatMap(({ state }) => [...state.drives.keys()]));
    const read = new Set(own.flatMap(({ state }) => state.readNets));
    const delays = composesAll(target) ? delaysInHardware(design.delays, driven, read) : [];
    const compiled = compile(own, {
      instances: new Instances(design, target.multiplexed, generalised),
      megahertz: target.megahertz,
      bare,
      delays,
      willSave,
      hasReadback: (name) => cut.attributes.readback.get(name)?.value ?? true,
    });
    return { compiled, delays, interfaceName: target.interfaceName };
  });
  if (devices.length > 1) refuseLoops(allDrivers(devices));
  const inHardware = new Set(devices.flatMap(({ delays }) => delays));
  // A checkpoint holds the values on every connection, even one that nothing reads.
  const keptOnHost = willSave ? design.delays.filter((delay) => !inHardware.has(delay)).map(({ to }) => to) : [];
  const plans = planChannels({
    devices,
    delays: design.delays,
    finalNets: new Set([...ownership.finalNets, ...keptOnHost]),
    softwareNets: observed ? new Set(design.nets) : ownership.softwareNets,
    isComposable: ({ block }) => block.processes.every(composes),
  });
  return devices.map(({ compiled }, i) => ({ compiled, ownership, plan: plans[i]! }));
}

function lowerAndSettle(
  design: Design,
  cut: Cut,
  instances: Instances,
  seeds: () => ProcessPart[][],
  isHosted: boolean,
): { lowered: LoweredBlock[]; ownership: Ownership } {
  return Reflector.use((reflector) => {
    for (const { body } of design.processes) reflector.prepare(body);
    const model = new ModelState(design, reflector, (name) => cut.attributes.memory.get(name)?.value, instances);
    model.isHosted = isHosted;
    for (;;) {
      const lowered = lowerModel(model, seeds());
      refuseSharingAmongDevices(model, lowered, cut);
      const ownership = settleOwnership(
        model,
        lowered.map(({ state }) => state),
        cut,
      );
      if (ownership) return { lowered, ownership };
    }
  });
}

/** The processes of one module start as one block, unless they are to stay apart. */
function seedBlocks(processes: readonly ProcessPart[], joins: (process: ProcessPart) => boolean): ProcessPart[][] {
  const seeds = new Map<object, ProcessPart[]>();
  for (const process of processes) {
    const key = joins(process) ? process.module : process;
    addTo(seeds, key, process);
  }
  return [...seeds.values()];
}

function refuseWorkForHost(blocks: readonly LoweredBlock[]): void {
  const [region] = blocks.flatMap(({ state }) => [...state.regions]).filter(({ onHost, dynamic }) => onHost || dynamic);
  const [slot] = blocks.flatMap(({ state }) => [...state.slots]).filter(({ dynamic }) => dynamic);
  if (region ?? slot)
    throw new GraftError({ message: `A bare design has no host to supply ${(region ?? slot)!.name}`, hint: "Leave out --bare." });
  const [footprint] = blocks.flatMap(({ state }) => [...state.footprints]);
  if (!footprint) return;
  throw new GraftError({
    message: `A bare design has no host to run ${footprint.name} on`,
    position: footprint.transplant.site.position,
    hint: "Leave out --bare.",
  });
}

/** In the order of the targets. */
export const buildHardware = compiling(wrapDevices);

/** Runs the compiler so that a bug in a stage which knows no nearer line is shown at the first process. */
function compiling<Rest extends unknown[], Result>(
  build: (design: Design, mapping: Mapping, ...rest: Rest) => Result,
): (design: Design, mapping: Mapping, ...rest: Rest) => Result {
  return (design, mapping, ...rest) =>
    reportingBugs(
      () => whileAt("compiling", mapping.cut.hardware),
      () => build(design, mapping, ...rest),
    );
}

function wrapDevices(design: Design, mapping: Mapping, { stalls = false, observed = false } = {}): Hardware[] {
  return analyse(design, mapping, { observed }).map((analysed, i) => {
    const { id, interfaceName, settings } = mapping.targets[i]!;
    const loopLimit = settings.loopLimit?.value ?? DEFAULT_LOOP_LIMIT;
    const wrapped = wrap(design, analysed.compiled, analysed.plan, { interfaceName, stalls, loopLimit });
    return { id, design, cut: mapping.cut, interfaceName, loopLimit, ...analysed, ...wrapped };
  });
}

/** A device's outputs are what is read outside it, and every output port that nothing in it reads. */
export const buildBare = compiling(wrapBareDevices);

function wrapBareDevices(design: Design, mapping: Mapping): { top: Circuit; compiled: Compiled }[] {
  return analyse(design, withInterface(mapping, "nb-mc"), { bare: true }).map(({ compiled, plan }) => {
    const read = new Set(compiled.blocks.flatMap(({ reads }) => reads));
    const unread = [...compiled.drivers.keys()].filter((net) => net.source.kind === "output" && !read.has(net));
    return { compiled, top: wrapBare(design, compiled, plan.down, [...new Set([...plan.up.map(({ net }) => net), ...unread])]) };
  });
}
