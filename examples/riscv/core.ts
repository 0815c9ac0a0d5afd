import { Module, bool, clocked, input, output, uint } from "graftsim";
import type { Output } from "graftsim";
import { Csrs } from "./isa/csrs.js";
import { EBREAK, Opcode, decode } from "./isa/decode.js";
import { Cause, accessSize, execute, extendLoad } from "./isa/execute.js";
import { Reply, Request, Trap } from "./ports.js";

const A0 = 10;
const A1 = 11;

enum Phase { Execute, Load, Store, Halted }

interface WriteBack {
  readonly rd: number;
  readonly value: number;
}

const NO_WRITE_BACK: WriteBack = { rd: 0, value: 0 };

/**
 * An unpipelined RV32IM core with one memory port. An instruction takes one cycle, and a load or
 * store a second one for its data. On any exception the core halts until the host resumes it.
 */
export class Core extends Module {
  request: Output<{ address: number; size: number; isStore: boolean; data: number }>;
  reply = input(Reply);

  halted = output(bool);
  trap = output(Trap);
  resume = input(bool);
  /** What a0 receives on resuming. */
  result = input(uint(32));

  pc: number;
  registers = new Int32Array(32);
  csrs = new Csrs();
  phase = Phase.Execute;
  loadRd = 0;
  loadFunct3 = 0;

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
    if (fault) return this.halt(this.faultCause(), this.request.read().address, 0);
    return this.phase === Phase.Execute ? this.issue(data) : this.finishAccess(data);
  }

  private issue(word: number): WriteBack {
    const instruction = decode(word);
    const { opcode, funct3, rd } = instruction;
    // A breakpoint borrows the two read ports to show the host a0 and a1.
    const isBreakpoint = word === EBREAK;
    const a = this.registers[isBreakpoint ? A0 : instruction.rs1]!;
    const b = this.registers[isBreakpoint ? A1 : instruction.rs2]!;

    const { cause, value, nextPc } = execute(instruction, this.pc, a, b, this.csrs);
    if (cause !== Cause.None) return this.halt(cause, isBreakpoint ? a : value, b);

    if (opcode === Opcode.Load || opcode === Opcode.Store) {
      const isStore = opcode === Opcode.Store;
      this.request.write({ address: value, size: accessSize(funct3), isStore, data: b });
      this.phase = isStore ? Phase.Store : Phase.Load;
      this.loadRd = rd;
      this.loadFunct3 = funct3;
      return NO_WRITE_BACK;
    }
    this.fetch(nextPc);
    return { rd, value };
  }

  private finishAccess(data: number): WriteBack {
    this.fetch(this.pc + 4);
    return { rd: this.loadRd, value: extendLoad(this.loadFunct3, data) };
  }

  private awaitHost(): WriteBack {
    if (!this.resume.read()) return NO_WRITE_BACK;
    this.halted.write(false);
    this.fetch(this.pc + 4);
    return { rd: A0, value: this.result.read() | 0 };
  }

  private fetch(address: number): void {
    this.pc = address >>> 0;
    this.request.write({ address: this.pc, size: 4, isStore: false, data: 0 });
    this.phase = Phase.Execute;
  }

  private halt(cause: Cause, value: number, argument: number): WriteBack {
    this.trap.write({ cause, pc: this.pc, value, argument });
    this.halted.write(true);
    this.phase = Phase.Halted;
    return NO_WRITE_BACK;
  }

  private faultCause(): Cause {
    if (this.phase === Phase.Execute) return Cause.FetchFault;
    return this.phase === Phase.Load ? Cause.LoadFault : Cause.StoreFault;
  }
}
