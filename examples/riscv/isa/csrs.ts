import type { Instruction } from "./decode.js";

enum Csr { Mtvec = 0x305, Mscratch = 0x340, Mepc = 0x341, Mcause = 0x342, Mtval = 0x343, Mhartid = 0xf14 }

/** The low two bits of `funct3`. The third says that `rs1` is itself the operand. */
enum Update { Write = 1, Set, Clear }

function writesCsr({ funct3, rs1 }: Instruction): boolean {
  return (funct3 & 3) === Update.Write || rs1 !== 0;
}

/** The control and status registers that C start-up code and its trap handler refer to. */
export class Csrs {
  mtvec = 0;
  mscratch = 0;
  mepc = 0;
  mcause = 0;
  mtval = 0;

  permits(instruction: Instruction): boolean {
    const csr = instruction.word >>> 20;
    if (csr === Csr.Mhartid) return !writesCsr(instruction);
    return csr === Csr.Mtvec || (csr >= Csr.Mscratch && csr <= Csr.Mtval);
  }

  /** Carries out a CSR instruction whose `rs1` holds `a`, and returns the register's old value. */
  exchange(instruction: Instruction, a: number): number {
    const csr = instruction.word >>> 20;
    const update = instruction.funct3 & 3;
    const operand = instruction.funct3 >= 4 ? instruction.rs1 : a;
    const old = this.read(csr);
    const value = update === Update.Write ? operand : update === Update.Set ? old | operand : old & ~operand;
    if (writesCsr(instruction)) this.write(csr, value | 0);
    return old;
  }

  private read(csr: Csr): number {
    switch (csr) {
      case Csr.Mtvec: return this.mtvec;
      case Csr.Mscratch: return this.mscratch;
      case Csr.Mepc: return this.mepc;
      case Csr.Mcause: return this.mcause;
      case Csr.Mtval: return this.mtval;
      default: return 0;
    }
  }

  private write(csr: Csr, value: number): void {
    const isReservedMode = (value & 3) >= 2;
    if (csr === Csr.Mtvec && !isReservedMode) this.mtvec = value;
    if (csr === Csr.Mscratch) this.mscratch = value;
    if (csr === Csr.Mepc) this.mepc = value;
    if (csr === Csr.Mcause) this.mcause = value;
    if (csr === Csr.Mtval) this.mtval = value;
  }
}
