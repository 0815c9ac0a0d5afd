// The five interfaces on one model and one cut: round trips, bytes, speed and area.
import { area, run } from "graftsim";
import type { RunOptions, RunResult } from "graftsim";
import { percent, printTable, sampleInTurn } from "./measure.js";
import model from "./models/timing-pipeline.js";

const INTERFACES = ["bl-none", "bl-sc", "nb-none", "nb-sc", "nb-mc"] as const;
const CYCLES = 100_000;
const CUT = { hw: "top.timing" };

async function runOnce(options: RunOptions): Promise<{ result: RunResult; text: string }> {
  let text = "";
  const result = await run(model, { ...options, cycles: CYCLES, output: (more) => (text += more) });
  return { result, text };
}

export async function compareInterfaces(): Promise<void> {
  const expected = (await runOnce({})).text;
  const results: RunResult[] = [];
  const times = await sampleInTurn(
    INTERFACES.map((name, i) => async () => {
      const { result, text } = await runOnce({ ...CUT, interface: name, platform: "verilator" });
      if (text !== expected) throw new Error(`${name} printed ${text} where software printed ${expected}`);
      results[i] = result;
      return result.seconds.simulate;
    }),
  );
  const rows = [["Interface", "Round trips", "Bytes", "FPGA cycles", "Speed", "Spread", "Projected", "LUTs"]];
  for (const [i, name] of INTERFACES.entries()) {
    const { link, fpgaCycles, devices } = results[i]!;
    const perCycle = (count: number): string => (count / CYCLES).toFixed(1);
    const projected = devices[0]!.projection.cyclesPerSecond / results[0]!.devices[0]!.projection.cyclesPerSecond;
    const { total } = await area(model, { ...CUT, interface: name });
    rows.push([
      name,
      perCycle(link.roundTrips),
      perCycle(link.bytesToHardware + link.bytesFromHardware),
      perCycle(fpgaCycles),
      `${(times[0]!.median / times[i]!.median).toFixed(1)}x`,
      percent(times[i]!.spread),
      `${projected.toFixed(1)}x`,
      String(total.luts),
    ]);
  }
  printTable(
    "The interfaces, per target cycle, under Verilator. Speeds are relative to bl-none; the projection is for an FPGA.",
    rows,
  );
}
