import { join } from "node:path";
import { expect, test } from "vitest";
import { check, run, sample } from "graftsim";
import multicore from "../../examples/multicore/model.js";
import model from "../../examples/riscv/model.js";
import { scratchFolder } from "../support/hybrid.js";
import { ALL_IN_HARDWARE, CORE_IN_HARDWARE, EXIT, assemble, qemu, withStandardError } from "./riscv-tools.js";

// It opens the terminal for writing and for appending, waits, and writes to the two in turn.
const program = assemble(`
  .macro block a, b, c; li a1, 0x80010000; sw \\a, 0(a1); la t0, \\b; sw t0, 4(a1); li t0, \\c; sw t0, 8(a1); .endm
  la a1, out; semihost 1; mv s0, a0
  la a1, err; semihost 1; mv s1, a0
  li s2, 200; 1: addi s2, s2, -1; bnez s2, 1b
  block s0, text, 2; semihost 5
  block s1, text + 2, 2; semihost 5
  block s0, text + 4, 2; semihost 5
  block s1, text + 6, 2; semihost 5
  ${EXIT}
  out: .word name, 4, 3
  err: .word name, 8, 3
  name: .asciz ":tt"
  text: .ascii "o1e1o2e2"`);

/** What went to each stream, in order. */
async function written(how, options, which = model) {
  const pieces = [];
  const output = (text) => text && pieces.push(`out ${text}`);
  await withStandardError((text) => pieces.push(`err ${text}`), () => how(which, { params: { program }, output, ...options }));
  return pieces;
}

const EXPECTED = ["out o1", "err e1", "out o2", "err e2"];

test("QEMU parts the two streams in this way", () => expect(qemu(program)).toMatchObject({ stdout: "o1o2", stderr: "e1e2" }));

test.each([
  ["in software", {}],
  ["with the core in hardware", { ...CORE_IN_HARDWARE, platform: "wasm" }],
  ["with everything in hardware", { ...ALL_IN_HARDWARE, platform: "wasm" }],
])("standard error is kept apart, in order, %s", async (_, options) => expect(await written(run, options)).toEqual(EXPECTED));

test("a check and a sampled run write it once", async () => {
  expect(await written(check, { ...CORE_IN_HARDWARE, platform: "wasm" })).toEqual(EXPECTED);
  expect(await written(sample, { params: { program, cores: 1 }, budget: 1_000_000, full: true }, multicore)).toEqual(EXPECTED);
});

test("a handle keeps its stream through a checkpoint", async () => {
  const file = join(scratchFolder(), "open.checkpoint");
  expect(await written(run, { cycles: 100, save: file })).toEqual([]);
  expect(await written(run, { restore: file })).toEqual(EXPECTED);
});
