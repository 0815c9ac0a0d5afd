// Times a transplant of the RISC-V example under all.part, with little target memory and with much.
import { fileURLToPath } from "node:url";
import { run } from "graftsim";
import { Machine } from "../examples/riscv/model.js";
import { RAM_BASE, Ram } from "../examples/riscv/ram.js";
import { Semihosting } from "../examples/riscv/semihosting/calls.js";
import { percent, printTable, sampleInTurn } from "./measure.js";

const MEBIBYTES = [4, 256];
const CYCLES = 15_000;

/** Each turn of the loop leaves a dirty line in the cache, then calls the host for a CSR. */
const PROGRAM = [
  0x801002b7, //       lui  t0, 0x80100
  0x0062a023, // loop: sw   t1, 0(t0)
  0xc0002373, //       csrr t1, cycle
  0xff9ff06f, //       j    loop
];

const part = fileURLToPath(new URL("../examples/riscv/all.part", import.meta.url));

function machineWith(mebibytes: number): Machine {
  const ram = new Ram(mebibytes * 2 ** 20);
  PROGRAM.forEach((word, index) => ram.write(RAM_BASE + 4 * index, 4, word));
  return new Machine(ram, new Semihosting(ram, "", undefined));
}

async function microsecondsPerTransplant(mebibytes: number): Promise<number> {
  const { seconds, transplants } = await run(() => machineWith(mebibytes), { part, platform: "verilator", cycles: CYCLES });
  return (1e6 * seconds.simulate) / transplants;
}

export async function compareTransplants(): Promise<void> {
  const times = await sampleInTurn(MEBIBYTES.map((size) => () => microsecondsPerTransplant(size)));
  printTable("One transplant of the RISC-V example, with a dirty line in the cache, under Verilator.", [
    ["Target memory", "Microseconds", "Relative", "Spread"],
    ...times.map(({ median, spread }, i) => [
      `${MEBIBYTES[i]} MiB`,
      median.toFixed(0),
      `${(median / times[0]!.median).toFixed(2)}x`,
      percent(spread),
    ]),
  ]);
}
