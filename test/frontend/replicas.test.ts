// An instance may copy another's lowering only if its own would have been the same.
import { Module, bounded, clocked, comb, connect, cycle, final, input, log, output, uint } from "graftsim";
import { describe, expect, test } from "vitest";
import { ModelState } from "../../src/frontend/facts/model-state.js";
import { Worklist } from "../../src/frontend/lower-model.js";
import { convertIfs } from "../../src/hdl-gen/passes/convert-ifs.js";
import { Dependences } from "../../src/hdl-gen/passes/dependences.js";
import { Reflector } from "../../src/reflect/reflector.js";
import { elaborate } from "../../src/sim/elaborate.js";
import { outcome } from "../hdl-gen/language/support.js";

const SHARED = { step: 3 };
const classWith = (step) => class { get() { return step; } };
const KINDS = [classWith(0), classWith(1)];
const SAMPLE = new KINDS[0]();
const NAMES = ["a", "b", "a", "a"];

/** Four instances, each of which runs `body` on what `fields` gives it. */
function row(fields, body, more = () => {}) {
  class Unit extends Module {
    step = clocked(() => body(this));
    constructor(id) {
      super();
      Object.assign(this, fields(id, this));
    }
  }
  return () => {
    const top = Object.assign(new Module(), { units: [0, 1, 2, 3].map((id) => new Unit(id)) });
    more(top);
    return top;
  };
}

function blocksOf(build, styleOf = () => undefined) {
  const design = elaborate(build);
  const seeds = design.top.units.map((unit) => design.processes.filter(({ module, kind }) => module === unit && kind !== "final"));
  return Reflector.use((reflector) => new Worklist(new ModelState(design, reflector, styleOf), seeds).lower());
}

/** Which instances are copies. */
const copiesIn = (build, styleOf) => blocksOf(build, styleOf).map(({ original }) => (original ? "=" : "x")).join("");

const CASES = {
  "first values of registers": ["x===", row((id) => ({ n: 7 * id }), (u) => log(u.n++))],
  "a constant that is only computed with": ["x===", row((id) => ({ id }), (u) => log((u.id * 4 + 1 + cycle()) & 63))],
  "a constant that decides a branch": ["xx==", row((id) => ({ id }), (u) => log(u.id === 0 ? "first" : cycle() + u.id))],
  "a constant that is an index": ["xxxx", row((id) => ({ id }), (u) => log([5, 6, 7, 8][u.id]))],
  "a constant that is a shift": ["xx==", row((id) => ({ by: id & 1 }), (u) => log(cycle() << u.by))],
  "a constant that gives a fraction in some": ["xx=x", row((id) => ({ id }), (u) => log(u.id / 2))],
  "a string": ["xx==", row((id) => ({ name: NAMES[id] }), (u) => log(u.name))],
  "a field that nothing reads": ["x===", row((id) => ({ name: NAMES[id], n: 0 }), (u) => log(u.n++))],
  "a further key": ["xx==", row((id) => ({ options: id === 1 ? { fast: 1 } : {} }), (u) => log(u.options.fast ?? 9))],
  "two fields that hold one object": ["xx==", row((id) => ((a) => ({ a, b: id === 1 ? a : { n: 0 } }))({ n: 0 }), (u) => log(u.a.n++, u.b.n))],
  "an object that is also a constant of the module": ["xx==", row((id) => ({ own: id ? { step: 3 } : SHARED }), (u) => log(u.own === SHARED, u.own.step))],
  "the length of an array": ["xx==", row((id) => ({ list: new Uint8Array(id === 1 ? 24 : 20) }), (u) => log(u.list.length, u.list[cycle() % 20]++))],
  "the contents of a ROM": ["x===", row((id) => ({ rom: Uint8Array.from({ length: 32 }, (_, i) => i * id) }), (u) => log(u.rom[cycle() & 31]))],
  "a word of one that is built in": ["xx==", row((id) => ({ rom: Uint8Array.of(1, id & 1) }), (u) => log(u.rom[1]))],
  "a captured variable": ["x===", row((id) => ({ get: () => id + cycle() }), (u) => log(u.get()))],
  "a function": ["xx==", row((id) => ({ get: id === 1 ? () => 1 : () => cycle() }), (u) => log(u.get()))],
  "a bound": ["xx==", row((id) => ({ state: bounded({ n: 0 }, { n: uint(id === 1 ? 9 : 8) }) }), (u) => log(u.state.n++))],
  "a stored object": ["x===", row(() => ({ last: null }), (u) => (log(u.last?.at), (u.last = { at: cycle() })), (top) => (top.end = final(() => log(top.units[2].last.at))))],
  "an object that is also a prototype": ["xx==", row((id) => ({ own: id ? { step: 7 } : SHARED, heir: Object.create(SHARED) }), (u) => log(u.own.step, u.heir.step))],
  "the class of a stored object": ["xxxx", row((id) => ({ Kind: classWith(id), last: null }), (u) => (u.last = new u.Kind()), (top) => (top.end = final(() => log(top.units[2].last.get()))))],
  "a class that is tested for": ["xx==", row((id) => ({ Kind: KINDS[id & 1] }), (u) => log(SAMPLE instanceof u.Kind))],
  "a function on a port": ["x===", row((id) => ({ in: Object.assign(input(uint(8), 1), { scale: (x) => x + id }) }), (u) => log(u.in.scale(cycle())))],
  "a port's replaced read": ["xx==", row((id) => ({ in: Object.assign(input(uint(8), 1), id === 1 && { read: () => 9 }) }), (u) => log(u.in.read()))],
  "a port's name": ["xxxx", row(() => ({ out: output(uint(8)) }), (u) => log(u.out.name))],
  "the fallback of an input": ["xx==", row((id) => ({ in: input(uint(8), id & 1) }), (u) => log(u.in.read()))],
  "an input that is connected": ["xx==", row(
    (id, u) => ({ in: input(uint(8), 1), out: output(uint(8)), add: comb(() => u.out.write(u.in.read() + id + 1)) }),
    (u) => log(u.out.read()),
    ({ units }) => units.slice(1).forEach((unit, i) => connect(units[i].out, unit.in)),
  )],
};

