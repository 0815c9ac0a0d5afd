import assert from "node:assert";
import fc from "fast-check";
import { Module, check, clocked, comb, cycle, run } from "graftsim";
import { link, receiver, sender } from "graftsim/library";
import { buildHardware } from "../../src/flow/build/build.js";
import { resolveMapping } from "../../src/flow/build/targets.js";
import { buildDesign } from "../../src/flow/load/model.js";

export const holds = (numRuns, ...args) => fc.assert(fc.asyncProperty(...args), { seed: 7, numRuns });

export const modelOf = (fields) => () => Object.assign(new Module(), fields());

/** Offers `offer(cycle)`, unless that is null, and lists what was taken. */
export class Source extends Module {
  taken = [];
  constructor(type, to, offer) {
    super();
    this.output = sender(type);
    link(this.output, to);
    this.drive = comb(() => {
      const item = offer(cycle(), this.taken.length) ?? null;
      this.output.valid.write(item !== null);
      this.output.data.write(item ?? type.zero());
    });
    this.step = clocked(() => {
      if (this.output.fires()) this.taken.push([cycle(), this.output.data.read()]);
    });
  }
}

/** Is ready when `isReady(cycle)`, and lists what it got. */
export class Sink extends Module {
  got = [];
  constructor(type, from, isReady) {
    super();
    this.input = receiver(type);
    link(from, this.input);
    this.drive = comb(() => this.input.ready.write(isReady(cycle())));
    this.step = clocked(() => {
      if (this.input.fires()) this.got.push([cycle(), this.input.data.read()]);
    });
  }
}

/** A component between sources and sinks: one function in `offers` for each input, and one in `readiness` for each output. */
export function harness(type, make, offers, readiness) {
  const dut = make();
  return {
    dut,
    sources: (dut.inputs ?? [dut.input]).map((input, i) => new Source(type, input, offers[i])),
    sinks: (dut.outputs ?? [dut.output]).map((output, i) => new Sink(type, output, readiness[i])),
  };
}

/** For each input and each output, the [cycle, item] of everything that moved. */
export async function transfers(type, make, offers, readiness, cycles) {
  let top;
  await run(modelOf(() => (top = harness(type, make, offers, readiness))), { cycles });
  return { taken: top.sources.map(({ taken }) => taken), got: top.sinks.map(({ got }) => got) };
}

/** 32 bits that look random, the same in every run. */
export function noise(...seeds) {
  return seeds.reduce((state, seed) => {
    const mixed = Math.imul(state ^ seed, 0x9e3779b1);
    return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 0;
  }, 1);
}

/** A harness with random traffic. `itemFrom` makes an item of 32 random bits. */
export function randomHarness(type, make, itemFrom) {
  const each = (fn) => Array.from({ length: 16 }, (_, i) => (now) => fn(i, now));
  const offers = each((i, now) => (noise(1, i, now) >>> 30 ? itemFrom(noise(2, i, now)) : null));
  return harness(type, make, offers, each((i, now) => noise(3, i, now) >>> 29 < (now & 32 ? 7 : 2)));
}

/** Checks `top.dut` in hardware against software, with and without stalls. */
export async function checkOnWasm(fields, cycles = 150) {
  for (const stalls of [undefined, 3]) {
    assert.equal((await check(modelOf(fields), { hw: "top.dut", platform: "wasm", cycles, stalls })).cycles, cycles);
  }
}

/** The most FPGA cycles that any process of `top.dut` takes in a target cycle. `partition` would compile it five times. */
export async function fpgaCyclesOf(fields) {
  const design = await buildDesign(modelOf(fields), {});
  const { blocks } = buildHardware(design, resolveMapping(design, { hw: "top.dut" }))[0]!.compiled;
  return Math.max(...blocks.flatMap(({ family }) => family.optimised.tasks.map(({ stages }) => stages)));
}
