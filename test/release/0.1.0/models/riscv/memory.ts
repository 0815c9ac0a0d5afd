import { Module, clocked, comb, input, output } from "graftsim";
import type { RiscvRam } from "graftsim/library";
import { Reply, Request } from "./ports.js";

/** Answers a read within the cycle, and commits a store at its end. */
export class Memory extends Module {
  request = input(Request);
  reply = output(Reply);

  constructor(private readonly ram: RiscvRam) {
    super();
  }

  answer = comb(() => {
    const { address, size } = this.request.read();
    const fault = !this.ram.contains(address, size);
    this.reply.write({ data: fault ? 0 : this.ram.read(address, size), fault });
  });

  store = clocked(() => {
    const { address, size, isStore, data } = this.request.read();
    if (isStore && this.ram.contains(address, size)) this.ram.write(address, size, data);
  });
}
