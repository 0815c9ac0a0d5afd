// No component drops the high bits of an address, or takes a fraction or a large negative number for another address.
import { describe, expect, test } from "vitest";
import { Module, clocked, cycle, log, stop } from "graftsim";
import { Bimodal, Cache, DataCache, Dram, Gshare, ReturnStack, RiscvHarts, RiscvRam, RiscvSemihosting, TargetBuffer, Tournament } from "graftsim/library";
import { agree, outcome } from "../support/hybrid.js";

const GEOMETRY = { size: 256, ways: 2, line: 16 };
const BASE = 0x8000_0000;
const WIDE = 0x7f00_0040_1000;
const ALIAS = 0x5500_0040_1000;

class Zeros {
  read() { return 0; }
  write() {}
}

function harts() {
  const memory = new RiscvRam(64);
  return new RiscvHarts({ memory, host: new RiscvSemihosting(memory), count: 2 });
}

const TAGGED = [
  ["Cache.access", () => new Cache(GEOMETRY), (part, address) => part.access(address, true).hit],
  ["Cache.contains", () => new Cache(GEOMETRY), (part, address) => part.contains(address)],
  ["Cache.invalidate", () => new Cache(GEOMETRY), (part, address) => part.invalidate(address)],
  ["DataCache.read", () => new DataCache(new Zeros(), GEOMETRY), (part, address) => part.read(address)],
  ["Dram.access", () => new Dram(), (part, address) => part.access(address, 0)],
  ["Dram.warm", () => new Dram(), (part, address) => part.warm(address)],
  ["TargetBuffer.predict", () => new TargetBuffer({ entries: 4 }), (part, address) => part.predict(address)],
  ["TargetBuffer.update, by its pc", () => new TargetBuffer({ entries: 4 }), (part, address) => part.update(address, 0)],
  ["TargetBuffer.update, by its target", () => new TargetBuffer({ entries: 4 }), (part, address) => part.update(0, address)],
  ["ReturnStack.push", () => new ReturnStack({ entries: 4 }), (part, address) => (part.push(address), part.pop())],
  ["RiscvRam.read", () => new RiscvRam(64), (part, address) => part.read(address, 4)],
  ["RiscvRam.write", () => new RiscvRam(64), (part, address) => part.write(address, 4, 1)],
  ["RiscvHarts.setPc", harts, (part, address) => (part.setPc(0, address), part.pc(0))],
];

class User extends Module {
  constructor(readonly part, readonly use, readonly values) {
    super();
  }

  step = clocked(() => {
    log(this.use(this.part, this.values[cycle()]));
    if (cycle() === this.values.length - 1) stop();
  });
}

/** One value in each cycle, on both sides of the cut. */
const onBothSides = async (make, use, values) => (await agree(() => new User(make(), use, values), { hw: "top" })).seen;

describe.each(TAGGED)("%s", (_, make, use) => {
  test("refuses what is not an address", () => {
    for (const address of [BASE + 0.5, NaN, undefined, -BASE - 4, -(2 ** 32)]) expect(() => use(make(), address)).toThrow(`${address} is not an address`);
  });

  test("takes a signed address as unsigned, and refuses a wide one in hardware too", async () => {
    expect(use(make(), BASE | 0)).toEqual(use(make(), BASE));
    const { fault } = await onBothSides(make, use, [BASE, BASE | 0, 2 ** 32 + BASE]);
    expect(fault).toMatch(/The address 6442450944 .*32 bits.*cycle 2/);
  });
});

test("with addressBits, a target buffer and a return stack keep wide addresses whole and apart", async () => {
  const make = () => ({ targets: new TargetBuffer({ entries: 64, addressBits: 48 }), returns: new ReturnStack({ entries: 4, addressBits: 53 }) });
  const use = ({ targets, returns }, pc) => {
    const known = targets.predict(pc);
    targets.update(pc, pc + 0x1000);
    returns.push(pc);
    return `${known} ${returns.pop()}`;
  };
  const { text, fault } = await onBothSides(make, use, [WIDE, WIDE, ALIAS, BASE, BASE | 0, 2 ** 48]);
  expect(text.trim().split("\n")).toEqual([`undefined ${WIDE}`, `${WIDE + 0x1000} ${WIDE}`, `undefined ${ALIAS}`, `undefined ${BASE}`, `${BASE + 0x1000} ${BASE}`]);
  expect(fault).toContain("more than 48 bits: raise addressBits");
});

