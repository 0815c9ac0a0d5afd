// From an elaborated model and a cut to a netlist for each device.
import { Instances } from "../../frontend/facts/instances.js";
import type { InstanceGroup } from "../../frontend/facts/instances.js";
import { ModelState } from "../../frontend/facts/model-state.js";
import { Worklist } from "../../frontend/lower-model.js";
import type { LoweredBlock } from "../../frontend/lower-model.js";
import { compile, refuseLoops } from "../../hdl-gen/compile.js";
import type { Compiled } from "../../hdl-gen/compile.js";
import { Unlike } from "../../hdl-gen/multiplexed-blocks.js";
import type { Circuit } from "../../hdl-gen/netlist/netlist.js";
import { allDrivers } from "../../host-runtime/hardware.js";
import type { Hardware } from "../../host-runtime/hardware.js";
import { delaysInHardware, planChannels } from "../../interface/channels.js";
import type { ChannelPlan } from "../../interface/channels.js";
import { INTERFACES, compositionOf } from "../../interface/interfaces.js";
import type { InterfaceName } from "../../interface/interfaces.js";
import { wrap, wrapBare } from "../../interface/top.js";
import type { Cut } from "../../partitioner/cut.js";
import { refuseSharingAmongDevices } from "../../partitioner/device-sharing.js";
import { settleOwnership } from "../../partitioner/ownership.js";
import type { Ownership } from "../../partitioner/ownership.js";
import { addTo } from "../../reflect/collections.js";
import { GraftError } from "../../reflect/diagnostics.js";
import { reportingBugs, whileAt } from "../../reflect/internal-error.js";
import { Reflector } from "../../reflect/reflector.js";
import type { Delay, Design } from "../../sim/elaborate.js";
import type { ProcessPart } from "../../sim/processes.js";
import { IrDump } from "./dump-ir.js";
import { withInterface } from "./targets.js";
import type { Mapping, Target } from "./targets.js";

const DEFAULT_LOOP_LIMIT = 2 ** 24 - 1;

/** One device, before its wrappers. */
interface Analysed {
  readonly compiled: Compiled;
  readonly ownership: Ownership;
  readonly plan: ChannelPlan;
}

/** Each device's blocks, scheduled. Of the interface, they depend only on whether it composes everything. */
interface Scheduled {
  readonly devices: readonly { readonly compiled: Compiled; readonly delays: readonly Delay[] }[];
  readonly ownership: Ownership;
}

const composesAll = ({ interfaceName }: Target): boolean => compositionOf(interfaceName) === "mc";
const composes = (cut: Cut, { name }: ProcessPart): boolean => cut.attributes.compose.get(name)?.value ?? true;

/** Constants that differ among multiplexed instances are first left to fold, which costs least, and made general only if need be. */
function compileDevices(design: Design, mapping: Mapping, bare: boolean): Scheduled {
  const generalised = new Set<InstanceGroup>();
  for (let unlike: Unlike | undefined; ;) {
    const dump = mapping.dumpIr === undefined ? undefined : new IrDump(mapping.dumpIr);
    try {
      return compileWith(design, { ...mapping, onPass: dump?.add ?? mapping.onPass }, generalised, bare);
    } catch (error) {
      if (!(error instanceof Unlike))
        throw unlike && error instanceof GraftError ? new GraftError([...unlike.diagnostics, ...error.diagnostics]) : error;
      if (error.groups.every((group) => generalised.has(group))) throw error;
      for (const group of (unlike = error).groups) generalised.add(group);
    } finally {
      dump?.write();
    }
  }
}

/** All devices are lowered together, since what is constant is a matter for the whole model. Each is then compiled alone. */
function compileWith(
  design: Design,
  { cut, targets, onPass }: Mapping,
  generalised: ReadonlySet<InstanceGroup>,
  bare: boolean,
): Scheduled {
  const seeds = targets.flatMap((target) =>
    seedBlocks(target.processes, (process) => composesAll(target) && composes(cut, process)),
  );
  const instances = new Instances(
    design,
    targets.flatMap(({ multiplexed }) => multiplexed),
    generalised,
  );
  const { lowered, ownership } = lowerAndSettle(design, cut, instances, seeds, !bare);
  if (bare) refuseWorkForHost(lowered);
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
      willSave: design.resumption?.willSave,
      hasReadback: (name) => cut.attributes.readback.get(name)?.value ?? true,
      onPass,
    });
    return { compiled, delays };
  });
  if (devices.length > 1) refuseLoops(allDrivers(devices));
  return { devices, ownership };
}

