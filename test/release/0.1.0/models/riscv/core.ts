import { Module, bool, clocked, input, output } from "graftsim";
import type { Output, ValueOf } from "graftsim";
import { RiscvResumption, RiscvTrap, rv32 } from "graftsim/library";
import { Reply, Request } from "./ports.js";

enum Phase {
  Execute,
  Load,
  Store,
  Atomic,
  Halted,
}

interface WriteBack {
  readonly rd: number;
  readonly value: number;
}

const NO_WRITE_BACK: WriteBack = { rd: 0, value: 0 };

/**
 * An unpipelined RV32IMA core with one memory port. An instruction takes one cycle, and one more for each access
 * to its data. On a system instruction or an exception, the core halts until the host resumes it.
 */
export class Core extends Module {
  request: Output<ValueOf<typeof Request>>;
  reply = input(Reply);

  halted = output(bool);
  trap = output(RiscvTrap);
  resume = input(bool);
  resumption = input(RiscvResumption);

  pc: number;
  registers = new Int32Array(32);
  reservation = new rv32.Reservation();
  retired = 0;
  phase = Phase.Execute;
  /** The fields of the instruction whose access is under way. */
  access = { rd: 0, funct3: 0, atomic: rv32.Atomic.Add };

  constructor(resetPc: number) {
    super();
    this.pc = resetPc;
    this.request = output(Request, { address: resetPc, size: 4, isStore: false, data: 0 });
  }

  step = clocked(() => {
    const { rd, value } = this.advance();
    if (rd !== 0) this.registers[rd] = value;
  });

  private advance(): WriteBack {
    if (this.phase === Phase.Halted) return this.awaitHost();
    const { data, fault } = this.reply.read();
    if (fault) return this.halt(this.faultCause(), this.request.read().address, 0, 0);
    if (this.phase === Phase.Execute) return this.issue(data);
    if (this.phase === Phase.Atomic) return this.modify(data | 0);
    return this.retire(this.pc + 4, this.phase === Phase.Load ? this.access.rd : 0, rv32.extendLoad(this.access.funct3, data));
  }

  private issue(word: number): WriteBack {
    const instruction = rv32.decode(word);
    const { opcode, funct3, rd } = instruction;
    // A breakpoint borrows the two read ports to show the host a0 and a1.
    const isBreakpoint = word === rv32.EBREAK;
    const a = this.registers[isBreakpoint ? rv32.A0 : instruction.rs1]!;
    const b = this.registers[isBreakpoint ? rv32.A1 : instruction.rs2]!;

    const { cause, value, nextPc } = rv32.execute(instruction, this.pc, a, b);
    if (cause !== rv32.Cause.None) return this.halt(cause, value, a, b);
    if (!rv32.accessesMemory(instruction)) return this.retire(nextPc, rd, value);

    const isStore = opcode === rv32.Opcode.Store;
    this.request.write({ address: value, size: rv32.accessSize(funct3), isStore, data: b });
    this.phase = isStore ? Phase.Store : opcode === rv32.Opcode.Load ? Phase.Load : Phase.Atomic;
    this.access.rd = rd;
    this.access.funct3 = funct3;
    this.access.atomic = rv32.atomicOf(instruction);
    return NO_WRITE_BACK;
  }

  /** An atomic instruction has read `old`. The request still holds its address and operand. */
  private modify(old: number): WriteBack {
    const { address, data } = this.request.read();
    const { rd, atomic } = this.access;
    if (atomic === rv32.Atomic.LoadReserved) this.reservation.take(address, old);
    const isReserved = atomic === rv32.Atomic.StoreConditional && this.reservation.redeem(address, old);
    const effect = rv32.atomicEffect(atomic, old, data | 0, isReserved);
    if (!effect.stores) return this.retire(this.pc + 4, rd, effect.result);
    this.request.write({ address, size: 4, isStore: true, data: effect.data });
    this.phase = Phase.Store;
    return { rd, value: effect.result };
  }

  private awaitHost(): WriteBack {
    if (!this.resume.read()) return NO_WRITE_BACK;
    const { pc, rd, value, dropsReservation } = this.resumption.read();
    if (dropsReservation) this.reservation.drop();
    this.halted.write(false);
    this.fetch(pc);
    return { rd, value: value | 0 };
  }

  private retire(nextPc: number, rd: number, value: number): WriteBack {
    this.retired++;
    this.fetch(nextPc);
    return { rd, value };
  }

  private fetch(address: number): void {
    this.pc = address >>> 0;
    this.request.write({ address: this.pc, size: 4, isStore: false, data: 0 });
    this.phase = Phase.Execute;
  }

  private halt(cause: rv32.Cause, value: number, a: number, b: number): WriteBack {
    this.trap.write({ cause, pc: this.pc, value, a, b, retired: this.retired });
    this.halted.write(true);
    this.phase = Phase.Halted;
    return NO_WRITE_BACK;
  }

  private faultCause(): rv32.Cause {
    if (this.phase === Phase.Execute) return rv32.Cause.FetchFault;
    const { Load, Atomic, Store } = rv32.Opcode;
    return rv32.accessFault(this.phase === Phase.Load ? Load : this.phase === Phase.Atomic ? Atomic : Store, this.access.atomic);
  }
}
