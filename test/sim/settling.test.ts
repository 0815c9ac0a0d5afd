import { describe, expect, test } from "vitest";
import { bool, clocked, comb, cycle, log, signal, uint } from "graftsim";
import { failureOf, linesOf, oracleFrom } from "./support.js";

const bytes = (count) => Array.from({ length: count }, () => signal(uint(8)));
const inOrder = (reversed, ...bodies) => (reversed ? bodies.reverse() : bodies).map((body) => comb(body));

describe.each([[false, false], [false, true], [true, false], [true, true]])("analysed: %s, created in reverse: %s", (analysed, reversed) => {
  const options = (table, cycles = 4) => ({ cycles, oracle: analysed ? oracleFrom(table) : undefined });

  test("an exception counts only on settled inputs", async () => {
    expect(await linesOf(() => {
      const [a, b] = bytes(2);
      const logic = inOrder(reversed, () => a.write(cycle() + 1), () => {
        if (a.read() !== cycle() + 1) throw new Error("unsettled");
        b.write(a.read());
      });
      return { a, b, logic, show: clocked(() => log(b.read())) };
    }, options({ a: [], b: ["a"] }))).toEqual(["1", "2", "3", "4"]);
  });

  test("a comb that catches everything still sees only settled inputs", async () => {
    expect(await linesOf(() => {
      const [a, b] = bytes(2);
      const logic = inOrder(reversed, () => a.write(7), () => {
        try { b.write(a.read()); } catch { b.write(99); }
      });
      return { a, b, logic, show: clocked(() => log(b.read())) };
    }, options({ a: [], b: ["a"] }, 2))).toEqual(["7", "7"]);
  });

  test("a handshake is a legal loop, also where one side writes a default first", async () => {
    expect(await linesOf(() => {
      const valid = signal(bool), ready = signal(bool), fire = signal(bool);
      const logic = inOrder(reversed, () => {
        valid.write(cycle() % 2 === 1);
        if (ready.read() !== (cycle() % 2 === 1)) throw new Error("saw the default");
        fire.write(ready.read());
      }, () => {
        ready.write(false);
        if (valid.read()) ready.write(true);
      });
      return { valid, ready, fire, logic, show: clocked(() => log(fire.read())) };
    }, options({ valid: [], ready: ["valid"], fire: ["ready"] }))).toEqual(["false", "true", "false", "true"]);
  });

  test("a comb may read what it has written", async () => {
    expect(await linesOf(() => {
      const [a, b] = bytes(2);
      return { a, b, logic: comb(() => [a.write(cycle()), b.write(a.read() * 2)]), show: clocked(() => log(b.read())) };
    }, options({ a: [], b: ["a"] }))).toEqual(["0", "2", "4", "6"]);
  });

  test("the order of combs may change with the data", async () => {
    expect(await linesOf(() => {
      const [a, b] = bytes(2);
      const logic = inOrder(reversed, () => a.write(cycle() % 2 ? b.read() + 1 : 10), () => b.write(cycle() % 2 ? 20 : a.read() + 1));
      return { a, b, logic, show: clocked(() => log(a.read(), b.read())) };
    }, options({}))).toEqual(["10 11", "21 20", "10 11", "21 20"]);
  });

  test.each([false, true])("a real loop lists every hop, even if its values agree (default first: %s)", async (withDefault) => {
    const failure = await failureOf(() => {
      const [a, b, c] = bytes(3);
      const copy = (from, to) => () => [withDefault && to.write(0), to.write(from.read())];
      return { a, b, c, logic: inOrder(reversed, copy(b, a), copy(c, b), copy(a, c)) };
    }, options({ a: ["b"], b: ["c"], c: ["a"] }));
    expect(failure).toMatch(/^Combinational loop/);
    for (const hop of ["a depends on top.b", "b depends on top.c", "c depends on top.a"]) expect(failure).toContain(hop);
  });

  test("a loop is reported in the cycle that first shows it", async () => {
    expect(await failureOf((top) => ({ a: signal(uint(8)), logic: comb(() => top.a.write(cycle() === 2 ? top.a.read() : 0)) }), options({ a: ["a"] })))
      .toContain("top.a depends on itself (cycle 2");
  });

  test("an exception inside a legal loop is reported as itself", async () => {
    expect(await failureOf(() => {
      const [a, b, c] = bytes(3);
      const logic = inOrder(reversed, () => [a.write(1), c.write(b.read())], () => {
        if (a.read() === 1 && cycle() === 2) throw new Error("real");
        b.write(a.read());
      });
      return { a, b, c, logic };
    }, options({ a: [], b: ["a"], c: ["b"] }))).toContain("Error: real (cycle 2");
  });
});

