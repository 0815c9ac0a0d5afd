import { Module, bool, clocked, final, input, output, transplant } from "graftsim";
import { Resumption, Trap } from "./ports.js";
import type { System } from "./system.js";

/** Hands whatever halts the core to the system. In hardware, it leaves the device only in the cycles when that happens. */
export class Host extends Module {
  halted = input(bool);
  trap = input(Trap);
  resume = output(bool);
  resumption = output(Resumption);

  constructor(private readonly system: System) {
    super();
  }

  handle = transplant(Resumption, (trap: Trap) => this.system.handle(trap));

  serve = clocked(() => {
    // The core still shows as halted during the cycle in which it resumes.
    const isNewTrap = this.halted.read() && !this.resume.read();
    this.resume.write(isNewTrap);
    if (isNewTrap) this.resumption.write(this.handle(this.trap.read()));
  });

  finish = final(() => this.system.shutDown());
}
