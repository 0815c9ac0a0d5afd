// Emits each family of blocks, and joins the blocks by links.
import type { Compiled, CompiledBlock } from "../hdl-gen/compile.js";
import { emitBlock } from "../hdl-gen/emit/block.js";
import type { BlockCircuit, EmitOptions } from "../hdl-gen/emit/block.js";
import type { Pin } from "../hdl-gen/ir/program.js";
import type { Net } from "../sim/net.js";
import { leavesOf } from "../sim/types.js";
import type { Link, Unit } from "./hierarchy.js";

/** The links that carry one signal's tokens. */
export interface Channel {
  /** One for each leaf of its type. */
  readonly values: readonly Link[];
  /** Absent if a token is always there, as for a register. */
  readonly valid: Link | undefined;
}

export class Units {
  readonly blocks: Unit[];
  /** Channels from the host, and channels that a block drives. */
  readonly fromHost = new Map<Net, Channel>();
  readonly driven = new Map<Net, Channel>();

  constructor({ families, blocks, drivers }: Compiled, down: readonly Net[], options: EmitOptions) {
    const channel = (net: Net, hasValid: boolean): Channel => ({
      values: leavesOf(net.source.type).map(({ type }) => ({ width: type.bits, readers: 0 })),
      valid: hasValid && options.handshakes ? { width: 1, readers: 0 } : undefined,
    });
    for (const net of down) this.fromHost.set(net, channel(net, options.hosted));
    for (const [net, { needs }] of drivers) this.driven.set(net, channel(net, needs !== undefined));
    const emitted = new Map(families.map((family) => [family, emitBlock(family.members[0]!, family.optimised, options)]));
    this.blocks = blocks.map((block) => this.unitOf(block, emitted.get(block.family)!));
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
    for (const [label, { pin, isValid }] of ports) {
      const net = block.own<Pin>(pin).signal as Net;
      const isOutput = circuit.outputs.has(label);
      const { values, valid } = (isOutput ? undefined : this.fromHost.get(net)) ?? this.driven.get(net)!;
      const link = isValid ? valid : values[pin.position]!;
      if (isOutput) outputs.set(label, link!);
      else inputs.set(label, link);
      if (isOutput || !link) continue;
      link.readers++;
      readersInside.set(link, 1);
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
