import { expect, test } from "vitest";
import { verifyCircuit } from "../../src/hdl-gen/netlist/verify.js";
import { printVerilog } from "../../src/hdl-gen/verilog/print.js";
import { openIcarus } from "../support/icarus-device.js";
import { expectCleanVerilog } from "../support/lint.js";
import { interpretDevice } from "../support/netlist-interpreter.js";
import { driveDevice, randomDevice } from "../support/random-circuit.js";

const seeds = Array.from({ length: Number(process.env.GRAFT_VERILOG_SEEDS ?? 20) }, (_, i) => i + 1);

test.each(seeds)("random netlist %i is clean Verilog, and Icarus runs it as the interpreter does", async (seed) => {
  const { top, widths } = randomDevice(seed);
  verifyCircuit(top);
  const files = printVerilog(top);
  await expectCleanVerilog(files);
  const device = await openIcarus(files.map(({ text }) => text), widths, seed % 2 ? "2012" : "2005");
  try {
    expect(await driveDevice(device, widths, seed)).toEqual(await driveDevice(interpretDevice(top, widths), widths, seed));
  } finally {
    await device.close();
  }
});
