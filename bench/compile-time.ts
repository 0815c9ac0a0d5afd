// How the time of `graft rtl` grows with the model.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { rtl } from "graftsim";
import { percent, printTable, sampleInTurn } from "./measure.js";

const TORUS = fileURLToPath(new URL("../test/models/torus.ts", import.meta.url));
const SIDES = [8, 32];

export async function compareCompileTimes(): Promise<void> {
  const out = mkdtempSync(join(tmpdir(), "graft-bench-"));
  const modules: number[] = [];
  const times = await sampleInTurn(
    SIDES.map((side, i) => async () => {
      const started = performance.now();
      modules[i] = (await rtl(TORUS, { hw: "top.tiles", params: { side }, out })).files.length;
      return performance.now() - started;
    }),
  );
  rmSync(out, { recursive: true });
  printTable("Writing the Verilog of a torus, in a process that has already started.", [
    ["Side", "Tiles", "Modules", "Time", "Spread"],
    ...SIDES.map((side, i) => [
      String(side),
      String(side ** 2),
      String(modules[i]),
      `${(times[i]!.median / times[0]!.median).toFixed(1)}x`,
      percent(times[i]!.spread),
    ]),
  ]);
}
