// What is left for the software kernel to do, and what it must wait for.
import type { HostShare } from "../sim/kernel.js";
import type { Net } from "../sim/net.js";
import type { RemoteNet } from "../sim/settler.js";
import { allDrivers } from "./hardware.js";
import type { DeviceDriver } from "./link/device-driver.js";

export function hostShare(drivers: readonly DeviceDriver[]): HostShare {
  const { design, cut, plan } = drivers[0]!.hardware;
  const local = new Set(plan.localDelays);
  const foreignDrivers = new Map([
    ...design.delays.filter((delay) => !local.has(delay)).map(({ to }) => [to, undefined] as const),
    ...Array.from(allDrivers(drivers.map(({ hardware }) => hardware)), ([net, { process }]) => [net, process] as const),
  ]);
  return { processes: cut.software, delays: plan.localDelays, remote: remoteNets(drivers), foreignDrivers };
}

/** For each net that a device supplies, the software nets that must settle first. */
function remoteNets(drivers: readonly DeviceDriver[]): Map<Net, RemoteNet> {
  const sources = allDrivers(drivers.map(({ hardware }) => hardware));
  const channels = new Map(drivers.flatMap(({ hardware }) => hardware.plan.up).map((channel) => [channel.net, channel]));
  return new Map(
    drivers
      .flatMap(({ tokens }) => tokens.inboxes)
      .map(({ net, queue: { delay } }) => {
        const needs = new Set(delay.from === net ? channels.get(net)!.needs : []);
        for (const need of needs) for (const further of channels.get(need)?.needs ?? []) needs.add(further);
        const { process, position } = sources.get(delay.from)!;
        const inSoftware = [...needs].filter((need) => need.driver?.kind === "comb" && !sources.has(need));
        return [net, { needs: inSoftware, hop: { net, process: process!.name, position } }];
      }),
  );
}
