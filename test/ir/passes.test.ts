// Each pass on a small process: what it must change in the listing, and that the interpreter sees no change in behaviour.
import { existsSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Module, clocked, cycle, final, input, log, output, partition, rtl, run, transplant, uint } from "graftsim";
import { describe, expect, test } from "vitest";
import { PassChecker, traceOf } from "../../fuzz/passes.js";
import { printTasks } from "../../src/ir/print.js";
import { rewriteStatements } from "../../src/ir/program.js";
import { verifyTask } from "../../src/ir/verify.js";
import { HARDWARE, outcome, scratchFolder } from "../hdl-gen/language/support.js";

const folder = scratchFolder();

function around(fields, body) {
  return () => {
    const dut = Object.assign(new (class Dut extends Module {})(), { a: input(uint(8), 0), y: output(uint(8)) }, fields());
    dut.step = clocked(() => body(dut));
    return Object.assign(new Module(), { dut });
  };
}

async function passesOf(fields, body) {
  const [results, checker] = [{}, new PassChecker()];
  await rtl(around(fields, body), { hw: "top.dut", onPass: (result) => checker.check((results[result.pass] = result)) });
  expect(checker.difference).toBeUndefined();
  const text = (pass) => printTasks(results[pass].tasks).replace(/ +;.*/g, "");
  return { results, text };
}

const ram = (length) => () => ({ ram: new Uint8Array(length) });

test("the front end keeps an if, its else, and what follows an early return", async () => {
  const { text } = await passesOf(ram(32), (dut) => {
    if (cycle() & 1) dut.ram[cycle() & 31] = 1;
    else log("even");
    if (cycle() > 9) return;
    log("early");
  });
  expect(text("lower")).toMatch(/if %\d+ \{[^}]*store ram[^}]*\} else \{\s+event print \(\)\s+\}[^]*if %\d+ \{\s+event print/);
});

test("a test that is made again, after its else, gets an if of its own", async () => {
  const { results } = await passesOf(ram(32), (dut) => {
    const isOdd = (cycle() & 1) === 1;
    let word = 0;
    if (isOdd) dut.ram[cycle() & 31] = 3;
    else word = dut.ram[(cycle() >> 1) & 31];
    const sum = word + 1;
    if (isOdd) log(sum);
  });
  expect(results.lower.tasks[0].steps.map(({ kind }) => kind)).toEqual(["if", "if"]);
});

test("conditions past 64 deep become a predicate, so a long run of returns does not nest without end", async () => {
  const source = Array.from({ length: 100 }, (_, i) => `if (cycle() % 128 === ${i + 5}) return; log(${i});`).join("");
  const { text } = await passesOf(() => ({}), new Function("cycle", "log", `return () => { ${source} }`)(cycle, log));
  expect(text("lower").match(/ if /g)).toHaveLength(64);
  expect(text("lower").match(/ when /g)).toHaveLength(36);
});

test("narrow removes a branch and a guard that the ranges of the state decide", async () => {
  const { text } = await passesOf(() => ({ n: 0 }), (dut) => {
    dut.n = (dut.n + 1) & 7;
    if (dut.n + dut.y.read() > 300) log("never");
  });
  expect(text("lower")).toMatch(/event fault/);
  expect(text("narrow")).not.toMatch(/event/);
});

test("prune removes an unused load, and the if that held it", async () => {
  const { text } = await passesOf(ram(32), (dut) => {
    dut.ram[cycle() & 31] = 2;
    if (cycle() & 1) void dut.ram[(cycle() >> 1) & 31];
  });
  expect(text("narrow")).toMatch(/if [^]*load ram/);
  expect(text("prune")).not.toMatch(/if |load/);
});

test("if-conversion leaves no if, and starts a loop's conditions afresh", async () => {
  const { text } = await passesOf(ram(512), (dut) => {
    if (cycle() & 1) for (let i = 0; i < 512; i++) dut.ram[i] = cycle();
  });
  expect(text("convert-ifs")).not.toMatch(/if /);
  expect(text("convert-ifs")).toMatch(/loop .* when %\d+ as [^]*store ram \(%\d+, %\d+\)\n/);
});

