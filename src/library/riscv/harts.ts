import { GraftError } from "../../sim/api.js";
import { HartState } from "./hart-state.js";
import { HostWork } from "./host-work.js";
import { Atomic, atomicEffect } from "./isa/atomics.js";
import { readsHartId } from "./isa/csrs.js";
import { Opcode, accessesMemory, atomicOf, decode } from "./isa/decode.js";
import type { Instruction } from "./isa/decode.js";
import { Cause, accessFault, accessSize, execute, extendLoad } from "./isa/execute.js";
import { destination, firstSource, kindOf, secondSource } from "./isa/usage.js";
import { RAM_BASE, requireAddress32 } from "./ram.js";
import type { Ram } from "./ram.js";
import { Details, asStep } from "./records.js";
import type { Completion, Decoded, Executed, Fetched, Operands, Step } from "./records.js";
import type { Semihosting } from "./semihosting/calls.js";
import { isBreakpoint } from "./system.js";
import { Change } from "./undo-log.js";

const MOST_HARTS = 4096;
const MOST_UNDO_DEPTH = 65_536;

export interface HartsOptions {
  readonly memory: Ram;
  readonly host: Semihosting;
  /** 1 by default. */
  readonly count?: number;
  /** Where every hart starts. By default, the first byte of RAM. */
  readonly entry?: number;
  /** How many instructions `undo` can always take back. With the default of 0, nothing is logged. */
  readonly undoDepth?: number;
}

/** RV32IMA harts that share one memory, for use inside one process. A hart's number may be a run-time value. */
export class Harts {
  readonly count: number;
  /** Whether the program has made the semihosting call that stops the run. */
  hasExited = false;
  /** @internal */
  readonly state: HartState;
  /** @internal */
  readonly hostWork: HostWork;

  constructor({ memory, host, count = 1, entry = RAM_BASE, undoDepth = 0 }: HartsOptions) {
    requireWhole("count", count, 1, MOST_HARTS);
    requireWhole("entry", entry, 0, 2 ** 32 - 1);
    requireWhole("undoDepth", undoDepth, 0, MOST_UNDO_DEPTH);
    this.count = count;
    this.state = new HartState(memory, count, entry, undoDepth);
    this.hostWork = new HostWork(memory, host, count, undoDepth > 0);
  }

  pc(hart: number): number {
    this.requireHart(hart);
    return this.state.pcs[hart]!;
  }

  setPc(hart: number, pc: number): void {
    this.requireHart(hart);
    requireAddress32(pc);
    this.state.setPc(hart, pc);
  }

  register(hart: number, register: number): number {
    this.requireRegister(hart, register);
    return this.read(hart, register);
  }

  setRegister(hart: number, register: number, value: number): void {
    this.requireRegister(hart, register);
    if (!Number.isInteger(value)) throw new RangeError(`A register holds an integer, not ${value}`);
    this.state.setRegister(hart, register, value);
  }

  // One instruction at a time.

  step(hart: number): Step {
    return this.stepShowing(hart, asStep);
  }

  /** Like `step`, but `show` chooses the fields, and the others are never worked out. */
  stepShowing<T>(hart: number, show: (details: Details) => T): T {
    return show(this.perform(hart, false)!);
  }

  /** Like `step`, but does nothing if the instruction is an `ebreak` or would end the run with an error. */
  speculate(hart: number): Step | undefined {
    const details = this.perform(hart, true);
    return details && asStep(details);
  }

  // One step of an instruction at a time. Only `accessMemory` and `writeBack` change anything.

  fetch(hart: number, pc: number): Fetched {
    this.requireHart(hart);
    return this.fetchAt(hart, pc);
  }

  decode({ hart, pc, word, cause }: Fetched): Decoded {
    const instruction = decode(word);
    const kind = kindOf(instruction);
    return {
      hart,
      pc,
      word,
      cause,
      kind,
      rd: destination(instruction),
      rs1: firstSource(instruction),
      rs2: secondSource(instruction),
    };
  }

  readOperands({ hart, rs1, rs2 }: Decoded): Operands {
    return { a: this.read(hart, rs1), b: this.read(hart, rs2) };
  }

  execute(decoded: Decoded, { a, b }: Operands): Executed {
    return this.compute(decode(decoded.word), decoded, a | 0, b | 0);
  }

  /** Loads, stores, or does the whole of an atomic instruction. Any other passes through. */
  accessMemory(executed: Executed): Executed {
    return this.access(decode(executed.word), executed);
  }

  /** Writes `rd` and the pc, or carries out a system instruction or a trap. Returns the new pc. */
  writeBack(executed: Executed): number {
    return this.complete(executed, false)!.pc;
  }

  // Undo.

  /** Names the present state of every hart and of memory. */
  mark(): number {
    const { log } = this.state;
    if (!log) throw new GraftError("mark() needs harts that were made with an undoDepth");
    return log.end;
  }

  canUndo(mark: number): boolean {
    const { log } = this.state;
    return log !== undefined && Number.isInteger(mark) && mark >= log.start && mark <= log.end;
  }

  /** Returns to a mark. Those made after it must not be used again. */
  undo(mark: number): void {
    const { log } = this.state;
    if (!log || !this.canUndo(mark))
      throw new GraftError("Cannot undo to this mark: it is beyond undoDepth, or an ebreak or a fast-forward came after it");
    while (log.end > mark) {
      log.end--;
      const { slot } = log;
      const change: Change = log.changes[slot]!;
      const place = log.places[slot]!;
      if (change === Change.Csrs) this.hostWork.restoreCsrs(place, slot);
      else this.state.restore(change, place, log.oldValues[slot]!);
    }
  }

