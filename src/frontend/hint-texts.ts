// The ways out that many refusals share.

export const GROWTH_HINT = "Use a Fifo, or an array of fixed length with a count; or do this in a transplant.";

export const USE_TRANSPLANT =
  "Run this part on the host, in a transplant that returns integers or booleans; or keep the process in software.";

export const FRACTION_HINT =
  "Count in a smaller unit, so that every value is an integer; or use the fraction only in transplants and final processes.";

/** For either of the above, where no transplant is allowed. */
export const COMB_HINT = "A comb cannot call a transplant. Keep the process in software, or do this in a clocked process.";
