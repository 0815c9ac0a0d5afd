import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { GraftError, Module, connect } from "graftsim";
import { RISCV_RAM_BASE, RiscvRam, RiscvSemihosting, RiscvSystem, loadRiscvProgram } from "graftsim/library";
import { Core } from "./core.js";
import { Host } from "./host.js";
import { Memory } from "./memory.js";

const DEMO = fileURLToPath(new URL("programs/demo.elf", import.meta.url));
const MIB = 2 ** 20;
const MOST_RAM_MIB = (2 ** 32 - RISCV_RAM_BASE) / MIB;

export class Machine extends Module {
  core = new Core(RISCV_RAM_BASE);
  memory: Memory;
  host: Host;

  constructor(ram: RiscvRam, semihosting: RiscvSemihosting) {
    super();
    this.memory = new Memory(ram);
    this.host = new Host(new RiscvSystem(ram, semihosting));
    connect(this.core.request, this.memory.request);
    connect(this.memory.reply, this.core.reply);
    connect(this.core.halted, this.host.halted);
    connect(this.core.trap, this.host.trap);
    connect(this.host.resume, this.core.resume);
    connect(this.host.resumption, this.core.resumption);
  }
}

export default ({ program = DEMO, ram: mebibytes = 128, args = "", files = "" }): Machine => {
  if (!Number.isInteger(mebibytes) || mebibytes < 1 || mebibytes > MOST_RAM_MIB) {
    throw new GraftError(`ram must be a whole number of MiB from 1 to ${MOST_RAM_MIB}, not ${mebibytes}`);
  }
  // A name made of digits arrives as a number.
  const path = String(program);
  const ram = new RiscvRam(mebibytes * MIB);
  loadRiscvProgram(path, ram);
  // The example passes the whole path, which is saved and compared, and so would tie the checkpoint to one folder.
  const commandLine = args === "" ? basename(path) : `${basename(path)} ${args}`;
  const folder = files === "" ? undefined : String(files);
  return new Machine(ram, new RiscvSemihosting(ram, commandLine, folder));
};
