import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { ALL_IN_HARDWARE, CORE_IN_HARDWARE, EXIT, assemble, compile, exampleFile, gcc, runOnModel, runOnQemu } from "./riscv-tools.js";

const DEMO = exampleFile("programs/demo.elf");

describe.each([
  { name: "the shipped program", build: () => DEMO, lastWords: "pi = 3.14159265358979", status: 0 },
  { name: "qsort, malloc and printf", build: () => compile("library.c"), lastWords: "π ≈ 3.142 🎉", status: 42 },
  { name: "every instruction", build: () => compile("instructions.c"), lastWords: "patched code", status: 0 },
  { name: "semihosting calls", build: () => compile("semihosting.c"), lastWords: '(":tt", SH_OPEN_A) = 1', status: 1 },
])("$name", ({ build, lastWords, status }) => {
  test("matches QEMU in software", async () => {
    const program = build();
    const expected = runOnQemu(program);
    expect(expected).toEqual({ text: expect.stringContaining(lastWords), exitCode: status });
    expect(await runOnModel({ program })).toMatchObject(expected);
  });
});

test("every instruction matches QEMU with the core under Verilator, in as many cycles as in software", async () => {
  const program = compile("instructions.c");
  const { cycles } = await runOnModel({ program });
  expect(await runOnModel({ program }, { ...CORE_IN_HARDWARE, platform: "verilator" })).toEqual({ ...runOnQemu(program), cycles });
});

test("the default program is what the build line in its source makes", async () => {
  const source = exampleFile("programs/demo.c");
  const [, flags] = /riscv64-unknown-elf-gcc (.*) demo\.c -o demo\.elf/.exec(readFileSync(source, "utf8"));
  const { text, exitCode } = await runOnModel({ program: gcc([...flags.split(" "), source]) });
  expect(await runOnModel({})).toMatchObject({ text, exitCode });
});

test("an instruction takes one cycle, a load or store two, and an atomic or system instruction three", async () => {
  const cyclesOf = async (code: string) => (await runOnModel({ program: assemble(`li t0, 0x80001000; ${code}; ${EXIT}`) })).cycles;
  const base = await cyclesOf("");
  expect(await cyclesOf("div t1, t0, t0; j 1f; 1:")).toBe(base + 2);
  expect(await cyclesOf("sw t0, 1(t0); lh t1, 3(t0)")).toBe(base + 4);
  expect(await cyclesOf("lr.w t1, (t0); sc.w t1, t0, (t0); sc.w t1, t0, (t0)")).toBe(base + 2 + 3 + 2);
  expect(await cyclesOf("amoadd.w t1, t0, (t0); csrr t1, mscratch")).toBe(base + 6);
});

test("execution starts at the first byte of RAM, whatever the entry point", async () => {
  const program = assemble(`${EXIT}; .globl entry; entry: li a1, 0; semihost 0x18`, "-Wl,--entry=entry");
  expect(runOnQemu(program).exitCode).toBe(0);
  expect((await runOnModel({ program })).exitCode).toBe(0);
});

test("a program's clock follows the cycle count", async () => {
  expect((await runOnModel({ program: compile("clock.c") })).text).toBe("1000 ms, 100 cs, 1 s, 1000000 Hz\n");
});

test("output that is not UTF-8 shows as replacement characters", async () => {
  const program = assemble(`la a1, 1f; semihost 4; ${EXIT}; 1: .byte 0xff, 0x41, 0xcf, 0`);
  expect((await runOnModel({ program })).text).toBe("\ufffdA\ufffd");
});

test("the size of RAM is a parameter", async () => {
  const program = assemble(`li t0, 0xfffffffc; sw t0, (t0); ${EXIT}`);
  expect((await runOnModel({ program, ram: 2048 })).exitCode).toBe(0);
  await expect(runOnModel({ program, ram: 1 })).rejects.toThrow("outside RAM (0x80000000 to 0x800fffff)");
  for (const ram of [0, 1.5, 2049, "lots"]) await expect(runOnModel({ ram })).rejects.toThrow("ram must be a whole number of MiB");
});

describe("with no handler, a fault ends the run", () => {
  test.each([
    ["nop; .word 0xffffffff", "illegal instruction 0xffffffff at pc 0x80000004"],
    ["nop; lw t0, 16(x0)", "load from 0x00000010 at pc 0x80000004 is outside RAM (0x80000000 to 0x87ffffff)"],
    ["li t0, 0x88000000; sw t0, -3(t0)", "store to 0x87fffffd at pc 0x80000004 is outside RAM"],
    ["li t0, 0x1000; jr t0", "instruction fetch at pc 0x00001000 is outside RAM"],
    ["auipc t0, 0; jr 10(t0)", "jump to misaligned address 0x8000000a at pc 0x80000004"],
    ["bne x0, x0, . + 6; beq x0, x0, . + 6", "jump to misaligned address 0x8000000a at pc 0x80000004"],
    ["li t0, 0x80000002; amoor.w x0, x0, (t0)", "atomic access to misaligned address 0x80000002 at pc 0x80000008"],
    ["li t0, 0x1000; csrw mtvec, t0; ecall", "ecall at pc 0x80000008 has no handler"],
    ["la t0, 1f; csrw mtvec, t0; ecall; 1: .word 0", "illegal instruction 0x00000000 at pc 0x80000010"],
    ["mret", "mret at pc 0x80000000 leaves machine mode"],
    ["ecall", "ecall at pc 0x80000000"],
    ["ebreak", "ebreak at pc 0x80000000 is not a semihosting call"],
    ["semihost 0x12", "semihosting call at pc 0x80000008: operation 0x00000012 is not supported"],
    ["li a1, 8; semihost 4", "semihosting call at pc 0x8000000c: the data at 0x00000008 is outside RAM"],
    ['la a1, 1f; semihost 1; 1: .word 2f, 0, 4; 2: .asciz "data"', 'the host file "data" is out of reach; --param files=FOLDER'],
  ])("%s", async (code, message) => {
    await expect(runOnModel({ program: assemble(code) })).rejects.toThrow(message);
  });

  test.each([["core.part", CORE_IN_HARDWARE], ["all.part", ALL_IN_HARDWARE]])("under %s too", async (_, options) => {
    const program = assemble("li t0, 0x88000000; sw t0, -3(t0)");
    await expect(runOnModel({ program }, options)).rejects.toThrow("store to 0x87fffffd at pc 0x80000004 is outside RAM");
  });
});

test.each([
  ["zeros", "0x00000000"], ["c.nop", "0x00010001"], ["ld", "0x00003003"], ["lwu", "0x00006003"], ["sd", "0x00003023"],
  ["slli by 32", "0x02001013"], ["slli with the bit of srai", "0x40001013"], ["andn", "0x40007033"],
  ["a reserved branch", "0x00002063"], ["a reserved jalr", "0x00001067"], ["a reserved fence", "0x0000700f"],
  ["amoadd.d", "0x0000302f"], ["a reserved atomic", "0x2800202f"], ["lr.w with a second operand", "0x1010202f"],
  ["flw", "0x00002007"], ["sret", "0x10200073"], ["a write to cycle", "0xc0001073"], ["a reserved CSR operation", "0x34004073"],
  ["an unknown CSR", "0x7c002073"], ["a write to mhartid", "0xf1401073"],
])("%s is an illegal instruction", async (_, word) => {
  await expect(runOnModel({ program: assemble(`.word ${word}`) })).rejects.toThrow(`illegal instruction ${word} at pc 0x80000000`);
});
