import fc from "fast-check";
import { expect, test } from "vitest";
import { GraftError, rtl, run, uint } from "graftsim";
import { Mesh, Ring, Torus, flitType } from "graftsim/library";
import { buildDesign } from "../../src/flow/load/model.js";
import { NETWORKS } from "./flow-control-models.js";
import { Sink, Source, checkOnWasm, fpgaCyclesOf, holds, modelOf, noise, transfers } from "./flow-control-support.js";

const payload = uint(24);
const upTo = (max) => fc.integer({ min: 1, max });
const indices = (length) => Array.from({ length }, (_, i) => i);

const MAKERS = {
  Mesh: (columns, rows, depth) => new Mesh({ columns, rows, payload, depth }),
  Torus: (columns, rows, depth) => new Torus({ columns, rows, payload, depth }),
  Ring: (columns, rows, depth) => new Ring({ nodes: columns * rows, payload, depth }),
};
const KINDS = Object.keys(MAKERS);

/** Only the first flit names the true destination. A payload tells its source, its packet and its place in that. */
const packet = (source, serial, destination, length) =>
  indices(length).map((i) => ({ destination: i === 0 ? destination : 0, last: i === length - 1, payload: (source << 16) | (serial << 8) | i }));

/** Every node sends its packets as fast as it can. Each must arrive whole, unmixed, and in order with those from its source. */
async function requireDelivery(make, packets, isReady, cycles) {
  const offers = packets.map((own) => own.flat()).map((flits) => (_, sent) => flits[sent]);
  const { got } = await transfers(flitType(payload, packets.length), make, offers, packets.map((_, node) => (now) => isReady(node, now)), cycles);
  got.forEach((arrivals, node) => {
    const arrived = [[]];
    for (const [, flit] of arrivals) {
      arrived.at(-1).push(flit);
      if (flit.last) arrived.push([]);
    }
    expect(arrived.pop()).toEqual([]);
    const sent = packets.flat().filter(([{ destination }]) => destination === node);
    const bySource = arrived.toSorted(([a], [b]) => (a.payload >> 16) - (b.payload >> 16));
    expect(bySource).toEqual(sent.map((flits) => flits.map((flit) => ({ ...flit, destination: node }))));
  });
}

test.each(KINDS)("a %s delivers random packets", (kind) =>
  holds(12, upTo(5), upTo(4), upTo(5), fc.nat(), async (columns, rows, depth, seed) => {
    const nodes = columns * rows;
    const packets = indices(nodes).map((source) =>
      indices(6).map((i) => packet(source, i, (noise(seed, source, i) >>> 8) % nodes, 1 + (noise(i, source, seed) >>> 30))));
    await requireDelivery(() => MAKERS[kind](columns, rows, depth), packets, (node, now) => noise(seed, node, now) >>> 30 > 0, 500);
  }));

// With one lane, these packets would each hold one link of a ring and wait for the next.
test.each([
  ["Ring", 8, 1, [3, 5]],
  ["Torus", 5, 5, [2, 3, 10, 15, 12]],
  ["Mesh", 4, 4, [10]],
])("a saturated %s does not deadlock", async (kind, columns, rows, shifts) => {
  const nodes = columns * rows;
  for (const shift of shifts) {
    const target = (node) => ((node + shift) % columns) + columns * ((Math.floor(node / columns) + Math.floor(shift / columns)) % rows);
    const packets = indices(nodes).map((source) => indices(4).map((i) => packet(source, i, target(source), 8)));
    await requireDelivery(() => MAKERS[kind](columns, rows, 1), packets, () => true, 600);
  }
});

test.each(KINDS)("an idle %s takes a cycle in each router of a shortest path, and passes a flit in every cycle", (kind) =>
  holds(25, upTo(5), upTo(5), fc.nat(), fc.nat(), async (columns, rows, a, b) => {
    const nodes = columns * rows;
    const [from, to] = [a % nodes, b % nodes];
    const apart = (x, y, size) => Math.min(Math.abs(x - y), kind === "Mesh" ? Infinity : size - Math.abs(x - y));
    const hops = kind === "Ring" ? apart(from, to, nodes) : apart(from % columns, to % columns, columns) + apart(Math.floor(from / columns), Math.floor(to / columns), rows);
    let sink, network;
    await run(modelOf(() => {
      network = MAKERS[kind](columns, rows);
      const source = new Source(network.flit, network.inputs[from], (now, sent) => (now >= 1 ? packet(0, 0, to, 6)[sent] : null));
      return { network, source, sink: (sink = new Sink(network.flit, network.outputs[to], () => true)) };
    }), { cycles: 25 });
    expect(sink.got.map(([now]) => now)).toEqual(indices(6).map((i) => 2 + hops + i));
    expect(network.routers.map(({ flits }) => flits.value)).toEqual(indices(nodes).map((node) => (node === to ? 6 : 0)));
  }));

test.each(KINDS)("no source of a %s starves at a hot spot", async (kind) => {
  const offers = indices(9).map((source) => () => packet(source, 0, 4, 1)[0]);
  const { got } = await transfers(flitType(payload, 9), () => MAKERS[kind](3, 3), offers, offers.map(() => () => true), 300);
  expect(new Set(got[4].slice(-100).map(([, flit]) => flit.payload >> 16)).size).toBe(9);
});

test.each(Object.entries(NETWORKS))("a %s is the same in hardware, in one FPGA cycle", async (_, fields) => {
  await checkOnWasm(fields, 100);
  expect(await fpgaCyclesOf(fields)).toBe(1);
});

test("a router is one clocked process, and those of a torus are one Verilog module", async () => {
  const { processes } = await buildDesign(() => MAKERS.Mesh(2, 2), {});
  expect(processes.map(({ kind, name }) => [kind, name])).toEqual(indices(4).map((node) => ["clocked", `top.routers.${node}.step`]));
  const { files } = await rtl(modelOf(NETWORKS.torus), { hw: "top.dut" });
  expect(files.filter(({ name }) => name.includes("Router"))).toHaveLength(1);
});

test("a packet for a node that does not exist ends the run", () =>
  expect(requireDelivery(() => MAKERS.Mesh(3, 1), [[packet(0, 0, 3, 1)], [], []], () => true, 5)).rejects.toThrow(
    "A packet is for node 3, but the network has 3 nodes",
  ));

test.each([
  [() => new Mesh({ columns: 2, payload }), "The number of rows of a Mesh is a whole number from 1 to 4096, but got undefined"],
  [() => new Mesh({ columns: 100, rows: 100, payload }), "The number of nodes of a Mesh is a whole number from 1 to 4096, but got 10000"],
  [() => new Torus({ columns: 2, rows: 2 }), "The payload of a Torus needs a type"],
  [() => new Ring({ nodes: 2, payload, depth: 0 }), "The depth of a Ring is a whole number"],
  [() => new Ring({ columns: 2, payload }), "A Ring takes the options { nodes, payload, depth }, but got columns"],
])("a bad option is explained: %#", (make, message) => {
  expect(make).toThrow(GraftError);
  expect(make).toThrow(message);
});
