import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { GraftError, Module, bool, check, run, uint } from "graftsim";
import { Arbiter, Channel, Filter, Pipeline, Queue, Router, Tee, fixedPriority, link, receiver, sender } from "graftsim/library";
import { CHANNELS, FLOW_CONTROL, NETWORKS, fifoOf } from "./flow-control-models.js";
import { Sink, Source, checkOnWasm, fpgaCyclesOf, holds, modelOf, noise, randomHarness, transfers } from "./flow-control-support.js";

const BYTE = uint(8);
const CYCLES = 40;
const upTo = (max) => fc.integer({ min: 1, max });
const several = (arbitrary, length) => fc.array(arbitrary, { minLength: length, maxLength: length });
const indices = (length) => Array.from({ length }, (_, i) => i);

/**
 * `plain(size)` gives a function for one cycle. From the items on offer (or null) and the outputs' readiness, it returns
 * which inputs' items are taken, and what each output offers (or null).
 */
function agreesWith(make, plain) {
  const [offers, readiness] = [several(several(fc.option(fc.nat(255), { freq: 3 }), CYCLES), 5), several(several(fc.boolean(), CYCLES), 5)];
  return holds(20, upTo(5), offers, readiness, async (size, offers, readiness) => {
    const byCycle = (lists) => lists.map((list) => (now) => list[now]);
    const actual = await transfers(BYTE, () => make(size), byCycle(offers), byCycle(readiness), CYCLES);
    const expected = { taken: actual.taken.map(() => []), got: actual.got.map(() => []) };
    const step = plain(size);
    for (let now = 0; now < CYCLES; now++) {
      const [items, ready] = [offers.map((list) => list[now]), readiness.map((list) => list[now])];
      const [takes, gives] = step(items, ready);
      takes.forEach((take, i) => take && items[i] !== null && expected.taken[i].push([now, items[i]]));
      gives.forEach((item, i) => ready[i] && item !== null && expected.got[i].push([now, item]));
    }
    expect(actual).toEqual(expected);
  });
}

describe("each component moves the same items in the same cycles as a plain model", () => {
  test.each([undefined, (oldest, length) => oldest > 40 || length > 1])("Queue %#", (release) =>
    agreesWith((depth) => new Queue(BYTE, { depth, release }), (depth) => {
      const held = [];
      return ([item], [ready]) => {
        const hasRoom = held.length < depth;
        const given = held.length > 0 && (release?.(held[0], held.length) ?? true) ? held[0] : null;
        if (given !== null && ready) held.shift();
        if (hasRoom && item !== null) held.push(item);
        return [[hasRoom], [given]];
      };
    }));

  test("Pipeline", () =>
    agreesWith((stages) => new Pipeline(BYTE, { stages, transform: (item) => item * 3 }), (stages) => {
      let row = new Array(stages).fill(null);
      return ([item], [ready]) => {
        const given = row[0];
        const moves = given === null || ready;
        if (moves) row = [...row.slice(1), item === null ? null : (item * 3) % 256];
        return [[moves], [given]];
      };
    }));

  test.each([
    ["round robin", undefined, (order) => order],
    ["fixed priority", fixedPriority, (order) => order.toSorted()],
    ["the least item", (item) => item >> 5, (order, items) => order.toSorted().sort((a, b) => (items[a] >> 5) - (items[b] >> 5))],
  ])("Arbiter by %s", (_, rank, prefer) =>
    agreesWith((inputs) => new Arbiter(BYTE, { inputs, rank }), (inputs) => {
      let first = 0;
      return (items, [ready]) => {
        const winner = prefer(indices(inputs).map((i) => (first + i) % inputs), items).find((i) => items[i] !== null);
        if (ready && winner !== undefined) first = winner + 1;
        return [indices(inputs).map((i) => ready && i === winner), [items[winner] ?? null]];
      };
    }));

  test.each([undefined, (item, output) => ((item >> output) & 1) === 1])("Tee %#", (select) =>
    agreesWith((outputs) => new Tee(BYTE, { outputs, select }), (outputs) => {
      let owed = [];
      return ([item], ready) => {
        const isFree = owed.every((copy) => copy === null);
        const gives = isFree ? indices(outputs).map((i) => ((select?.(item, i) ?? true) ? item : null)) : owed;
        owed = gives.map((copy, i) => (ready[i] ? null : copy));
        return [[isFree], gives];
      };
    }));

  test.each([false, true])("Router, by the item: %s", (byItem) =>
    agreesWith((outputs) => new Router(BYTE, { outputs, route: byItem ? (item) => item % outputs : undefined }), (outputs) => {
      let passed = 0;
      return ([item], ready) => {
        const chosen = (byItem ? item : passed) % outputs;
        if (item !== null && ready[chosen]) passed++;
        return [[ready[chosen]], indices(outputs).map((i) => (i === chosen ? item : null))];
      };
    }));

  test("Filter", () =>
    agreesWith((size) => new Filter(BYTE, { keep: (item) => item % size === 0 }), (size) => ([item], [ready]) =>
      item % size === 0 ? [[ready], [item]] : [[true], [null]]));
});

/** Forks and joins again, with its children's bundles as its own. */
class Diamond extends Module {
  constructor(fork) {
    super();
    this.fork = fork;
    this.join = new Arbiter(BYTE, { inputs: 2 });
    fork.outputs.forEach((output, i) => link(output, this.join.inputs[i]));
    this.input = fork.input;
    this.output = this.join.output;
  }
}

