import { fileURLToPath } from "node:url";
import { GraftError, Module, connect } from "graftsim";
import { Mesh, RiscvRam, RiscvSemihosting, allowSampling, flitType, link, loadRiscvProgram } from "graftsim/library";
import type { CacheGeometry, RiscvStep } from "graftsim/library";
import { Core } from "./core.js";
import { Functional } from "./function.js";
import { Home } from "./home.js";
import { BLOCK_BITS, HOME_NODE, MOST_CORES, Message, nodeOf } from "./messages.js";

const SHIPPED = ["radix", "locks"];
const RAM_BYTES = 16 * 2 ** 20;

class Timing extends Module {
  cores: Core[];
  home: Home;
  mesh: Mesh<Message>;

  constructor(count: number, l1: CacheGeometry, l2: CacheGeometry) {
    super();
    const columns = Math.ceil(Math.sqrt(count + 1));
    const rows = Math.ceil((count + 1) / columns);
    const flit = flitType(Message, columns * rows);
    this.mesh = new Mesh({ columns, rows, payload: Message, depth: 2 });
    this.cores = Array.from({ length: count }, (_, id) => new Core(id, flit, l1));
    this.home = new Home(count, flit, l2);
    this.attach(this.home, HOME_NODE);
    this.cores.forEach((core, id) => this.attach(core, nodeOf(id)));
  }

  /** For sampling, which takes one core. */
  warm(step: RiscvStep): void {
    const core = this.cores[0]!;
    core.warm(step, (kind, block) => {
      const recalled = this.home.warm(kind, block);
      if (recalled !== undefined) core.dataCache.invalidate(recalled * 2 ** BLOCK_BITS);
    });
  }

  private attach({ toNetwork, fromNetwork }: Core | Home, node: number): void {
    link(toNetwork, this.mesh.inputs[node]!);
    link(this.mesh.outputs[node]!, fromNetwork);
  }
}

export class Multicore extends Module {
  constructor(
    readonly functional: Functional,
    readonly timing: Timing,
  ) {
    super();
    allowSampling(functional.harts, { warm: (step) => timing.warm(step) });
    timing.cores.forEach((core, id) => {
      connect(core.wanted, functional.ports[id]!.wanted);
      connect(functional.ports[id]!.executed, core.executed);
    });
  }
}

export default ({
  program = "radix",
  size = 0,
  files = "",
  cores = 4,
  line = 32,
  l1Size = 4096,
  l1Ways = 2,
  l2Size = 65_536,
  l2Ways = 4,
}): Multicore => {
  if (!Number.isInteger(cores) || cores < 1 || cores > MOST_CORES)
    throw new GraftError(`cores must be a whole number from 1 to ${MOST_CORES}, not ${cores}`);
  if (!Number.isSafeInteger(size) || size < 0 || size >= 2 ** 31)
    throw new GraftError(`size must be a whole number, not ${size}`);
  if (![16, 32, 64, 128].includes(line)) throw new GraftError(`line must be 16, 32, 64 or 128 bytes, not ${line}`);
  const memory = new RiscvRam(RAM_BYTES);
  const isShipped = SHIPPED.includes(program);
  loadRiscvProgram(isShipped ? fileURLToPath(new URL(`programs/${program}.elf`, import.meta.url)) : String(program), memory);
  return new Multicore(
    new Functional(cores, memory, new RiscvSemihosting(memory, `${cores} ${size}`, files === "" ? undefined : String(files))),
    new Timing(cores, { size: l1Size, ways: l1Ways, line }, { size: l2Size, ways: l2Ways, line }),
  );
};
