import { netsUsedBy } from "../../frontend/facts/host-code.js";
import type { Hardware } from "../../host-runtime/hardware.js";
import type { Design } from "../../sim/elaborate.js";
import type { Module } from "../../sim/module.js";
import type { Net } from "../../sim/net.js";
import type { GraphShare, GraphSignal, ModuleGraph, Side } from "./module-graph.js";

type Users = Map<Net, Set<Module>>;

/** Call it once the first cycle has been settled, which tells what the software's `comb`s drive. */
export function describeGraph(design: Design, devices: readonly Hardware[]): ModuleGraph {
  const { cut, ownership } = devices[0]!;
  const places = [...design.places.values()].filter(({ value, module }) => value === module);
  const positions = new Map(places.map(({ module }, position) => [module, position]));
  const shares = new Shares(positions);
  for (const { module, name } of cut.software) shares.add(module, "software", name);
  for (const { id, processes } of cut.devices) for (const { module, name } of processes) shares.add(module, id, name);

  const inSoftware = softwareUsers(devices[0]!);
  const inHardware = devices.map(hardwareReaders);
  const delayInto = new Map(design.delays.map((delay) => [delay.to, delay]));

  const driverOf = (net: Net): [Module, Side] => {
    const device = devices.find(({ compiled }) => compiled.drivers.has(net));
    if (device) return [device.compiled.drivers.get(net)!.block.block.module, device.id];
    const users = [...(inSoftware.get(net) ?? [])];
    const likeliest = users.includes(net.source.module) ? net.source.module : (users[0] ?? net.source.module);
    return [design.board.writerOf(net)?.module ?? likeliest, "software"];
  };

  const signals = design.nets.flatMap((net): GraphSignal | [] => {
    if (net.isFallback) return [];
    let [origin, latency] = [net, 0];
    // Connections with latency may form a ring.
    for (const seen = new Set<Net>(); delayInto.has(origin) && !seen.has(origin); origin = delayInto.get(origin)!.from) {
      seen.add(origin);
      latency += delayInto.get(origin)!.connection.latency;
    }
    const [driver, side] = driverOf(origin);
    const onlyInTransplants = side !== "software" && ownership.softwareNets.has(net) && !inSoftware.has(net);
    const readers = [
      ...Array.from(onlyInTransplants ? [net.source.module] : (inSoftware.get(net) ?? []), (at) => shares.add(at, "software")),
      ...devices.flatMap(({ id }, i) => Array.from(inHardware[i]!.get(net) ?? [], (at) => shares.add(at, id))),
    ];
    if (readers.length === 0) return [];
    const from = shares.add(driver, side);
    const to = readers.filter((reader) => reader !== from);
    const relayed = devices.some(
      ({ id, plan }) => id === side && (latency > 0 ? plan.down.includes(net) : plan.relayed.has(net)),
    );
    return to.length === 0
      ? []
      : { name: origin.name, bits: net.source.type.bits, latency, from, to, ...(relayed && { relayed }) };
  });

  const modules = places.map(({ name, module, parent }) => ({
    name,
    type: String((Object.getPrototypeOf(module) as object).constructor.name),
    parent: parent ? positions.get(parent.module)! : null,
  }));
  return { modules, shares: shares.list, signals };
}

class Shares {
  readonly list: (GraphShare & { readonly processes: string[] })[] = [];
  private readonly found = new Map<string, number>();

  constructor(private readonly positions: ReadonlyMap<Module, number>) {}

  /** Gives the share's position in the list. */
  add(owner: Module, side: Side, process?: string): number {
    const module = this.positions.get(owner)!;
    const key = `${module} ${side}`;
    if (!this.found.has(key)) this.found.set(key, this.list.push({ module, side, processes: [] }) - 1);
    const position = this.found.get(key)!;
    if (process !== undefined) this.list[position]!.processes.push(process);
    return position;
  }
}

function softwareUsers({ ownership }: Hardware): Users {
  const users: Users = new Map();
  for (const { source, usage } of ownership.visitors)
    if ("module" in source) for (const net of netsUsedBy(usage)) addUser(users, net, source.module);
  return users;
}

function hardwareReaders({ compiled }: Hardware): Users {
  const users: Users = new Map();
  for (const { block, reads } of compiled.blocks)
    if (block.processes.length > 0) for (const net of reads) addUser(users, net, block.module);
  return users;
}

function addUser(users: Users, net: Net, module: Module): void {
  users.set(net, (users.get(net) ?? new Set<Module>()).add(module));
}
