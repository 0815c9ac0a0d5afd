// Software does not check bounded(), so hardware may be handed a value that is outside its range from the start.
import { join } from "node:path";
import { Module, bounded, clocked, cycle, log, uint } from "graftsim";
import { expect, test } from "vitest";
import { HARDWARE, outcome, scratchFolder } from "./support.js";

const folder = scratchFolder();
const top = (dut) => Object.assign(new Module(), { dut });

class Counter extends Module {
  step = clocked(() => log(this.count++));
  constructor(start) {
    super();
    this.count = start;
    bounded(this, { count: uint(2) });
  }
}

class Lookup extends Module {
  step = clocked(() => log(this.table[cycle() % this.table.length]));
  constructor(length) {
    super();
    this.table = Array.from({ length }, (_, i) => i);
    bounded(this, { table: uint(2) });
  }
}

const refusalOf = (phrase) => [{ message: expect.stringContaining(phrase), position: { line: expect.any(Number) } }];

test("a field that starts outside its range is refused", async () => {
  const { error } = await outcome(() => top(new Counter(9)), { ...HARDWARE, cycles: 4 });
  expect(error.diagnostics).toMatchObject(refusalOf("top.dut.count starts as 9, outside the range"));
});

test("so is one that software took outside it before a checkpoint", async () => {
  const [build, file] = [() => top(new Counter(0)), join(folder, "counter.checkpoint")];
  await outcome(build, { cycles: 6, save: file });
  const { error } = await outcome(build, { ...HARDWARE, cycles: 8, restore: file });
  expect(error.diagnostics).toMatchObject(refusalOf("top.dut.count starts as 6"));
});

test("and an element of a memory", async () => {
  const { error } = await outcome(() => top(new Lookup(40)), { ...HARDWARE, cycles: 8 });
  expect(error.diagnostics).toMatchObject(refusalOf("An element of top.dut.table starts as 4"));
});

test("a short table of constants is built in as it is", async () => {
  expect(await outcome(() => top(new Lookup(6)), { ...HARDWARE, cycles: 6 })).toEqual({ text: "0\n1\n2\n3\n4\n5\n" });
});
