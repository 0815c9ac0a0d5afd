// What passes between the core and memory.
import { bool, struct, uint } from "graftsim";

/** An access of 1, 2 or 4 bytes, at any alignment. */
export const Request = struct({ address: uint(32), size: uint(3), isStore: bool, data: uint(32) });

/** The answer, in the same cycle. `fault` means that the address is outside RAM. */
export const Reply = struct({ data: uint(32), fault: bool });
