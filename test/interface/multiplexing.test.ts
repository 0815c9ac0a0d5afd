import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { Module, bool, check, clocked, comb, connect, counter, cycle, dynamic, final, input, log, output, partition, rtl, run, stop, thread, transplant, uint } from "graftsim";
import { Mesh, Ring, link, receiver, sender } from "graftsim/library";
import { buildBare } from "../../src/flow/build/build.js";
import { resolveMapping } from "../../src/flow/build/targets.js";
import { buildDesign } from "../../src/flow/load/model.js";
import { relay } from "../flow/checkpoint-support.js";
import { INTERFACES, agree, outcome, partFile, scratchFolder } from "../support/hybrid.js";
import { expectCleanVerilog } from "../support/lint.js";
import { importModel } from "../support/models.js";
import { Interpreter } from "../support/netlist-interpreter.js";

const WORD = uint(16);
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const multiplexed = (set = "top.nodes", copies = 1, more = "") => ({
  part: partFile(`tohw 0 [ ${set} ]; attrib multiplex = ${copies} [ ${set} ]; ${more}`),
  platform: "wasm",
});

class Mixer extends Module {
  from = input(WORD, 7);
  total = output(WORD);
  history = new Uint16Array(600);

  step = clocked(() => {
    const slot = this.from.read() % 600;
    this.total.write(this.history[slot] + this.from.read());
    this.history[slot] = cycle();
  });
}

/** It has a little of everything: a sub-module with a block RAM, a thread, a long division, a transplant and logs. */
class Node extends Module {
  left = input(WORD, 1);
  right = input(WORD, 2);
  stored = output(WORD);
  shown = output(WORD);
  mixer = new Mixer();
  turns = counter();
  mode = "warming";
  value = 0;
  notes = new Map();

  constructor(readonly id, readonly isLoud) {
    super();
    this.value = 100 * id;
    connect(this.left, this.mixer.from);
  }

  show = comb(() => this.shown.write(this.value ^ this.id));
  step = clocked(() => {
    this.value = (Math.floor((this.right.read() * 977) / (this.id + 3)) + this.mixer.total.read()) & 0xffff;
    this.stored.write(this.value + 1);
    if (this.id === 0 && cycle() % 5 === 0) log("first", this.value);
  });
  note = transplant(WORD, (key) => (log("noted", this.id, key), this.notes.set(key, this.value).size));
  *run() {
    yield this.id + 1;
    for (let round = this.id; ; round = (round + 1) & 15) {
      this.mode = round & 1 ? "odd" : "even";
      if (this.isLoud) log(this.id, this.mode, this.note(round));
      yield (round & 3) + 1;
      this.turns.add();
      yield;
    }
  }
  worker = thread(() => this.run());
  report = final(() => log("final", this.id, this.value, this.mode, this.turns.value, this.mixer.history.reduce((a, b) => a + b)));
}

const TOPOLOGIES = {
  ring: (nodes) => nodes.forEach((node, i) => (connect(nodes.at(i - 1).stored, node.left), connect(nodes[(i + 1) % nodes.length].shown, node.right))),
  "line with open ends": (nodes) => nodes.slice(1).forEach((node, i) => (connect(nodes[i].shown, node.left), connect(node.stored, nodes[i].right))),
  star: (nodes) => nodes.forEach((node) => (connect(nodes[0].stored, node.left), connect(nodes[0].stored, node.right))),
  "ring with latency": (nodes) => nodes.forEach((node, i) => connect(nodes.at(i - 1).shown, node.left, { latency: 6 })),
  irregular: (nodes) => nodes.forEach((node, i) => connect(nodes[(i * i) % nodes.length][i % 2 ? "shown" : "stored"], node.right, { latency: i % 3 })),
};

function network(topology = "ring") {
  class Top extends Module {
    nodes = times(5, (id) => new Node(id, id % 2 === 1));
    constructor() {
      super();
      TOPOLOGIES[topology](this.nodes);
    }
    watch = clocked(() => log(this.nodes[3].shown.read(), this.nodes[4].stored.read()));
  }
  return () => new Top();
}

