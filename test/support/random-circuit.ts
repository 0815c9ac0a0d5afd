// Random devices that use every kind of cell, and never let an unspecified value reach an output.
import { CircuitBuilder } from "../../src/hdl-gen/netlist/circuit-builder.js";
import { addressWidth } from "../../src/hdl-gen/netlist/netlist.js";
import type { Circuit, Wire } from "../../src/hdl-gen/netlist/netlist.js";
import { END_OF_REPLY } from "../../src/host-runtime/device.js";
import type { Device, FrameWidths } from "../../src/host-runtime/device.js";
import { RandomLogic } from "./random-logic.js";
import { SeededRandom } from "./seeded-random.js";

export interface RandomDevice {
  readonly top: Circuit;
  readonly widths: FrameWidths;
}

/** Marks the last frame of a batch, in its first word. */
const END_OF_BATCH = 1;
const DIGEST_WIDTH = 61;

/**
 * A device that answers each frame, a few cycles later, with a digest of its state.
 * `cells` is about how many operators each of its circuits has.
 */
export function randomDevice(seed: number, cells = 40): RandomDevice {
  const random = new SeededRandom(seed);
  const widths = { downWords: random.between(1, 7), upWords: random.between(2, 6) };
  const library: Circuit[] = [];
  for (let count = random.between(1, 3); count > 0; count--) library.push(randomPart(random, library, cells));
  return deviceAround(seed, random, widths, (logic) => randomBody(logic, library, cells));
}

/** Like `randomDevice`, for a ring of instances of one circuit, each fed by its neighbours or by a broadcast. */
export function randomArrayDevice(seed: number, count = 48, cells = 8): RandomDevice {
  const random = new SeededRandom(seed);
  const part = withRegisteredDigest(randomPart(random, [], cells));
  return deviceAround(seed, random, { downWords: 3, upWords: 3 }, (logic) => {
    const { builder } = logic;
    const ring = Array.from({ length: count }, (_, i) => builder.instance(`ring${i}`, part));
    for (const [label, { width }] of part.parameters) {
      for (const instance of ring) instance.parameters.set(label, builder.constant(random.bits(width) | 4n, width));
    }
    for (const [label, { width }] of part.inputs) {
      const broadcast = random.chance(0.4) ? logic.ofWidth(width) : undefined;
      const distance = random.pick([1, 2, count - 1]);
      ring.forEach((instance, i) => {
        instance.inputs.set(label, broadcast ?? builder.resize(builder.outputOf(ring[(i + distance) % count]!, "digest"), width));
      });
    }
    return ring.map((instance) => builder.outputOf(instance, "digest"));
  });
}

function withRegisteredDigest(part: Circuit): Circuit {
  const builder = new CircuitBuilder("station", "model", "A random circuit behind a register.");
  const instance = builder.instance("part", part);
  for (const [label, { width }] of part.parameters) instance.parameters.set(label, builder.parameter(label, width));
  for (const [label, { width }] of part.inputs) instance.inputs.set(label, builder.input(label, width));
  const digest = builder.register("latest", DIGEST_WIDTH);
  builder.update(digest, builder.constant(true), builder.outputOf(instance, "digest"));
  builder.output("digest", digest);
  return builder.circuit;
}

/** `fill` adds the logic, and gives the wires to show in each answer. */
function deviceAround(seed: number, random: SeededRandom, widths: FrameWidths, fill: (logic: RandomLogic) => Wire[]): RandomDevice {
  const builder = new CircuitBuilder("graft_top", "controller", `Random device ${seed}.`);
  const logic = new RandomLogic(builder, random);
  const downValid = builder.input("down_valid");
  const downData = builder.input("down_data", 32 * widths.downWords);
  const upReady = builder.input("up_ready");
  const frame = builder.register("frame", downData.width);
  const busy = builder.register("busy");
  const delay = builder.register("delay", 2);
  const take = builder.and(downValid, builder.not(busy));
  const upValid = builder.and(busy, builder.is(delay, 0));
  builder.update(frame, take, downData);
  builder.update(delay, builder.nonZero(delay), builder.offset(delay, -1));
  builder.update(delay, take, builder.slice(downData, 1, 2));
  builder.update(busy, builder.and(upValid, upReady), false);
  builder.update(busy, take, true);
  for (const wire of [frame, busy, delay, take, builder.mux(downValid, downData, frame)]) logic.add(wire);

  const state = fill(logic);
  // The history shows differences in cycles that send no frame.
  const history = builder.register("history", 31);
  const watched = state.filter(() => random.chance(0.5));
  builder.update(history, logic.condition(), builder.add(builder.mul(history, builder.constant(33, 31)), logic.digest(watched, 31)));
  builder.output("down_ready", builder.not(busy));
  builder.output("up_valid", upValid);
  builder.output("up_data", builder.concat([logic.digest(state, 32 * widths.upWords - 32), history, builder.bit(frame, 0)]));
  return { top: builder.circuit, widths };
}

