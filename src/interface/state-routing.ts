// Shares out a container's state addresses among its children.
//
// Children with addresses of one width form a bank, in which an address is a child's position above the child's own address.
// The banks follow each other from the widest down, each aligned to its size. A narrow bank may lie in the unused end of
// a wider one, and wins there, so a chain of nested modules takes an address bit for each doubling and not for each level.
import { serviceInput, serviceLabel, serviceWidth } from "../hdl-gen/emit/services.js";
import type { CircuitBuilder } from "../hdl-gen/netlist/circuit-builder.js";
import { addressWidth } from "../hdl-gen/netlist/netlist.js";
import type { Circuit, Instance, Wire } from "../hdl-gen/netlist/netlist.js";
import { groupBy } from "../reflect/collections.js";

interface Child {
  readonly circuit: Circuit;
}

interface Bank<C> {
  readonly members: readonly C[];
  readonly base: number;
  readonly innerBits: number;
  readonly indexBits: number;
}

/** How many addresses each container uses. Any other circuit counts as using all that its port has. */
const sizes = new WeakMap<Circuit, number>();

const bitsOf = ({ circuit }: Child): number => serviceWidth(circuit, "state_address");

function banksOf<C extends Child>(children: readonly C[]): { banks: Bank<C>[]; size: number } {
  const holders = children.filter(({ circuit }) => serviceWidth(circuit, "state_data") > 0);
  let size = 0;
  const banks = groupBy(holders, bitsOf)
    .sort(([a], [b]) => bitsOf(b!) - bitsOf(a!))
    .map((members): Bank<C> => {
      const innerBits = bitsOf(members[0]!);
      const indexBits = members.length > 1 ? addressWidth(members.length) : 0;
      const base = Math.ceil(size / 2 ** (innerBits + indexBits)) * 2 ** (innerBits + indexBits);
      size = base + (members.length - 1) * 2 ** innerBits + (sizes.get(members.at(-1)!.circuit) ?? 2 ** innerBits);
      return { members, base, innerBits, indexBits };
    });
  return { banks, size };
}

/** The first address of each child that has state. */
export function stateBases<C extends Child>(children: readonly C[]): Map<C, number> {
  const { banks } = banksOf(children);
  return new Map(banks.flatMap(({ members, base, innerBits }) => members.map((child, i) => [child, base + i * 2 ** innerBits])));
}

export function mergeState(b: CircuitBuilder, children: readonly Instance[]): void {
  const { banks, size } = banksOf(children);
  if (banks.length === 0) return;
  sizes.set(b.circuit, size);
  const address = serviceInput(b, "state_address", addressWidth(size));
  let isTaken = b.constant(false);
  const arms = banks.toReversed().map((bank) => {
    const low = bank.innerBits + bank.indexBits;
    const isWithin = bank.base > 0 ? b.is(b.slice(address, low, address.width - low), bank.base / 2 ** low) : b.constant(true);
    const isMeant = b.and(isWithin, b.not(isTaken));
    isTaken = b.or(isTaken, isWithin);
    return { isWithin, data: connectBank(b, bank, address, isMeant) };
  });
  const width = arms.reduce((most, { data }) => Math.max(most, data.width), 0);
  const data = arms.reduceRight((rest, arm) => b.mux(arm.isWithin, b.resize(arm.data, width), rest), b.constant(0, width));
  b.output(serviceLabel("state_data"), data);
}

function connectBank(b: CircuitBuilder, { members, innerBits, indexBits }: Bank<Instance>, address: Wire, isMeant: Wire): Wire {
  const index = indexBits > 0 ? b.slice(address, innerBits, indexBits) : b.constant(0);
  members.forEach((child, position) => {
    child.inputs.set(serviceLabel("state_address"), b.resize(address, innerBits));
    // A read takes a block RAM's port, which other blocks may be using while this one waits for a transplant.
    for (const name of ["state_read", "state_write"] as const) {
      if (serviceWidth(child.circuit, name) > 0)
        child.inputs.set(serviceLabel(name), b.all(serviceInput(b, name), isMeant, b.is(index, position)));
    }
  });
  return b.select(
    index,
    members.map((child) => b.outputOf(child, serviceLabel("state_data"))),
  );
}