describe("multiplexed instances give the results of software", () => {
  test.each(Object.keys(TOPOLOGIES))("in a %s", async (topology) => {
    expect((await check(network(topology), { ...multiplexed(), cycles: 30, stalls: 5, output() {} })).cycles).toBe(30);
  });

  test.each(INTERFACES)("on two copies under %s", async (name) => {
    await agree(network(), { ...multiplexed("top.nodes", 2), interface: name, cycles: 30 });
  });

  test("under Verilator", async () => {
    await agree(network("irregular"), { ...multiplexed("top.nodes", 3), platform: "verilator", stalls: 2, cycles: 30 });
  });

  test("with their arrays on the host", async () => {
    await agree(network(), { ...multiplexed("top.nodes", 1, 'attrib memory = "host" [ top.nodes.*.mixer.history ];'), cycles: 30 });
  });

  test("in waveforms", async () => {
    const [direct, shared] = ["direct.vcd", "shared.vcd"].map((name) => join(scratchFolder(), name));
    await run(network(), { cycles: 20, vcd: direct, output() {} });
    await run(network(), { ...multiplexed(), cycles: 20, vcd: shared, output() {} });
    expect(readFileSync(shared, "utf8")).toBe(readFileSync(direct, "utf8"));
  });

  test("across checkpoints, with their threads at different places", async () => {
    await relay(network("ring with latency"), [{ cycles: 3 }, { ...multiplexed(), cycles: 14 }, { ...multiplexed("top.nodes", 2), cycles: 23 }, { cycles: 40 }]);
  });

  test.each([[Mesh, { columns: 3, rows: 2 }], [Ring, { nodes: 6 }]])("in a network of routers with two kinds of node", async (Network, shape) => {
    class Source extends Module {
      constructor(flit, readonly id) {
        super();
        this.out = sender(flit);
      }
      offer = comb(() => (this.out.valid.write(true), this.out.data.write({ destination: 3 + ((cycle() + this.id) % 2), last: true, payload: cycle() })));
    }
    class Sink extends Module {
      constructor(flit, readonly id) {
        super();
        this.from = receiver(flit);
      }
      accept = comb(() => this.from.ready.write(cycle() % 4 !== this.id));
      step = clocked(() => this.from.fires() && log(this.id, cycle(), this.from.data.read().payload));
    }
    class Top extends Module {
      network = new Network({ ...shape, payload: uint(8) });
      sources = times(3, (id) => new Source(this.network.flit, id));
      sinks = times(2, (id) => new Sink(this.network.flit, id));
      constructor() {
        super();
        this.sources.forEach(({ out }, i) => link(out, this.network.inputs[i]));
        this.sinks.forEach(({ from }, i) => link(this.network.outputs[3 + i], from));
      }
    }
    const { seen } = await agree(() => new Top(), { ...multiplexed("top"), cycles: 40, stalls: 1 });
    expect(seen.text.split("\n").length).toBeGreaterThan(30);
  });
});

class Link extends Module {
  from = input(WORD, 1);
  to = output(WORD);
  constructor(step) {
    super();
    this.pass = comb(() => this.to.write(step % 2 ? this.from.read() * 3 + step : this.from.read() + cycle()));
  }
}

function chain(order, isClosed = false) {
  class Top extends Module {
    nodes = times(order.length, (i) => new Link(i));
    constructor() {
      super();
      order.forEach((node, i) => (i > 0 || isClosed) && connect(this.nodes[order.at(i - 1)].to, this.nodes[node].from));
    }
    watch = clocked(() => log(this.nodes[order.at(-1)].to.read()));
  }
  return () => new Top();
}

