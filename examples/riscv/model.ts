import { fileURLToPath } from "node:url";
import { GraftError, Module, connect } from "graftsim";
import { Core } from "./core.js";
import { loadProgram } from "./elf.js";
import { Host } from "./host.js";
import { Memory } from "./memory.js";
import { RAM_BASE, Ram } from "./ram.js";

const DEMO = fileURLToPath(new URL("programs/demo.elf", import.meta.url));
const MIB = 2 ** 20;
const MOST_RAM_MIB = (2 ** 32 - RAM_BASE) / MIB;

export class Machine extends Module {
  core = new Core(RAM_BASE);
  memory: Memory;
  host: Host;

  constructor(ram: Ram, commandLine: string) {
    super();
    this.memory = new Memory(ram);
    this.host = new Host(ram, commandLine);
    connect(this.core.request, this.memory.request);
    connect(this.memory.reply, this.core.reply);
    connect(this.core.halted, this.host.halted);
    connect(this.core.trap, this.host.trap);
    connect(this.host.resume, this.core.resume);
    connect(this.host.result, this.core.result);
  }
}

export default ({ program = DEMO, ram: mebibytes = 128 }): Machine => {
  if (!Number.isInteger(mebibytes) || mebibytes < 1 || mebibytes > MOST_RAM_MIB) {
    throw new GraftError(`ram must be a whole number of MiB from 1 to ${MOST_RAM_MIB}, not ${mebibytes}`);
  }
  // A file name made of digits arrives as a number.
  const path = String(program);
  const ram = new Ram(mebibytes * MIB);
  loadProgram(path, ram);
  return new Machine(ram, path);
};
