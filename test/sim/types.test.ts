import fc from "fast-check";
import { expect, test } from "vitest";
import { array, bigsint, biguint, bool, bounded, clocked, dynamic, final, log, output, signal, sint, struct, transplant, uint } from "graftsim";
import { failureOf, linesOf, simulate } from "./support.js";

async function afterWrite(type, value) {
  const { top, error } = await simulate((top) => ({ port: output(type), step: clocked(() => top.port.write(value)) }));
  if (error) throw error;
  return top.port.read();
}

test("a write wraps to the width, for every width and sign", async () => {
  const integers = fc.oneof(fc.integer(), fc.maxSafeInteger(), fc.constantFrom(-0, 2 ** 31, 2 ** 32, -(2 ** 52), 2 ** 53, 1e20, -1e300));
  await fc.assert(fc.asyncProperty(fc.integer({ min: 1, max: 53 }), integers, async (bits, value) => {
    expect(await afterWrite(uint(bits), value)).toBe(Number(BigInt.asUintN(bits, BigInt(value))));
    expect(await afterWrite(sint(bits), value)).toBe(Number(BigInt.asIntN(bits, BigInt(value))));
  }), { seed: 1, numRuns: 400 });
});

test("bigints wrap at any width", async () => {
  expect(await afterWrite(biguint(100), -1n)).toBe(2n ** 100n - 1n);
  expect(await afterWrite(bigsint(3), 4n)).toBe(-4n);
});

test("structs and arrays nest, and wrap leaf by leaf", async () => {
  const type = struct({ ok: bool, lanes: array(struct({ v: sint(4) }), 2), raw: array(uint(4), 2) });
  const written = { ok: true, lanes: [{ v: 15 }, { v: 7 }], raw: Uint8Array.of(17, 2), extra: 1 };
  expect(await afterWrite(type, written)).toEqual({ ok: true, lanes: [{ v: -1 }, { v: 7 }], raw: [1, 2] });
});

test("structs and arrays are passed by value", async () => {
  const mine = { list: [1, 2] };
  expect(await linesOf((top) => ({
    port: signal(struct({ list: array(uint(8), 2) })),
    step: clocked(() => {
      top.port.write(mine);
      mine.list[0] = 9;
    }),
    report: final(() => {
      top.port.read().list[1] = 9;
      log(top.port.read().list);
    }),
  }))).toEqual(["1,2"]);
});

test("signals start at zero unless told", async () => {
  const { top } = await simulate(() => ({ ports: [output(bool), output(biguint(9)), signal(array(sint(3), 2)), output(uint(4), 17), signal(bool, true)] }));
  expect(top.ports.map((port) => port.read())).toEqual([false, 0n, [0, 0], 1, true]);
});

test.each([
  [uint(8), 1.5, "top.port needs an integer, but got 1.5"],
  [uint(40), NaN, "top.port needs an integer, but got NaN"],
  [sint(8), undefined, "top.port needs an integer, but got undefined"],
  [uint(8), Infinity, "top.port needs an integer, but got Infinity"],
  [uint(8), 1n, "top.port needs an integer, but got 1n"],
  [bool, 1, "top.port needs a boolean, but got 1"],
  [biguint(8), 1, "top.port needs a bigint, but got 1"],
  [array(bool, 2), [true], "top.port needs an array of 2"],
  [struct({ a: array(uint(2), 2) }), { a: [1, 0.5] }, "top.port.a.1 needs an integer, but got 0.5"],
  [struct({ a: bool }), null, "top.port needs an object, but got null"],
])("a wrong value is an error that names the signal (%#)", async (type, value, message) => {
  await expect(afterWrite(type, value)).rejects.toThrow(message);
});

test.each([
  [() => uint(54), "Use biguint(54)"],
  [() => sint(0), "sint() needs a size from 1 to 53"],
  [() => array(bool, 1.5), "array() needs a size"],
  [() => array(biguint(65536), 2), "wider than the limit"],
  [() => struct({}), "at least one field"],
  [() => struct({ a: uint }), "field a of struct() needs a type"],
  [() => struct({ ["__proto__"]: bool }), "cannot have a field named __proto__"],
  [() => output(8), "output() needs a type"],
  [() => output(bool, 0), "The second argument of output() needs a boolean"],
  [() => transplant(uint(8)), "needs a function"],
  [() => dynamic(3), "needs a typed array or an object"],
  [() => bounded({ a: 1 }, { b: bool }), "the field b, which the object lacks"],
])("a wrong argument is refused (%#)", (make, message) => {
  expect(make).toThrow(message);
});

test("a transplant may change its module, and its result wraps", async () => {
  expect(await linesOf((top) => ({
    calls: 0,
    next: transplant(uint(8), (step) => (top.calls += step)),
    step: clocked(() => log(top.next(200), top.calls)),
  }), { cycles: 2 })).toEqual(["200 200", "144 400"]);
  expect(await failureOf(() => ({ step: clocked(transplant(uint(8), () => 0.5)) }))).toContain("The result of a transplant needs an integer");
});

test("dynamic and bounded return their argument, and bind only hardware", async () => {
  const table = new Uint8Array(2);
  expect(dynamic(table)).toBe(table);
  const state = bounded({ count: 0 }, { count: uint(1) });
  expect(await linesOf(() => ({ step: clocked(() => log((state.count += 2))) }))).toEqual(["2"]);
});
