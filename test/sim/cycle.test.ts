import { expect, test } from "vitest";
import { Fault, array, bool, clocked, comb, connect, cycle, final, input, log, output, print, signal, stop, thread, transplant, uint } from "graftsim";
import { failureOf, linesOf, simulate } from "./support.js";

test("combs see start-of-cycle fields; fields change at once, signals in the next cycle", async () => {
  expect(await linesOf((top) => ({
    count: 0,
    wire: signal(uint(8)),
    register: signal(uint(8)),
    first: clocked(() => top.register.write(++top.count)),
    second: clocked(() => log(top.count, top.wire.read(), top.register.read())),
    drive: comb(() => top.wire.write(top.count)),
  }), { cycles: 3 })).toEqual(["1 0 0", "2 1 1", "3 2 2"]);
});

test.each([[uint(8), 1, 2], [array(uint(8), 1), [1], [2]]])("the last write wins, and an unwritten signal holds (%#)", async (type, lost, kept) => {
  expect(await linesOf((top) => ({
    port: output(type),
    step: clocked(() => {
      if (cycle() === 1) for (const value of [lost, kept]) top.port.write(value);
      log(top.port.read());
    }),
  }), { cycles: 4 })).toEqual(["0", "0", "2", "2"]);
});

test("clocked processes and threads run in the order of creation, not of fields", async () => {
  expect(await linesOf(() => {
    const sleeper = (name, wait) => thread(function* () { for (;; yield wait) log(name); });
    return { all: [sleeper("a", 2), clocked(() => log("b")), sleeper("c", 1), clocked(() => log("d"))].reverse() };
  }, { cycles: 3 })).toEqual([..."abcd", ..."bcd", ..."abcd"]);
});

test("a latency gives the value of that many cycles ago, and zero until then", async () => {
  expect(await linesOf(() => {
    const now = output(uint(8), 99), one = input(uint(8), 50), three = input(uint(8));
    connect(now, one, { latency: 1 });
    connect(one, three, { latency: 2 });
    return { now, one, three, drive: comb(() => now.write(cycle() + 1)), show: clocked(() => log(one.read(), three.read())) };
  }, { cycles: 5 })).toEqual(["0 0", "1 0", "2 0", "3 1", "4 2"]);
});

test("a latency breaks a combinational loop", async () => {
  expect(await linesOf(() => {
    const next = output(array(uint(8), 1)), last = input(array(uint(8), 1));
    connect(next, last, { latency: 2 });
    return { next, last, add: comb(() => next.write([last.read()[0] + 1])), show: clocked(() => log(next.read())) };
  }, { cycles: 5 })).toEqual(["1", "1", "2", "2", "3"]);
});

test("a thread waits one cycle, n cycles, or for the first later cycle in which a port is true", async () => {
  expect(await linesOf((top) => ({
    flag: signal(bool),
    drive: comb(() => top.flag.write(cycle() === 4 || cycle() === 7 || cycle() === 8)),
    run: thread(function* () {
      log(cycle());
      for (const wait of [undefined, 3, top.flag, top.flag, top.flag]) {
        yield wait;
        log(cycle());
      }
    }),
  }), { cycles: 20 })).toEqual(["0", "1", "4", "7", "8"]);
});

test("cycles in which every thread sleeps are skipped, and change nothing", async () => {
  const { lines, cycles } = await simulate((top) => ({
    flag: signal(bool),
    waiter: thread(function* () { yield top.flag; log(cycle()); }),
    sleepers: [5, 3, 9, 1, 7].map((n) => thread(function* () { yield n * 1e12; log(n); if (n === 9) top.flag.write(true); })),
  }), { cycles: Infinity });
  expect(lines).toEqual(["1", "3", "5", "7", "9", "9000000000001"]);
  expect(cycles).toBe(9e12 + 2);
});

test.each([0, -1, 1.5, 1e300, "soon", null])("a thread cannot yield %s", async (wait) => {
  expect(await failureOf(() => ({ run: thread(function* () { yield wait; }) }))).toMatch(/A thread may yield .* \(cycle 0, in top.run\)/);
});

test("a wrong yield is shown at the thread, not at the caller of the run", async () => {
  const { error } = await simulate(() => ({ run: thread(function* () { yield 0; }) }));
  expect(error.diagnostics[0].position.file).toMatch(/cycle.test.ts$/);
});

test("a thread needs a generator, and a bool port to wait for", async () => {
  expect(await failureOf(() => ({ run: thread(() => 3) }))).toContain("must return a generator");
  expect(await failureOf((top) => ({ n: signal(uint(1)), run: thread(function* () { yield top.n; }) }))).toContain("top.n, which is uint(1)");
});