function randomPart(random: SeededRandom, library: readonly Circuit[], cells: number): Circuit {
  const builder = new CircuitBuilder(random.pick(["part", "unit"]), "model", "A random circuit.");
  const logic = new RandomLogic(builder, random);
  for (let i = random.between(0, 2); i > 0; i--) logic.add(builder.parameter(`p${i}`, logic.width()));
  for (let i = random.between(1, 4); i > 0; i--) logic.add(builder.input(`in${i}`, logic.width()));
  builder.output("digest", logic.digest(randomBody(logic, library, cells), DIGEST_WIDTH));
  for (let i = random.between(1, 3); i > 0; i--) builder.output(`out${i}`, logic.any());
  return builder.circuit;
}

/** Fills a circuit, and gives wires that show all its state and depend on no input. */
function randomBody(logic: RandomLogic, library: readonly Circuit[], cells: number): Wire[] {
  const { builder, random } = logic;
  const registers = Array.from({ length: random.between(2, 3 + (cells >> 3)) }, (_, i) => {
    const width = logic.width();
    return logic.add(builder.register(`r${i}`, width, fixedValue(logic, width)));
  });
  const forwards = Array.from({ length: random.between(0, 2) }, (_, i) => logic.add(builder.forward(`f${i}`, logic.width())));
  const state = [...registers];
  for (let round = 0; round < 3; round++) {
    logic.grow(Math.ceil(cells / 4));
    if (random.chance(0.4)) addMemory(logic);
    if (library.length > 0 && random.chance(0.7)) state.push(addInstance(logic, random.pick(library), forwards));
  }
  logic.grow(Math.ceil(cells / 4));
  for (const forward of forwards) {
    const driver = [0, 1, 2, 3].map(() => logic.ofWidth(forward.width)).find((wire) => !combinationalCone(wire).has(forward));
    builder.drive(forward, driver ?? builder.resize(random.pick(registers), forward.width));
  }
  for (const register of registers) {
    for (let count = random.pick([0, 1, 1, 1, 2, 2, 3, 4]); count > 0; count--) {
      const enable = random.chance(0.15) ? builder.constant(true) : logic.condition();
      const value = logic.ofWidth(register.width);
      builder.update(register, enable, random.chance(0.2) ? builder.mux(logic.condition(), value, register) : value);
    }
  }
  while (logic.unused.length > 0) {
    const sink = builder.register("sink", 32);
    builder.update(sink, logic.condition(), builder.add(sink, logic.digest(logic.unused.splice(0, 4), 32)));
    state.push(sink);
  }
  return state;
}

/** A constant or a parameter. */
function fixedValue({ builder, random }: RandomLogic, width: number): Wire {
  const mayBeParameter = builder.circuit.role === "model" && random.chance(0.3);
  return mayBeParameter ? builder.parameter(builder.freeLabel("fixed"), width) : builder.constant(random.bits(width), width);
}

/** Gives the instance's digest. Inputs that it adds to `forwards` may come to depend on its own outputs. */
function addInstance(logic: RandomLogic, circuit: Circuit, forwards: Wire[]): Wire {
  const { builder, random } = logic;
  const instance = builder.instance(`${circuit.name}${builder.circuit.instances.length}`, circuit);
  for (const [label, { width }] of circuit.parameters) instance.parameters.set(label, fixedValue(logic, width));
  for (const [label, { width }] of circuit.inputs) {
    const late = random.chance(0.3);
    instance.inputs.set(label, late ? builder.forward(label, width) : logic.ofWidth(width));
    if (late) forwards.push(instance.inputs.get(label)!);
  }
  for (const label of circuit.outputs.keys()) if (label !== "digest") logic.add(builder.outputOf(instance, label));
  return builder.outputOf(instance, "digest");
}

