// What the program computes. Timing decides when each hart takes its next step, and so how their accesses interleave.
import { Module, bool, clocked, final, input, output } from "graftsim";
import type { Input, Output } from "graftsim";
import { RiscvHarts } from "graftsim/library";
import type { RiscvRam, RiscvSemihosting } from "graftsim/library";
import { BLOCK_BITS, Executed } from "./messages.js";

interface HartPorts {
  readonly wanted: Input<boolean>;
  /** In the cycle after each in which one is wanted. */
  readonly executed: Output<Executed>;
}

/** One process serves every hart in turn, so hardware has one copy of the instruction set however many there are. */
export class Functional extends Module {
  readonly ports: HartPorts[];
  readonly harts: RiscvHarts;

  constructor(
    count: number,
    readonly memory: RiscvRam,
    private readonly host: RiscvSemihosting,
  ) {
    super();
    this.harts = new RiscvHarts({ count, memory, host });
    this.ports = Array.from({ length: count }, () => ({ wanted: input(bool), executed: output(Executed) }));
  }

  step = clocked(() => {
    for (let hart = 0; hart < this.ports.length; hart++) {
      const { wanted, executed } = this.ports[hart]!;
      if (!wanted.read() || this.harts.hasExited) continue;
      const { pc, nextPc, kind, rd, rs1, rs2, address } = this.harts.step(hart);
      executed.write({ pc, isTaken: nextPc !== pc + 4, kind, rd, rs1, rs2, block: address >>> BLOCK_BITS });
    }
  });

  finish = final(() => this.host.flush());
}
