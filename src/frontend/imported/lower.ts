// Makes a block of an imported module. From here on it is scheduled, shared and wrapped like any other.
import { rangeOfBits } from "../../ir/interval.js";
import type { Node, PortLeaf, Task, Register } from "../../ir/program.js";
import { GraftError } from "../../reflect/diagnostics.js";
import type { ProcessPart } from "../../sim/processes.js";
import type { BlockState } from "../block-state.js";
import { importedAs, importsAmong } from "./instance.js";
import type { Binding, ImportedInstance, Scalar } from "./instance.js";
import type { Bit, Bits, ImportedMemory, ImportedWrite } from "./logic.js";
import { storageFor } from "./storage.js";
import type { Storage } from "./storage.js";
import { Translation } from "./translation.js";
import type { Source } from "./translation.js";

/** The processes of an imported module share its state, so they are one block under every interface. */
export function keepImportsWhole(seeds: readonly ProcessPart[][]): ProcessPart[][] {
  const inHardware = new Set(seeds.flat());
  const imports = importsAmong([...inHardware]);
  for (const { processes, logic } of imports) {
    const left = processes.find((process) => !inHardware.has(process));
    if (!left) continue;
    throw new GraftError({
      message: `The cut takes only part of the Verilog module ${logic.name}: ${left.name} is left out`,
      position: left.site.position,
      hint: "Send the whole module to one device.",
    });
  }
  return [...seeds.filter(([first]) => !importedAs(first!.module)), ...imports.map(({ processes }) => processes)];
}

export function lowerImported(instance: ImportedInstance, block: BlockState): Task[] {
  if (block.isMultiplexed) {
    throw new GraftError({
      message: `${block.model.nameOf(instance.module)} cannot be multiplexed, because it is imported Verilog`,
      position: block.model.instances.of(instance.module)!.group.position,
      notes: [{ message: "it is imported here", position: instance.processes[0]!.site.position }],
      hint: "Leave it, and the modules that hold it, out of the multiplex attribute.",
    });
  }
  const lowering = new ImportLowering(instance, block);
  return [...(instance.combs.size > 0 ? [lowering.combTask()] : []), ...(instance.clocked ? [lowering.clockedTask()] : [])];
}

/** A register, with the flip-flops that it stands for. */
interface Held {
  readonly register: Register;
  readonly q: Bits;
  /** Set for one that is an output. */
  readonly portLeaf?: PortLeaf;
}

class ImportLowering {
  private readonly storages = new Map<ImportedMemory, Storage>();
  private readonly registers: Held[];

  constructor(
    private readonly instance: ImportedInstance,
    private readonly block: BlockState,
  ) {
    const outputs = instance.registered.map(([{ bits, position }, { net }]) => {
      const { portLeaves, registers } = block.drive(net, instance.clocked!, position);
      return { register: registers[0]!, q: bits, portLeaf: portLeaves[0]! };
    });
    const inOutputs = new Set(outputs.flatMap(({ q }) => q));
    const inner = instance.logic.flipFlops
      .filter(({ q }) => !q.every((bit) => inOutputs.has(bit)))
      .map(({ name = "state", q, initial }) => ({
        register: { name, limit: rangeOfBits(q.length, false), isHostWritable: false, initial },
        q,
      }));
    this.registers = [...inner, ...outputs];
  }

  private translate(): Translation {
    const sources = [
      ...this.instance.inputs.map((binding) => this.inputSource(binding)),
      ...this.registers.map(({ register, q }): Source => [q, (graph) => graph.leaf("state", register, register.limit)]),
    ];
    return new Translation(this.instance.logic, sources, (into, memory, address, when) =>
      this.storageOf(memory).load(into, address, when),
    );
  }

  private inputSource([{ bits }, port]: Binding): Source {
    const { net } = port;
    if (net.isFallback) return [bits, (graph) => graph.constant(net.source.preset as Scalar)];
    return [
      bits,
      (graph) => {
        const [portLeaf] = this.block.inputPortLeaves(net, port);
        return graph.leaf("input", portLeaf, portLeaf!.range);
      },
    ];
  }

  private storageOf(memory: ImportedMemory): Storage {
    if (!this.storages.has(memory)) this.storages.set(memory, storageFor(memory, this.instance.logic));
    return this.storages.get(memory)!;
  }

  combTask(): Task {
    const translation = this.translate();
    const outputs = new Map<PortLeaf, Node>();
    for (const [process, bindings] of this.instance.combs) {
      for (const [{ bits, signed, position }, { net }] of bindings) {
        translation.graph.position = position;
        outputs.set(this.block.drive(net, process, position).portLeaves[0]!, translation.valueOf(bits, signed));
      }
    }
    return { name: "assign", kind: "comb", graph: translation.graph, steps: translation.steps, updates: new Map(), outputs };
  }

  clockedTask(): Task {
    const { flipFlops, writes, position } = this.instance.logic;
    const translation = this.translate();
    const { graph, steps, updates } = translation;
    graph.position = position;
    const next = new Map<Bit, Bit>(flipFlops.flatMap(({ q, d }) => q.map((bit, i) => [bit, d[i]!] as const)));
    const outputs = new Map<PortLeaf, Node>();
    for (const { register, q, portLeaf } of this.registers) {
      const d = q.map((bit) => next.get(bit) ?? bit);
      updates.set(register, translation.valueOf(d, register.limit.lo < 0n));
      if (portLeaf) outputs.set(portLeaf, graph.leaf("state", register, register.limit));
    }
    // Every read sees the memories as they were before the edge, so all of them come before the first store.
    for (const { address, data, enables } of writes) translation.valueOf([...address, ...data, ...enables]);
    for (const write of writes) this.store(translation, write);
    return { name: "always", kind: "clocked", graph, steps, updates, outputs };
  }

  private store(translation: Translation, { memory, address: index, data, enables, position }: ImportedWrite): void {
    const { graph } = translation;
    graph.position = position;
    const { address, isInside } = translation.addressIn(memory, index);
    const distinct = [...new Set(enables)];
    const when = graph.and(isInside, graph.not(graph.is(translation.valueOf(distinct), 0)));
    if (when === graph.false) return;
    let word = translation.valueOf(data);
    if (distinct.length > 1) {
      const old = translation.load(memory, index);
      word = graph.xor(old, graph.and(graph.xor(old, word), translation.valueOf(enables)));
    }
    this.storageOf(memory).store(translation, address, word, when);
  }
}