describe("combinational paths through instances", () => {
  test.each([
    ["forwards", [0, 1, 2, 3, 4, 5, 6, 7], 2],
    ["backwards", [7, 6, 5, 4, 3, 2, 1, 0], 3],
    ["to and fro", [3, 4, 2, 5, 1, 6, 0, 7], 8],
  ])("%s take a pass for each change of direction", async (_, order, passes) => {
    const { result } = await agree(chain(order), { ...multiplexed(), cycles: 50 });
    expect(result.fpgaCycles / 50).toBeGreaterThan(8 * passes);
    expect(result.fpgaCycles / 50).toBeLessThan(8 * (passes + 1));
  });

  test("that allow no order are an error that lists them", async () => {
    await expect(rtl(chain([0, 1, 2], true), multiplexed())).rejects.toThrow(/Combinational loop[^]*nodes.0.to[^]*nodes.1.to/);
  });
});

test("constants that differ by instance become data, whatever they shape", async () => {
  class Tuned extends Module {
    constructor(readonly id) {
      super();
      this.name = ["north", "south", "east"][id];
      this.isEdge = id === 1;
      this.mask = 1n << BigInt(30 * id);
      this.routes = Uint8Array.of(id, 2 * id, 7);
      this.sides = [{ uses: 0 }, { uses: 10 }];
      this.favourite = this.sides[id % 2];
    }
    step = clocked(() => {
      if (this.isEdge || this.name === "east") log(this.name, this.mask | BigInt(cycle()));
      log(cycle() % (this.id + 2), cycle() << this.id, this.routes[1] + this.routes[cycle() % 3], this.favourite.uses++, this.sides[0].uses);
    });
  }
  await agree(() => Object.assign(new Module(), { nodes: times(3, (id) => new Tuned(id)) }), { ...multiplexed(), cycles: 9 });
});

test("instances that hold each other are still instances", async () => {
  class Neighbourly extends Module {
    out = output(WORD, 1);
    next = this;
    step = clocked(() => (this.out.write(3 * this.next.out.read() + cycle()), log(this.out.read())));
  }
  const model = () => {
    const nodes = times(4, () => new Neighbourly());
    nodes.forEach((node, i) => (node.next = nodes[(i + 1) % 4]));
    return Object.assign(new Module(), { nodes });
  };
  const { result } = await agree(model, { ...multiplexed(), cycles: 9 });
  expect(result.fpgaCycles).toBeGreaterThan(9 * 4);
  expect((await partition(model, multiplexed())).devices[0].multiplexed[0].instances).toHaveLength(4);
});

describe("the end of a run", () => {
  class Ender extends Module {
    constructor(readonly id, readonly ending) {
      super();
    }
    step = clocked(() => {
      log(this.id, cycle());
      if (cycle() < 3 || this.id < 2) return;
      if (this.ending === "stop") stop(this.id);
      else throw new Error(`broken ${this.id}`);
    });
  }
  test.each(["stop", "throw"])("by %s in one instance comes where it does in software", async (ending) => {
    const { seen } = await agree(() => Object.assign(new Module(), { nodes: times(4, (id) => new Ender(id, ending)) }), multiplexed());
    expect(seen.exitCode ?? seen.fault).toEqual(ending === "stop" ? 2 : expect.stringContaining("broken 2"));
  });
});

describe("the torus", () => {
  const options = multiplexed("top.tiles");

  test("gives its checksum in at most 72 FPGA cycles a cycle", async () => {
    const { seen, result } = await agree(await importModel("torus"), options);
    expect(seen.text).toBe(readFileSync(new URL("../models/torus.expected", import.meta.url), "utf8").replace("exit 0\n", ""));
    expect(result.fpgaCycles / result.cycles).toBeLessThanOrEqual(72);
  });

  test.each([[2, 1], [3, 8], [32, 1]])("of side %i runs on %i copies", async (side, copies) => {
    await agree(await importModel("torus"), { ...multiplexed("top.tiles", copies), params: { side, cycles: 50 } });
  });

  test("is listed by partition", async () => {
    const [{ multiplexed: groups }] = (await partition(await importModel("torus"), { ...options, params: { side: 2 } })).devices;
    expect(groups).toEqual([{ copies: 1, instances: times(4, (i) => `top.tiles.${i}`) }]);
  });
});

