// Shares out the area of a device's circuits: by what the logic is for, and by the model's instances.
import type { Circuit } from "../../hdl-gen/netlist/netlist.js";
import { instanceCounts } from "../../platforms/yosys/area.js";
import type { CircuitAreas } from "../../platforms/yosys/area.js";
import { difference, eachResource, sumOf } from "../../platforms/yosys/families.js";
import type { Resources } from "../../platforms/yosys/families.js";
import type { Generated } from "../build/generate.js";
import type { Breakdown, InstanceArea } from "./area-report.js";
import { InstanceNames } from "./instance-names.js";

/** The circuits that the model's modules become when they hold others have only the logic that merges their handshakes. */
const isContainer = ({ role, instances, registers, memories }: Circuit): boolean =>
  role === "model" && instances.length > 0 && registers.length + memories.length === 0;

export function breakDown(top: Circuit, total: Resources, areas: CircuitAreas, withoutReadback: CircuitAreas): Breakdown {
  const shares: Record<Exclude<keyof Breakdown, "acrossModules">, Resources[]> = {
    model: [],
    wrapper: [],
    controller: [],
    readback: [],
  };
  for (const [circuit, count] of instanceCounts(top)) {
    const whole = eachResource((resource) => count * areas.get(circuit)![resource]);
    // Mapping to LUTs is not exact, so a little less logic may come out larger.
    const rest = eachResource((resource) =>
      Math.min(whole[resource], count * (withoutReadback.get(circuit)?.[resource] ?? Infinity)),
    );
    shares[isContainer(circuit) ? "wrapper" : circuit.role].push(rest);
    shares.readback.push(difference(whole, rest));
  }
  return {
    model: sumOf(shares.model),
    wrapper: sumOf(shares.wrapper),
    controller: sumOf(shares.controller),
    readback: sumOf(shares.readback),
    acrossModules: difference(total, sumOf(Object.values(shares).flat())),
  };
}

/** Each comes before those inside it. */
export function instanceAreas(device: Generated, areas: CircuitAreas): InstanceArea[] {
  const names = new InstanceNames(device);
  const found = new Map<string, { parent: string | undefined; own: Resources[]; inside: Resources[] }>();
  const visit = (circuit: Circuit, name: string | undefined): void => {
    if (name !== undefined) found.get(name)!.own.push(areas.get(circuit)!);
    for (const instance of circuit.instances) {
      const inner = names.of(instance, circuit, name);
      if (inner !== undefined && !found.has(inner)) found.set(inner, { parent: name, own: [], inside: [] });
      visit(instance.circuit, inner);
    }
  };
  visit(device.top, undefined);
  const innermostFirst = [...found].reverse().map(([name, { parent, own, inside }]): InstanceArea => {
    const whole = sumOf([...own, ...inside]);
    if (parent !== undefined) found.get(parent)!.inside.push(whole);
    const sharedBy = names.sharers.get(name);
    return { name, parent: parent ?? null, device: device.id, ...whole, own: sumOf(own), ...(sharedBy && { sharedBy }) };
  });
  return innermostFirst.reverse();
}
