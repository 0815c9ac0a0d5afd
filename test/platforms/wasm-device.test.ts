import { describe, expect, test } from "vitest";
import { CircuitBuilder } from "../../src/hdl-gen/netlist/circuit-builder.js";
import { bufferedFrames } from "../../src/host-runtime/device.js";
import { openWasm } from "../../src/platforms/wasm/device.js";
import { GraftError } from "../../src/reflect/diagnostics.js";
import { interpretDevice } from "../support/netlist-interpreter.js";
import { asker, countdownDevice, probeDevice, startCountdown } from "../support/probe-device.js";

function probe(inputWidth, logic) {
  const { top, widths } = probeDevice(inputWidth, logic);
  return asker(openWasm(top, widths), widths);
}

describe.each([["wasm", openWasm], ["the interpreter", interpretDevice]])("collect under %s", (_, open) => {
  const { top, widths } = countdownDevice();

  test("stops at the clock limit and goes on from there", () => {
    const device = open(top, widths);
    startCountdown(device, 2, 9);
    expect([0, 10, 1, 15, Infinity].map((limit) => [device.collect(limit), device.fpgaCycles()]))
      .toEqual([[0, 0], [0, 10], [1, 11], [1, 26], [1, 31]]);
    expect([...device.up.subarray(0, 2)]).toEqual([1, 0]);
  });

  test("stops when up is full, and loses no frame", () => {
    const device = open(top, widths);
    const capacity = bufferedFrames(widths);
    startCountdown(device, capacity + 1, 0);
    expect([device.collect(Infinity), device.up.at(-1), device.fpgaCycles()]).toEqual([capacity, 2, capacity + 1]);
    expect([device.collect(Infinity), ...device.up.subarray(0, 4)]).toEqual([2, 0, 1, 1, 0]);
  });
});

test("a long wait is counted exactly", () => {
  const { top, widths } = countdownDevice();
  const device = openWasm(top, widths);
  startCountdown(device, 0, 100_000);
  expect([device.collect(50_001), device.fpgaCycles()]).toEqual([0, 50_001]);
  expect([device.collect(2 ** 40), device.fpgaCycles()]).toEqual([1, 100_002]);
});

test("a batch may fill down, and no more", () => {
  const { top, widths } = probeDevice(32, (_, input) => input);
  const device = openWasm(top, widths);
  const capacity = bufferedFrames(widths);
  expect(() => device.submit(capacity + 1)).toThrow(/holds up to 4096 frames/);
  const numbers = Array.from({ length: capacity }, (_, i) => 5 * i);
  device.down.set(numbers);
  device.submit(capacity);
  expect(numbers.map(() => device.collect(2) && device.up[1])).toEqual(numbers);
  expect(device.collect(10)).toBe(0);
});

describe("large designs", () => {
  test("a chain of 100,000 cells", () => {
    const ask = probe(32, (builder, input) => {
      let value = input;
      for (let i = 1; i <= 50_000; i++) value = builder.xor(builder.add(value, input), builder.constant(i, 32));
      return value;
    });
    let expected = 12345;
    for (let i = 1; i <= 50_000; i++) expected = ((expected + 12345) ^ i) >>> 0;
    expect(ask(12345)).toBe(BigInt(expected));
  });

  test("a chain of 10,000 muxes", () => {
    const ask = probe(16, (builder, input) => {
      let value = input;
      for (let i = 0; i < 10_000; i++) value = builder.mux(builder.is(input, i), builder.constant(2 * i, 16), value);
      return value;
    });
    expect([0, 9_990, 5_000, 20_001].map(ask)).toEqual([0n, 19_980n, 10_000n, 20_001n]);
  });

  test("2,048 instances, nested eleven deep, with a path through them all", () => {
    const leaf = new CircuitBuilder("leaf", "model", "");
    const total = leaf.register("total", 32, leaf.parameter("start", 32));
    leaf.update(total, leaf.input("advance"), leaf.offset(total, 1));
    leaf.output("out", leaf.add(leaf.input("in", 32), total));
    const chain = (builder, circuit, start, advance, value) => {
      const instance = builder.instance("half", circuit);
      instance.parameters.set("start", start);
      instance.inputs.set("advance", advance).set("in", value);
      return builder.outputOf(instance, "out");
    };
    let { circuit } = leaf;
    for (let level = 0; level < 11; level++) {
      const pair = new CircuitBuilder("pair", "model", "");
      const shared = [pair, circuit, pair.parameter("start", 32), pair.input("advance")];
      pair.output("out", chain(...shared, chain(...shared, pair.input("in", 32))));
      circuit = pair.circuit;
    }
    const ask = probe(32, (builder, input, valid) => chain(builder, circuit, builder.constant(3, 32), valid, input));
    expect([ask(1), ask(1)]).toEqual([3n * 2048n + 1n, 4n * 2048n + 1n]);
  });

  test("a memory of three million words, which no address can escape", () => {
    const depth = 3_000_000;
    const ask = probe(55, (builder, input, valid) => {
      const memory = builder.memory({ name: "big", width: 32, depth, style: "distributed", initial: [7n, 8n] });
      const neighbour = builder.memory({ name: "next", width: 32, depth: 2, style: "distributed", initial: [5n, 5n] });
      const address = builder.slice(input, 32, 22);
      builder.write(memory, builder.and(valid, builder.bit(input, 54)), address, builder.slice(input, 0, 32));
      return builder.concat([builder.read(neighbour, address), builder.read(memory, address)]);
    });
    const read = (address) => ask(BigInt(address) << 32n) - (5n << 32n);
    const write = (address, value) => ask((1n << 54n) | (BigInt(address) << 32n) | value);
    for (const address of [depth, depth + 1, 2 ** 22 - 1]) write(address, 0xffffffffn);
    write(depth - 1, 99n);
    expect([0, 1, 2, depth - 1].map(read)).toEqual([7n, 8n, 0n, 99n]);
    expect(read(2 ** 22 - 1)).toBeLessThan(1n << 32n);
  });
});

describe("errors", () => {
  test("a loop through an instance names its hops", () => {
    const inverter = new CircuitBuilder("inverter", "model", "");
    inverter.output("y", inverter.not(inverter.input("x")));
    const open = () => probe(1, (builder) => {
      const instance = builder.instance("gate", inverter.circuit);
      const back = builder.forward("back");
      instance.inputs.set("x", back);
      builder.drive(back, builder.outputOf(instance, "y"));
      return back;
    });
    expect(open).toThrow(GraftError);
    expect(open).toThrow([
      "The hardware has a combinational loop", "through x in graft_top.gate", "through y in graft_top", "through back in graft_top",
    ].join("\n  "));
  });

  test("a wire with no driver is named", () => {
    expect(() => probe(1, (builder) => builder.forward("later"))).toThrow("Nothing drives later in graft_top");
  });

  test("ports must match the frame widths", () => {
    expect(() => openWasm(countdownDevice().top, { downWords: 2, upWords: 3 })).toThrow("needs a 96-bit port up_data");
  });

  test("state that cannot fit is refused", () => {
    const huge = { name: "huge", width: 64, depth: 2 ** 30, style: "distributed", initial: [] };
    expect(() => probe(30, (builder, input) => builder.read(builder.memory(huge), input))).toThrow(/more than the 2 GiB/);
  });
});