describe("the Verilog", () => {
  test("is clean, holds one copy of the logic, and keeps block RAM", async () => {
    const { files } = await rtl(network("irregular"), multiplexed());
    await expectCleanVerilog(files);
    const text = files.map((file) => file.text).join("\n");
    expect(text.match(/^ +Mixer\w* \w+ \(/gm)).toHaveLength(1);
    expect(text).toMatch(/ram_style = "block".*\n.*history \[0:5119\]/);
  });

  test("gives software's values when bare, each time that a cycle is done", async () => {
    const { files } = await rtl(chain([2, 0, 1]), { ...multiplexed(), bare: true });
    await expectCleanVerilog(files);
    const design = await buildDesign(chain([2, 0, 1]), {});
    const hardware = new Interpreter(buildBare(design, resolveMapping(design, multiplexed()))[0].top);
    let text = "";
    for (let clock = 0, cycles = 0; cycles < 6 && clock < 200; clock++, hardware.clock())
      if (hardware.output("cycle_done") && ++cycles) text += `${hardware.output("nodes.1.to")}\n`;
    expect(text).toBe((await outcome(chain([2, 0, 1]), { cycles: 6 })).seen.text);
  });
});

describe("instances that cannot share logic", () => {
  class Table extends Module {
    constructor(depth, data = new Uint8Array(depth), bits = 8) {
      super();
      this.data = data;
      this.out = output(uint(bits));
    }
    step = clocked(() => this.out.write(this.data[cycle() % this.data.length]++));
  }
  class Other extends Module {
    step = clocked(() => log("other"));
  }
  const build = (make, options = multiplexed()) => rtl(() => Object.assign(new Module(), { nodes: make() }), options);

  test.each([
    ["in a memory", () => [new Table(32), new Table(32), new Table(64)], /top.nodes.0 and top.nodes.2 cannot share logic: data is .* 32 words .* 64 words/],
    ["in a port", () => [new Table(32), new Table(32, undefined, 4)], /top.nodes.0 and top.nodes.1 cannot share logic: out is .*255.*15/],
    ["in class", () => [new Table(32), new Other()], /top.nodes.0 and top.nodes.1 cannot share logic: one is a Table and the other a Other/],
  ])("are named when they differ %s", async (_, make, message) => {
    await expect(build(make)).rejects.toThrow(message);
  });

  test.each([["changing", (data) => data], ["dynamic", dynamic]])("are named when they share a %s array", async (_, mark) => {
    const data = mark(new Uint8Array(32));
    await expect(build(() => [new Table(32, data), new Table(32, data)])).rejects.toThrow(/top.nodes.0 cannot be multiplexed, because it shares top.nodes.0.data with top.nodes.1.step/);
  });

  test("are named when the cut splits only one", async () => {
    const part = partFile("tohw 0 [ top.nodes ] - [ top.nodes.1.show ]; attrib multiplex = 1 [ top.nodes ];");
    class Pair extends Module {
      flag = output(bool);
      show = comb(() => this.flag.write(true));
      step = clocked(() => log(cycle()));
    }
    await expect(build(() => [new Pair(), new Pair()], { part })).rejects.toThrow(/top.nodes.1 does not have the same processes/);
  });

  test("are named when their processes that can fault were created in turn", async () => {
    const make = () => {
      const nodes = times(2, () => Object.assign(new Module(), { first: clocked(() => log("first")) }));
      for (const node of nodes) node.second = clocked(() => log(Math.floor(9 / (cycle() & 3))));
      return nodes;
    };
    await expect(build(make)).rejects.toThrow(/top.nodes.0 and top.nodes.1 allow no order: top.nodes.0.second/);
  });

  test("one that is alone gets a warning", async () => {
    const lines = [];
    await build(() => [new Table(32)], { ...multiplexed(), report: (line) => lines.push(line) });
    expect(lines.join()).toContain("top.nodes.0 is the only one of its class");
  });
});
