import { describe, expect, onTestFinished, test } from "vitest";
import { run } from "graftsim";
import { generate } from "../../src/flow/build/generate.js";
import { buildAxiTop } from "../../src/interface/axi/top.js";
import { openAxiBench } from "../support/axi-bench.js";
import { expectedOutput, importModel, transcript } from "../support/models.js";
import { SeededRandom } from "../support/seeded-random.js";

// The numbers are those of docs/axi.md, since users' drivers depend on them.
const [IDENTITY, VERSION, HASH_LOW, HASH_HIGH, DOWN_WORDS, UP_WORDS, STATUS, CYCLES_LOW, CYCLES_HIGH, DOWN_DATA, UP_DATA] =
  Array.from({ length: 11 }, (_, i) => 4 * i);
const [DOWN_HAS_ROOM, UP_HAS_WORD, HAS_RUN, BUSY] = [1, 2, 4, 8];
const [OKAY, SLVERR] = [0, 2];
const HELLO_AND_REPLY = 7;

async function benchFor(name, seed) {
  const [{ top, hash, widths }] = await generate(await importModel(name), { hw: "top.dut" });
  const bench = await openAxiBench(buildAxiTop(top, { hash, widths }), seed);
  onTestFinished(bench.close);
  bench.reset();
  return { bench, hash, ...widths };
}

function okay(bench, accesses) {
  const outcomes = bench.perform(accesses);
  if (outcomes.some(({ response }) => response !== OKAY)) throw new Error(`Refused: ${JSON.stringify({ accesses, outcomes })}`);
  return outcomes.flatMap(({ data }) => data ?? []);
}
const read = (bench, ...offsets) => okay(bench, offsets.map((offset) => ({ read: offset })));
const pushes = (words) => words.map((data) => ({ write: DOWN_DATA, data }));
const pops = (count) => Array.from({ length: count }, () => ({ read: UP_DATA }));
const hello = (words) => pushes([HELLO_AND_REPLY, ...Array(words - 1).fill(0)]);

/** The driver of docs/axi.md. Between its steps, `meddle` may use the bus. */
const platformOn = (bench, meddle) => () => {
  const [downWords, upWords] = read(bench, DOWN_WORDS, UP_WORDS);
  const unsent = [];
  return {
    send: (frames) => void unsent.push(...frames),
    receive() {
      meddle();
      const [status] = read(bench, STATUS);
      const writes = status & DOWN_HAS_ROOM ? pushes(unsent.splice(0, downWords)) : [];
      return Uint32Array.from(okay(bench, [...writes, ...pops(status & UP_HAS_WORD ? upWords : 0)]));
    },
    fpgaCycles: () => read(bench, CYCLES_LOW, CYCLES_HIGH).reduceRight((high, low) => high * 2 ** 32 + low),
  };
};

test.each([["transplant", 1], ["crossings", 2]])("%s gives its expected output through random stalls, misuse and bus resets", async (name, seed) => {
  const { bench } = await benchFor(name, seed);
  const random = new SeededRandom(seed);
  const misuse = [{ write: DOWN_DATA, data: 1, strobes: 3 }, { write: UP_DATA, data: 1 }, { read: DOWN_DATA }, { read: UP_DATA + 0x80 }];
  const meddle = () => {
    if (random.chance(0.05)) expect(bench.perform([random.pick(misuse)])[0].response).toBe(SLVERR);
    if (random.chance(0.02)) bench.reset();
  };
  expect(await transcript(await importModel(name), { hw: "top.dut", platform: platformOn(bench, meddle) })).toBe(expectedOutput(name));
  for (const [event, count] of Object.entries(bench.seen)) expect(count, event).toBeGreaterThan(1000);
  expect(read(bench, STATUS)).toEqual([DOWN_HAS_ROOM | HAS_RUN]);
});

