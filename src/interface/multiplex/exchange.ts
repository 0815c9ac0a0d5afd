// Carries signals among multiplexed instances. An output goes into a RAM in its instance's time slot. An input is read from there
// in the order of a permutation, which is a table made from the model's connections.
import { serviceInput } from "../../hdl-gen/emit/services.js";
import type { CircuitBuilder } from "../../hdl-gen/netlist/circuit-builder.js";
import { addressWidth } from "../../hdl-gen/netlist/netlist.js";
import type { Instance, Memory, Wire } from "../../hdl-gen/netlist/netlist.js";
import type { Link } from "../hierarchy.js";
import type { SharedInput, SharedLogic, SharedOutput, SharedValue } from "./instance.js";
import { SLOT_PORTS } from "./time-slots.js";

/** A physical copy, placed in the circuit. */
export interface Site {
  readonly instance: Instance;
  readonly logic: SharedLogic;
}

/** One port of one copy. */
interface Source {
  readonly site: Site;
  readonly output: SharedOutput;
  readonly value: SharedValue;
}

/** Undefined where any entry will do. */
type Column = readonly (bigint | undefined)[];

export class Exchange {
  private readonly sources = new Map<Link, { source: Source; slot: number }>();
  private readonly memories = new Map<SharedValue, Memory>();
  private readonly lookUps = new Map<string, Wire>();
  private readonly reads = new Map<Memory, Map<Wire, Wire>>();
  /** Set in every second target cycle. */
  private readonly isOdd: Wire;
  private readonly advance: Wire;

  /** `outside` gives the wire of a link that no multiplexed instance drives. */
  constructor(
    private readonly b: CircuitBuilder,
    private readonly sites: readonly Site[],
    private readonly outside: (link: Link, label: string) => Wire,
  ) {
    this.advance = serviceInput(b, "advance");
    this.isOdd = b.register("is_odd_cycle");
    b.update(this.isOdd, this.advance, b.not(this.isOdd));
    for (const site of sites) {
      for (const output of site.logic.outputs) {
        for (const value of output.valid ? [...output.values, output.valid] : output.values) {
          const source = { site, output, value };
          value.links.forEach((link, slot) => this.sources.set(link, { source, slot }));
        }
      }
    }
  }

  private port({ instance }: Site, label: string): Wire {
    return this.b.outputOf(instance, label);
  }

  /** Set at the edge where the copy's port has a value to keep. */
  private strobe({ site, output: { valid } }: Source): Wire {
    return valid
      ? this.b.and(this.port(site, SLOT_PORTS.sampling), this.port(site, valid.label))
      : this.port(site, SLOT_PORTS.committing);
  }

  /** The entry for the instance whose time slot it is. */
  private lookUp(site: Site, name: string, column: Column, width: number): Wire {
    const { b } = this;
    const slot = this.port(site, SLOT_PORTS.slot);
    const first = column.find((entry) => entry !== undefined)!;
    if (column.every((entry) => entry === undefined || entry === first)) return b.constant(first, width);
    if (column.every((entry, i) => entry === undefined || entry === BigInt(i))) return b.resize(slot, width);
    const initial = column.map((entry) => BigInt.asUintN(width, entry ?? first));
    const key = `${slot.id} ${width} ${initial.join()}`;
    if (!this.lookUps.has(key))
      this.lookUps.set(key, b.read(b.memory({ name, width, depth: column.length, style: "distributed", initial }), slot));
    return this.lookUps.get(key)!;
  }

  /**
   * A registered signal has two halves, which swap in each cycle, so that the next values do not overwrite those still to be read.
   * A `valid` holds the parity of the next cycle once its token is there, and so needs no clearing.
   */
  private memoryOf(source: Source): Memory {
    const { b, isOdd } = this;
    const { site, output, value } = source;
    if (this.memories.has(value)) return this.memories.get(value)!;
    const [slot, data] = [this.port(site, SLOT_PORTS.slot), this.port(site, value.label)];
    const memory = b.memory({
      name: `${site.instance.name}.${value.label}`,
      width: data.width,
      depth: value.links.length + (output.valid ? 0 : 2 ** slot.width),
      style: "distributed",
      initial: output.valid ? [] : value.initial.map((word) => BigInt.asUintN(data.width, word)),
    });
    b.write(
      memory,
      this.strobe(source),
      output.valid ? slot : b.concat([b.not(isOdd), slot]),
      value === output.valid ? b.not(isOdd) : data,
    );
    this.memories.set(value, memory);
    return memory;
  }

  private read(source: Source, slot: Wire): Wire {
    const { b, isOdd } = this;
    const memory = this.memoryOf(source);
    if (!this.reads.has(memory)) this.reads.set(memory, new Map());
    const known = this.reads.get(memory)!;
    if (!known.has(slot)) known.set(slot, b.read(memory, source.output.valid ? slot : b.concat([isOdd, slot])));
    return source.value === source.output.valid ? b.xor(known.get(slot)!, isOdd) : known.get(slot)!;
  }

  /** What the instance whose time slot it is has on this input. */
  route(site: Site, { label, links }: SharedInput): Wire {
    const { b } = this;
    const { width } = site.instance.circuit.inputs.get(label)!;
    const name = `${site.instance.name}.${label}`;
    const origins = links.map((link): Link | Source | "constant" =>
      !link || link.constant !== undefined ? "constant" : (this.sources.get(link)?.source ?? link),
    );
    const distinct = new Map([...new Set(origins)].map((origin, position) => [origin, BigInt(position)]));
    const options = [...distinct.keys()].map((origin) => {
      if (origin !== "constant" && !("site" in origin)) return this.outside(origin, name);
      const column = (entry: (link: Link | undefined) => bigint): Column =>
        links.map((link, i) => (origins[i] === origin ? entry(link) : undefined));
      if (origin === "constant")
        return this.lookUp(
          site,
          `${name}_fallback`,
          column((link) => link?.constant ?? 1n),
          width,
        );
      const permutation = column((link) => BigInt(this.sources.get(link!)!.slot));
      return this.read(origin, this.lookUp(site, `${name}_permutation`, permutation, addressWidth(origin.value.links.length)));
    });
    const choices = origins.map((origin) => distinct.get(origin));
    return b.select(this.lookUp(site, `${name}_origin`, choices, addressWidth(distinct.size)), options);
  }

  /** Set when a combinational output has just become known. */
  anyFresh(): Wire {
    const { b } = this;
    return b.anyOf(
      this.sites.flatMap((site) =>
        site.logic.outputs.flatMap(({ valid }) => {
          const source = valid && this.sources.get(valid.links[0]!)!.source;
          return source ? b.and(this.strobe(source), b.not(this.read(source, this.port(site, SLOT_PORTS.slot)))) : [];
        }),
      ),
    );
  }

  /** A register that holds one instance's output for the whole cycle, for a reader that does not take turns. */
  hold(link: Link, name: string): Wire {
    const { b, advance } = this;
    const { source, slot } = this.sources.get(link)!;
    const { site, output, value } = source;
    const enable = b.and(this.strobe(source), b.is(this.port(site, SLOT_PORTS.slot), slot));
    const held = b.register(output.valid ? name : `${name}_next`, link.width);
    b.update(held, enable, value === output.valid ? true : this.port(site, value.label));
    if (value === output.valid) b.update(held, advance, false);
    if (output.valid) return held;
    const present = b.register(name, link.width, b.constant(value.initial[slot]!, link.width));
    b.update(present, advance, held);
    return present;
  }
}
