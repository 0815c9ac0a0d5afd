import type { Diagnostic } from "../reflect/diagnostics.js";
import type { Spoilt } from "./recovery/recovery.js";

/** Code that hardware cannot do. */
export class Refusal {
  /** A `fatal` one ends the work on its process. An `echo` is not worth showing beside the refusal that caused it. */
  constructor(
    readonly diagnostic: Diagnostic,
    readonly weight: "fatal" | "normal" | "echo" = "normal",
    /** What the refused code would have changed. */
    readonly spoils?: Spoilt | undefined,
  ) {}
}
