// npm start: sets up whatever is missing, then shows the RISC-V example.
import { runOrExit } from "./commands.mjs";
import { ensureProject } from "./project.mjs";
import { VERILATOR_PACKAGES, ensurePackages } from "./system-packages.mjs";

function show(heading, command, ...options) {
  const args = [command, "examples/riscv/model.ts", "--part", "examples/riscv/core.part", ...options];
  console.log(`\n== ${heading} ==\n$ graft ${args.join(" ")}\n`);
  runOrExit(process.execPath, "bin/graft.js", ...args);
}

const hasVerilator = ensurePackages(VERILATOR_PACKAGES);
if (!hasVerilator) console.error("Going on with --platform wasm, which needs none of them.");
ensureProject();

show("What goes where", "partition");
show("A C program on the hybrid simulator", "run", ...(hasVerilator ? [] : ["--platform", "wasm"]));
show("The core's area on an FPGA", "area");
