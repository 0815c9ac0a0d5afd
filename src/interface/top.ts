// The top circuit: the model behind its controller, or the model alone.
import type { Compiled, CompiledBlock } from "../hdl-gen/compile.js";
import { CYCLE_BITS, serviceLabel, serviceWidth } from "../hdl-gen/emit/services.js";
import { CircuitBuilder } from "../hdl-gen/netlist/circuit-builder.js";
import { hashCircuit } from "../hdl-gen/netlist/hash.js";
import type { Circuit, Wire } from "../hdl-gen/netlist/netlist.js";
import { verifyCircuit } from "../hdl-gen/netlist/verify.js";
import { widthOf } from "../ir/interval.js";
import { GraftError } from "../reflect/diagnostics.js";
import type { Design } from "../sim/elaborate.js";
import type { Net } from "../sim/net.js";
import { leavesOf } from "../sim/types.js";
import type { ChannelPlan } from "./channels.js";
import { HASH_PARAMETER, buildController } from "./controller.js";
import { HASH_BITS, layOutFrames } from "./frames.js";
import type { FrameLayout } from "./frames.js";
import { connectUnit, placeUnit } from "./hierarchy.js";
import type { Link, Unit } from "./hierarchy.js";
import { compositionOf } from "./interfaces.js";
import type { InterfaceName } from "./interfaces.js";
import { Units } from "./units.js";

const TOP_NAME = "graft_top";
const WIDEST_STATE_ADDRESS = 31;

export interface Wrapped {
  readonly top: Circuit;
  readonly root: Unit;
  readonly layout: FrameLayout;
  /** Of the state port. */
  readonly stateWidth: number;
  /** In hexadecimal. The device reports it before the first cycle. */
  readonly hash: string;
}

export interface WrapOptions {
  readonly interfaceName: InterfaceName;
  readonly stalls: boolean;
  readonly loopLimit: number;
}

export function wrap(
  design: Design,
  compiled: Compiled,
  plan: ChannelPlan,
  { interfaceName, stalls, loopLimit }: WrapOptions,
): Wrapped {
  const hasWideMemory = compiled.families.some(({ optimised }) =>
    optimised.memories.some((memory) => widthOf(optimised.ranges.stored(memory)) > 32),
  );
  const stateWidth = hasWideMemory ? 64 : 32;
  const units = new Units(compiled, plan.down, { hosted: true, handshakes: true, stalls, loopLimit, stateWidth });
  const exported = plan.up.map(({ net }) => units.export(net));
  const root = units.root(design);
  if (serviceWidth(root.circuit, "state_address") > WIDEST_STATE_ADDRESS) {
    const sizeOf = ({ block }: CompiledBlock): number =>
      block.memories.reduce((sum, { depth }) => sum + depth, block.registers.length);
    const largest = compiled.blocks.reduce((most, block) => (sizeOf(block) > sizeOf(most) ? block : most));
    throw new GraftError({
      message: `The hardware's state needs more than ${WIDEST_STATE_ADDRESS} address bits`,
      position: largest.block.processes[0]?.site.position,
      hint: `Set readback = 0 for ${largest.block.name}, or keep its arrays on the host with the memory attribute.`,
    });
  }
  const layout = layOutFrames(plan, serviceWidth(root.circuit, "event_data"), compositionOf(interfaceName) === "mc");
  const controller = buildController({
    plan,
    layout,
    interfaceName,
    stalls,
    model: root.circuit,
    firstCycle: design.resumption?.cycle,
  });

  const b = new CircuitBuilder(
    TOP_NAME,
    "wrapper",
    `${root.name} behind the ${interfaceName} interface. Frames go down from the host, and come up from here.`,
  );
  const link = b.instance("controller", controller.circuit);
  const wires = new Map<Link, Wire>();
  const model = placeUnit(b, "model", root, wires);
  for (const label of ["down_valid", "down_data", "up_ready"])
    link.inputs.set(label, b.input(label, controller.circuit.inputs.get(label)!.width));
  for (const label of ["down_ready", "up_valid", "up_data"]) b.output(label, b.outputOf(link, label));
  plan.down.forEach((net, i) => {
    const [{ values, valid }, labels] = [units.fromHost.get(net)!, controller.down[i]!];
    values.forEach((value, leaf) => wires.set(value, b.outputOf(link, labels.values[leaf]!)));
    wires.set(valid!, b.outputOf(link, labels.valid));
  });
  connectUnit(b, model, root, (input) => wires.get(input)!);
  exported.forEach(({ values, valid }, i) => {
    values.forEach((value, leaf) => link.inputs.set(controller.up[i]!.values[leaf]!, wires.get(value)!));
    link.inputs.set(controller.up[i]!.valid, valid ? wires.get(valid)! : b.constant(true));
  });
  for (const [to, from] of [
    [model, link],
    [link, model],
  ] as const) {
    for (const label of to.circuit.inputs.keys())
      if (!to.inputs.has(label) && label.startsWith(".")) to.inputs.set(label, b.outputOf(from, label));
  }
  link.parameters.set(HASH_PARAMETER, b.constant(0, HASH_BITS));
  verifyCircuit(b.circuit);
  const hash = hashCircuit(b.circuit).slice(0, HASH_BITS / 4);
  link.parameters.set(HASH_PARAMETER, b.constant(BigInt(`0x${hash}`), HASH_BITS));
  return { top: b.circuit, root, layout, stateWidth, hash };
}

