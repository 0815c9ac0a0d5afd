// The parts of the RISC-V library that the two examples leave out: undo and fast-forward.
import { fileURLToPath } from "node:url";
import { Module, clocked, cycle, final, log } from "graftsim";
import { RiscvFastForward, RiscvHarts, RiscvRam, RiscvSemihosting, loadRiscvProgram } from "graftsim/library";

class Machine extends Module {
  memory = new RiscvRam(2 ** 20);
  host = new RiscvSemihosting(this.memory);
  harts = new RiscvHarts({ memory: this.memory, host: this.host, undoDepth: 16 });
  constructor() {
    super();
    loadRiscvProgram(fileURLToPath(new URL("riscv/programs/demo.elf", import.meta.url)), this.memory);
  }
  finish = final(() => this.host.flush());
}

class Speculator extends Machine {
  mark = 0;
  step = clocked(() => {
    if (cycle() % 16 === 0) this.mark = this.harts.mark();
    if (cycle() % 16 === 6 && this.harts.canUndo(this.mark)) this.harts.undo(this.mark);
    const { pc, value } = this.harts.stepShowing(0, ({ pc, value }) => ({ pc, value }));
    log(cycle(), pc, value);
  });
}

class Skipper extends Machine {
  forward = new RiscvFastForward(this.harts);
  step = clocked(() => log(cycle(), this.forward.run(0, 50), this.harts.pc(0)));
}

export default () => Object.assign(new Module(), { speculator: new Speculator(), skipper: new Skipper() });
