import { expect, test } from "vitest";
import { Module, check, clocked, comb, cycle, final, log, output, rtl, transplant, uint } from "graftsim";
import { INTERFACES, agree, partFile } from "../support/hybrid.js";
import { expectCleanVerilog } from "../support/lint.js";

const digest = (words) => words.reduce((hash, word) => (Math.imul(hash, 31) + word) | 0, 0);

/** Touches `span` words at random, through three views, a comb and a transplant. */
class Walker extends Module {
  peeked = output(uint(32));
  rng = 12_345;
  constructor(words, readonly span, seed = 1) {
    super();
    this.ram = Uint32Array.from({ length: words }, (_, i) => (i < 50_000 ? i * seed : 0));
    this.bytes = new Int8Array(this.ram.buffer);
  }
  rotate = transplant(uint(32), (at) => {
    this.ram.copyWithin(at & ~7, (at & ~7) + 1, (at & ~7) + 8);
    return this.ram[at];
  });
  peek = comb(() => this.peeked.write(this.ram[(this.rng >>> 3) % this.span]));
  step = clocked(() => {
    this.rng = (Math.imul(this.rng, 1_664_525) + 1_013_904_223) >>> 0;
    const at = (this.rng >>> 8) % this.span;
    this.ram[at] += this.peeked.read();
    this.bytes[4 * at + (this.rng & 3)] ^= this.rng;
    if (cycle() % 40 === 7) log(this.rotate(at), this.ram[at ^ 1], this.bytes[at]);
  });
  report = final(() => log(digest(this.ram.subarray(0, this.span + 8))));
}

test.each(INTERFACES)("a large array stays coherent behind its cache under %s", async (name) => {
  for (const stalls of [undefined, 3]) {
    const { result } = await agree(() => new Walker(400_000, 40_000), { hw: "top", interface: name, stalls, cycles: 500 });
    expect(result.devices[0].misses).toBeGreaterThan(400);
  }
});

test("a working set that fits misses once for each line, and the summary counts by site", async () => {
  const { result } = await agree(() => new Walker(2 ** 22, 4096), { hw: "top", cycles: 4000 });
  const [{ misses, transplants, sites, projection }] = result.devices;
  expect([misses, transplants]).toEqual([4096 / 64, 100]);
  expect(sites[0]).toMatchObject({ kind: "transplant", name: "top.rotate", count: 100, position: expect.stringMatching(/host-memory\.test\.ts:\d+/) });
  expect(projection.seconds.fpga).toBeCloseTo(result.fpgaCycles / 50e6, 9);
  expect(projection.cyclesPerSecond).toBeCloseTo(4000 / (projection.seconds.fpga + projection.seconds.link + projection.seconds.host), 3);
});

test("the traffic of a transplant does not depend on the size of the array", async () => {
  const traffic = async (words) => (await agree(() => new Walker(words, 1000), { hw: "top", cycles: 400 })).result.link;
  expect(await traffic(2 ** 24)).toEqual(await traffic(2 ** 19));
});

test("the attribute moves a small array to the host, whose contents then leave the design alone", async () => {
  const part = partFile('tohw 0 ALL; attrib memory = "host" [ top.ram ];');
  const model = ({ seed }) => new Walker(1001, 990, seed);
  expect((await agree(model, { part, params: { seed: 3 }, cycles: 300 })).result.devices[0].misses).toBe(16);
  const [first, second] = [await rtl(model, { part, params: { seed: 3 } }), await rtl(model, { part, params: { seed: 4 } })];
  expect(second.hash).toBe(first.hash);
  await expectCleanVerilog(first.files);
  expect((await check(model, { part, params: { seed: 3 }, cycles: 50, platform: "wasm", output() {} })).compared.fields).toBeGreaterThan(2);
});

test.each(INTERFACES)("software may share an array that is on the host, in the order of the processes, under %s", async (name) => {
  class Shared extends Module {
    ram = new Int16Array(100);
    early = clocked(() => (this.ram[cycle() % 7] += 3));
    dut = clocked(() => (this.ram[(cycle() * 5) % 7] = this.ram[cycle() % 7] * 3 + 1));
    late = clocked(() => log(this.ram.subarray(0, 7)));
  }
  await agree(() => new Shared(), { part: partFile('tohw 0 [ top.dut ]; attrib memory = "host" [ top.ram ];'), interface: name, cycles: 40 });
});
