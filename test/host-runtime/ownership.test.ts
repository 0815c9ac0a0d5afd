import { expect, test } from "vitest";
import { Module, clocked, dynamic, final, log, output, rtl, run, transplant, uint } from "graftsim";
import { agree, partFile } from "../support/hybrid.js";

class Dut extends Module {
  y = output(uint(8));
  count = 0;
  stride = 3;
  history = new Uint8Array(64);
  table = Uint8Array.from({ length: 64 }, (_, i) => i * i);
  weights = [1, 2, 3];
  #hidden = 0;
  get hidden() { return this.#hidden; }
  step = clocked(() => {
    this.count = (this.count + this.stride) & 63;
    this.history[this.count] = this.table[this.count] + this.weights.length;
    this.#hidden ^= this.count;
    this.y.write(this.count + this.#hidden);
  });
}

/** `make` gets the hardware module as the model is built, and gives the software process. */
function withSoftware(make, kind = clocked) {
  return () => {
    const top = new Module();
    top.dut = new Dut();
    top.software = kind(make(top.dut));
    return top;
  };
}

const OPTIONS = { hw: "top.dut", platform: "wasm", cycles: 20, output() {} };

test.each([
  ["reads a field that hardware owns", (dut) => () => log(dut.count), /top\.dut\.count is owned by hardware.*cycle 0, in top\.software/],
  ["writes a field that hardware owns", (dut) => () => (dut.count = 1), /top\.dut\.count is owned by hardware/],
  ["reaches an array through the field", (dut) => () => log(dut.history[0]), /top\.dut\.history is owned by hardware/],
  ["writes a field that was folded", (dut) => () => dut.stride++, /top\.dut\.stride is read-only/],
  ["keeps an array that hardware changes", ({ history }) => () => log(history[0]), /Both sides reach the array top\.dut\.history/],
  ["keeps another view of that array", (dut) => ((view) => () => log(view[0]))(new Uint32Array(dut.history.buffer)), /Both sides reach the array top\.dut\.history/],
  ["changes an array that hardware reads", (dut) => () => dut.table[3]++, /Software changed top\.dut\.table.*cycle 0/],
  ["changes that array under another name", (dut) => () => [dut.table].forEach((alias) => alias[3]++), /Software changed top\.dut\.table.*cycle 0/],
  ["grows an array whose length hardware uses", (dut) => () => dut.weights.push(4), /Software changed top\.dut\.weights/],
  ["reads a #private field that hardware changes", (dut) => () => log(dut.hidden), /Hardware changes top\.dut\.#hidden/],
])("it is an error if software %s", async (_, make, message) => {
  await expect(run(withSoftware(make), OPTIONS)).rejects.toThrow(message);
});

test("software may read constants, read-only arrays and ports of the hardware", async () => {
  const { seen } = await agree(withSoftware((dut) => () => log(dut.stride, dut.table[5], dut.weights[1], dut.y.read())), OPTIONS);
  expect(seen.text).toContain("3 25 2");
});

test("final sees and may change every field, and the fields are plain again afterwards", async () => {
  let kept;
  await agree(withSoftware((dut) => () => log((kept = dut).count++, dut.stride++, dut.history, dut.y.read()), final), OPTIONS);
  expect(Object.getOwnPropertyDescriptor(kept, "count")).toMatchObject({ writable: true, enumerable: true });
});

test.each([["count", (dut) => () => log(dut.count)], ["history", (dut) => () => log(dut.history)]])("with readback = 0, final cannot see %s", async (field, make) => {
  const part = partFile("tohw 0 [ top.dut ]; attrib readback = 0 [ top.dut ];");
  await expect(run(withSoftware(make, final), { ...OPTIONS, hw: undefined, part })).rejects.toThrow(new RegExp(`top.dut.${field} is in hardware that was built with readback = 0`));
});

function counters(software) {
  const counter = () => {
    let count = 0;
    const y = output(uint(8));
    return { y, step: clocked(() => y.write(++count)), peek: () => count, reset: () => (count = 0) };
  };
  return () => {
    const top = Object.assign(new Module(), { dut: counter(), other: counter() });
    return Object.assign(top, { software: software(top) });
  };
}

test("a captured variable is hardware state, and one of the same name in another closure is not", async () => {
  await agree(counters(({ dut: { y }, other: { peek } }) => clocked(() => log(y.read(), peek()))), OPTIONS);
});

test("a captured variable that hardware changes is refused to a process, and written back for final", async () => {
  await expect(run(counters(({ dut: { peek } }) => clocked(() => log(peek()))), OPTIONS)).rejects.toThrow(/Hardware changes the variable count/);
  expect((await agree(counters(({ dut: { peek } }) => final(() => log(peek()))), OPTIONS)).seen.text).toBe("20\n");
});

test("two processes that share a field cannot be parted", async () => {
  class Shared extends Module {
    count = 0;
    up = clocked(() => this.count++);
    show = clocked(() => log(this.count));
  }
  await expect(run(() => new Shared(), { ...OPTIONS, hw: "top.up" })).rejects.toThrow(/top\.count is owned by hardware/);
  await expect(run(() => new Shared(), { ...OPTIONS, hw: "top.show" })).rejects.toThrow(/top\.count is read-only/);
  await agree(() => new Shared(), { ...OPTIONS, hw: undefined, part: partFile("tohw 0 ALL; attrib compose = 0 ALL;") });
});

test("dynamic data is loaded at start-up, so other contents give the same design", async () => {
  const model = ({ seed }) => new (class extends Module {
    data = dynamic(Int16Array.from({ length: 512 }, (_, i) => (i - 9) * seed));
    settings = dynamic({ stride: seed, on: seed > 3 });
    at = 0;
    step = clocked(() => log(this.data[(this.at = (this.at + this.settings.stride) & 511)], this.settings.on));
    readToo = clocked(() => log(this.data[7], this.settings.stride));
  })();
  for (const seed of [3, 11]) await agree(model, { ...OPTIONS, hw: "top.step", params: { seed } });
  const [first, second] = await Promise.all([3, 11].map((seed) => rtl(model, { hw: "top.step", params: { seed } })));
  expect(second.hash).toBe(first.hash);
});

test.each([
  ["a value that does not fit", (self) => (self.count = 1.5), /top\.count was set to 1\.5 on the host.*cycle 2/],
  ["an exception", () => JSON.parse("{"), /SyntaxError.*cycle 2, in top\.step/],
])("a transplant ends the run with %s", async (_, action, message) => {
  class Machine extends Module {
    count = 0;
    help = transplant(() => action(this));
    step = clocked(() => void (++this.count === 3 && this.help()));
  }
  await expect(run(() => new Machine(), { ...OPTIONS, hw: "top" })).rejects.toThrow(message);
});
