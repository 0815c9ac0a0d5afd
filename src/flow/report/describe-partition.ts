import type { CompiledBlock } from "../../hdl-gen/compile.js";
import type { Hardware } from "../../host-runtime/hardware.js";
import { eventKinds, hardwareLead, mayPause, softwareOnlySleeps } from "../../host-runtime/run-ahead.js";
import { predict } from "../../interface/prediction.js";
import type { Prediction, SoftwareLogic } from "../../interface/prediction.js";
import { flattenSteps } from "../../ir/program.js";
import type { Step } from "../../ir/program.js";
import type { Design } from "../../sim/elaborate.js";
import type { Net } from "../../sim/net.js";
import { buildUnderEachInterface } from "../build/build.js";
import { resolveMapping } from "../build/targets.js";
import type { CutOptions } from "../options.js";
import { describeGraph } from "./describe-graph.js";
import type { Crossing, DevicePartition, PartitionReport } from "./partition.js";
import { traceSoftwareLogic } from "./software-logic.js";

const namesOf = (things: readonly { name: string }[]): string[] => things.map(({ name }) => name);
const stepsOf = ({ family }: CompiledBlock): Step[] => family.optimised.tasks.flatMap(({ task }) => flattenSteps(task.steps));

export function describePartition(design: Design, options: CutOptions): PartitionReport {
  const mapping = resolveMapping(design, options);
  const { cut, targets } = mapping;
  const builds = buildUnderEachInterface(design, mapping);
  const chosen = targets.map(({ interfaceName }, i) => builds.get(interfaceName)![i]!);
  const software = traceSoftwareLogic(
    design,
    cut.software.filter(({ kind }) => kind === "comb"),
  );
  const devices = targets.map((target, i): DevicePartition => {
    const others = chosen.toSpliced(i, 1);
    const predictions = new Map(Array.from(builds, ([name, built]) => [name, predictAmong(built[i]!, others, software)]));
    return {
      id: target.id,
      interface: target.interfaceName,
      platform: target.platform?.name ?? "verilator",
      clock: target.megahertz,
      processes: namesOf(target.processes),
      blocks: chosen[i]!.compiled.blocks.filter(({ block }) => block.processes.length > 0).map(describeBlock),
      multiplexed: target.multiplexed.map(({ instances, copies }) => ({ instances: namesOf(instances), copies })),
      crossings: crossingsOf(chosen[i]!, others),
      interfaces: Array.from(predictions, ([name, { roundTrips, framesDown, framesUp }]) => {
        const { downWords, upWords } = builds.get(name)![i]!.layout;
        return { name, roundTripsPerCycle: roundTrips, bytesPerCycle: 4 * (framesDown * downWords + framesUp * upWords) };
      }),
      longestPath: namesOf(predictions.get(target.interfaceName)!.longestPath),
      runAhead: describeRunAhead(builds.get("nb-mc")!),
    };
  });
  return { software: namesOf(cut.software), devices, graph: describeGraph(design, chosen) };
}

/** To one device, the others are logic on the host. */
function predictAmong(hardware: Hardware, others: readonly Hardware[], software: SoftwareLogic): Prediction {
  const theirs = others
    .flatMap(({ plan }) => plan.up)
    .map(({ net, needs }) => [net, { reads: needs, exact: () => needs }] as const);
  const transplants = [hardware, ...others].some((device) => mayPause(eventKinds(device)));
  return predict({ ...hardware, software: new Map([...software, ...theirs]), transplants });
}

function describeBlock(block: CompiledBlock): DevicePartition["blocks"][0] {
  const varies = stepsOf(block).some(({ kind }) => kind === "loop" || kind === "divide" || kind === "transplant");
  const fpgaCycles = block.family.optimised.tasks.reduce((sum, { stages }) => sum + stages - 1, 1);
  return { name: block.block.name, processes: namesOf(block.block.processes), fpgaCycles: varies ? "varies" : fpgaCycles };
}

function crossingsOf({ plan }: Hardware, others: readonly Hardware[]): Crossing[] {
  const ends = others.map(({ id, plan: { down, up, remoteDelays } }) => ({
    id,
    fromHardware: new Set(down),
    toHardware: new Set([...up.map(({ net }) => net), ...remoteDelays.map(({ to }) => to)]),
  }));
  const crossing = (net: Net, direction: Crossing["direction"], latency: number, farEnd = net): Crossing => {
    const { name: type, bits } = net.source.type;
    const peers = ends.filter((end) => end[direction].has(farEnd)).map(({ id }) => id);
    return { signal: net.name, type, bits, direction, latency, ...(peers.length > 0 && { peers }) };
  };
  const delays = [...plan.localDelays, ...others.flatMap((other) => other.plan.remoteDelays)];
  const latencyInto = new Map(delays.map(({ to, connection }) => [to, connection.latency]));
  return [
    ...plan.down.map((net) => crossing(net, "toHardware", latencyInto.get(net) ?? 0)),
    ...plan.up.filter(({ isImmediate }) => isImmediate).map(({ net }) => crossing(net, "fromHardware", 0)),
    ...plan.remoteDelays.map(({ from, to, connection }) => crossing(from, "fromHardware", connection.latency, to)),
  ];
}

function describeRunAhead(devices: readonly Hardware[]): string {
  const lone = devices.length === 1 ? devices[0] : undefined;
  const lead = lone ? hardwareLead(lone) : 0;
  if (lone && softwareOnlySleeps(lone)) return "Hardware leads whenever every software thread is waiting.";
  if (lead > 0)
    return lead < Infinity
      ? `Hardware leads by up to ${lead} cycles, the least latency to it.`
      : "Hardware leads: it has no inputs, and software cannot stop the run.";
  const kinds = new Set(devices.flatMap((device) => [...eventKinds(device)]));
  if (mayPause(kinds)) return "None: hardware may pause for a transplant or a cache miss, so the sides meet in every cycle.";
  const immediate = devices.flatMap(({ plan }) => plan.up).find(({ isImmediate }) => isImmediate);
  if (immediate) return `Little: ${lone ? "software reads" : "the host needs"} ${immediate.net.name} with no latency.`;
  if (kinds.has("stop")) return "Little: hardware may stop the run, so software waits to hear that it has not.";
  const latencies = devices.flatMap(({ plan }) => plan.remoteDelays).map(({ connection }) => connection.latency);
  return latencies.length > 0
    ? `Software leads by up to ${latencies.reduce((a, b) => Math.min(a, b))} cycles, the least latency from hardware.`
    : "Software leads: data flows one way.";
}
