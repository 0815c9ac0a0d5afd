// The parts of a partition's report.
import type { DevicePartition } from "../../flow/report/partition.js";
import { groupBy } from "../../reflect/collections.js";
import { foldNames } from "../../reflect/fold-names.js";
import { counted, grouped, roughly } from "../../reflect/format.js";
import { withoutIndices } from "./table.js";
import type { TextTable } from "./table.js";

export function processCount(processes: readonly string[]): string {
  return counted(processes.length, "process", "processes");
}

export function deviceHeading({ id, platform, interface: chosen, clock, processes, blocks }: DevicePartition): string {
  const settings = [platform, chosen, ...(clock ? [`${clock} MHz`] : [])].join(", ");
  return `Device ${id} (${settings}): ${processCount(processes)} in ${counted(blocks.length, "block")}`;
}

export function nameLines(names: readonly string[]): string[] {
  return foldNames(names).map(({ text, count }) => (count > 1 ? `${text} (${grouped(count)})` : text));
}

/** One row for blocks that differ only in their indices. */
export function blockTable({ blocks }: DevicePartition): TextTable {
  const alike = groupBy(blocks, ({ processes, fpgaCycles }) => [fpgaCycles, processes.map(withoutIndices)]);
  const rows = alike.flatMap((group) => {
    const [first = group[0]!.name, ...others] = nameLines(group.flatMap(({ processes }) => processes));
    return [[first, grouped(group.length), String(group[0]!.fpgaCycles)], ...others.map((line) => [`+ ${line}`])];
  });
  return { alignment: "lrr", headings: ["Processes", "Blocks", "FPGA cycles"], rows };
}

export function multiplexLines({ multiplexed }: DevicePartition): string[] {
  return multiplexed.map(
    ({ instances, copies }) => `Multiplexed onto ${counted(copies, "copy", "copies")}: ${nameLines(instances).join(", ")}`,
  );
}

export function crossingTable({ crossings }: DevicePartition): TextTable {
  const ordered = ["toHardware", "fromHardware"].flatMap((wanted) => crossings.filter(({ direction }) => direction === wanted));
  const rows = groupBy(ordered, ({ direction, type, latency, peers }) => [direction, type, latency, peers]).flatMap((group) => {
    const { direction, type, bits, latency, peers } = group[0]!;
    const [plain, toward] = direction === "toHardware" ? ["to hardware", "from"] : ["from hardware", "to"];
    const way = peers ? `${toward} device ${peers.join(", ")}` : plain;
    return foldNames(group.map(({ signal }) => signal)).map(({ text, count }) => [
      text,
      way,
      count > 1 ? `${grouped(count)} × ${bits}` : String(bits),
      String(latency),
      type,
    ]);
  });
  return { alignment: "llrrl", headings: ["Crossing", "Direction", "Bits", "Latency", "Type"], rows };
}

export function interfaceTable({ interfaces, interface: chosen }: DevicePartition): TextTable {
  const rows = interfaces.map(({ name, roundTripsPerCycle, bytesPerCycle }) => [
    name,
    roughly(roundTripsPerCycle),
    grouped(Number(bytesPerCycle.toFixed(2))),
    name === chosen ? "chosen" : "",
  ]);
  return { alignment: "lrrl", headings: ["Interface", "Round trips per cycle", "Bytes per cycle"], rows };
}