/** `observed` sends every signal to the host, for waveforms and checking. */
function planDevices(
  design: Design,
  { cut, targets }: Mapping,
  { devices, ownership }: Scheduled,
  observed: boolean,
): Analysed[] {
  const inHardware = new Set(devices.flatMap(({ delays }) => delays));
  // A checkpoint holds the values on every connection, even one that nothing reads.
  const keptOnHost = design.resumption?.willSave
    ? design.delays.filter((delay) => !inHardware.has(delay)).map(({ to }) => to)
    : [];
  const plans = planChannels({
    devices: devices.map(({ compiled }, i) => ({ compiled, interfaceName: targets[i]!.interfaceName })),
    delays: design.delays,
    finalNets: new Set([...ownership.finalNets, ...keptOnHost]),
    softwareNets: observed ? new Set(design.nets) : ownership.softwareNets,
    isComposable: ({ block }) => block.processes.every((process) => composes(cut, process)),
  });
  return devices.map(({ compiled }, i) => ({ compiled, ownership, plan: plans[i]! }));
}

function lowerAndSettle(
  design: Design,
  cut: Cut,
  instances: Instances,
  seeds: readonly ProcessPart[][],
  isHosted: boolean,
): { lowered: LoweredBlock[]; ownership: Ownership } {
  return Reflector.use((reflector) => {
    for (const { body } of design.processes) reflector.prepare(body);
    const model = new ModelState(design, reflector, (name) => cut.attributes.memory.get(name)?.value, instances);
    model.isHosted = isHosted;
    const worklist = new Worklist(model, seeds);
    for (;;) {
      const lowered = worklist.lower();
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
export const buildHardware = compiling((design, mapping, options: WrapOptions = {}) =>
  wrapDevices(design, mapping, compileDevices(design, mapping, false), options),
);

/** The hardware that each interface would give, if all the devices had it. */
export const buildUnderEachInterface = compiling((design, mapping): Map<InterfaceName, Hardware[]> => {
  const compiled = new Map<boolean, Scheduled>();
  return new Map(
    INTERFACES.map((name) => {
      const under = withInterface(mapping, name);
      const isComposed = composesAll(under.targets[0]!);
      const dumpIr = isComposed === composesAll(mapping.targets[0]!) ? mapping.dumpIr : undefined;
      if (!compiled.has(isComposed)) compiled.set(isComposed, compileDevices(design, { ...under, dumpIr }, false));
      return [name, wrapDevices(design, under, compiled.get(isComposed)!, {})];
    }),
  );
});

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

interface WrapOptions {
  readonly stalls?: boolean;
  readonly observed?: boolean;
}

function wrapDevices(
  design: Design,
  mapping: Mapping,
  scheduled: Scheduled,
  { stalls = false, observed = false }: WrapOptions,
): Hardware[] {
  return planDevices(design, mapping, scheduled, observed).map((analysed, i) => {
    const { id, interfaceName, settings } = mapping.targets[i]!;
    const loopLimit = settings.loopLimit?.value ?? DEFAULT_LOOP_LIMIT;
    const wrapped = wrap(design, analysed.compiled, analysed.plan, { interfaceName, stalls, loopLimit });
    return { id, design, cut: mapping.cut, interfaceName, loopLimit, ...analysed, ...wrapped };
  });
}

/** A device's outputs are what is read outside it, and every output port that nothing in it reads. */
export const buildBare = compiling(wrapBareDevices);

function wrapBareDevices(design: Design, mapping: Mapping): { top: Circuit; compiled: Compiled }[] {
  const composed = withInterface(mapping, "nb-mc");
  return planDevices(design, composed, compileDevices(design, composed, true), false).map(({ compiled, plan }) => {
    const read = new Set(compiled.blocks.flatMap(({ reads }) => reads));
    const unread = [...compiled.drivers.keys()].filter((net) => net.source.kind === "output" && !read.has(net));
    return { compiled, top: wrapBare(design, compiled, plan.down, [...new Set([...plan.up.map(({ net }) => net), ...unread])]) };
  });
}
