// Times a transplant of the RISC-V example under all.part, with little target memory and with much.
// Usage: npx tsx bench/transplant.ts [verilator | wasm]
import { fileURLToPath } from "node:url";
import { run } from "graftsim";
import type { RunOptions } from "graftsim";
import { Machine } from "../examples/riscv/model.js";
import { RAM_BASE, Ram } from "../examples/riscv/ram.js";
import { Semihosting } from "../examples/riscv/semihosting/calls.js";

const SMALL_MIB = 4;
const LARGE_MIB = 256;
const ROUNDS = 5;
const CYCLES = 15_000;

/** Each turn of the loop leaves a dirty line in the cache, then calls the host for a CSR. */
const PROGRAM = [
  0x801002b7, //       lui  t0, 0x80100
  0x0062a023, // loop: sw   t1, 0(t0)
  0xc0002373, //       csrr t1, cycle
  0xff9ff06f, //       j    loop
];

const part = fileURLToPath(new URL("../examples/riscv/all.part", import.meta.url));
const platform = process.argv[2] as RunOptions["platform"];

function machineWith(mebibytes: number): Machine {
  const ram = new Ram(mebibytes * 2 ** 20);
  PROGRAM.forEach((word, index) => ram.write(RAM_BASE + 4 * index, 4, word));
  return new Machine(ram, new Semihosting(ram, "", undefined));
}

async function microsecondsPerTransplant(mebibytes: number): Promise<number> {
  const { seconds, transplants } = await run(() => machineWith(mebibytes), { part, platform, cycles: CYCLES });
  return (1e6 * seconds.simulate) / transplants;
}

function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1]!;
}

const small: number[] = [];
const large: number[] = [];
// The sizes take turns, so that a drift in the machine's speed falls on both.
for (let round = 0; round < ROUNDS; round++) {
  small.push(await microsecondsPerTransplant(SMALL_MIB));
  large.push(await microsecondsPerTransplant(LARGE_MIB));
}
console.log(`${SMALL_MIB} MiB: ${median(small).toFixed(0)} µs per transplant (median of ${ROUNDS})`);
console.log(`${LARGE_MIB} MiB: ${median(large).toFixed(0)} µs per transplant (median of ${ROUNDS})`);
console.log(`ratio: ${(median(large) / median(small)).toFixed(2)}`);
