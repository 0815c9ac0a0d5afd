/* Runs every RV32IM and CSR instruction on corner operands, and prints a digest of each one's results. */
#include <stdint.h>
#include <stdio.h>

__asm__(".option arch, +zicsr, +zifencei");

static const uint32_t corners[] = {
  0, 1, 2, 7, 31, 32, 33, 0x80, 0x8000, 0xffff, 0x12345678, 0x7fffffff, 0x80000000, 0x80000001, 0xfffffff9, 0xffffffff,
};
static uint32_t digest;
static uint8_t buffer[16] __attribute__((aligned(4))) = {0x80, 0x7f, 0xff, 0x00, 0x01, 0xfe, 0x81, 0x7e, 0x55, 0xaa, 0xc3};

static void mix(uint32_t value) { digest = ((digest << 5 | digest >> 27) + 0x9e3779b9) ^ value; }

static void report(const char *name) {
  printf("%s %08lx\n", name, digest);
  digest = 0;
}

#define EACH(x) for (const uint32_t *x = corners; x < corners + sizeof corners / sizeof *corners; x++)

/* In `code`, %0 is the result, and %1 and %2 are the operands. */
#define RUN(code, a, b) { \
  uint32_t result; \
  __asm__ volatile(code : "=&r"(result) : "r"(a), "r"(b) : "memory", "t0"); \
  mix(result); \
}

#define PAIRS(name, code) EACH(a) EACH(b) RUN(code, *a, *b) report(name);
#define REGISTER(op) PAIRS(#op, #op " %0, %1, %2")
#define BRANCH(op) PAIRS(#op, "li %0, 1; " #op " %1, %2, 1f; li %0, 0; 1:")

#define WITH(op, immediate) RUN(#op " %0, %1, " #immediate, *a, 0)
#define IMMEDIATE(op) EACH(a) { WITH(op, 0) WITH(op, 1) WITH(op, -1) WITH(op, 32) WITH(op, 1024) WITH(op, 2047) WITH(op, -2048) } report(#op);
#define SHIFT(op) EACH(a) { WITH(op, 0) WITH(op, 1) WITH(op, 16) WITH(op, 31) } report(#op);
#define UPPER(op) RUN(#op " %0, 0", 0, 0) RUN(#op " %0, 0x7ffff", 0, 0) RUN(#op " %0, 0x80000", 0, 0) RUN(#op " %0, 0xfffff", 0, 0) report(#op);

/* Every alignment, through the extreme offsets. */
#define ACCESS(op, data, offset, value) RUN("li %0, 0; " #op " " data ", " #offset "(%1)", (uintptr_t)buffer + i - (offset), value)
#define LOAD(op) for (int i = 0; i < 8; i++) { ACCESS(op, "%0", 0, 0) ACCESS(op, "%0", 2047, 0) ACCESS(op, "%0", -2048, 0) } report(#op);
#define STORE_AT(op, offset, value) ACCESS(op, "%2", offset, value) for (int j = 0; j < 8; j++) mix(buffer[j]);
#define STORE(op) EACH(a) for (int i = 0; i < 4; i++) { STORE_AT(op, 2047, *a) STORE_AT(op, -2048, ~*a) } report(#op);

/* Forwards and then backwards over a gap, to set each bit of the offset. */
#define LEAP(jump, gap) RUN("li %0, 0; " jump " 2f; 1: j 3f; .skip " #gap "; 2: " jump " 1b; 3:", 0, 0)

#define CSR(op, operand) EACH(a) EACH(b) { \
  RUN("csrw mscratch, %1; " #op " %0, mscratch, " operand, *a, *b) RUN("csrr %0, mscratch", 0, 0) \
} report(#op);
#define KEEPS(csr) EACH(a) RUN("csrrw t0, " #csr ", %1; csrrw %0, " #csr ", t0", *a, 0) report(#csr);

static void __attribute__((noinline)) jumps(void) {
  LEAP("jal %0,", 0x2aaa0) LEAP("jal %0,", 0x5554c) report("jal");
  LEAP("beq x0, x0,", 0xaa0) LEAP("beq x0, x0,", 0x54c) report("far branches");
  RUN("la %0, 1f + 2048; jalr %0, -2048(%0); ebreak; 1:", 0, 0)
  RUN("la t0, 1f - 2046; jalr %0, 2047(t0); ebreak; 1:", 0, 0) /* Bit 0 of the target is dropped. */
  report("jalr");
}

int main(void) {
  REGISTER(add) REGISTER(sub) REGISTER(sll) REGISTER(slt) REGISTER(sltu)
  REGISTER(xor) REGISTER(srl) REGISTER(sra) REGISTER(or) REGISTER(and)
  REGISTER(mul) REGISTER(mulh) REGISTER(mulhsu) REGISTER(mulhu)
  REGISTER(div) REGISTER(divu) REGISTER(rem) REGISTER(remu)
  IMMEDIATE(addi) IMMEDIATE(slti) IMMEDIATE(sltiu) IMMEDIATE(xori) IMMEDIATE(ori) IMMEDIATE(andi)
  SHIFT(slli) SHIFT(srli) SHIFT(srai) UPPER(lui) UPPER(auipc)
  BRANCH(beq) BRANCH(bne) BRANCH(blt) BRANCH(bge) BRANCH(bltu) BRANCH(bgeu)
  LOAD(lb) LOAD(lh) LOAD(lw) LOAD(lbu) LOAD(lhu) STORE(sb) STORE(sh) STORE(sw)
  jumps();

  CSR(csrrw, "%2") CSR(csrrs, "%2") CSR(csrrc, "%2") CSR(csrrwi, "0") CSR(csrrsi, "21") CSR(csrrci, "31")
  KEEPS(mtvec) KEEPS(mepc) KEEPS(mcause) KEEPS(mtval)
  RUN("csrr %0, mhartid", 0, 0) report("mhartid");

  RUN("addi x0, %1, 1; lw x0, (%1); mv %0, x0", buffer, 0) report("x0");
  RUN("li %0, 5; la t0, 1f; sh %1, 2(t0); fence; fence.i; 1: lui %0, 0", 0x1234, 0) report("patched code");
  return 0;
}
