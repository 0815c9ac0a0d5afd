// An imported Verilog module as Yosys elaborated it: flat, with one clock. It is plain data, since it comes from another thread.
import type { SourcePosition } from "../../reflect/diagnostics.js";

/** 0 and 1 are the constants. Any other number names a bit of a net, which is 0 if nothing drives it. */
export type Bit = number;
/** The least significant first. */
export type Bits = readonly Bit[];

interface Named {
  readonly name: string | undefined;
  readonly position: SourcePosition | undefined;
}

/** One of Yosys's combinational cells, with its operands under Yosys's names. A `$memrd` has its address in `a`. */
export interface Gate extends Named {
  readonly type: string;
  readonly a: Bits;
  readonly b: Bits;
  readonly s: Bits;
  readonly y: Bits;
  readonly aSigned: boolean;
  readonly bSigned: boolean;
  /** For a select at a run-time index: one more than the highest index of its vector. */
  readonly indexLimit?: number;
  readonly memory?: ImportedMemory | undefined;
}

export interface FlipFlops extends Named {
  readonly d: Bits;
  readonly q: Bits;
  readonly initial: bigint;
}

export interface ImportedMemory {
  readonly name: string;
  readonly width: number;
  readonly depth: number;
  /** The index of the first word. */
  readonly offset: number;
  /** Missing words are zero. */
  readonly initial: readonly bigint[];
}

export interface ImportedWrite {
  readonly memory: ImportedMemory;
  readonly address: Bits;
  readonly data: Bits;
  /** One for each bit of the data. */
  readonly enables: Bits;
  readonly position: SourcePosition | undefined;
}

export interface ImportedPort extends Named {
  readonly name: string;
  readonly bits: Bits;
  readonly signed: boolean;
}

export interface ImportedInput extends ImportedPort {
  /** The level at which it resets registers without waiting for the clock, if it does. */
  readonly resetsAt: Bit | undefined;
}

export interface ImportedOutput extends ImportedPort {
  /** Set if it comes straight from registers. */
  readonly initial: bigint | undefined;
  /** The inputs that reach it within a cycle. */
  readonly needs: readonly string[];
  readonly usesState: boolean;
}

/** The user's Verilog after the preprocessor, as Yosys saw it. */
export interface Preprocessed {
  readonly text: string;
  readonly isSystemVerilog: boolean;
  /** Where each of its lines came from. */
  readonly origins: readonly (SourcePosition | undefined)[];
}

export interface ImportedLogic extends Named {
  readonly name: string;
  readonly source: Preprocessed;
  /** The module's name and parameters, as an instance of it begins. */
  readonly instantiation: string;
  readonly clock: string | undefined;
  readonly inputs: readonly ImportedInput[];
  readonly outputs: readonly ImportedOutput[];
  /** Each after those that feed it. */
  readonly gates: readonly Gate[];
  readonly flipFlops: readonly FlipFlops[];
  /** Of two writes to one word, the later wins. */
  readonly writes: readonly ImportedWrite[];
}

export const operandsOf = ({ a, b, s }: Gate): Bit[] => [...a, ...b, ...s];

export function numberFrom(bits: Bits): bigint {
  return BigInt(`0b0${bits.toReversed().join("")}`);
}
