// One unit that holds every multiplexed instance. To the rest of the device it is a block that takes many FPGA cycles.
import type { CompiledBlock } from "../../hdl-gen/compile.js";
import { serviceInput } from "../../hdl-gen/emit/services.js";
import type { Copy } from "../../hdl-gen/multiplexed-blocks.js";
import { CircuitBuilder } from "../../hdl-gen/netlist/circuit-builder.js";
import type { Wire } from "../../hdl-gen/netlist/netlist.js";
import { mergeServices } from "../container.js";
import type { Link, Unit } from "../hierarchy.js";
import { Exchange } from "./exchange.js";
import { buildSharedLogic } from "./instance.js";
import { SLOT_PORTS, buildSlotSequencer } from "./time-slots.js";

/** Every reader of the units' links must have been counted. */
export function buildMultiplexer(
  name: string,
  copies: readonly Copy[],
  unitOf: (block: CompiledBlock) => Unit,
  hosted: boolean,
): Unit {
  const b = new CircuitBuilder("graft_multiplexer", "wrapper", "The multiplexed instances, and the signals among them.");
  const localName = (whole: string): string => whole.slice(whole.indexOf(".") + 1);
  const sites = copies.map((copy) => {
    const logic = buildSharedLogic(
      copy,
      copy.blocks.map((blocks) => blocks.map(unitOf)),
    );
    const { name: firstName, value } = copy.instances[0]!;
    return {
      logic,
      instance: b.instance(`from_${localName(firstName)}`, buildSlotSequencer(logic, value.constructor.name || "Module", hosted)),
    };
  });
  const blocks = copies.flatMap((copy) => copy.blocks.flat()).map(unitOf);
  const readersInside = new Map<Link, number>();
  for (const unit of blocks)
    for (const [link, count] of unit.readersInside) readersInside.set(link, (readersInside.get(link) ?? 0) + count);

  const inputs = new Map<string, Link>();
  const fromOutside = new Map<Link, Wire>();
  const exchange = new Exchange(b, sites, (link, wanted) => {
    if (fromOutside.has(link)) return fromOutside.get(link)!;
    const label = b.freeLabel(wanted);
    inputs.set(label, link);
    return fromOutside.set(link, b.input(label, link.width)).get(link)!;
  });
  for (const site of sites)
    for (const input of site.logic.inputs) site.instance.inputs.set(input.label, exchange.route(site, input));

  const settlers = sites.filter(({ instance }) => instance.circuit.inputs.has(SLOT_PORTS.tokenArrived));
  const awaited = new Set(settlers.flatMap(({ logic }) => logic.inputs.flatMap(({ isValid, links }) => (isValid ? links : []))));
  const arrivals = [...fromOutside].flatMap(([link, valid]) => (awaited.has(link) ? justArrived(b, valid) : []));
  const tokenArrived = b.named("token_arrived", b.anyOf([exchange.anyFresh(), ...arrivals]));
  for (const { instance } of settlers) instance.inputs.set(SLOT_PORTS.tokenArrived, tokenArrived);

  const outputs = new Map<string, Link>();
  for (const unit of blocks) {
    for (const [port, link] of unit.outputs) {
      if (link.readers === (readersInside.get(link) ?? 0)) continue;
      const label = b.freeLabel(`${localName(unit.name)}.${port}`);
      outputs.set(label, link);
      b.output(label, exchange.hold(link, `${label}_held`));
    }
  }
  mergeServices(
    b,
    sites.map(({ instance }) => instance),
  );
  const children = sites.map(({ logic: { units }, instance: { circuit } }) => ({ ...units[0]!, circuit, children: units }));
  return { name, circuit: b.circuit, parameters: new Map(), inputs, outputs, readersInside, children };
}

function justArrived(b: CircuitBuilder, valid: Wire): Wire {
  const seen = b.register("token_seen");
  b.update(seen, valid, true);
  b.update(seen, serviceInput(b, "advance"), false);
  return b.and(valid, b.not(seen));
}
