// The RISC-V example under all.part, where one build serves every program.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { rtl, run } from "graftsim";
import { beforeAll, expect, test } from "vitest";
import model from "../../examples/riscv/model.js";
import { ALL_IN_HARDWARE, CYCLE_LIMIT, compile, runOnModel, runOnQemu, scratch } from "./riscv-tools.js";

const { part } = ALL_IN_HARDWARE;
const ram = 256;

let hashOfDemo: string;

beforeAll(async () => {
  hashOfDemo = (await rtl(model, { part, params: { ram } })).hash;
  const words = Array.from({ length: 600 }, (_, index) => (index % 7 === 0 ? "The" : ((index * index) % 401).toString(36)));
  writeFileSync(join(scratch, "text"), words.join(", "));
});

/** Runs a program under Verilator, checks it against QEMU and software, and gives its round trips per instruction. */
export async function roundTripsPerInstruction(program: string, lastWords: string, extra = {}) {
  const params = { program, ram, ...extra };
  const expected = runOnQemu(program, extra);
  expect(expected.text).toContain(lastWords);
  expect((await rtl(model, { part, params })).hash).toBe(hashOfDemo);

  let text = "";
  let machine;
  const { exitCode, cycles, link } = await run((given) => (machine = model(given)), {
    part, params, platform: "verilator", cycles: CYCLE_LIMIT, output: (piece) => void (text += piece),
  });
  expect({ text, exitCode }).toEqual(expected);
  expect(await runOnModel(params)).toEqual({ text, exitCode, cycles });
  return link.roundTrips / machine.core.retired;
}

export function testPrograms(programs) {
  test.each(programs)("%s matches QEMU from the one build, and rarely leaves the hardware", async (name, isa, lastWords, extra) => {
    expect(await roundTripsPerInstruction(compile(name, `-march=${isa}`), lastWords, extra)).toBeLessThan(0.01);
  });
}
