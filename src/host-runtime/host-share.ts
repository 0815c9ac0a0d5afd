// What is left for the software kernel to do, and what it must wait for.
import type { HostShare } from "../sim/kernel.js";
import type { Net } from "../sim/net.js";
import type { RemoteNet } from "../sim/settler.js";
import { allDrivers } from "./hardware.js";
import type { Lane } from "./link/lane.js";

export function hostShare(lanes: readonly Lane[]): HostShare {
  const { design, cut, plan } = lanes[0]!.hardware;
  const local = new Set(plan.localDelays);
  const foreignDrivers = new Map([
    ...design.delays.filter((delay) => !local.has(delay)).map(({ to }) => [to, undefined] as const),
    ...Array.from(allDrivers(lanes.map(({ hardware }) => hardware)), ([net, { process }]) => [net, process] as const),
  ]);
  return { processes: cut.software, delays: plan.localDelays, remote: remoteNets(lanes), foreignDrivers };
}

/** For each net that a device supplies, the software nets that must settle first. */
function remoteNets(lanes: readonly Lane[]): Map<Net, RemoteNet> {
  const drivers = allDrivers(lanes.map(({ hardware }) => hardware));
  const channels = new Map(lanes.flatMap(({ hardware }) => hardware.plan.up).map((channel) => [channel.net, channel]));
  return new Map(
    lanes
      .flatMap(({ tokens }) => tokens.inboxes)
      .map(({ net, queue: { delay } }) => {
        const needs = new Set(delay.from === net ? channels.get(net)!.needs : []);
        for (const need of needs) for (const further of channels.get(need)?.needs ?? []) needs.add(further);
        const { process, position } = drivers.get(delay.from)!;
        const inSoftware = [...needs].filter((need) => need.driver?.kind === "comb" && !drivers.has(need));
        return [net, { needs: inSoftware, hop: { net, process: process!.name, position } }];
      }),
  );
}
