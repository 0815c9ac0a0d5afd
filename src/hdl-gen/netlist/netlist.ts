// The hardware that Graft builds: bit vectors, registers, memories and instances, under one clock.
// There is no reset. State starts from its initial value, as it does when an FPGA is configured.
import type { Enumeration } from "../../ir/program.js";
import type { SourcePosition } from "../../reflect/diagnostics.js";

export type Operator =
  /** Operands and result have one width, and the result wraps. `smul` differs from `mul` only to synthesis. */
  | "not"
  | "and"
  | "or"
  | "xor"
  | "add"
  | "sub"
  | "mul"
  | "smul"
  /** Two operands of one width give one bit. */
  | "eq"
  | "ult"
  | "slt"
  /** [value, amount]. The amount is unsigned, of any width, and may exceed the value's width. */
  | "shl"
  | "lshr"
  | "ashr"
  /** [condition, whenTrue, whenFalse] */
  | "mux"
  /** [index, ...options]. An index past the end picks the last option. */
  | "select"
  /** Most significant part first. */
  | "concat"
  /** Sign extension of one narrower operand. */
  | "sext";

export type Cell =
  | { readonly kind: Operator }
  | { readonly kind: "constant"; readonly value: bigint }
  /** `width` bits of the one operand, from bit `low` up. */
  | { readonly kind: "slice"; readonly low: number }
  /** A parameter or an input port of the circuit, called `label`. */
  | { readonly kind: "parameter" | "input"; readonly label: string }
  | { readonly kind: "register"; readonly register: Register }
  /** The word now at the address in the one operand. Unspecified past the memory's depth. */
  | { readonly kind: "read"; readonly memory: Memory }
  /** The output register of a clocked read port. */
  | { readonly kind: "readRegister"; readonly memory: Memory; readonly port: ClockedRead }
  | { readonly kind: "instanceOutput"; readonly instance: Instance; readonly label: string }
  /** Its one operand, which is given after its users. It never closes a combinational loop. */
  | { readonly kind: "forward" };

/** A cell and the value that it drives. */
export type Wire = Cell & {
  /** Unique within the circuit. */
  readonly id: number;
  /** At least 1. */
  readonly width: number;
  readonly operands: Wire[];
  /** The user's name for the value. Any text; neither legal nor unique. */
  name: string | undefined;
  /** Names for the constants that it is compared with or given. */
  enumeration?: Enumeration | undefined;
  source: SourcePosition | undefined;
};

/** At a clock edge the last update whose `enable` is set takes effect. With none, the register holds. */
export interface Register {
  readonly name: string;
  /** A constant or a parameter. */
  readonly initial: Wire;
  readonly updates: { readonly enable: Wire; readonly value: Wire }[];
}

/**
 * Loads the addressed word at a clock edge when enabled, and otherwise holds. Unspecified until its first load,
 * past the memory's depth, and for a word that is written at the same edge.
 */
export interface ClockedRead {
  enable: Wire;
  address: Wire;
}

export interface MemoryWrite {
  /** Never set with an address past the memory's depth. */
  readonly enable: Wire;
  readonly address: Wire;
  readonly data: Wire;
}

/** Addresses are `addressWidth(depth)` bits wide. */
export interface Memory {
  readonly name: string;
  readonly width: number;
  readonly depth: number;
  /** Block RAM has clocked reads only: one read port and at most one write port. */
  readonly style: "distributed" | "block";
  /** Unsigned words, with missing ones zero; or a parameter that holds every word, the first in its lowest bits. */
  readonly initial: readonly bigint[] | Wire;
  /** Of two writes to one word at one edge, the later in this list wins. */
  readonly writes: MemoryWrite[];
  readonly clockedReads: ClockedRead[];
}

export interface Instance {
  readonly name: string;
  readonly circuit: Circuit;
  /** A constant, or a parameter of the enclosing circuit, for each of the instantiated circuit's parameters. */
  readonly parameters: Map<string, Wire>;
  readonly inputs: Map<string, Wire>;
}

/** Which part of a design a circuit's area counts towards. */
export type CircuitRole = "model" | "wrapper" | "controller";

/** One Verilog module. Labels of ports and parameters are any text, and unique among them all. */
export interface Circuit {
  /** Any text. Two circuits may ask for the same name. */
  readonly name: string;
  readonly role: CircuitRole;
  /** A sentence or two for whoever reads the Verilog. */
  readonly description: string;
  readonly parameters: Map<string, Wire>;
  readonly inputs: Map<string, Wire>;
  readonly outputs: Map<string, Wire>;
  /** The wires of kind `register`. */
  readonly registers: Wire[];
  readonly memories: Memory[];
  readonly instances: Instance[];
}

/** Bits needed to tell `count` things apart; at least 1. */
export function addressWidth(count: number): number {
  return count <= 2 ? 1 : (count - 1).toString(2).length;
}
