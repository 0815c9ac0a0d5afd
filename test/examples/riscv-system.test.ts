// What QEMU cannot judge: its counters follow the host's clock, and it reports a faulting atomic as a load.
import { expect, test } from "vitest";
import { ALL_IN_HARDWARE, CORE_IN_HARDWARE, assemble, runOnModel } from "./riscv-tools.js";

/** Notes the cause in s0 and the value in s1, and skips the instruction: five instructions and `mret`. */
const HANDLER = "handler: csrr s0, mcause; csrr s1, mtval; csrr s2, mepc; addi s2, s2, 4; csrw mepc, s2; mret";
const cyclesFor = (code: string) => `rdcycle t1; ${code}; rdcycle t0; sub t0, t0, t1`;
const instructionsFor = (code: string) => `rdinstret t1; ${code}; rdinstret t0; sub t0, t0, t1`;

/** Each leaves its result in t0. */
const CASES: [name: string, code: string, result: number][] = [
  ["instret starts at zero", "csrr t0, minstret", 4],
  ["cycle counts cycles", cyclesFor("nop; lw t2, (s3)"), 3 + 1 + 2],
  ["instret counts instructions", instructionsFor("nop; lw t2, (s3); amoadd.w x0, x0, (s3); csrr t2, mscratch"), 1 + 4],
  ["an instruction that traps does not retire", instructionsFor("ecall; lw t2, (x0)"), 1 + 2 * 6],
  ["a write to minstret is what the next instruction reads", "li t1, 77; csrw minstret, t1; rdinstret t0", 77],
  ["instret carries into its high half", "li t1, -2; csrw minstret, t1; nop; nop; rdinstreth t0", 1],
  ["a write to one half keeps the other", "csrwi minstret, 9; csrwi minstreth, 5; csrr t0, minstret; csrr t1, minstreth; add t0, t0, t1", 14],
  ["cycle carries into its high half", "csrwi mcycleh, 7; li t1, -1; csrw mcycle, t1; rdcycleh t0", 8],
  ["the counters wrap at 64 bits", "li t1, -1; csrw mcycleh, t1; csrw mcycle, t1; csrr t0, mcycleh", 0],
  ["mcycle goes on from what is written", "csrwi mcycle, 20; csrr t0, mcycle", 22],
  ["a misaligned atomic is a misaligned store", "addi t1, s3, 2; amoswap.w t2, t2, (t1); mv t0, s0", 6],
  ["an atomic outside RAM is a store fault", "li t1, 64; amoswap.w t2, t2, (t1); add t0, s0, s1", 7 + 64],
  ["lr.w outside RAM is a load fault", "lr.w t2, (x0); mv t0, s0", 5],
  ["an atomic that traps writes no register", "li t0, 33; amoor.w t0, x0, (x0)", 33],
  ["misa names RV32IMA", "csrr t0, misa", 0x40001101],
  ["exceptions ignore vectored mode", "csrsi mtvec, 1; ecall; mv t0, s0", 11],
];

/** Exits with the number of the first case that fails, from 1. */
function selfChecking() {
  const checks = CASES.map(([, code, result], index) => `${code}; li s4, ${index + 1}; li t1, ${result}; bne t0, t1, done`);
  return assemble(`
    la t0, handler; csrw mtvec, t0; li s3, 0x80010000
    ${checks.join("\n")}
    li s4, 0
    done: li t0, 0x20026; sw t0, (s3); sw s4, 4(s3); mv a1, s3; semihost 0x20
    ${HANDLER}`);
}

test.each([["in software", {}], ["under core.part", CORE_IN_HARDWARE], ["under all.part", ALL_IN_HARDWARE]])(
  "counters and traps follow the specification %s",
  async (_, options) => {
    const { exitCode } = await runOnModel({ program: selfChecking() }, options);
    expect(exitCode, CASES[exitCode - 1]?.[0]).toBe(0);
  },
);
