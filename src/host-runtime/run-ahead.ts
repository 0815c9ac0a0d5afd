// Who may lead whom. Nothing is ever undone, so a side leads only if nothing that the other does can make it wrong.
import { flattenSteps } from "../ir/program.js";
import type { Site } from "../ir/program.js";
import type { Hardware } from "./hardware.js";

/** What the hardware is able to raise. */
export function eventKinds({ compiled: { families } }: Hardware): Set<Site["kind"]> {
  const steps = families.flatMap(({ optimised }) => optimised.tasks).flatMap(({ task }) => flattenSteps(task.steps));
  return new Set(steps.flatMap((step) => ("site" in step ? step.site.kind : [])));
}

/** Whether the device may stop in the middle of a cycle and wait for the host. */
export const mayPause = (kinds: ReadonlySet<Site["kind"]>): boolean => kinds.has("transplant") || kinds.has("miss");

/** Whether hardware can be left to run alone whenever every thread waits. */
export function softwareOnlySleeps({ cut, plan, ownership }: Hardware): boolean {
  const hasDelays = plan.localDelays.length + plan.remoteDelays.length > 0;
  return cut.software.every(({ kind }) => kind === "thread" || kind === "final") && !hasDelays && !ownership.transplantsUsePorts;
}

/**
 * How many cycles hardware can be given at once while software is still working: the least latency of its inputs, whose
 * values are on their way already. It is 0 if software may stop the run, or can itself lead.
 */
export function hardwareLead(hardware: Hardware): number {
  const { plan, ownership } = hardware;
  const kinds = eventKinds(hardware);
  const softwareCanLead = !kinds.has("stop") && plan.up.every(({ isImmediate }) => !isImmediate);
  if (ownership.softwareMayStop || mayPause(kinds) || softwareCanLead || softwareOnlySleeps(hardware)) return 0;
  const latencies = new Map(plan.localDelays.map(({ to, connection }) => [to, connection.latency]));
  const lead = plan.down.reduce((least, net) => Math.min(least, latencies.get(net) ?? 0), Infinity);
  return lead > 1 ? lead : 0;
}
