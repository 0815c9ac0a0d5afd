import { GraftError, Module, bool, clocked, final, input, output, uint } from "graftsim";
import { hex } from "./hex.js";
import { Cause } from "./isa/execute.js";
import { Trap } from "./ports.js";
import type { Ram } from "./ram.js";
import { Semihosting } from "./semihosting.js";
import { Terminal } from "./terminal.js";

/** The debugger attached to the core: it serves semihosting calls, and reports every other exception. */
export class Host extends Module {
  halted = input(bool);
  trap = input(Trap);
  resume = output(bool);
  result = output(uint(32));

  private readonly terminal = new Terminal();
  private readonly semihosting: Semihosting;

  constructor(private readonly ram: Ram, commandLine: string) {
    super();
    this.semihosting = new Semihosting(ram, this.terminal, commandLine);
  }

  serve = clocked(() => {
    // The core still shows as halted during the cycle in which it resumes.
    const isNewTrap = this.halted.read() && !this.resume.read();
    this.resume.write(isNewTrap);
    if (!isNewTrap) return;

    const { cause, pc, value, argument } = this.trap.read();
    if (cause !== Cause.Breakpoint || !this.semihosting.isCall(pc)) throw new GraftError(this.explain(cause, pc, value));
    this.result.write(this.semihosting.call(pc, value, argument));
  });

  finish = final(() => this.terminal.flush());

  private explain(cause: Cause, pc: number, value: number): string {
    const where = `at pc ${hex(pc)}`;
    switch (cause) {
      case Cause.IllegalInstruction:
        return `illegal instruction ${hex(value)} ${where}: the core implements RV32IM and a few machine CSRs`;
      case Cause.MisalignedJump:
        return `jump to misaligned address ${hex(value)} ${where}`;
      case Cause.FetchFault:
        return `instruction fetch ${where} is outside ${this.ram.describe()}`;
      case Cause.LoadFault:
        return `load from ${hex(value)} ${where} is outside ${this.ram.describe()}`;
      case Cause.StoreFault:
        return `store to ${hex(value)} ${where} is outside ${this.ram.describe()}`;
      case Cause.Breakpoint:
        return `ebreak ${where} is not a semihosting call`;
      default:
        return `ecall ${where}: the core takes no traps, so build the program for semihosting`;
    }
  }
}