function addMemory(logic: RandomLogic): void {
  const { builder, random } = logic;
  const width = logic.width();
  const depth = random.pick([1, 2, 3, 4, 5, 8, 13, 40]);
  const style = random.pick(["distributed", "block"] as const);
  const initial = builder.circuit.role === "model" && random.chance(0.3)
    ? builder.parameter(builder.freeLabel("contents"), width * depth)
    : Array.from({ length: random.between(0, depth) }, () => random.bits(width));
  const memory = builder.memory({ name: `m${builder.circuit.memories.length}`, width, depth, style, initial });
  const bits = addressWidth(depth);
  const inside = (address: Wire) => builder.less(builder.resize(address, bits + 1), builder.constant(depth, bits + 1));
  const most = style === "block" ? 1 : 3;

  for (let count = style === "block" ? 0 : random.between(1, 2); count > 0; count--) {
    const address = logic.ofWidth(bits);
    logic.add(builder.mux(inside(address), builder.read(memory, address), logic.ofWidth(width)));
  }
  for (let count = random.between(0, most); count > 0; count--) {
    const address = logic.ofWidth(bits);
    builder.write(memory, builder.and(logic.condition(), inside(address)), address, logic.ofWidth(width));
  }
  if (style === "distributed" && random.chance(0.7)) return;
  const enable = logic.condition();
  const address = logic.ofWidth(bits);
  const collides = builder.anyOf(memory.writes.map((write) => builder.and(write.enable, builder.eq(write.address, address))));
  const specified = builder.register("specified");
  builder.update(specified, enable, builder.and(inside(address), builder.not(collides)));
  logic.add(builder.mux(specified, builder.clockedRead(memory, enable, address), logic.ofWidth(width)));
}

/** The wires of its own circuit that a wire follows within a cycle. */
function combinationalCone(start: Wire): Set<Wire> {
  const cone = new Set([start]);
  for (const wire of cone) {
    for (const operand of wire.operands) cone.add(operand);
    if (wire.kind !== "instanceOutput") continue;
    for (const inner of combinationalCone(wire.instance.circuit.outputs.get(wire.label)!)) {
      if (inner.kind === "input") cone.add(wire.instance.inputs.get(inner.label)!);
    }
  }
  return cone;
}

export interface Answers {
  /** The frames of each `collect`, as words. */
  readonly collected: number[][][];
  /** FPGA cycles at the end of each reply. */
  readonly fpgaCycles: number[];
}

/** Sends seeded batches to a random device, with clock limits that often cut a reply short. */
export async function driveDevice(device: Device, { downWords, upWords }: FrameWidths, seed: number, batches = 6): Promise<Answers> {
  const random = new SeededRandom(~seed);
  // Apart, so that the frames do not depend on how many calls a reply takes.
  const limits = new SeededRandom(seed);
  const answers: Answers = { collected: [], fpgaCycles: [] };
  for (let batch = 0; batch < batches; batch++) {
    const frames = random.between(1, 4);
    for (let i = 0; i < frames * downWords; i++) {
      const word = random.chance(0.5) ? random.word() : Number(random.bits(32));
      device.down[i] = i % downWords ? word : (word & ~END_OF_BATCH) | (i === (frames - 1) * downWords ? END_OF_BATCH : 0);
    }
    device.submit(frames);
    for (let ended = false, calls = 0; !ended; calls++) {
      if (calls > 100) throw new Error(`The device never ended its reply to batch ${batch}`);
      const count = await device.collect(limits.pick([1, 3, 1000]));
      const received = Array.from({ length: count }, (_, i) => [...device.up.subarray(i * upWords, (i + 1) * upWords)]);
      answers.collected.push(received);
      ended = received.some((frame) => frame[0]! & END_OF_REPLY);
    }
    answers.fpgaCycles.push(device.fpgaCycles());
  }
  return answers;
}