  private requireHart(hart: number): void {
    if (!Number.isInteger(hart) || hart < 0 || hart >= this.count) throw new RangeError(`There is no hart ${hart}`);
  }

  /** The harts' registers lie end to end, so a number out of range would reach another hart's. */
  private requireRegister(hart: number, register: number): void {
    this.requireHart(hart);
    if (!Number.isInteger(register) || register < 0 || register >= 32) throw new RangeError(`There is no register ${register}`);
  }

  private read(hart: number, register: number): number {
    return this.state.registers[32 * hart + register]!;
  }

  private fetchAt(hart: number, pc: number): Fetched {
    const { ram } = this.state;
    const cause = (pc & 3) !== 0 ? Cause.MisalignedJump : ram.contains(pc, 4) ? Cause.None : Cause.FetchFault;
    return { hart, pc, word: cause === Cause.None ? ram.wordAt(pc) : 0, cause };
  }

  private perform(hart: number, isSpeculative: boolean): Details | undefined {
    const fetched = this.fetchAt(hart, this.pc(hart));
    const instruction = decode(fetched.word);
    const a = this.read(hart, firstSource(instruction));
    const b = this.read(hart, secondSource(instruction));
    const executed = this.access(instruction, this.compute(instruction, fetched, a, b));
    const completion = this.complete(executed, isSpeculative);
    return completion && new Details(instruction, executed, completion);
  }

  private compute(instruction: Instruction, fetched: Fetched, a: number, b: number): Executed {
    const { hart, pc, word } = fetched;
    let { cause, value, nextPc } = execute(instruction, pc, a, b);
    let address = 0;
    if (fetched.cause !== Cause.None) {
      cause = fetched.cause;
      value = pc | 0;
    } else if (cause === Cause.None && accessesMemory(instruction)) {
      if (this.state.ram.contains(value >>> 0, accessSize(instruction.funct3))) address = value >>> 0;
      else cause = accessFault(instruction.opcode, atomicOf(instruction));
    } else if (readsHartId(word)) {
      cause = Cause.None;
      value = hart;
      nextPc = (pc + 4) >>> 0;
    }
    return { hart, pc, word, cause, a, b, rd: destination(instruction), value, address, nextPc };
  }

  private access(instruction: Instruction, executed: Executed): Executed {
    const { hart, pc, word, cause, a, b, rd, address, nextPc } = executed;
    const value = address === 0 ? executed.value : this.transfer(instruction, hart, address, b);
    return { hart, pc, word, cause, a, b, rd, value, address, nextPc };
  }

  /** Returns what `rd` receives. Every kind of access shares one read and one write, and so their hardware. */
  private transfer(instruction: Instruction, hart: number, address: number, operand: number): number {
    const { state } = this;
    const { opcode, funct3 } = instruction;
    const size = accessSize(funct3);
    let stores = opcode === Opcode.Store;
    let data = operand;
    let result = stores ? 0 : extendLoad(funct3, state.ram.read(address, size));
    if (opcode === Opcode.Atomic) {
      const atomic = atomicOf(instruction);
      const effect = atomicEffect(atomic, result, operand, state.isReserved(hart, address, result));
      if (atomic === Atomic.LoadReserved) state.reserve(hart, address, result);
      else if (atomic === Atomic.StoreConditional) state.dropReservation(hart);
      ({ result, stores, data } = effect);
    }
    if (stores) state.store(hart, address, size, data);
    return result;
  }

  private complete(executed: Executed, isSpeculative: boolean): Completion | undefined {
    const { hart, cause, nextPc, rd, value } = executed;
    const completion = cause === Cause.None ? { pc: nextPc, rd, value } : this.askHost(executed, isSpeculative);
    if (!completion) return undefined;
    if (cause === Cause.None) this.state.retire(hart);
    this.state.setRegister(hart, completion.rd, completion.value);
    this.state.setPc(hart, completion.pc);
    return completion;
  }

  private askHost({ hart, cause, pc, value, a, b }: Executed, isSpeculative: boolean): Completion | undefined {
    const { state, hostWork } = this;
    const trap = { cause, pc, value: value >>> 0, a: a >>> 0, b: b >>> 0, retired: state.retired[hart]! };
    const isFinal = isBreakpoint(trap);
    if (isFinal && isSpeculative) return undefined;
    const { resumption, isRefused, exits } = isFinal
      ? hostWork.breakpoint(hart, trap)
      : hostWork.privileged(hart, trap, state.log?.slot ?? 0, isSpeculative);
    if (isSpeculative && isRefused) return undefined;
    if (isFinal) state.log?.seal();
    else state.log?.record(Change.Csrs, hart, 0);
    if (exits) this.hasExited = true;
    if (resumption.dropsReservation) state.dropReservation(hart);
    return { pc: resumption.pc, rd: resumption.rd, value: resumption.value | 0 };
  }
}

function requireWhole(name: string, value: number, least: number, most: number): void {
  if (!Number.isInteger(value) || value < least || value > most)
    throw new GraftError(`The ${name} of RISC-V harts must be a whole number from ${least} to ${most}, not ${value}`);
}
