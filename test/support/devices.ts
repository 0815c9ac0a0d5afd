import { openWasm } from "../../src/platforms/wasm/device.js";

/** Opens the wasm platform with some of the device's methods replaced. */
export const openAltered = (alter) => ({ top, widths }) => {
  const device = openWasm(top, widths);
  const bound = { down: device.down, up: device.up, submit: (frames) => device.submit(frames), collect: (limit) => device.collect(limit), fpgaCycles: () => device.fpgaCycles(), close: () => device.close() };
  return { ...bound, ...alter(bound, widths) };
};

export function findCircuit(circuit, name) {
  return circuit.name === name ? circuit : circuit.instances.map((instance) => findCircuit(instance.circuit, name)).find((found) => found);
}
