// What the host sees of hardware's objects beyond their values: which are the same one, and which keys exist.
import { Module, clocked, cycle, final, log, thread, transplant, uint } from "graftsim";
import { describe, expect, test } from "vitest";
import { relay } from "../flow/checkpoint-support.js";
import { HARDWARE, outcome } from "../hdl-gen/language/support.js";

const around = (Dut) => () => Object.assign(new Module(), { dut: new Dut() });
const OUT_AND_BACK = [{ cycles: 2, hw: "top.dut" }, { cycles: 3 }, { cycles: 7, hw: "top.dut" }];

test("a checkpoint keeps an object that a field and several of a thread's locals hold as one", async () => {
  class Dut extends Module {
    current = null;
    *age(request) {
      for (let i = 0; i < 4; i++) yield void log(++request.age, this.current.age);
    }
    *main() {
      const request = (this.current = { age: 0 });
      yield* this.age(request);
      log(request.age);
    }
    run = thread(() => this.main());
  }
  await relay(around(Dut), OUT_AND_BACK);
});

test("a restored for…in skips a key that was deleted before saving", async () => {
  class Dut extends Module {
    table = { a: 1, b: 2, c: 3, d: 4, e: 5 };
    *main() {
      for (const key in this.table) yield void log(key);
    }
    run = thread(() => this.main());
  }
  class Top extends Module {
    dut = new Dut();
    drop = clocked(() => void (cycle() === 0 && delete this.dut.table.d));
  }
  await relay(() => new Top(), [{ cycles: 2 }, { cycles: 6, hw: "top.dut" }]);
});

test("a hole and an undefined element stay apart, in a transplant, in final and in a checkpoint", async () => {
  class Dut extends Module {
    list = Object.assign(new Array(6), { 1: 9 });
    show = transplant(() => { log(Object.keys(this.list)); this.list[0] = 4; });
    step = clocked(() => {
      this.list[cycle() & 3] = cycle() & 1 ? undefined : cycle();
      this.list.reverse();
      this.show();
      console.log(this.list);
    });
  }
  await relay(around(Dut), OUT_AND_BACK);
  const build = around(class extends Dut { report = final(() => console.log(this.list)); });
  expect(await outcome(build, { ...HARDWARE, cycles: 2 })).toEqual(await outcome(build, { cycles: 2 }));
});

test.each(Object.entries({ prints: (config) => console.log(config), copies: (config) => log({ ...config }.ways) }))(
  "software may not add a symbol to an object that hardware %s",
  async (_, use) => {
    const build = () => {
      const config = { ways: 2 };
      const add = clocked(() => { if (cycle() === 2) config[Symbol.for("late")] = 1; });
      return Object.assign(new Module(), { dut: clocked(() => use(config)), add });
    };
    const { error } = await outcome(build, { ...HARDWARE, cycles: 4 });
    expect(error).toMatchObject({ cycle: 2, message: expect.stringContaining("the keys of config") });
  },
);

test("software may not resize a buffer whose view hardware has measured", async () => {
  const build = () => {
    const buffer = new ArrayBuffer(4, { maxByteLength: 8 });
    const bytes = new Uint8Array(buffer);
    const grow = clocked(() => { if (cycle() === 2) buffer.resize(8); });
    return Object.assign(new Module(), { dut: clocked(() => log(bytes.length)), grow });
  };
  const { error } = await outcome(build, { ...HARDWARE, cycles: 4 });
  expect(error).toMatchObject({ cycle: 2, message: expect.stringContaining("the size of") });
});

describe("an object that hardware made, while a transplant changes the field that holds it", () => {
  const build = (use) => () => {
    const dut = Object.assign(new Module(), { held: [0, 0] });
    dut.change = transplant(uint(1), (given) => ((dut.held[0] = 50), given ? given[0] & 1 : 0));
    dut.step = clocked(() => { dut.held = [cycle(), 1]; use(dut); });
    return Object.assign(new Module(), { dut });
  };
  const first = (list) => list[0];

  test.each(Object.entries({
    "as the transplant's argument": (dut) => log(dut.change(dut.held)),
    "as an earlier argument": (dut) => log(first(dut.held, dut.change())),
    "printed": (dut) => log(dut.held, dut.change()),
    "inside a literal": (dut) => log([[dut.held], dut.change()]),
    "indexed by the result": (dut) => log(dut.held[dut.change()]),
  }))("is not used out of date: %s", async (_, use) => {
    const { text, error } = await outcome(build(use), { ...HARDWARE, cycles: 3 });
    expect([text, error.message]).toEqual(["", expect.stringMatching(/has just had a copy of|while a variable holds the same object/)]);
  });

  test("may be read before the call and after it", async () => {
    const model = build((dut) => log(dut.held[0] + (cycle() & 1 && dut.change()), dut.held));
    expect(await outcome(model, { ...HARDWARE, cycles: 3 })).toEqual(await outcome(model, { cycles: 3 }));
  });
});