/** The design alone, with a plain port for each signal that crosses the cut. */
export function wrapBare(design: Design, compiled: Compiled, inputs: readonly Net[], outputs: readonly Net[]): Circuit {
  const handshakes = compiled.copies.length > 0 || compiled.blocks.some(({ isMultiCycle }) => isMultiCycle);
  const units = new Units(compiled, inputs, { hosted: false, handshakes, stalls: false, loopLimit: 0, stateWidth: 32 });
  const exported = outputs.map((net) => units.export(net));
  const root = units.root(design);
  const timing = handshakes
    ? "Hold the inputs until cycle_done: the outputs are valid then, and that clock edge ends a target cycle."
    : "Each clock edge ends a target cycle.";
  const b = new CircuitBuilder(TOP_NAME, "wrapper", `${root.name}, with no interface to a host. ${timing}`);
  const wires = new Map<Link, Wire>();
  const model = placeUnit(b, "model", root, wires);
  const labelsOf = (net: Net): string[] => {
    const name = (net.ports.find((port) => port.name.startsWith(`${root.name}.`)) ?? net.source).name;
    const local = name.slice(name.startsWith(`${root.name}.`) ? root.name.length + 1 : name.indexOf(".") + 1);
    return leavesOf(net.source.type).map(({ path }) => [local, ...path].join("."));
  };
  for (const net of inputs) {
    const { values } = units.fromHost.get(net)!;
    labelsOf(net).forEach((label, i) => wires.set(values[i]!, b.input(b.freeLabel(label), values[i]!.width)));
  }
  connectUnit(b, model, root, (link) => wires.get(link)!);
  outputs.forEach((net, i) =>
    labelsOf(net).forEach((label, leaf) => b.output(b.freeLabel(label), wires.get(exported[i]!.values[leaf]!)!)),
  );
  const advance = handshakes ? b.outputOf(model, serviceLabel("done")) : b.constant(true);
  if (handshakes) b.output(b.freeLabel("cycle_done"), advance);
  if (serviceWidth(root.circuit, "advance") > 0) model.inputs.set(serviceLabel("advance"), advance);
  if (serviceWidth(root.circuit, "cycle") > 0) {
    const cycle = b.register("cycle", CYCLE_BITS);
    b.update(cycle, advance, b.offset(cycle, 1));
    model.inputs.set(serviceLabel("cycle"), cycle);
  }
  verifyCircuit(b.circuit);
  return b.circuit;
}
