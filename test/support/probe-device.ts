// Small devices written by hand, for tests of one behaviour.
import { CircuitBuilder } from "../../src/hdl-gen/netlist/circuit-builder.js";
import type { Wire } from "../../src/hdl-gen/netlist/netlist.js";
import type { Device } from "../../src/host-runtime/device.js";
import type { RandomDevice } from "./random-circuit.js";

/** Answers each frame in the next cycle with what `logic` made of it. Every answer ends a reply. */
export function probeDevice(inputWidth: number, logic: (builder: CircuitBuilder, input: Wire, valid: Wire) => Wire): RandomDevice {
  const builder = new CircuitBuilder("graft_top", "controller", "A probe.");
  const downWords = Math.ceil(inputWidth / 32);
  const valid = builder.input("down_valid");
  builder.input("up_ready");
  const result = logic(builder, builder.slice(builder.input("down_data", 32 * downWords), 0, inputWidth), valid);
  const upWords = 1 + Math.ceil(result.width / 32);
  const answer = builder.register("answer", result.width);
  const answering = builder.register("answering");
  builder.update(answer, valid, result);
  builder.update(answering, builder.constant(true), valid);
  builder.output("down_ready", builder.constant(true));
  builder.output("up_valid", answering);
  builder.output("up_data", builder.resize(builder.concat([answer, builder.constant(1, 32)]), 32 * upWords));
  return { top: builder.circuit, widths: { downWords, upWords } };
}

/** Gives a function that sends one value to an in-process probe and returns its answer. */
export function asker(device: Device, { downWords, upWords }: RandomDevice["widths"]): (input: bigint | number) => bigint {
  return (input) => {
    for (let i = 0; i < downWords; i++) device.down[i] = Number(BigInt.asUintN(32, BigInt(input) >> BigInt(32 * i)));
    device.submit(1);
    if (device.collect(2) !== 1) throw new Error("The probe did not answer");
    return device.up.subarray(1, upWords).reduceRight((high, word) => (high << 32n) | BigInt(word), 0n);
  };
}

/** Given [count, period], counts down to 0 with one frame [ends, count] every `period + 1` cycles. */
export function countdownDevice(): RandomDevice {
  const builder = new CircuitBuilder("graft_top", "controller", "Counts down.");
  const valid = builder.input("down_valid");
  const data = builder.input("down_data", 64);
  const ready = builder.input("up_ready");
  const [count, period, wait] = ["count", "period", "wait"].map((name) => builder.register(name, 32)) as [Wire, Wire, Wire];
  const busy = builder.register("busy");
  const take = builder.and(valid, builder.not(busy));
  const offering = builder.and(busy, builder.is(wait, 0));
  const sent = builder.and(offering, ready);
  builder.update(wait, builder.nonZero(wait), builder.offset(wait, -1));
  builder.update(wait, sent, period);
  builder.update(count, sent, builder.offset(count, -1));
  builder.update(busy, builder.and(sent, builder.is(count, 0)), false);
  builder.update(busy, take, true);
  builder.update(count, take, builder.slice(data, 0, 32));
  for (const register of [period, wait]) builder.update(register, take, builder.slice(data, 32, 32));
  builder.output("down_ready", builder.not(busy));
  builder.output("up_valid", offering);
  builder.output("up_data", builder.concat([count, builder.resize(builder.is(count, 0), 32)]));
  return { top: builder.circuit, widths: { downWords: 2, upWords: 2 } };
}

export function startCountdown(device: Device, count: number, period: number): void {
  device.down.set([count, period]);
  device.submit(1);
}
