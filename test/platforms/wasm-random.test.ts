import { expect, test } from "vitest";
import { foldOperator } from "../../src/hdl-gen/netlist/fold.js";
import { openWasm } from "../../src/platforms/wasm/device.js";
import { interpretDevice } from "../support/netlist-interpreter.js";
import { asker, probeDevice } from "../support/probe-device.js";
import { driveDevice, randomArrayDevice, randomDevice } from "../support/random-circuit.js";
import { SeededRandom } from "../support/seeded-random.js";

const seeds = (first, count) => Array.from({ length: count }, (_, i) => first + i);

async function expectSameAsInterpreter({ top, widths }, seed, batches) {
  const expected = await driveDevice(interpretDevice(top, widths), widths, seed, batches);
  expect(await driveDevice(openWasm(top, widths), widths, seed, batches), `seed ${seed}`).toEqual(expected);
}

test("small random devices give the interpreter's frames and cycle counts", async () => {
  for (const seed of seeds(0, 40)) await expectSameAsInterpreter(randomDevice(seed, 16), seed, 6);
});

test("random devices that take many routines do too", async () => {
  for (const seed of seeds(100, 5)) await expectSameAsInterpreter(randomDevice(seed, 120), seed, 4);
});

test("so do random arrays of one circuit", async () => {
  for (const seed of seeds(200, 8)) await expectSameAsInterpreter(randomArrayDevice(seed, 32), seed, 3);
});

test.each([1, 2, 31, 32, 33, 53, 63, 64, 65, 96, 128, 129, 200, 1000])("every operator is exact at %i bits", (width) => {
  const random = new SeededRandom(width);
  const cells = [];
  const { top, widths } = probeDevice(2 * width + 11, (builder, input) => {
    const [a, b, amount] = [builder.slice(input, 0, width), builder.slice(input, width, width), builder.slice(input, 2 * width, 11)];
    cells.push(
      builder.not(a), builder.and(a, b), builder.or(a, b), builder.xor(a, b), builder.add(a, b), builder.sub(a, b),
      builder.mul(a, b), builder.mul(a, b, true), builder.eq(a, b), builder.less(a, b), builder.less(a, b, true),
      ...["shl", "lshr", "ashr"].flatMap((kind) => [builder.shift(kind, a, amount), builder.shift(kind, a, b)]),
      ...[1, 31, 70].map((more) => builder.resize(a, width + more, true)),
    );
    return builder.concat(cells);
  });
  const ask = asker(openWasm(top, widths), widths);
  for (let trial = 0; trial < 100; trial++) {
    const a = random.bits(width);
    const b = random.chance(0.1) ? a : random.bits(width);
    const input = (BigInt(random.between(0, width + 2)) << BigInt(2 * width)) | (b << BigInt(width)) | a;
    const bitsOf = (slice) => ({ width: slice.width, value: BigInt.asUintN(slice.width, input >> BigInt(slice.low)) });
    const expected = cells.map(({ kind, width, operands }) => ({ width, value: foldOperator(kind, width, operands.map(bitsOf)) }));
    expect(ask(input)).toBe(foldOperator("concat", 32 * widths.upWords, expected));
  }
});

test.each([3, 5, 128, 129, 700])("a select of %i options picks each, and the last past the end", (count) => {
  const { top, widths } = probeDevice(80, (builder, input) => {
    const index = builder.slice(input, 0, 70);
    const base = builder.resize(builder.slice(input, 70, 10), 66);
    const numbers = seeds(0, count);
    return builder.concat([
      builder.select(index, numbers.map((i) => builder.offset(base, i))),
      builder.select(index, numbers.map((i) => builder.constant(3 * i, 40))),
    ]);
  });
  const ask = asker(openWasm(top, widths), widths);
  for (const index of [...seeds(0, count + 130), 2 ** 31, 2 ** 32, 2 ** 69]) {
    const picked = BigInt(Math.min(index, count - 1));
    expect(ask((7n << 70n) | BigInt(index))).toBe(((7n + picked) << 40n) | (3n * picked));
  }
});
