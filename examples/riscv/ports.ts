// Everything that passes between the core and the rest of the machine.
import { bool, struct, uint } from "graftsim";
import type { ValueOf } from "graftsim";

/** An access of 1, 2 or 4 bytes, at any alignment. */
export const Request = struct({ address: uint(32), size: uint(3), isStore: bool, data: uint(32) });

/** The answer, in the same cycle. `fault` means that the address is outside RAM. */
export const Reply = struct({ data: uint(32), fault: bool });

/**
 * Why the core halted. `value` is the word or address at fault, and `a` and `b` are the instruction's operands:
 * for `ebreak`, a0 and a1. `retired` counts the instructions that the core has finished by itself.
 */
export const Trap = struct({ cause: uint(4), pc: uint(32), value: uint(32), a: uint(32), b: uint(32), retired: uint(53) });
export type Trap = ValueOf<typeof Trap>;

/** How the core goes on: `rd` receives `value`. Entering or leaving a trap handler also drops the reservation of `lr.w`. */
export const Resumption = struct({ pc: uint(32), rd: uint(5), value: uint(32), dropsReservation: bool });
export type Resumption = ValueOf<typeof Resumption>;
