// Seeded RV32IMA programs. Every result and every trap goes into a digest, which is printed with the registers and data.
import { EXIT } from "./riscv-tools.js";

/** x28 is the digest, x29 holds addresses, and x30 and x31 are scratch. The stream uses the registers below them. */
const FREE_REGISTERS = 28;
const CORNERS = [0, 1, 2, 31, 32, 0x80, 0x8000, 0x7fffffff, 0x80000000, 0x80000001, 0xfffffffe, 0xffffffff];
const OUTSIDE_RAM = 0xa0000000;
const REPORT = 0x80300000;

/** More blocks than the cache has ways, all in the same sets, and each across the end of a line. */
const BLOCKS = Array.from({ length: 6 }, (_, index) => 0x80400000 + index * 0x100000 - 8);
const BLOCK_WORDS = 5;

const ILLEGAL = [
  "0xffffffff", "0x00003003", "0x00003023", "0x02001013", "0x00002063", "0x00001067", "0x0000302f", "0x2800202f", "0x7c002073", "0xf1401073",
];

const mix = (register: string) => `slli x31, x28, 5; add x28, x28, x31; xor x28, x28, ${register}`;

/** Skips the instruction that trapped. After a jump out of RAM, x29 has the way back. */
const HANDLER = `
  handler:
    csrr x30, mstatus; ${mix("x30")}; csrr x30, mtval; ${mix("x30")}; csrr x30, mcause; ${mix("x30")}
    addi x30, x30, -1; beqz x30, 1f
    csrr x29, mepc; ${mix("x29")}; addi x29, x29, 4
    1: csrw mepc, x29; mret`;

/** Appends x30 to the report at x29, as a line of eight letters. */
const REPORT_WORD = `
  .macro report
    .rept 8; srli x31, x30, 28; addi x31, x31, 'a'; sb x31, (x29); addi x29, x29, 1; slli x30, x30, 4; .endr
    li x31, 10; sb x31, (x29); addi x29, x29, 1
  .endm`;

export const REPORT_LINES = FREE_REGISTERS + 1 + BLOCKS.length * BLOCK_WORDS;

export function randomStream(seed: number, length: number) {
  let state = Math.imul(seed, 0x9e3779b9);
  const below = (limit: number) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  const pick = (choices) => choices[below(choices.length)];
  const oneOf = (names: string) => pick(names.split(" "));
  const register = () => `x${below(FREE_REGISTERS)}`;
  const constant = () => (below(2) ? pick(CORNERS) : below(2 ** 32));
  const immediate = () => below(4096) - 2048;
  const alignedAddress = () => pick(BLOCKS) + 4 * below(BLOCK_WORDS);
  const access = (operation: string, data: string, address: number) => {
    const offset = immediate();
    return `li x29, ${address - offset}; ${operation} ${data}, ${offset}(x29)`;
  };
  const load = (rd: string, address: number) => access(oneOf("lb lh lw lbu lhu"), rd, address);
  const store = (address: number) => access(oneOf("sb sh sw"), register(), address);
  const ordering = () => pick(["", ".aq", ".rl", ".aqrl"]);
  const arithmetic = (rd: string) => `${oneOf("add sub sll slt sltu xor srl sra or and")} ${rd}, ${register()}, ${register()}`;

  const common = [
    arithmetic,
    (rd) => `li ${rd}, ${constant()}`,
    (rd) => `${oneOf("mul mulh mulhsu mulhu div divu rem remu")} ${rd}, ${register()}, ${register()}`,
    (rd) => `${oneOf("addi slti sltiu xori ori andi")} ${rd}, ${register()}, ${immediate()}`,
    (rd) => `${oneOf("slli srli srai")} ${rd}, ${register()}, ${below(32)}`,
    (rd) => `${oneOf("lui auipc")} ${rd}, ${below(2 ** 20)}`,
    (rd) => `${oneOf("beq bne blt bge bltu bgeu")} ${register()}, ${register()}, 1f; addi ${rd}, ${rd}, 1; 1:`,
    (rd) => pick([`jal ${rd}, 1f; ebreak; 1:`, `la x29, 1f; jalr ${rd}, ${below(2)}(x29); ebreak; 1:`]),
    (rd) => load(rd, pick(BLOCKS) + below(4 * BLOCK_WORDS - 3)),
    () => store(pick(BLOCKS) + below(4 * BLOCK_WORDS - 3)),
    (rd) => `li x29, ${alignedAddress()}; amo${oneOf("swap add xor and or min max minu maxu")}.w${ordering()} ${rd}, ${register()}, (x29)`,
    (rd) => {
      const address = alignedAddress();
      const between = pick(["nop", "nop", arithmetic(register()), store(address), "sc.w x0, x0, (x29)", pick(rare)(register())]);
      const target = below(8) ? address : alignedAddress();
      return `li x29, ${address}; lr.w${ordering()} ${rd}, (x29); ${mix(rd)}; ${between}; li x29, ${target}; sc.w ${rd}, ${register()}, (x29)`;
    },
  ];
  const rare = [
    (rd) => `${oneOf("csrrw csrrs csrrc")} ${rd}, ${oneOf("mscratch mepc mcause mtval")}, ${register()}`,
    (rd) => `${oneOf("csrrwi csrrsi csrrci")} ${rd}, mscratch, ${below(32)}`,
    (rd) => `${oneOf("csrrsi csrrci")} ${rd}, mstatus, 8`,
    () => oneOf("ecall ebreak fence"),
    () => `.word ${pick(ILLEGAL)}`,
    (rd) => load(rd, OUTSIDE_RAM + 4 * below(1024)),
    () => store(OUTSIDE_RAM + 4 * below(1024)),
    (rd) => `li x29, ${alignedAddress() + 1 + below(3)}; lr.w ${rd}, (x29)`,
    () => `li x30, ${OUTSIDE_RAM + 4 * below(1024)}; jalr x29, x30`,
    (rd) => `la x29, 1f; jalr ${rd}, 2(x29); 1:`,
  ];
  const step = () => {
    const rd = register();
    return `${pick(below(16) ? common : rare)(rd)}; ${mix(rd)}`;
  };

  const registers = Array.from({ length: FREE_REGISTERS + 1 }, (_, index) => `x${index}`);
  const words = BLOCKS.flatMap((block) => Array.from({ length: BLOCK_WORDS }, (_, index) => block + 4 * index));
  return [
    REPORT_WORD,
    "la x29, handler; csrw mtvec, x29",
    ...registers.map((name) => `li ${name}, ${constant()}`),
    ...Array.from({ length }, step),
    `li x29, ${REPORT}`,
    ...registers.map((name) => `mv x30, ${name}; report`),
    ...words.map((address) => `li x30, ${address}; lw x30, (x30); report`),
    // QEMU does not recognise a call that crosses a page.
    `.balign 64; li a1, ${REPORT}; semihost 4; ${EXIT}`,
    HANDLER,
  ].join("\n");
}
