import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { GraftError, Module, bool, clocked, comb, connect, final, input, log, output, signal, sint, struct, uint } from "graftsim";
import { buildDesign } from "../../src/flow/load/model.js";
import { failureOf, linesOf, modelOf, simulate } from "./support.js";

const sourceLine = ({ diagnostics: [{ position }] }) => readFileSync(position.file, "utf8").split("\n")[position.line - 1];

class Leaf extends Module {
  out = output(bool);
  step = clocked(() => {});
}

test("names follow fields, arrays and plain objects, and the first name stays", async () => {
  const { design } = await simulate((top) => {
    const shared = new Leaf("ignored");
    return { tiles: [new Leaf(), { inner: shared, parent: top }], shared };
  });
  expect(design.ports.map(({ name }) => name)).toEqual(["top.tiles.0.out", "top.tiles.1.inner.out"]);
  expect(design.processes.map(({ name }) => name)).toEqual(["top.tiles.1.inner.step", "top.tiles.0.step"]);
});

test("the root takes the name given to its constructor, and Module has no members", async () => {
  expect((await buildDesign(() => new Leaf("chip"), {})).ports[0].name).toBe("chip.out");
  expect([...Reflect.ownKeys(new Module("chip")), ...Reflect.ownKeys(Module.prototype)]).toEqual(["constructor"]);
});

test("elaboration runs no getter", async () => {
  const trap = { get boom() { throw new Error("ran"); } };
  expect((await simulate(() => ({ trap }))).error).toBeUndefined();
});

test("a port or process that cannot be reached is an error at its line", async () => {
  const { error } = await simulate(() => ({ hidden: new Map([["leaf", new Leaf()]]) }));
  expect(error.diagnostics.map(({ message }) => message)).toEqual(
    ["output", "clocked"].map((kind) => `This ${kind} cannot be reached from the top module`));
  expect(sourceLine(error)).toContain("out = output(bool)");
});

test.each([0, 1])("a source made outside the model is an error, with latency %i", async (latency) => {
  const outside = output(bool);
  expect(await failureOf(() => {
    const sink = input(bool);
    connect(outside, sink, { latency });
    return { sink };
  })).toBe("This output cannot be reached from the top module");
});

test("a process cannot be created during a run, nor a module serve two runs", async () => {
  expect(await failureOf(() => ({ step: clocked(() => comb(() => {})) }))).toContain("cannot be created once its model is running");
  const leaf = new Leaf();
  await linesOf(() => ({ leaf }));
  expect(await failureOf(() => ({ leaf }))).toBe("top.leaf.out already belongs to another run");
});

test("an unconnected input reads its fallback, and without one is an error", async () => {
  expect(await linesOf((top) => ({ a: input(uint(4), 9), b: input(bool, false), show: final(() => log(top.a.read(), top.b.read())) }))).toEqual(["9 false"]);
  expect(await failureOf(() => ({ a: input(bool), b: input(bool) }))).toBe("The input top.a is not connected\nThe input top.b is not connected");
});

test("one source feeds many, through any level, and overrides a fallback", async () => {
  expect(await linesOf(() => {
    const source = output(uint(8), 7), middle = output(uint(8), 1), deep = input(uint(8), 2), other = input(uint(8));
    connect(middle, deep);
    connect(source, middle);
    connect(source, other);
    return { a: { b: [deep] }, middle, source, other, show: clocked(() => log(deep.read(), other.read())) };
  })).toEqual(["7 7"]);
});

const wired = (ports, wire) => () => {
  const fields = ports();
  wire(fields);
  return fields;
};

test("types must agree, whatever the order of a struct's fields", async () => {
  const join = ({ a, b }) => connect(a, b);
  expect(await failureOf(wired(() => ({ a: output(uint(8)), b: input(sint(8)) }), join))).toBe("Type mismatch: top.a is uint(8), but top.b is sint(8)");
  const { top } = await simulate(wired(() => ({ a: output(struct({ x: bool, y: uint(2) }), { x: true, y: 3 }), b: input(struct({ y: uint(2), x: bool })) }), join));
  expect(top.b.read()).toEqual({ x: true, y: 3 });
});

test.each([
  [({ a, b, c }) => [connect(a, c), connect(b, c)], "top.c has two drivers: top.a and top.b"],
  [({ a, b }) => [connect(a, b), connect(b, a)], "top.a drives itself\ntop.a is connected from top.b\ntop.b is connected from top.a"],
  [({ a }) => connect(a, undefined), "The second argument of connect() is not a port"],
  [({ a, b }) => connect(a, b, { latency: -1 }), "A latency is a whole number"],
  [({ a, b }) => connect(a, b, { latency: 1.5 }), "A latency is a whole number"],
  [({ a, b }) => connect(a, b, 2), "The third argument of connect() is { latency }, but got 2"],
  [({ a, b }) => connect(a, b, { delay: 2 }), "but got { delay: 2 }"],
  [({ a }) => a.read(), "A port was read outside a run"],
  [({ a }) => a.write(true), "A port was written outside a run"],
  [() => clocked(async () => {}), "cannot run an async function"],
  [() => comb(function* () {}), "would never run the body of a generator"],
])("wrong wiring is refused (%#)", async (wire, message) => {
  expect(await failureOf(wired(() => ({ a: signal(bool), b: signal(bool), c: signal(bool) }), wire))).toContain(message);
});

test("a model must return a module", async () => {
  await expect(buildDesign(() => {}, {})).rejects.toThrow("must return its top Module, but returned undefined");
  await expect(buildDesign(async () => new Module(), {})).rejects.toThrow("returned a promise");
});

test("a parameter that the model never reads is an error", async () => {
  const model = ({ side = 1 }) => modelOf(() => ({ side }))();
  expect((await buildDesign(model, { params: { side: 4 } })).top.side).toBe(4);
  await expect(buildDesign(model, { params: { sied: 4 } })).rejects.toThrow(/never reads the parameter sied\n.*It reads side/);
  expect((await buildDesign((params) => modelOf(() => ({ on: "on" in params }))(), { params: { on: 1 } })).top.on).toBe(true);
});

test("Graft's errors in a constructor show the user's line; the model's own stay as they are", async () => {
  expect(sourceLine((await simulate(() => ({ wide: output(uint(99)) }))).error)).toContain("uint(99)");
  const own = new GraftError("no such program");
  expect((await simulate(() => { throw own; })).error.message).toBe("no such program");
  const { error } = await simulate(() => { throw new RangeError("too big"); });
  expect(error.cause).toBeInstanceOf(RangeError);
  expect(sourceLine(error)).toContain("new RangeError");
});
