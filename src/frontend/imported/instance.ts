// An imported module's place in a model: its ports, and the processes that stand for it.
import { addTo } from "../../reflect/collections.js";
import { cycle } from "../../sim/effects.js";
import { StateInHardware } from "../../sim/faults.js";
import type { Module } from "../../sim/module.js";
import type { Port } from "../../sim/ports.js";
import { ProcessPart } from "../../sim/processes.js";
import type { Type } from "../../sim/types.js";
import type { ImportedInput, ImportedLogic, ImportedOutput, ImportedPort } from "./logic.js";

export type Scalar = boolean | number | bigint;

/** Something that computes the module's outputs on the host. */
export interface Evaluator {
  set(input: ImportedInput, value: Scalar): void;
  /** Its bits, unsigned, for the inputs as they were last set. */
  get(output: ImportedPort): number | bigint;
}

export interface Simulator extends Evaluator {
  /** One rising edge of the clock. */
  tick(): void;
}

/** A port of the Verilog, with the model's port for it. */
export type Binding<P extends ImportedPort = ImportedInput> = readonly [P, Port<Scalar>];

const instances = new WeakMap<Module, ImportedInstance>();

export const importedAs = (module: Module): ImportedInstance | undefined => instances.get(module);

export function importsAmong(processes: readonly ProcessPart[]): ImportedInstance[] {
  return [...new Set(processes.flatMap(({ module }) => instances.get(module) ?? []))];
}

export class ImportedInstance {
  /** One for each set of inputs that outputs depend on, so that no output waits for an input that it does not need. */
  readonly combs = new Map<ProcessPart, readonly Binding<ImportedOutput>[]>();
  readonly clocked: ProcessPart | undefined;
  readonly registered: readonly Binding<ImportedOutput>[];
  /** Knows only the initial state. It serves until the run begins, so that a module in hardware needs no simulator. */
  atStart!: Evaluator;
  simulator: Simulator | undefined;

  constructor(
    readonly module: Module,
    readonly logic: ImportedLogic,
    readonly inputs: readonly Binding[],
    outputs: readonly Binding<ImportedOutput>[],
  ) {
    instances.set(module, this);
    this.registered = outputs.filter(([{ initial }]) => initial !== undefined);
    const groups = new Map<string, Binding<ImportedOutput>[]>();
    for (const binding of outputs.filter(([{ initial }]) => initial === undefined)) {
      const key = `${binding[0].usesState} ${binding[0].needs.join()}`;
      addTo(groups, key, binding);
    }
    for (const group of groups.values()) {
      const needed = inputs.filter(([{ name }]) => group[0]![0].needs.includes(name));
      this.combs.set(combProcess(this, needed, group), group);
    }
    const hasState = this.registered.length + logic.flipFlops.length + logic.writes.length > 0;
    this.clocked = hasState ? clockedProcess(this, inputs) : undefined;
  }

  get processes(): ProcessPart[] {
    return [...this.combs.keys(), ...(this.clocked ? [this.clocked] : [])];
  }

  settle(inputs: readonly Binding[], outputs: readonly Binding<ImportedOutput>[]): void {
    const [{ usesState }, first] = outputs[0]!;
    if (!this.simulator && usesState && cycle() > 0) throw new StateInHardware();
    // Inputs are not yet final while drivers are being found, and a wrong one might reset the simulator.
    const evaluator = (!first.net.board.isDiscovering && this.simulator) || this.atStart;
    for (const [input, port] of inputs) evaluator.set(input, port.read());
    for (const [output, port] of outputs) port.write(scalarFor(port.type, evaluator.get(output)));
  }

  step(inputs: readonly Binding[]): void {
    const simulator = this.simulator!;
    for (const [input, port] of inputs) simulator.set(input, port.read());
    simulator.tick();
    for (const [output, port] of this.registered) port.write(scalarFor(port.type, simulator.get(output)));
  }
}

// Each body names the inputs that it reads, which is how the partitioner learns that software needs them.
function combProcess(
  instance: ImportedInstance,
  inputs: readonly Binding[],
  outputs: readonly Binding<ImportedOutput>[],
): ProcessPart {
  return new ProcessPart("comb", () => instance.settle(inputs, outputs));
}

function clockedProcess(instance: ImportedInstance, inputs: readonly Binding[]): ProcessPart {
  return new ProcessPart("clocked", () => instance.step(inputs));
}

/** A port's bits as a value that can be written to it. */
export function scalarFor({ layout }: Type<unknown>, bits: number | bigint): Scalar {
  if (layout.kind !== "integer") return Number(bits) === 1;
  return layout.big ? BigInt(bits) : Number(bits);
}
