// Emits each family of blocks, and joins the blocks by links.
import type { Compiled, CompiledBlock } from "../hdl-gen/compile.js";
import { emitBlock } from "../hdl-gen/emit/block.js";
import type { BlockCircuit, EmitOptions } from "../hdl-gen/emit/block.js";
import type { Copy } from "../hdl-gen/multiplexed-blocks.js";
import type { Design } from "../sim/elaborate.js";
import type { Net } from "../sim/net.js";
import { leafValue, leavesOf } from "../sim/types.js";
import { nest } from "./hierarchy.js";
import type { Link, Unit } from "./hierarchy.js";
import { buildMultiplexer } from "./multiplex/multiplexer.js";

/** The links that carry one signal's tokens. */
export interface Channel {
  /** One for each leaf of its type. */
  readonly values: readonly Link[];
  /** Absent if a token is always there, as for a register. */
  readonly valid: Link | undefined;
}

export class Units {
  private readonly direct: Unit[];
  private readonly multiplexed = new Map<CompiledBlock, Unit>();
  private readonly copies: readonly Copy[];
  /** Channels from the host, and channels that a block drives. */
  readonly fromHost = new Map<Net, Channel>();
  readonly driven = new Map<Net, Channel>();

  constructor(
    { blocks, drivers, copies }: Compiled,
    down: readonly Net[],
    private readonly options: EmitOptions,
  ) {
    const channel = (net: Net, hasValid: boolean): Channel => ({
      values: leavesOf(net.source.type).map(({ type }) => ({ width: type.bits, readers: 0 })),
      valid: hasValid && options.handshakes ? { width: 1, readers: 0 } : undefined,
    });
    for (const net of down) this.fromHost.set(net, channel(net, options.hosted));
    for (const [net, { needs }] of drivers) this.driven.set(net, channel(net, needs !== undefined));
    this.copies = copies;
    for (const copy of copies) {
      copy.blocks[0]!.forEach(({ family }, position) => {
        const sharers = copy.blocks.map((own) => own[position]!);
        const emitted = emitBlock(
          family.members[0]!,
          family.optimised,
          options,
          sharers.map((block) => block.position),
        );
        for (const block of sharers) this.multiplexed.set(block, this.unitOf(block, emitted));
      });
    }
    const direct = blocks.filter((block) => !this.multiplexed.has(block));
    const families = new Set(direct.map(({ family }) => family));
    const emitted = new Map(Array.from(families, (family) => [family, emitBlock(family.members[0]!, family.optimised, options)]));
    this.direct = direct.map((block) => this.unitOf(block, emitted.get(block.family)!));
  }

  /** One unit that holds them all. Every signal that is needed outside must have been exported. */
  root(design: Design): Unit {
    const { copies, direct, multiplexed, options } = this;
    if (copies.length === 0) return nest(design, direct);
    const name = `${design.places.get(design.top)!.name}.multiplexed`;
    return nest(design, [...direct, buildMultiplexer(name, copies, (block) => multiplexed.get(block)!, options.hosted)]);
  }

  /** Keeps a signal's links reachable from the top. */
  export(net: Net): Channel {
    const channel = this.driven.get(net)!;
    for (const link of [...channel.values, channel.valid]) if (link) link.readers++;
    return channel;
  }

  private unitOf(block: CompiledBlock, emitted: BlockCircuit): Unit {
    const { circuit, ports } = emitted;
    const inputs = new Map<string, Link | undefined>();
    const outputs = new Map<string, Link>();
    const readersInside = new Map<Link, number>();
    for (const [label, { portLeaf, isValid }] of ports) {
      const net = block.net(portLeaf.signal);
      const isOutput = circuit.outputs.has(label);
      const { values, valid } = (isOutput ? undefined : this.fromHost.get(net)) ?? this.driven.get(net) ?? fallbackOf(net);
      const link = isValid ? valid : values[portLeaf.position]!;
      if (isOutput) outputs.set(label, link!);
      else inputs.set(label, link);
      if (isOutput || !link) continue;
      link.readers++;
      readersInside.set(link, (readersInside.get(link) ?? 0) + 1);
    }
    const parameters = new Map(Array.from(emitted.parameters, ([label, values]) => [label, values[block.position]!]));
    return {
      name: block.block.name,
      circuit,
      parameters,
      inputs,
      outputs,
      readersInside,
      children: [],
      leaf: { block, emitted },
    };
  }
}

function fallbackOf({ source: { type, preset } }: Net): Channel {
  const values = leavesOf(type).map(({ path, type: { bits } }) => ({
    width: bits,
    readers: 0,
    constant: BigInt(leafValue(preset, path)),
  }));
  return { values, valid: undefined };
}
