import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { execaSync } from "execa";
import { run } from "graftsim";
import { afterAll } from "vitest";
import model from "../../examples/riscv/model.js";

export const exampleFile = (name: string) => fileURLToPath(new URL(`../../examples/riscv/${name}`, import.meta.url));

export const CORE_IN_HARDWARE = { part: exampleFile("core.part"), platform: "wasm" };
export const ALL_IN_HARDWARE = { part: exampleFile("all.part"), platform: "wasm" };

export const scratch = mkdtempSync(join(tmpdir(), "graft-riscv-"));
afterAll(() => rmSync(scratch, { recursive: true }));

const RV32IM = ["-march=rv32im", "-mabi=ilp32"];
const PICOLIBC = [
  "-O2", "--specs=picolibc.specs", "--oslib=semihost", "--crt0=semihost",
  "-Wl,--defsym=__flash=0x80000000,--defsym=__flash_size=0x100000,--defsym=__ram=0x80100000,--defsym=__ram_size=0x100000",
];

/** Ends a run that has gone astray. */
export const CYCLE_LIMIT = 5_000_000;

export const EXIT = "li a1, 0x20026; semihost 0x18";

let programCount = 0;

export function gcc(args: string[], input = "") {
  const program = join(scratch, `${programCount++}.elf`);
  execaSync("riscv64-unknown-elf-gcc", [...args, "-o", program], { input });
  return program;
}

export function compile(name: string, ...flags: string[]) {
  return gcc([...RV32IM, ...PICOLIBC, ...flags, fileURLToPath(new URL(`programs/${name}`, import.meta.url))]);
}

/** Links at 0x80000000. The macro `semihost OPERATION` makes a call whose `ebreak` is its third instruction. */
export function assemble(code: string, ...flags: string[]) {
  const source = `
    .option arch, +a, +zicsr
    .macro semihost operation; li a0, \\operation; slli x0, x0, 31; ebreak; srai x0, x0, 7; .endm
    .globl _start; _start: ${code}\n`;
  return gcc([...RV32IM, "-nostdlib", "-Wl,--no-relax,-Ttext=0x80000000", ...flags, "-x", "assembler", "-"], source);
}

/** QEMU prints single characters on standard error, so `text` has both streams. */
export function runOnQemu(program: string, options = {}) {
  const { stdout, stderr, exitCode } = qemu(program, options);
  return { text: stdout + stderr, exitCode };
}

export function qemu(program: string, { args = "", files = scratch } = {}) {
  const options = "-M virt -cpu rv32,c=false -m 256 -bios none -nographic -semihosting-config enable=on -monitor none -serial none -kernel";
  const result = execaSync("qemu-system-riscv32", [...options.split(" "), program, "-append", args], {
    cwd: files, input: "", reject: false, stripFinalNewline: false, timeout: 120_000,
  });
  if (result.exitCode === undefined || result.timedOut) throw result;
  return result;
}

export async function withStandardError(receive, action) {
  const { write } = process.stderr;
  process.stderr.write = (bytes) => (receive(String(bytes)), true);
  try {
    return await action();
  } finally {
    process.stderr.write = write;
  }
}

/** `text` has both streams, as from `runOnQemu`. */
export async function runOnModel(params: object, options = {}) {
  let text = "";
  const output = (piece: string) => void (text += piece);
  const { exitCode, cycles, endedBy } = await withStandardError(output, () => run(model, { params, cycles: CYCLE_LIMIT, output, ...options }));
  if (endedBy !== "stop") throw new Error(`The program did not exit. It printed: ${text}`);
  return { text, exitCode, cycles };
}
