import type { BitstreamOptions, BitstreamResult, DeviceBitstream } from "../flow/build/bitstream.js";
import { commandLine } from "../platforms/system/shell-words.js";
import { grouped, indented, table } from "../reflect/format.js";

export function bitstreamText({ devices }: BitstreamResult, model: string, options: BitstreamOptions): string {
  const isAlone = devices.length === 1;
  const programming = devices.map(({ file }) => commandLine(["iceprog", ...(isAlone ? [] : ["-d", "DEVICE"]), file!]));
  const run = [
    "graft",
    "run",
    model,
    ...designFlags(options),
    "--platform",
    "serial",
    ...(isAlone ? ["--port", "/dev/ttyUSB1"] : []),
  ];
  return [
    ...devices.flatMap((device) => [...deviceLines(device, isAlone), ""]),
    isAlone
      ? "Program the board and run the model. The port's name may differ on your machine."
      : 'Program each board, name its serial port with hwattrib N port = "…"; and run the model.',
    "",
    ...indented([...programming, commandLine(run)]),
    "",
  ].join("\n");
}

function deviceLines({ id, file, board, chip, hash, baud, clock, used, available }: DeviceBitstream, isAlone: boolean): string[] {
  const row = (label: string, resource: keyof typeof available): string[] => [
    label,
    grouped(used[resource]),
    `of ${grouped(available[resource])}`,
  ];
  const asked = clock.requested === clock.actual ? "" : `, the nearest to the ${clock.requested} MHz asked for`;
  return [
    `Wrote ${file}: ${isAlone ? "" : `device ${id}, `}design ${hash}, for the ${board} (${chip}).`,
    "",
    ...indented([
      ...table("lrl", [
        row("Logic cells", "logicCells"),
        ["  LUTs", grouped(used.luts)],
        ["  Flip-flops", grouped(used.flipFlops)],
        row("Block RAMs", "blockRams"),
        row("DSPs", "dsps"),
        ["Clock", String(clock.actual), `MHz${asked}`],
        ["Routed clock", String(clock.routed), "MHz"],
        ["Serial link", grouped(baud), "baud"],
      ]),
    ]),
  ];
}

/** Those that the run must repeat, to arrive at the same design and link. */
function designFlags({ part, hw, interface: interfaceName, params = {}, probe, probes, baud }: BitstreamOptions): string[] {
  const valueText = (value: unknown): string =>
    typeof value === "string" && /^(true$|false$|["\d.+-])/.test(value) ? `"${value}"` : String(value);
  const flags = {
    part,
    hw,
    interface: interfaceName,
    param: Object.entries(params).map(([name, value]) => `${name}=${valueText(value)}`),
    probe,
    probes,
    baud,
  };
  return Object.entries(flags).flatMap(([flag, values]) =>
    [values ?? []].flat().flatMap((value) => [`--${flag}`, String(value)]),
  );
}