const STAGES = {
  queue: () => new Queue(BYTE),
  pipeline: () => new Pipeline(BYTE),
  filter: () => new Filter(BYTE),
  channel: () => new Channel(BYTE, { width: 4 }),
  tee: () => new Diamond(new Tee(BYTE, { outputs: 2 })),
  router: () => new Diamond(new Router(BYTE, { outputs: 2 })),
};

function chain(names) {
  const stages = names.map((name) => STAGES[name]());
  stages.slice(1).forEach((stage, i) => link(stages[i].output, stage.input));
  return { stages, input: stages[0].input, output: stages.at(-1).output };
}

describe("composition", () => {
  test("components in any order form no loop, and lose nothing", () =>
    holds(25, fc.array(fc.constantFrom(...Object.keys(STAGES)), { minLength: 2, maxLength: 5 }), fc.nat(), async (names, seed) => {
      const copies = 2 ** names.filter((name) => name === "tee").length;
      const offer = (_, sent) => (sent < 5 ? sent : null);
      const { got } = await transfers(BYTE, () => chain(names), [offer], [(now) => noise(seed, now) >>> 30 > 0], 40 + 30 * copies);
      expect(got[0].map(([, item]) => item)).toEqual(indices(5).flatMap((item) => new Array(copies).fill(item)));
    }));

  test("a chain may be cut anywhere", async () => {
    const model = modelOf(() => randomHarness(BYTE, () => chain(["tee", "filter", "router", "pipeline", "tee"]), (n) => n >>> 24));
    for (const hw of ["top.dut", "top.dut.stages.[0-9].fork"])
      expect(await check(model, { hw, platform: "wasm", cycles: 60, stalls: 1 })).toMatchObject({ cycles: 60 });
  });

  test("a Pipeline can change the type", async () => {
    let sink;
    await run(modelOf(() => {
      const dut = new Pipeline(BYTE, { stages: 2, result: bool, transform: (item) => item === 1 });
      return { dut, source: new Source(BYTE, dut.input, (now) => now), sink: (sink = new Sink(bool, dut.output, () => true)) };
    }), { cycles: 4 });
    expect(sink.got).toEqual([[2, false], [3, true]]);
  });
});

describe("left unconnected", () => {
  test("a receiver gets nothing", async () => {
    let sink;
    await run(modelOf(() => {
      const dut = new Queue(BYTE);
      return { dut, sink: (sink = new Sink(BYTE, dut.output, () => true)) };
    }), { cycles: 10 });
    expect(sink.got).toEqual([]);
  });

  test.each([[false, 10], [true, 2]])("a sender drops its items unless it is plugged: %s", async (isPlugged, count) => {
    let source;
    await run(modelOf(() => {
      const [dut, plug] = [new Queue(BYTE), receiver(BYTE)];
      if (isPlugged) link(dut.output, plug);
      return { dut, plug, source: (source = new Source(BYTE, dut.input, () => 1)) };
    }), { cycles: 10 });
    expect(source.taken).toHaveLength(count);
  });
});

test.each([
  [() => link(receiver(BYTE), sender(BYTE)), "link() takes a sender and then a receiver, but got a receiver and a sender"],
  [() => sender(8), "sender() needs a type such as bool or uint(8), but got 8"],
  [() => new Queue(BYTE, 4), "A Queue takes the options { depth, release }, but got 4"],
  [() => new Queue(BYTE, { size: 4 }), "A Queue takes the options { depth, release }, but got size"],
  [() => new Pipeline(BYTE, { stages: 1.5 }), "The number of stages of a Pipeline is a whole number from 1 to 1048576, but got 1.5"],
  [() => new Arbiter(BYTE, { inputs: 2, rank: "fixed" }), 'The rank policy of an Arbiter is a function, but got "fixed"'],
  [() => new Tee(BYTE, {}), "The number of outputs of a Tee is a whole number from 1 to 1024, but got undefined"],
  [() => new Router(BYTE), "A Router takes the options { outputs, route }, but got undefined"],
  [() => new Filter(BYTE, () => true), "A Filter takes the options { keep }, but got a function"],
])("a bad argument is explained: %#", (make, message) => {
  expect(make).toThrow(GraftError);
  expect(make).toThrow(message);
});

test("a route to an output that does not exist ends the run", () =>
  expect(transfers(BYTE, () => new Router(BYTE, { outputs: 1, route: (item) => item }), [(now) => now], [() => true], 3)).rejects.toThrow(
    "A Router's policy chose output 1, but it has 1",
  ));

test.each(Object.entries(FLOW_CONTROL))("%s is the same in hardware, in one FPGA cycle", async (_, fields) => {
  await checkOnWasm(fields);
  expect(await fpgaCyclesOf(fields)).toBe(1);
});

test("every component is the same under Verilator", async () => {
  // The three networks share one router, and the larger two take a minute to build, which network.long.test.ts does.
  const all = Object.entries({ fifo: fifoOf(6), ...FLOW_CONTROL, ...CHANNELS, ring: NETWORKS.ring });
  const model = modelOf(() => Object.fromEntries(all.map(([name, fields]) => [name, fields()])));
  const { devices } = await check(model, { hw: "top.[a-zA-Z]+.dut", platform: "verilator", cycles: 150 });
  expect(devices[0].platform).toBe("verilator");
});
