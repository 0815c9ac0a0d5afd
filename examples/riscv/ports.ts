// Everything that passes between the core and the rest of the machine.
import { bool, struct, uint } from "graftsim";

/** An access of 1, 2 or 4 bytes, at any alignment. */
export const Request = struct({ address: uint(32), size: uint(3), isStore: bool, data: uint(32) });

/** The answer, in the same cycle. `fault` means that the address is outside RAM. */
export const Reply = struct({ data: uint(32), fault: bool });

/** Why the core halted. `value` is the word or address at fault; at a breakpoint, `value` and `argument` are a0 and a1. */
export const Trap = struct({ cause: uint(4), pc: uint(32), value: uint(32), argument: uint(32) });
