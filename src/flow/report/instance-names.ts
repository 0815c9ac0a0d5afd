// Which part of the model each instance in a device's netlist stands for.
import type { Circuit, Instance } from "../../hdl-gen/netlist/netlist.js";
import type { Place } from "../../sim/hierarchy.js";
import type { Generated } from "../build/generate.js";

export class InstanceNames {
  private readonly known: ReadonlySet<string>;
  private readonly root: string;
  /** The instances that take turns on one copy of the logic, by the name of the first. */
  readonly sharers: ReadonlyMap<string, readonly string[]>;

  constructor(private readonly device: Generated) {
    const { design, compiled } = device;
    const topName = design.places.get(design.top)!.name;
    const holders = new Map<string, number>();
    for (const { block } of compiled.blocks) {
      const names = new Set([block.name]);
      for (let place: Place | undefined = design.places.get(block.module); place; place = place.parent)
        if (place.value === place.module) names.add(place.name);
      for (const name of names) holders.set(name, (holders.get(name) ?? 0) + 1);
    }
    this.known = new Set(holders.keys());
    this.sharers = new Map(compiled.copies.map(({ instances }) => [instances[0]!.name, instances.map(({ name }) => name)]));
    // The netlist starts at the innermost thing that holds all the hardware. Multiplexed logic is in the top module.
    const innermost = [...holders].find(([, count]) => count === compiled.blocks.length)?.[0];
    this.root = (this.sharers.size === 0 && innermost) || topName;
  }

  /** An instance that is only a piece of its parent has the parent's name. The controller has none. */
  of(instance: Instance, parent: Circuit, parentName: string | undefined): string | undefined {
    if (parent === this.device.top) return instance.circuit.role === "controller" ? undefined : this.root;
    if (parentName === undefined) return undefined;
    if (parent.role === "wrapper") {
      const first = `${this.root}.${instance.name.replace(/^from_/, "")}`;
      return parentName === this.root && this.sharers.has(first) ? first : parentName;
    }
    const name = `${parentName}.${instance.name}`;
    return this.known.has(name) ? name : parentName;
  }

  /** The name at the end of a chain of instances from the top. */
  at(chain: readonly Instance[]): string | undefined {
    return chain.reduce<string | undefined>(
      (name, instance, i) => this.of(instance, chain[i - 1]?.circuit ?? this.device.top, name),
      undefined,
    );
  }
}
