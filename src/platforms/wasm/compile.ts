import type { Circuit } from "../../hdl-gen/netlist/netlist.js";
import type { FrameWidths } from "../../host-runtime/device.js";
import { emitRoutines, emitRun } from "./emit.js";
import { encodeModule } from "./encoding.js";
import { connectFramePorts } from "./frame-ports.js";
import type { PortLayout } from "./frame-ports.js";
import { protectReads } from "./hazards.js";
import { Machine } from "./machine.js";
import { splitIntoRoutines } from "./routines.js";
import { schedule } from "./schedule.js";
import type { Statement } from "./statements.js";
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
  const routines = emitRoutines(splitIntoRoutines(compileCycle(machine)), machine.map);
  const binary = encodeModule(routines, emitRun(routines.length - 1, layout.stopFlag), machine.map);
  return { binary, widths: { downWords: widths.downWords, upWords: widths.upWords }, layout };
}

export function compileCycle(machine: Machine): Statement[] {
  return protectReads(machine.graph, schedule(machine.graph, planWrites(machine)));
}
