import { Module, bool, clocked, final, input, output, transplant } from "graftsim";
import { RiscvResumption, RiscvTrap } from "graftsim/library";
import type { RiscvSystem } from "graftsim/library";

/** Hands whatever halts the core to the system. In hardware, it leaves the device only in the cycles when that happens. */
export class Host extends Module {
  halted = input(bool);
  trap = input(RiscvTrap);
  resume = output(bool);
  resumption = output(RiscvResumption);

  constructor(private readonly system: RiscvSystem) {
    super();
  }

  handle = transplant(RiscvResumption, (trap: RiscvTrap) => this.system.handle(trap));

  serve = clocked(() => {
    // The core still shows as halted during the cycle in which it resumes.
    const isNewTrap = this.halted.read() && !this.resume.read();
    this.resume.write(isNewTrap);
    if (isNewTrap) this.resumption.write(this.handle(this.trap.read()));
  });

  finish = final(() => this.system.shutDown());
}
