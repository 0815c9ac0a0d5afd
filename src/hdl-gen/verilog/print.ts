import type { Circuit, Wire } from "../netlist/netlist.js";
import { circuitsOf } from "../netlist/traverse.js";
import type { ModuleInterface } from "./module-names.js";
import { moduleText } from "./module-text.js";
import { ModuleTranslation } from "./module.js";
import { ModuleScope } from "./names.js";

export interface VerilogFile {
  /** The module's name, followed by `.v`. */
  readonly name: string;
  readonly text: string;
  readonly circuit: Circuit;
}

export interface PrintOptions {
  /**
   * Gives every instance of a module the parameters of its last one. The design then behaves differently,
   * but synthesis meets each module only once.
   */
  readonly uniformParameters?: boolean;
  /**
   * Puts each `case` in an `always @*` rather than a function. Only a simulator that settles all logic at the start runs
   * that rightly. Verilator is one, and copies a function's arguments at every call.
   */
  readonly alwaysBlocks?: boolean;
}

/** Verilog-2005 for a design: one file for each circuit, with the top one first. */
export function printVerilog(
  top: Circuit,
  { uniformParameters = false, alwaysBlocks = false }: PrintOptions = {},
): VerilogFile[] {
  const circuits = circuitsOf(top);
  const uniform = uniformParameters ? lastParameters(circuits) : undefined;
  const scope = new ModuleScope();
  const topName = scope.claim(top.name);
  const names = scope.claimAll(circuits.slice(0, -1), ({ name }) => name);
  const interfaces = new Map<Circuit, ModuleInterface>();
  const files = circuits.map((circuit) => {
    const name = names.get(circuit) ?? topName;
    const translation = new ModuleTranslation(
      circuit,
      { name, isTop: circuit === top, uniformParameters: uniform?.get(circuit), alwaysBlocks },
      interfaces,
    );
    interfaces.set(circuit, translation.interface);
    return { name: `${name}.v`, text: moduleText(translation.module), circuit };
  });
  return [files.at(-1)!, ...files.slice(0, -1)];
}

function lastParameters(circuits: readonly Circuit[]): Map<Circuit, Map<string, bigint>> {
  const values = new Map([[circuits.at(-1)!, new Map<string, bigint>()]]);
  for (const parent of circuits.toReversed()) {
    const valueOf = (wire: Wire): bigint =>
      wire.kind === "constant" ? wire.value : ("label" in wire && values.get(parent)!.get(wire.label)) || 0n;
    for (const { circuit, parameters } of parent.instances) {
      values.set(circuit, new Map([...parameters].map(([label, wire]) => [label, valueOf(wire)])));
    }
  }
  return values;
}

export function moduleNameOf({ name }: VerilogFile): string {
  return name.slice(0, -".v".length);
}

/** The file whose module no other instantiates. */
export function topOf(files: readonly VerilogFile[]): VerilogFile {
  const instantiated = new Set(files.flatMap(({ circuit }) => circuit.instances.map((instance) => instance.circuit)));
  const top = files.find(({ circuit }) => !instantiated.has(circuit));
  if (!top) throw new RangeError("A design needs a top module");
  return top;
}
