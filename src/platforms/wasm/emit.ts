import { Encoder, OPCODE, TYPED_OPCODE, encodeFunction } from "./encoding.js";
import { findLifetimes } from "./lifetimes.js";
import type { Lifetime } from "./lifetimes.js";
import type { MemoryMap, Storage } from "./memory-map.js";
import { Variable } from "./statements.js";
import type { Operand, Statement } from "./statements.js";
import type { StoreLog } from "./store-log.js";
import { typeFor } from "./words.js";
import type { WordType } from "./words.js";

/** V8 does not merge repeated loads. Remembering more than this would only move them to its stack. */
const REMEMBERED_LOADS = 6;
const LOG_CURSOR = 0;

/** The bodies of the routines. The last one ends the cycle by playing the log. */
export function emitRoutines(routines: readonly Statement[][], log: StoreLog, map: MemoryMap): Uint8Array[] {
  const lifetimes = findLifetimes(routines, map);
  return routines.map((routine, index) => {
    const emitter = new RoutineEmitter(lifetimes, log);
    emitter.block(routine);
    if (index === routines.length - 1) log.play(emitter.code, LOG_CURSOR);
    return encodeFunction(emitter.localTypes, emitter.code);
  });
}

/** `run(limit)` clocks until the flag is set or the limit is reached, at least once, and gives the cycles left. */
export function emitRun(cycleRoutine: number, stopFlag: number): Uint8Array {
  const left = 0;
  const code = new Encoder().open(OPCODE.block).open(OPCODE.loop).indexed(OPCODE.call, cycleRoutine);
  code.indexed(OPCODE.localGet, left).integer(1).byte(TYPED_OPCODE[32].sub).indexed(OPCODE.localSet, left);
  code.integer(0).load(4, stopFlag).indexed(OPCODE.brIf, 1);
  code.indexed(OPCODE.localGet, left).indexed(OPCODE.brIf, 0).byte(OPCODE.end).byte(OPCODE.end);
  return encodeFunction([], code.indexed(OPCODE.localGet, left));
}

class RoutineEmitter {
  readonly code = new Encoder();
  readonly localTypes: WordType[] = [32];
  private readonly locals = new Map<Variable, number>();
  private readonly freeLocals: Record<WordType, number[]> = { 32: [], 64: [] };
  private readonly recentLoads: { storage: Storage; local: number; depth: number }[] = [];
  private depth = 0;

  constructor(
    private readonly lifetimes: ReadonlyMap<Variable, Lifetime>,
    private readonly log: StoreLog,
  ) {}

  block(statements: readonly Statement[]): void {
    this.depth++;
    for (const statement of statements) {
      switch (statement.kind) {
        case "compute":
          this.compute(statement);
          break;
        case "store":
          this.store(statement);
          break;
        case "branch":
          this.branch(statement);
          break;
        case "loop":
          this.loop(statement);
          break;
        case "call":
          this.code.indexed(OPCODE.call, statement.routine);
          break;
      }
    }
    while (this.recentLoads.at(-1)?.depth === this.depth) this.free(this.recentLoads.pop()!.local);
    this.depth--;
  }

  private compute(statement: Statement & { kind: "compute" }): void {
    const { code } = this;
    const { operation, operands, target, storage } = statement;
    const { lastUse, slot } = this.lifetimes.get(target)!;
    if (slot) code.integer(0);
    for (const operand of operation === "select" ? operands.toReversed() : operands) this.push(operand);
    this.release(statement);
    if (operation === "load") code.load(storage!.size, storage!.address);
    else if (operation === "select") code.byte(OPCODE.select);
    else if (operation !== "move" && operation !== "constant") code.byte(TYPED_OPCODE[operands[0]!.type][operation]);
    if (lastUse) {
      if (!this.locals.has(target)) this.locals.set(target, this.newLocal(target.type));
      code.indexed(slot ? OPCODE.localTee : OPCODE.localSet, this.locals.get(target)!);
    }
    if (slot) code.store(slot.size, slot.address);
  }

