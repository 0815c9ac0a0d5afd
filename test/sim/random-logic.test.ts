import fc from "fast-check";
import { expect, test } from "vitest";
import { clocked, comb, connect, cycle, input, log, signal, uint } from "graftsim";
import { linesOf, oracleFrom } from "./support.js";

const CYCLES = 8;
const PROCESSES = 5;

/** Each wire is a function of earlier wires, so none depends on itself, but the processes that own them form loops. */
const logic = fc.record({
  wires: fc.array(fc.record({
    owner: fc.nat(PROCESSES - 1), operands: fc.tuple(fc.nat(), fc.nat(), fc.nat()), defaultFirst: fc.boolean(), checked: fc.boolean(),
  }), { minLength: 2, maxLength: 14, size: "max" }),
  latency: fc.integer({ min: 1, max: 3 }),
});

/** Signal 0 is a register, signal 1 is the last wire delayed, and the wires follow. */
const operandsOf = (wires, w) => wires[w].operands.map((operand) => operand % (w + 2));

function compute(wires, w, read, now) {
  const [select, left, right] = operandsOf(wires, w);
  return ((read(select) + now) & 1 ? read(left) * 3 + w : read(right) ^ (now + 1)) & 0xff;
}

/** The reference: evaluates everything, in the worst order, until nothing changes. */
function fixpoint({ wires, latency }) {
  const history = [];
  for (let now = 0; now < CYCLES; now++) {
    const values = [history[now - 1]?.at(-2) ?? 5, history[now - latency]?.at(-1) ?? 0, ...wires.map(() => 0)];
    for (let before = ""; before !== String(values); ) {
      before = String(values);
      for (let w = wires.length - 1; w >= 0; w--) values[w + 2] = compute(wires, w, (s) => values[s], now);
    }
    history.push(values);
  }
  return history;
}

function model({ wires, latency }, expected, analysed) {
  const signals = [signal(uint(8), 5), input(uint(8)), ...wires.map(() => signal(uint(8)))];
  connect(signals.at(-1), signals[1], { latency });
  const combs = Array.from({ length: PROCESSES }, (_, process) => {
    const owned = wires.flatMap(({ owner }, w) => (owner === process ? [w] : []));
    return comb(() => {
      for (const w of owned) if (wires[w].defaultFirst) signals[w + 2].write(0);
      // Only exact dependences allow a later wire to be computed first.
      for (const w of analysed ? owned.toReversed() : owned) {
        const read = (s) => {
          const value = signals[s].read();
          if (!analysed && wires[w].checked && value !== expected[cycle()][s]) throw new Error("unsettled");
          return value;
        };
        signals[w + 2].write(compute(wires, w, read, cycle()));
      }
    });
  });
  const step = clocked(() => {
    signals[0].write(signals.at(-2).read());
    log(signals.map((port) => port.read()));
  });
  return { signals, combs, step };
}

test.each([false, true])("random logic settles as a naive fixpoint does (analysed: %s)", async (analysed) => {
  await fc.assert(fc.asyncProperty(logic, async (design) => {
    const { wires } = design;
    const expected = fixpoint(design);
    const table = Object.fromEntries(wires.map((_, w) => [`signals.${w + 2}`, operandsOf(wires, w).map((s) => `signals.${s}`)]));
    const lines = await linesOf(() => model(design, expected, analysed), { cycles: CYCLES, oracle: analysed ? oracleFrom(table) : undefined });
    expect(lines).toEqual(expected.map(String));
  }), { seed: 2, numRuns: 400 });
});
