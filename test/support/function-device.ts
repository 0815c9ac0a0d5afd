import { CircuitBuilder } from "../../src/hdl-gen/netlist/circuit-builder.js";
import type { Circuit, Wire } from "../../src/hdl-gen/netlist/netlist.js";
import type { Device, FrameWidths } from "../../src/host-runtime/device.js";

export const FUNCTION_WIDTHS: FrameWidths = { downWords: 1, upWords: 2 };

/** A device that answers each one-word frame, in the next cycle, with a function of that word. */
export function functionDevice(compute: (builder: CircuitBuilder, argument: Wire) => Wire): Circuit {
  const builder = new CircuitBuilder("graft_top", "controller", "Answers each word with a function of it.");
  const valid = builder.input("down_valid");
  const argument = builder.register("argument", 32);
  const answering = builder.register("answering");
  builder.update(argument, valid, builder.input("down_data", 32));
  builder.update(answering, builder.input("up_ready"), valid);
  builder.output("down_ready", builder.constant(true));
  builder.output("up_valid", answering);
  builder.output("up_data", builder.concat([builder.resize(compute(builder, argument), 32), builder.constant(1, 32)]));
  return builder.circuit;
}

export async function callDevice(device: Device, argument: number): Promise<number> {
  device.down[0] = argument;
  device.submit(1);
  if ((await device.collect(10)) !== 1) throw new Error("The device did not answer");
  return device.up[1]!;
}