test("stop lets the cycle complete, the first code counts, and final sees the end", async () => {
  const { lines, exitCode } = await simulate((top) => ({
    count: 0,
    register: signal(uint(8)),
    wire: signal(uint(8)),
    drive: comb(() => top.wire.write(top.count + top.register.read())),
    first: clocked(() => cycle() === 2 && stop(3)),
    second: clocked(() => {
      top.register.write(++top.count);
      if (cycle() === 2) stop(4);
    }),
    report: final(() => log(cycle(), top.count, top.register.read(), top.wire.read())),
  }), { cycles: 10 });
  expect({ lines, exitCode }).toEqual({ lines: ["3 3 3 6"], exitCode: 3 });
});

test("ports can be read after a run, but not written", async () => {
  const { top } = await simulate((top) => ({ n: 0, wire: signal(uint(8)), drive: comb(() => top.wire.write(top.n)), step: clocked(() => top.n++) }), { cycles: 3 });
  expect(top.wire.read()).toBe(3);
  expect(() => top.wire.write(1)).toThrow("cannot be written after the last cycle");
  expect(await failureOf((top) => ({ port: output(bool), end: final(() => top.port.write(true)) }))).toContain("cannot be written after the last cycle");
});

test("log, print and console.log share one output", async () => {
  const outer = console.log;
  expect(await linesOf(() => ({
    step: clocked(() => {
      log(1n, true, [1, 2], -0, null);
      print("a");
      console.log("%d!", 5, { x: 1 });
      log();
    }),
  }))).toEqual(["1 true 1,2 0 null", "a5! { x: 1 }", ""]);
  expect(console.log).toBe(outer);
});

test("an exception ends the run at once: earlier lines appear, later ones and final do not", async () => {
  const thrown = new Error("broken");
  const { lines, error } = await simulate(() => ({
    before: clocked(() => log("before")),
    fail: clocked(() => { if (cycle() === 1) throw thrown; }),
    after: clocked(() => log("after")),
    end: final(() => log("final")),
  }), { cycles: 5 });
  expect(lines).toEqual(["before", "after", "before"]);
  expect(error).toBeInstanceOf(Fault);
  expect(error).toMatchObject({ cycle: 1, process: "top.fail", cause: thrown });
});

test("an unbound method fails instead of changing the wrong object", async () => {
  expect(await failureOf(() => ({ step: clocked(function () { this.count++; }) }))).toContain("TypeError");
});

test.each([
  ["log()", () => log(1)], ["print()", () => print("")], ["console.log()", () => console.log(1)], ["stop()", () => stop()], ["A transplant", transplant(() => {})],
])("%s is an error in a comb", async (what, body) => {
  expect(await failureOf(() => ({ logic: comb(body) }))).toContain(`${what} cannot be used in a comb`);
});

test.each([
  ["counts", (top) => top.seen++], ["sets a constant", (top) => (top.seen = 5)], ["copies the cycle", (top) => (top.seen = cycle())],
])("a comb that %s in a field is an error", async (_, change) => {
  expect(await failureOf((top) => ({ seen: 0, logic: comb(() => change(top)) }), { cycles: 3 })).toContain("changed the field seen");
});

test.each([[comb, comb], [comb, clocked], [clocked, comb], [clocked, clocked]])("a second driver is an error that names both (%#)", async (first, second) => {
  const failure = await failureOf((top) => ({ s: signal(bool), a: first(() => top.s.write(true)), b: second(() => top.s.write(true)) }));
  expect(failure).toMatch(/^top.s has two drivers: (top.a and top.b|top.b and top.a)/);
});

test("a process cannot write a connected port, or an input", async () => {
  expect(await failureOf(() => {
    const from = output(bool), to = output(bool);
    connect(from, to);
    return { from, to, step: clocked(() => to.write(true)) };
  })).toContain("top.to has two drivers: top.from and top.step");
  expect(await failureOf((top) => ({ i: input(bool, false), step: clocked(() => top.i.write(true)) }))).toContain("top.i is an input");
});

test.each([["stops", (now) => now < 2], ["starts", (now) => now >= 2]])("a comb that %s writing a signal is a latch", async (_, writes) => {
  const failure = await failureOf((top) => ({ q: signal(bool), hold: comb(() => writes(cycle()) && top.q.write(true)) }), { cycles: 5 });
  expect(failure).toBe("Latch: top.hold writes top.q on some paths only (cycle 2, in top.hold)");
});
