import { fileURLToPath } from "node:url";
import { GraftError, Module, connect } from "graftsim";
import { Core } from "./core.js";
import { loadProgram } from "./elf.js";
import { Host } from "./host.js";
import { Memory } from "./memory.js";
import { RAM_BASE, Ram } from "./ram.js";
import { Semihosting } from "./semihosting/calls.js";
import { Folder } from "./semihosting/folder.js";
import { System } from "./system.js";

const DEMO = fileURLToPath(new URL("programs/demo.elf", import.meta.url));
const MIB = 2 ** 20;
const MOST_RAM_MIB = (2 ** 32 - RAM_BASE) / MIB;

export class Machine extends Module {
  core = new Core(RAM_BASE);
  memory: Memory;
  host: Host;

  constructor(ram: Ram, semihosting: Semihosting) {
    super();
    this.memory = new Memory(ram);
    this.host = new Host(new System(ram, semihosting));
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
  const ram = new Ram(mebibytes * MIB);
  loadProgram(path, ram);
  const commandLine = args === "" ? path : `${path} ${args}`;
  const folder = files === "" ? undefined : new Folder(String(files));
  return new Machine(ram, new Semihosting(ram, commandLine, folder));
};