describe("a loop whose processes read all their inputs first", () => {
  const oracle = oracleFrom({ a: [], b: ["a"], c: ["b", "register"] }, { first: ["a", "c"] });
  const model = (inspect = () => {}) => () => {
    const [a, b, c] = bytes(3), register = signal(uint(8), 40);
    const first = comb(() => {
      const back = b.read();
      inspect(back);
      a.write(cycle() + 1);
      c.write(back + register.read());
    });
    return { a, b, c, register, first, second: comb(() => b.write(a.read() * 2)), show: clocked(() => log(c.read())) };
  };

  test("is legal where dependences are exact, and a loop where they are not", async () => {
    expect(await linesOf(model(), { cycles: 3, oracle })).toEqual(["42", "44", "46"]);
    expect(await failureOf(model())).toMatch(/^Combinational loop/);
  });

  test("may throw on a stale input", async () => {
    const rejectZero = (back) => { if (back === 0) throw new Error("stale"); };
    expect(await linesOf(model(rejectZero), { cycles: 3, oracle })).toEqual(["42", "44", "46"]);
  });

  test("reports an exception that no input avoids", async () => {
    const failLater = () => { if (cycle() === 1) throw new Error("real"); };
    expect(await failureOf(model(failLater), { cycles: 3, oracle })).toContain("Error: real (cycle 1");
  });
});

test("of several combs that fail in a cycle, the first created is reported", async () => {
  expect(await failureOf(() => {
    const [a] = bytes(1);
    const fail = (name) => { if (cycle() === 1) throw new Error(name); };
    return { a, logic: [comb(() => [a.read(), fail("first")]), comb(() => fail("second")), comb(() => a.write(1))] };
  }, { cycles: 2 })).toContain("Error: first");
});

// Work is counted in reads, which a quadratic method would multiply by thousands.
describe("large models take linear work", () => {
  async function readsOf(fields) {
    let reads = 0;
    const read = (port) => (reads++, port.read());
    const lines = await linesOf(() => fields(read), { cycles: 2 });
    return { lines, reads };
  }

  test("a long chain, created backwards, with a comb that reads every link", async () => {
    const length = 20_000;
    const { lines, reads } = await readsOf((read) => {
      const links = Array.from({ length }, () => signal(uint(32))), total = signal(uint(32));
      const sum = comb(() => total.write(links.reduce((sum, link) => sum + read(link), 0)));
      const stages = links.slice(1).map((to, i) => () => to.write(read(links[i]) + 1)).reverse().map((body) => comb(body));
      return { links, total, sum, stages, show: clocked(() => log(total.read())) };
    });
    expect(lines).toEqual(Array(2).fill(String((length * (length - 1)) / 2)));
    expect(reads).toBeLessThan(30 * length);
  });

  test("one comb between 100,000 ports", async () => {
    const count = 50_000;
    const { lines, reads } = await readsOf((read) => {
      const [from, to] = [bytes(count), bytes(count)];
      const copy = comb(() => to.forEach((port, i) => port.write(read(from[i]) + 1)));
      return { from, to, copy, step: clocked(() => [from.at(-1).write(5), log(to.at(-1).read())]) };
    });
    expect(lines).toEqual(["1", "6"]);
    expect(reads).toBeLessThan(10 * count);
  });

  test("many legal loops", async () => {
    const count = 3000;
    const { lines, reads } = await readsOf((read) => {
      const pairs = Array.from({ length: count }, () => {
        const [a, b, c] = bytes(3);
        return { a, b, c, ask: comb(() => [a.write(3), c.write(read(b))]), answer: comb(() => [b.write(0), b.write(read(a) + 1)]) };
      });
      return { pairs, show: clocked(() => log(pairs.every(({ c }) => c.read() === 4))) };
    });
    expect(lines).toEqual(["true", "true"]);
    expect(reads).toBeLessThan(60 * count);
  });
});
