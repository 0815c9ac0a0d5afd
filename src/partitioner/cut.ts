import type { InstanceGroup } from "../frontend/facts/instances.js";
import { GraftError, formatDiagnostic } from "../reflect/diagnostics.js";
import type { Design } from "../sim/elaborate.js";
import type { ProcessPart } from "../sim/processes.js";
import { findInstanceGroups, groupsOnDevices } from "./multiplexing.js";
import { evaluatePartLang } from "./partlang/evaluate.js";
import type { PartLangSource, Placement } from "./partlang/evaluate.js";

export type DeviceSettings = NonNullable<ReturnType<Placement["devices"]["get"]>>;

/** One device's share of a cut. */
export interface DeviceCut {
  readonly id: number;
  readonly processes: readonly ProcessPart[];
  readonly settings: DeviceSettings;
  readonly multiplexed: readonly InstanceGroup[];
}

/** Which processes go to hardware, and how. */
export interface Cut {
  /** Those of all devices. */
  readonly hardware: readonly ProcessPart[];
  /** `final` processes included. */
  readonly software: readonly ProcessPart[];
  /** In the order of their numbers. Each has a process. */
  readonly devices: readonly DeviceCut[];
  readonly deviceOf: Placement["deviceOf"];
  readonly attributes: Placement["attributes"];
}

/** `report` gets the program's warnings and `info` messages. */
export function resolveCut(design: Design, source: PartLangSource, platform: string, report: (line: string) => void): Cut {
  const names = Array.from(design.places.values(), ({ name }) => name);
  const { deviceOf, devices, attributes, messages } = evaluatePartLang(source, { names, platform });
  for (const { severity, diagnostic } of messages)
    report(formatDiagnostic({ ...diagnostic, message: `${severity}: ${diagnostic.message}` }));
  const isPlaced = ({ kind, name }: ProcessPart): boolean => kind !== "final" && deviceOf.has(name);
  const hardware = design.processes.filter(isPlaced);
  const idOf = ({ name }: ProcessPart): number => deviceOf.get(name)!.value;
  const used = new Set(hardware.map(idOf));
  const idle = [...deviceOf.values()].find(({ value }) => !used.has(value));
  if (hardware.length === 0) {
    const example = design.processes.find(({ kind }) => kind !== "final");
    const hint = idle
      ? "Select a module or a process. Ports follow their processes, and final processes stay on the host."
      : example
        ? `Add a line such as: tohw 0 [ ${design.places.get(example.module)!.name} ];`
        : "Only a comb, a clocked process or a thread can go to hardware.";
    throw new GraftError({ message: "The cut sends no process to hardware", position: idle?.position, hint });
  }
  if (idle) report(formatDiagnostic({ message: `warning: device ${idle.value} gets no process`, position: idle.position }));
  const groups = groupsOnDevices(design, findInstanceGroups(design, hardware, attributes.multiplex, report), hardware, idOf);
  return {
    hardware,
    software: design.processes.filter((process) => !isPlaced(process)),
    devices: [...used]
      .sort((a, b) => a - b)
      .map((id) => ({
        id,
        processes: hardware.filter((process) => idOf(process) === id),
        settings: devices.get(id) ?? {},
        multiplexed: groups.get(id) ?? [],
      })),
    deviceOf,
    attributes,
  };
}
