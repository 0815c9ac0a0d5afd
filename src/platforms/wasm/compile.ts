import type { Circuit } from "../../hdl-gen/netlist/netlist.js";
import type { FrameWidths } from "../../host-runtime/device.js";
import { emitRoutines, emitRun } from "./emit.js";
import { encodeModule } from "./encoding.js";
import { connectFramePorts } from "./frame-ports.js";
import type { PortLayout } from "./frame-ports.js";
import { protectReads } from "./hazards.js";
import { rollLoops } from "./loops.js";
import { Machine } from "./machine.js";
import { splitIntoRoutines } from "./routines.js";
import { schedule } from "./schedule.js";
import { StoreLog } from "./store-log.js";
import { planWrites } from "./write-plan.js";

/** A compiled device. It is plain data, so it can be cached or sent to a worker. */
export interface WasmProgram {
  readonly binary: Uint8Array;
  readonly widths: FrameWidths;
  readonly layout: PortLayout;
}

export function compileWasm(top: Circuit, widths: FrameWidths): WasmProgram {
  const machine = new Machine();
  const layout = connectFramePorts(machine, top, widths);
  const { graph, map } = machine;
  const cycle = protectReads(graph, schedule(graph, planWrites(machine)));
  const log = new StoreLog(cycle, map);
  const routines = emitRoutines(splitIntoRoutines(rollLoops(machine, cycle)), log, map);
  const binary = encodeModule(routines, emitRun(routines.length - 1, layout.stopFlag), map);
  return { binary, widths: { downWords: widths.downWords, upWords: widths.upWords }, layout };
}