describe.each(Object.entries(CASES))("instances that differ in %s", (_, [pattern, build]) => {
  test(`are lowered as ${pattern}, and run as in Node`, async () => {
    expect(copiesIn(build)).toBe(pattern);
    const expected = await outcome(build, { cycles: 5 });
    expect(expected.error).toBeUndefined();
    expect(await outcome(build, { hw: "top.units", platform: "wasm", cycles: 5 })).toEqual(expected);
  });
});

test("a guard in a copy names its own instance", async () => {
  const build = row((id) => ({ state: bounded({ n: id === 2 ? 3 : 0 }, { n: uint(2) }) }), (u) => u.state.n++);
  expect(copiesIn(build)).toBe("x===");
  const { error } = await outcome(build, { hw: "top.units", platform: "wasm", cycles: 2 });
  expect(error.message).toMatch(/top\.units\.2\.state\.n left the range.*top\.units\.2\.step/);
});

test("software may not change what a copy has built in", async () => {
  const meddle = (top) => (top.meddle = clocked(() => { if (cycle() === 1) top.units[3].options.fast = 1; }));
  const { error } = await outcome(row(() => ({ options: {} }), (u) => log("fast" in u.options), meddle), { hw: "top.units", platform: "wasm", cycles: 3 });
  expect(error).toMatchObject({ cycle: 1, message: expect.stringContaining("top.units.3.options") });
});

test("software may not change the class of an object that a copy has tested", async () => {
  const meddle = (top) => (top.meddle = clocked(() => { if (cycle() === 1) Object.setPrototypeOf(top.units[3].item, null); }));
  const { error } = await outcome(row(() => ({ item: new KINDS[0]() }), (u) => log(u.item instanceof KINDS[0]), meddle), { hw: "top.units", platform: "wasm", cycles: 3 });
  expect(error).toMatchObject({ cycle: 1, message: expect.stringContaining("top.units.3.item") });
});

test("an array keeps a memory attribute that the first instance's lacks", () => {
  const build = row(() => ({ list: [0, 0, 0, 0] }), (u) => log(u.list[cycle() & 3]++));
  expect(copiesIn(build, (name) => (name === "top.units.2.list" ? "host" : undefined))).toBe("x=x=");
});

test("a pass over a copy makes nodes about the copy's own signals", () => {
  const build = row(
    (_, u) => ({ in: output(uint(8)), out: output(uint(8)), rom: new Uint8Array(256), get: comb(() => u.out.write(u.in.read() > 1 ? u.rom[u.in.read()] : 0)) }),
    (u) => u.in.write(cycle()),
  );
  expect(copiesIn(build)).toBe("x===");
  const needs = blocksOf(build).map(({ tasks }) => new Dependences(convertIfs(tasks[0])).signals.map(({ name }) => name));
  expect(needs).toEqual([0, 1, 2, 3].map((id) => [`top.units.${id}.in`]));
});