test("a target buffer's keys stay exact at the widest addresses", () => {
  const buffer = new TargetBuffer({ entries: 1, alignment: 2, addressBits: 53 });
  buffer.update(2 ** 53 - 2, 2 ** 53 - 1);
  expect([buffer.predict(2 ** 53 - 2), buffer.predict(2 ** 53 - 4)]).toEqual([2 ** 53 - 1, undefined]);
  expect(() => new TargetBuffer({ entries: 1, alignment: 1, addressBits: 53 })).toThrow("from 32 to 52");
});

test("in a wide cache a signed address is the same line as its unsigned form, and is written back there", async () => {
  const use = (cache, address) => {
    const { hit, victim } = cache.access(address, true);
    return `${hit} ${victim}`;
  };
  const { text } = await onBothSides(() => new Cache({ size: 16, ways: 1, line: 16, addressBits: 48 }), use, [-16, 2 ** 32 - 16, 2 ** 48 - 16]);
  expect(text).toBe(`false 0\ntrue 0\nfalse ${2 ** 32 - 16}\n`);
});

test("in a narrow cache a negative address is too wide, and no alias", () => {
  expect(() => new Cache({ ...GEOMETRY, addressBits: 16 }).access(-16, false)).toThrow("more than 16 bits");
});

test("a Dram needs the cycle", () => expect(() => new Dram().access(0)).toThrow("needs the cycle of an access, not undefined"));

test.each([Bimodal, Gshare, Tournament])("%o takes a pc of any width, and a bit for an outcome", (Predictor) => {
  const [wide, narrow] = [new Predictor({ entries: 16 }), new Predictor({ entries: 16 })];
  for (let i = 0; i < 50; i++) {
    wide.update(WIDE + 4 * (i % 5), i % 5 & 1);
    narrow.update(4 * (i % 5), (i % 5 & 1) === 1);
  }
  expect(wide.mispredictions.value).toBe(narrow.mispredictions.value);
  for (const pc of [0.5, NaN, 2 ** 60]) expect(() => wide.predict(pc)).toThrow("is not an address");
});

test.each([
  ["a register past the last", harts, (part, n) => part.setRegister(0, n, 1), [31, 32], "There is no register 32"],
  ["a register before the first", harts, (part, n) => part.register(1, n), [0, -1], "There is no register -1"],
  ["a hart to set", harts, (part, hart) => part.setPc(hart, BASE), [1, 2], "There is no hart 2"],
  ["a hart to fetch for", harts, (part, hart) => part.fetch(hart, BASE).word, [1, 2], "There is no hart 2"],
])("%s is an error on both sides", async (_, make, use, values, message) => {
  expect((await onBothSides(make, use, values)).fault).toMatch(new RegExp(`${message}.*cycle 1`));
});

test.each([
  ["a read past the end", (ram, address) => ram.read(address, 4), [BASE + 60, BASE + 61]],
  ["a write below the start", (ram, address) => ram.write(address, 1, 0), [BASE, 16]],
  ["a read of 8 bytes", (ram, size) => ram.read(BASE, size), [4, 8]],
  ["a write of 8 bytes", (ram, size) => ram.write(BASE, size, 0), [4, 8]],
])("in a RISC-V RAM, %s is an error on both sides", async (_, use, values) => {
  const model = () => new User(new RiscvRam(64), use, values);
  expect((await outcome(model)).seen.fault).toMatch(/at most 4 bytes, all inside the RISC-V RAM.*cycle 1/);
  expect((await outcome(model, { hw: "top" })).seen.fault).toMatch(/(is outside|all inside).*cycle 1/);
});