describe("memory mapping", () => {
  const walk = (dut) => log((dut.ram[(cycle() * 70_001) % dut.ram.length] += cycle()), dut.ram[0]);

  test("puts a cache in front of an array on the host, with one look-up for a load and the store after it", async () => {
    const { text } = await passesOf(ram(2 ** 21), walk);
    expect(text("convert-ifs")).not.toMatch(/cache|miss \(/);
    expect(text("map-memories").match(/transplant miss/g)).toHaveLength(2);
    expect(text("map-memories")).toMatch(/store ram\.cache[^]*store ram\.dirty/);
  });

  test.each([[256, 0], [257, 1]])("reads a RAM of %i words in stage %i", async (length, stage) => {
    const { results } = await passesOf(ram(length), (dut) => dut.y.write(dut.ram[cycle() & 255]++));
    const [{ task, timings }] = results.schedule.schedules;
    expect(timings.get(task.steps.find(({ kind }) => kind === "load").results[0]).stage).toBe(stage);
  });

  test.each([["typed", (n) => new Uint32Array(n)], ["plain", (n) => new Array(n).fill(0)]])(
    "lets a transplant exchange only the changed pages of a large %s array",
    async (_, make) => {
      const build = () => {
        const dut = Object.assign(new Module(), { words: make(200_000) });
        dut.swap = transplant(uint(32), (at) => (dut.words[199_999 - at] = dut.words[at] + 1));
        dut.step = clocked(() => log((dut.words[cycle() * 5000] = cycle() + 7), dut.swap(cycle() * 5000), dut.words[199_999 - cycle() * 5000]));
        return Object.assign(new Module(), { dut, end: final(() => log(dut.words.reduce((sum, word) => sum + word))) });
      };
      expect(await outcome(build, { ...HARDWARE, cycles: 10 })).toEqual(await outcome(build, { cycles: 10 }));
      const { fpgaCycles } = await run(build, { ...HARDWARE, cycles: 10, output() {} });
      expect(fpgaCycles).toBeLessThan(200_000);
    },
  );
});

describe("the interpreter", () => {
  const collatz = (dut) => {
    let steps = 0;
    for (let n = cycle() + 1; n !== 1; steps++) n = n & 1 ? 3 * n + 1 : n >> 1;
    dut.ram[cycle() & 31] = steps;
    log(steps, dut.ram[(cycle() >> 1) & 31], Math.floor(1000 / (steps + 1)));
  };

  test("prints what Node does", async () => {
    const { results } = await passesOf(ram(32), collatz);
    const { text } = await outcome(around(ram(32), collatz), { cycles: 16 });
    expect(traceOf(results.lower).map((line) => /'(.*)\\n'/.exec(line)[1])).toEqual(text.trimEnd().split("\n"));
  });

  test("shows a pass that loses a store, and the verifier one that loses a load", async () => {
    const { results } = await passesOf(ram(32), collatz);
    const without = (kind) => results.prune.tasks.map((task) => ({ ...task, steps: rewriteStatements(task.steps, (step) => (step.kind === kind ? [] : step)) }));
    const checker = new PassChecker();
    checker.check(results.lower);
    checker.check({ ...results.prune, tasks: without("store") });
    expect(checker.difference.pass).toBe("prune");
    expect(() => verifyTask(without("load")[0])).toThrow("a result is used outside the reach of its step");
  });
});

describe("dumpIr", () => {
  const model = around(() => ({ "odd\nname": 0 }), (dut) => log(dut["odd\nname"]++));

  test("writes a file for each pass, replaces an earlier dump, and keeps other files", async () => {
    const dumpIr = join(folder, "ir");
    await rtl(() => Object.assign(new Module(), { dut: clocked(() => log(cycle())) }), { hw: "top.dut", dumpIr });
    writeFileSync(join(dumpIr, "Mine.0-lower.ir"), "notes");
    await partition(model, { hw: "top.dut", dumpIr });
    const passes = ["0-lower", "1-narrow", "2-prune", "3-convert-ifs", "4-map-memories", "5-schedule"];
    expect(readdirSync(dumpIr).sort()).toEqual([...passes.map((pass) => `Dut.${pass}.ir`), "Mine.0-lower.ir"]);
    expect(readFileSync(join(dumpIr, "Dut.5-schedule.ir"), "utf8")).toMatch(/^register "odd\\nname" = 0[^]*event print .*; stage 0, passes.test.ts:\d+$/m);
  });

  test("does not overwrite a user's file, and needs a cut", async () => {
    const dumpIr = join(folder, "ir");
    writeFileSync(join(dumpIr, "Dut.1-narrow.ir"), "notes");
    await expect(rtl(model, { hw: "top.dut", dumpIr })).rejects.toThrow("Will not overwrite");
    await expect(run(model, { dumpIr: join(folder, "none"), cycles: 1 })).rejects.toThrow("no IR to dump");
    expect(existsSync(join(folder, "none"))).toBe(false);
  });
});
