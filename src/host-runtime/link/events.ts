import type { HostSite } from "../../frontend/lowering.js";
import type { CompiledBlock } from "../../hdl-gen/compile.js";
import { fromBits } from "../../hdl-gen/emit/state-port.js";
import { addressWidth } from "../../hdl-gen/netlist/netlist.js";
import { eventRouting } from "../../interface/container.js";
import type { Unit } from "../../interface/hierarchy.js";
import { widthOf } from "../../ir/interval.js";
import { constantOf } from "../../ir/program.js";
import type { Site } from "../../ir/program.js";

export interface HardwareEvent {
  readonly block: CompiledBlock;
  readonly site: HostSite;
  /** Builds what the site's decoder describes. Calling it again gives a fresh copy. */
  value(): unknown;
}

const routes = new WeakMap<Unit, ReturnType<typeof eventRouting<Unit>>>();

/** Follows an event's data down the hierarchy to the place in the source that raised it. */
export function decodeEvent(root: Unit, data: bigint): HardwareEvent {
  let rest = data;
  const take = (bits: number): bigint => {
    const low = BigInt.asUintN(bits, rest);
    rest >>= BigInt(bits);
    return low;
  };
  let unit = root;
  while (!unit.leaf) {
    if (!routes.has(unit)) routes.set(unit, eventRouting(unit.children));
    const { senders, indexBits } = routes.get(unit)!;
    unit = senders[Number(take(indexBits))]!;
  }
  const { block, emitted } = unit.leaf;
  const event = emitted.events[Number(take(addressWidth(emitted.events.length)))]!;
  const site = block.own<Site>(event.site) as HostSite;
  const values = new Map(
    event.operands.map((node, i) => [
      site.decoder.nodes[i]!,
      constantOf(node) ?? fromBits(take(widthOf(node.range)), node.range),
    ]),
  );
  return { block, site, value: () => site.decoder.build((node) => values.get(node)!) };
}