describe("the registers", () => {
  test("name the design, and count no cycle while it is idle", async () => {
    const { bench, hash, downWords, upWords } = await benchFor("crossings", 3);
    expect(read(bench, IDENTITY, VERSION, HASH_HIGH, HASH_LOW, DOWN_WORDS, UP_WORDS, STATUS, CYCLES_LOW, CYCLES_HIGH)).toEqual([
      0x47524654, 1, parseInt(hash.slice(0, 8), 16), parseInt(hash.slice(8), 16), downWords, upWords, DOWN_HAS_ROOM, 0, 0,
    ]);
  });

  test("count no cycles that are spent waiting for the bus", async () => {
    const { bench } = await benchFor("transplant", 4);
    const cyclesOn = async (platform) => (await run(await importModel("transplant"), { hw: "top.dut", cycles: 100, platform, output() {} })).fpgaCycles;
    const share = (await cyclesOn(platformOn(bench, () => {}))) / (await cyclesOn("wasm"));
    expect(share).toBeGreaterThan(0.8);
    expect(share).toBeLessThan(1.2);
  });

  test("refuse every other access, which changes nothing", async () => {
    const { bench } = await benchFor("crossings", 5);
    const addresses = Array.from({ length: 256 }, (_, address) => address);
    const refused = [
      ...addresses.filter((address) => address >= DOWN_DATA).map((address) => ({ read: address })),
      ...addresses.filter((address) => address >> 2 !== DOWN_DATA >> 2).map((address) => ({ write: address, data: -1 })),
      ...addresses.slice(1, 15).map((strobes) => ({ write: DOWN_DATA, data: -1, strobes })),
    ];
    expect(bench.perform(refused)).toEqual(refused.map((access) => ({ response: SLVERR, data: "read" in access ? 0 : undefined })));
    okay(bench, [{ write: DOWN_DATA, data: -1, strobes: 0 }]);
    expect(read(bench, STATUS, IDENTITY + 3)).toEqual([DOWN_HAS_ROOM, 0x47524654]);
  });

  test("refuse a word that there is no room for, and never wait", async () => {
    const { bench, downWords, upWords } = await benchFor("crossings", 6);
    // Each frame runs a cycle, and nobody takes the frames that come up.
    let responses = [];
    for (let frames = 0; frames < 4; frames++) responses = bench.perform(pushes([0x18, 1, ...Array(downWords - 2).fill(-1)]));
    expect(responses.map(({ response }) => response)).toEqual(Array(downWords).fill(SLVERR));
    expect(read(bench, STATUS)).toEqual([UP_HAS_WORD | HAS_RUN | BUSY]);
    for (let frames = 0; frames < 4 && !(read(bench, STATUS)[0] & DOWN_HAS_ROOM); frames++) okay(bench, pops(upWords));
    expect(read(bench, STATUS)[0] & DOWN_HAS_ROOM).toBe(DOWN_HAS_ROOM);
  });

  test("outlast a reset, which drops only the responses that are waiting", async () => {
    const { bench, hash, downWords, upWords } = await benchFor("crossings", 7);
    const [first, ...rest] = hello(downWords);
    okay(bench, [first]);
    const requests = { awvalid: 1, wvalid: 1, arvalid: 1, awaddr: 0, araddr: 0, bready: 0, rready: 0, aresetn: 1 };
    expect(Array.from({ length: 5 }, () => bench.clock(requests)).at(-1)).toMatchObject({ bvalid: 1, rvalid: 1 });
    bench.idle(1, { aresetn: 0, bready: 0, rready: 0 });
    bench.idle(5);
    expect(read(bench, STATUS)).toEqual([DOWN_HAS_ROOM | HAS_RUN]);
    okay(bench, rest);
    bench.idle(5);
    expect(okay(bench, pops(upWords)).slice(2, 4)).toEqual([parseInt(hash.slice(8), 16), parseInt(hash.slice(0, 8), 16)]);
  });
});