  private store(statement: Statement & { kind: "store" }): void {
    const { code } = this;
    const { size, address } = statement.storage;
    const [value, offset] = statement.operands as [Operand, Operand?];
    const pushOffset = (): void => void (offset ? this.push(offset) : code.integer(0));
    if (statement.logged) {
      const pushAddress = (): void => {
        pushOffset();
        code.integer(address).byte(TYPED_OPCODE[32].add);
      };
      this.log.push(code, LOG_CURSOR, size, pushAddress, () => this.push(value));
    } else {
      pushOffset();
      this.push(value);
      code.store(size, address);
    }
    this.release(statement);
  }

  private branch(statement: Statement & { kind: "branch" }): void {
    const { code } = this;
    const { arms } = statement;
    if (arms.length > 2) for (let i = 0; i <= arms.length; i++) code.open(OPCODE.block);
    this.push(statement.operands[0]!);
    this.release(statement);
    if (arms.length > 2) {
      code.indexed(OPCODE.brTable, arms.length - 1);
      arms.forEach((_, i) => code.unsigned(i));
      arms.forEach((arm, i) => {
        code.byte(OPCODE.end);
        this.block(arm);
        code.indexed(OPCODE.br, arms.length - 1 - i);
      });
    } else if (arms[0]!.length === 0) {
      code.open(OPCODE.if);
      this.block(arms[1]!);
    } else {
      code.byte(TYPED_OPCODE[32].eqz).open(OPCODE.if);
      this.block(arms[0]!);
      code.byte(OPCODE.else);
      this.block(arms[1]!);
    }
    code.byte(OPCODE.end);
  }

  private loop({ body, passes, cursors }: Statement & { kind: "loop" }): void {
    const { code } = this;
    for (const { local } of this.recentLoads.splice(0)) this.free(local);
    for (const { variable, start } of cursors) {
      this.locals.set(variable, this.newLocal(32));
      code.integer(start).indexed(OPCODE.localSet, this.locals.get(variable)!);
    }
    code.open(OPCODE.loop);
    this.block(body);
    for (const { variable, step } of cursors) {
      const local = this.locals.get(variable)!;
      code.indexed(OPCODE.localGet, local).integer(step).byte(TYPED_OPCODE[32].add).indexed(OPCODE.localSet, local);
    }
    const { variable, start, step } = cursors[0]!;
    this.push(variable);
    code
      .integer(start + passes * step)
      .byte(TYPED_OPCODE[32].eq)
      .byte(TYPED_OPCODE[32].eqz)
      .indexed(OPCODE.brIf, 0)
      .byte(OPCODE.end);
    for (const cursor of cursors) this.free(this.locals.get(cursor.variable)!);
  }

  private push(operand: Operand): void {
    if (operand instanceof Variable) {
      const local = this.locals.get(operand);
      if (local === undefined) this.fetch(this.lifetimes.get(operand)!.slot!);
      else this.code.indexed(OPCODE.localGet, local);
    } else if (operand.storage) {
      this.fetch(operand.storage);
    } else {
      this.code.constant(operand.type, operand.value!);
    }
  }

  private fetch(storage: Storage): void {
    const known = this.recentLoads.find((load) => load.storage === storage);
    if (known) {
      this.code.indexed(OPCODE.localGet, known.local);
      return;
    }
    if (this.recentLoads.length === REMEMBERED_LOADS) this.free(this.recentLoads.shift()!.local);
    const local = this.newLocal(typeFor(storage.width));
    this.recentLoads.push({ storage, local, depth: this.depth });
    this.code.integer(0).load(storage.size, storage.address).indexed(OPCODE.localTee, local);
  }

  private newLocal(type: WordType): number {
    return this.freeLocals[type].pop() ?? this.localTypes.push(type) - 1;
  }

  private free(local: number): void {
    this.freeLocals[this.localTypes[local]!].push(local);
  }

  /** Frees the locals that the statement was the last to read. */
  private release(statement: Statement): void {
    for (const operand of statement.operands) {
      if (!(operand instanceof Variable) || this.lifetimes.get(operand)?.lastUse !== statement) continue;
      const local = this.locals.get(operand);
      if (local !== undefined) this.free(local);
      this.locals.delete(operand);
    }
  }
}
