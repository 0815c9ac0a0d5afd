// Puts each device's hardware on its platform.
import { availableParallelism } from "node:os";
import type { Device } from "../../host-runtime/device.js";
import type { Hardware } from "../../host-runtime/hardware.js";
import { compileWasm } from "../../platforms/wasm/compile.js";
import { openWasm } from "../../platforms/wasm/device.js";
import { openOnWorker } from "../../platforms/worker/device.js";
import { GraftError, UsageError } from "../../reflect/diagnostics.js";
import type { PlatformChoice } from "../build/platform-choice.js";
import type { Target } from "../build/targets.js";
import { loadPlatform } from "../load/load-model.js";
import type { RunOptions } from "../options.js";

/** Where a device will run. */
export interface Placement {
  readonly target: Target;
  readonly platform: PlatformChoice;
  readonly onWorker: boolean;
  readonly port: string | undefined;
  readonly baud: number | undefined;
}

const isSimulated = ({ name, external }: PlatformChoice): boolean => !external && name !== "serial";

export async function choosePlacements(targets: readonly Target[], options: RunOptions): Promise<Placement[]> {
  const usual = targets.every(({ platform }) => platform) ? undefined : await usualPlatform(options);
  const simulated = targets.filter(({ platform = usual! }) => isSimulated(platform));
  // With no core to spare, the host's thread takes its share of the devices rather than wait for them.
  const cores = availableParallelism();
  const keptByHost = simulated.length > 1 && simulated.length >= cores ? Math.floor(simulated.length / cores) : 0;
  const placements = targets.map((target): Placement => {
    const { settings, platform = usual! } = target;
    const wantsWorker = settings.worker?.value ?? (options.worker === true && simulated.indexOf(target) >= keptByHost);
    return {
      target,
      platform,
      onWorker: isSimulated(platform) && wantsWorker,
      port: options.port ?? settings.port?.value,
      baud: options.baud ?? settings.baud?.value,
    };
  });
  checkPorts(placements, options);
  return placements;
}

async function usualPlatform({ report }: RunOptions): Promise<PlatformChoice> {
  const { findVerilator } = await import("./open-verilator.js");
  if (await findVerilator()) return { name: "verilator" };
  report?.("Verilator or a C++ compiler is missing, so the hardware runs on the wasm platform.");
  return { name: "wasm" };
}

function checkPorts(placements: readonly Placement[], options: RunOptions): void {
  if ((options.port ?? options.baud) !== undefined && placements.every(({ platform }) => isSimulated(platform)))
    throw new UsageError({ message: "A port and a baud rate are for a device on a board", hint: "Add --platform serial." });
  const serial = placements.filter(({ platform }) => !platform.external && !isSimulated(platform));
  for (const { target, port } of serial) {
    const hint = `Write in the PartLang file: hwattrib ${target.id} port = "/dev/ttyUSB1";`;
    if (port === undefined)
      throw new UsageError({ message: `Device ${target.id} needs a serial port, such as --port /dev/ttyUSB1`, hint });
    const first = serial.find((other) => other.port === port)!.target;
    if (first !== target)
      throw new GraftError({ message: `Devices ${first.id} and ${target.id} cannot both be on ${port}`, hint });
  }
}

export async function openDevice(placement: Placement, { top, hash, layout }: Hardware, options: RunOptions): Promise<Device> {
  const { report } = options;
  const { target, platform, onWorker, port, baud } = placement;
  const widths = { downWords: layout.downWords, upWords: layout.upWords };
  if (platform.external) {
    const { openExternal } = await import("../../platforms/external/device.js");
    const { printVerilog } = await import("../../hdl-gen/verilog/print.js");
    const open = typeof platform.external === "string" ? await loadPlatform(platform.external, report) : platform.external;
    const files = printVerilog(top).map(({ name, text }) => ({ name, text }));
    const attributes = { clock: target.megahertz, board: target.settings.board?.value, port, baud };
    return openExternal(platform.name, open, { id: target.id, top: top.name, hash, files, ...widths, ...attributes });
  }
  if (platform.name === "serial")
    return (await import("../../platforms/serial/device.js")).openSerial({ port: port!, baud, widths, hash });
  if (platform.name === "wasm")
    return onWorker ? openOnWorker({ platform: "wasm", ...compileWasm(top, widths) }) : openWasm(top, widths);
  return (await import("./open-verilator.js")).openOnVerilator(top, widths, onWorker, options);
}
