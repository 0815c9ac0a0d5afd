// One clock cycle of the whole design, as a graph of machine operations.
import { foldOperator } from "../../hdl-gen/netlist/fold.js";
import type { Storage } from "./memory-map.js";

/** Bits in a machine word. */
export type WordType = 32 | 64;

/** Both operands have one type. A shift's amount is less than that type. */
export type BinaryOperation = "and" | "or" | "xor" | "add" | "sub" | "mul" | "shl" | "lshr" | "ashr" | "eq" | "ult" | "slt";

export type Operation =
  | BinaryOperation
  | "constant"
  | "eqz"
  /** Truncates or zero-extends to the other type. */
  | "convert"
  /** What a storage held at the start of the cycle. The operand, if there is one, is an offset in bytes. */
  | "load"
  /** [index, ...options]. An index past the end picks the last option. */
  | "select";

export interface Word {
  /** Greater than that of any operand. */
  readonly id: number;
  readonly operation: Operation;
  readonly type: WordType;
  /** All bits from this one up are zero. */
  readonly width: number;
  readonly operands: readonly Word[];
  readonly value: bigint | undefined;
  readonly storage: Storage | undefined;
}

export const typeFor = (width: number): WordType => (width <= 32 ? 32 : 64);
export const ones = (width: number): bigint => (1n << BigInt(width)) - 1n;

/** Constants and registers are fetched where they are used, and never scheduled. */
export const isLeaf = (word: Word): boolean => word.operands.length === 0;
const isFlag = (word: Word): boolean => word.type === 32 && word.width <= 1;
export const isConjunction = (word: Word): boolean => word.operation === "and" && word.operands.every(isFlag);

const COMMUTATIVE = new Set<Operation>(["and", "or", "xor", "add", "mul", "eq"]);
const COMPARISONS = new Set<Operation>(["eq", "ult", "slt"]);

/** Makes words. Folds constants, and gives equal expressions one word. */
export class WordGraph {
  readonly words: Word[] = [];
  private readonly constants = { 32: new Map<string, Word>(), 64: new Map<string, Word>() };
  private readonly shared = new Map<string, Word>();

  private create(
    operation: Operation,
    type: WordType,
    width: number,
    operands: readonly Word[],
    value?: bigint,
    storage?: Storage,
  ): Word {
    const word = { id: this.words.length, operation, type, width: Math.min(width, type), operands, value, storage };
    this.words.push(word);
    return word;
  }

  private share(operation: Operation, type: WordType, width: number, operands: readonly Word[], storage?: Storage): Word {
    if (width <= 0) return this.constant(0, type);
    let key = storage ? `${storage.address}` : operation;
    for (const operand of operands) key += ` ${operand.id}`;
    let word = this.shared.get(key);
    if (!word) this.shared.set(key, (word = this.create(operation, type, width, operands, undefined, storage)));
    return word;
  }

  constant(value: bigint | number, type: WordType = 32): Word {
    // A Map hashes a bigint poorly, so the key is text.
    const key = value.toString();
    let word = this.constants[type].get(key);
    if (!word) {
      const bits = BigInt(value);
      this.constants[type].set(key, (word = this.create("constant", type, bits ? bits.toString(2).length : 0, [], bits)));
    }
    return word;
  }

  load(storage: Storage, offset?: Word): Word {
    return this.share("load", typeFor(storage.width), storage.width, offset ? [offset] : [], storage);
  }

  convert(word: Word, type: WordType): Word {
    if (word.type === type) return word;
    if (word.value !== undefined) return this.constant(BigInt.asUintN(type, word.value), type);
    if (word.operation === "convert" && type === 32) return word.operands[0]!;
    return this.share("convert", type, word.width, [word]);
  }

  /** Whether the word is zero. */
  not(word: Word): Word {
    if (word.value !== undefined) return this.constant(word.value ? 0 : 1);
    if (word.operation === "eqz" && isFlag(word.operands[0]!)) return word.operands[0]!;
    return this.share("eqz", 32, 1, [word]);
  }

  /** Clears all bits from `width` up. */
  mask(word: Word, width: number): Word {
    return word.width <= width ? word : this.binary("and", word, ones(width));
  }

  binary(operation: BinaryOperation, a: Word, right: Word | bigint | number): Word {
    let b = typeof right === "object" ? right : this.constant(right, a.type);
    const type = COMPARISONS.has(operation) ? 32 : a.type;
    if (a.value !== undefined && b.value !== undefined) {
      const operands = [
        { value: a.value, width: a.type },
        { value: b.value, width: a.type },
      ];
      return this.constant(foldOperator(operation, a.type, operands), type);
    }
    if (COMMUTATIVE.has(operation) && b.value === undefined && (a.value !== undefined || a.id > b.id)) [a, b] = [b, a];
    return this.simplified(operation, a, b) ?? this.share(operation, type, resultWidth(operation, a, b), [a, b]);
  }

  private simplified(operation: BinaryOperation, a: Word, b: Word): Word | undefined {
    if (a === b && (operation === "and" || operation === "or")) return a;
    if (b.value === undefined) return undefined;
    switch (operation) {
      case "and":
        return BigInt.asIntN(a.width, b.value) === -1n ? a : undefined;
      case "or":
        return b.value === 0n ? a : BigInt.asIntN(a.width, b.value) === -1n ? b : undefined;
      case "xor":
        return b.value === 0n ? a : b.value === 1n && isFlag(a) ? this.not(a) : undefined;
      case "mul":
        return b.value === 1n ? a : b.value === 0n ? b : undefined;
      case "eq":
        if (b.width > a.width) return this.constant(0);
        return b.value === 0n ? this.not(a) : isFlag(a) ? a : undefined;
      case "ult":
        return b.width > a.width ? this.constant(1) : b.value === 0n ? this.constant(0) : undefined;
      case "slt":
        return undefined;
      default:
        return b.value === 0n ? a : undefined;
    }
  }

  mux(condition: Word, whenTrue: Word, whenFalse: Word): Word {
    if (condition.operation === "eqz" && condition.operands[0]!.type === 32) {
      return this.select(condition.operands[0]!, [whenTrue, whenFalse]);
    }
    return this.select(condition, [whenFalse, whenTrue]);
  }

  select(index: Word, options: readonly Word[]): Word {
    const first = options[0]!;
    if (index.value !== undefined) return options[Math.min(Number(index.value), options.length - 1)]!;
    if (options.every((option) => option === first)) return first;
    return this.share(
      "select",
      first.type,
      options.reduce((widest, { width }) => Math.max(widest, width), 0),
      [index, ...options],
    );
  }
}

function resultWidth(operation: BinaryOperation, a: Word, b: Word): number {
  switch (operation) {
    case "eq":
    case "ult":
    case "slt":
      return 1;
    case "and":
      return Math.min(a.width, b.width);
    case "or":
    case "xor":
      return Math.max(a.width, b.width);
    case "add":
      return Math.max(a.width, b.width) + 1;
    case "mul":
      return a.width + b.width;
    case "shl":
      return a.width && a.width + Number(b.value ?? a.type);
    case "lshr":
      return a.width - Number(b.value ?? 0);
    case "sub":
    case "ashr":
      return a.type;
  }
}
