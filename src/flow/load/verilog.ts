// An existing Verilog module as a component of a model.
import { ImportedInstance, scalarFor } from "../../frontend/imported/instance.js";
import type { Binding, Scalar } from "../../frontend/imported/instance.js";
import type { ImportedLogic, ImportedPort } from "../../frontend/imported/logic.js";
import { importNow } from "../../platforms/verilog-import/client.js";
import { GraftError } from "../../reflect/diagnostics.js";
import { nearestNames } from "../../reflect/suggestions.js";
import { Module } from "../../sim/module.js";
import { input, output } from "../../sim/ports.js";
import type { Input, Port } from "../../sim/ports.js";
import { WIDEST_NUMBER, bigsint, biguint, bool, requireType, sint, uint } from "../../sim/types.js";
import type { Type, ValueOf } from "../../sim/types.js";
import { requestFrom } from "./verilog-options.js";
import type { PortTypes, VerilogOptions } from "./verilog-options.js";

export type { VerilogOptions };

type Unstated = Record<never, never>;

/** It has a port for each of the Verilog's but the clock. TypeScript knows those whose types were stated. */
export type VerilogModule<Ports extends PortTypes = Unstated> = Module &
  (keyof Ports extends never
    ? // eslint-disable-next-line @typescript-eslint/no-explicit-any -- only Yosys knows the types
      Readonly<Record<string, Input<any>>>
    : { readonly [Name in keyof Ports]: Input<ValueOf<Ports[Name]>> });

const classes = new Map<string, typeof Module>();

/** One instance of a Verilog module. Call it in a constructor or a field, as you would `new`. */
export function verilog<Inputs extends PortTypes = Unstated, Outputs extends PortTypes = Unstated>(
  options: VerilogOptions<Inputs, Outputs>,
): VerilogModule<Inputs & Outputs> {
  const logic = importNow(requestFrom(options));
  const [inputTypes, outputTypes] = [typesOf(logic, "inputs", options.inputs), typesOf(logic, "outputs", options.outputs)];
  const inputs = logic.inputs.map((port, i): Binding => [port, input(inputTypes[i]!) as Port<Scalar>]);
  const outputs = logic.outputs.map((port, i) => {
    const type = outputTypes[i]!;
    return [port, output(type, scalarFor(type, port.initial ?? 0)) as Port<Scalar>] as const;
  });
  // The class's name becomes that of the generated module.
  if (!classes.has(logic.name))
    classes.set(logic.name, Object.defineProperty(class extends Module {}, "name", { value: logic.name }));
  const module = new (classes.get(logic.name)!)();
  const { combs, clocked } = new ImportedInstance(module, logic, inputs, outputs);
  const ports = Object.fromEntries([...inputs, ...outputs].map(([{ name }, port]) => [name, port]));
  // These are keywords of Verilog, so no port has their names.
  return Object.assign(module, ports, { assign: [...combs.keys()], always: clocked }) as VerilogModule<Inputs & Outputs>;
}

function typesOf(logic: ImportedLogic, direction: "inputs" | "outputs", stated: PortTypes = {}): Type<Scalar>[] {
  const types = new Map(logic[direction].map((port) => [port.name, usualType(port)]));
  for (const [name, type] of Object.entries(stated)) {
    requireType(`The port ${name} in verilog()`, type);
    const port = logic[direction].find((each) => each.name === name);
    if (!port) throw unknownPort(logic, direction, name);
    const { layout, bits } = type;
    const isSigned = layout.kind === "integer" ? layout.signed : layout.kind === "bool" ? false : undefined;
    if (bits !== port.bits.length || isSigned !== port.signed) {
      throw new GraftError({
        message: `The port ${name} of ${logic.name} is ${types.get(name)!.name} in the Verilog, not ${type.name}`,
        notes: [{ message: "it is declared here", position: port.position }],
      });
    }
    types.set(name, type);
  }
  return [...types.values()] as Type<Scalar>[];
}

function usualType({ bits: { length }, signed }: ImportedPort): Type<unknown> {
  if (length > WIDEST_NUMBER) return signed ? bigsint(length) : biguint(length);
  return signed ? sint(length) : length === 1 ? bool : uint(length);
}

function unknownPort(logic: ImportedLogic, direction: "inputs" | "outputs", name: string): GraftError {
  const other = direction === "inputs" ? "outputs" : "inputs";
  const names = logic[direction].map((port) => port.name);
  const hint =
    name === logic.clock
      ? "Leave the clock out: Graft drives it."
      : logic[other].some((port) => port.name === name)
        ? `It is one of its ${other}.`
        : `Its ${direction}: ${nearestNames(name, names, 8).join(", ") || "none"}.`;
  return new GraftError({ message: `${name} is not one of the ${direction} of the Verilog module ${logic.name}`, hint });
}
