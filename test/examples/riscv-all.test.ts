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
async function roundTripsPerInstruction(program: string, lastWords: string, extra = {}) {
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

test.each([
  ["queens.c", "rv32im", "9 queens: 352", {}],
  ["orbit.c", "rv32im", "angular momentum 1.100000", {}],
  ["checksum.c", "rv32im", "check cbf43926", {}],
  ["words.c", "rv32im", '"the" comes 86 times', { args: "text", files: scratch }],
  ["kernel.c", "rv32ima", "11 traps with causes 804", {}],
])("%s matches QEMU from the one build, and rarely leaves the hardware", async (name, isa, lastWords, extra) => {
  expect(await roundTripsPerInstruction(compile(name, `-march=${isa}`), lastWords, extra)).toBeLessThan(0.01);
});

test("a program that overflows the cache matches QEMU from the same build, with more round trips", async () => {
  expect(await roundTripsPerInstruction(compile("scatter.c"), "1500 nodes")).toBeGreaterThan(0.01);
});
