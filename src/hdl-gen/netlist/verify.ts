import { postOrder } from "../../reflect/collections.js";
import { addressWidth } from "./netlist.js";
import type { Circuit, Instance, Memory, Wire } from "./netlist.js";
import { circuitsOf, describeWire, liveWires } from "./traverse.js";

/** Throws a `RangeError` if a design breaks a rule of the netlist. That is a fault in Graft, never in a model. */
export function verifyCircuit(top: Circuit): void {
  const paths = new Map<Circuit, CombinationalPaths>();
  for (const circuit of circuitsOf(top)) {
    const wires = liveWires(circuit);
    const problems = [...problemsOf(circuit, wires)];
    if (problems.length > 0) throw new RangeError(`In ${circuit.name}: ${problems.slice(0, 10).join("; ")}`);
    const order = orderThroughInstances(circuit, wires, paths);
    if (circuit !== top) paths.set(circuit, pathsOf(circuit, order, paths));
  }
}

function* problemsOf(circuit: Circuit, wires: readonly Wire[]): Generator<string> {
  const own = new Set<Wire | Memory | Instance>([
    ...circuit.parameters.values(),
    ...circuit.inputs.values(),
    ...circuit.registers,
    ...circuit.memories,
    ...circuit.instances,
  ]);
  const ids = new Set<number>();
  for (const wire of wires) {
    const declared = declarationOf(wire);
    if (ids.has(wire.id) || (declared && !own.has(declared)))
      yield `${describeWire(wire)} clashes with a wire of another circuit`;
    ids.add(wire.id);
    if (wire.kind === "forward" && wire.operands.length === 0) yield `${describeWire(wire)} is never driven`;
    else if (!isWellFormed(wire)) yield `${describeWire(wire)} of ${wire.width} bits has operands of the wrong number or width`;
  }
  for (const memory of circuit.memories) yield* memoryProblems(memory);
  for (const instance of circuit.instances) yield* instanceProblems(instance);
}

function declarationOf(wire: Wire): Wire | Memory | Instance | undefined {
  if ("memory" in wire) return wire.memory;
  if (wire.kind === "instanceOutput") return wire.instance;
  return "label" in wire || wire.kind === "register" ? wire : undefined;
}

const isFixed = (wire: Wire): boolean => wire.kind === "constant" || wire.kind === "parameter";
const fits = (value: bigint, width: number): boolean => BigInt.asUintN(width, value) === value;

function isWellFormed(wire: Wire): boolean {
  const { width } = wire;
  const widths = wire.operands.map((operand) => operand.width);
  const [first = 0, second = 0] = widths;
  const are = (...expected: number[]): boolean =>
    widths.length === expected.length && expected.every((bits, i) => widths[i] === bits);
  if (!Number.isInteger(width) || width < 1) return false;
  switch (wire.kind) {
    case "constant":
      return fits(wire.value, width);
    case "parameter":
    case "input":
      return are();
    case "not":
    case "forward":
      return are(width);
    case "and":
    case "or":
    case "xor":
    case "add":
    case "sub":
    case "mul":
    case "smul":
      return are(width, width);
    case "eq":
    case "ult":
    case "slt":
      return width === 1 && are(first, first);
    case "shl":
    case "lshr":
    case "ashr":
      return are(width, second);
    case "mux":
      return are(1, width, width);
    case "select":
      return widths.length > 1 && widths.slice(1).every((bits) => bits === width);
    case "concat":
      return widths.reduce((sum, bits) => sum + bits, 0) === width;
    case "sext":
      return are(first) && first < width;
    case "slice":
      return are(first) && wire.low >= 0 && wire.low + width <= first;
    case "read":
      return width === wire.memory.width && wire.memory.style !== "block" && are(addressWidth(wire.memory.depth));
    case "readRegister":
      return width === wire.memory.width && wire.memory.clockedReads.includes(wire.port);
    case "instanceOutput":
      return width === wire.instance.circuit.outputs.get(wire.label)?.width;
    case "register": {
      const { initial, updates } = wire.register;
      return (
        isFixed(initial) &&
        initial.width === width &&
        updates.every(({ enable, value }) => enable.width === 1 && value.width === width)
      );
    }
  }
}

function* memoryProblems({ name, width, depth, style, initial, writes, clockedReads }: Memory): Generator<string> {
  const portsFit = [...writes, ...clockedReads].every(
    ({ enable, address }) => enable.width === 1 && address.width === addressWidth(depth),
  );
  if (!portsFit || writes.some(({ data }) => data.width !== width)) yield `memory ${name} has a port of the wrong width`;
  if (style === "block" && (writes.length > 1 || clockedReads.length > 1)) yield `block RAM ${name} has too many ports`;
  const contentsFit =
    "kind" in initial
      ? isFixed(initial) && initial.width === width * depth
      : initial.length <= depth && initial.every((word) => fits(word, width));
  if (!contentsFit) yield `the initial contents of memory ${name} do not fit it`;
}

function* instanceProblems(instance: Instance): Generator<string> {
  for (const table of ["parameters", "inputs"] as const) {
    for (const [label, port] of instance.circuit[table]) {
      const given = instance[table].get(label);
      if (!given) yield `instance ${instance.name} has nothing on ${label}`;
      else if (given.width !== port.width)
        yield `instance ${instance.name} has ${given.width} bits on ${label}, which takes ${port.width}`;
      else if (table === "parameters" && !isFixed(given)) yield `parameter ${label} of instance ${instance.name} is not constant`;
    }
    for (const label of instance[table].keys()) {
      if (!instance.circuit[table].has(label)) yield `instance ${instance.name} is given ${label}, which it does not take`;
    }
  }
}

/** For each output, the inputs that reach it within a cycle. */
type CombinationalPaths = ReadonlyMap<string, readonly string[]>;
type KnownPaths = ReadonlyMap<Circuit, CombinationalPaths>;

function dependenciesOf(wire: Wire, paths: KnownPaths): readonly Wire[] {
  if (wire.kind !== "instanceOutput") return wire.operands;
  return paths
    .get(wire.instance.circuit)!
    .get(wire.label)!
    .map((label) => wire.instance.inputs.get(label)!);
}

function orderThroughInstances(circuit: Circuit, wires: readonly Wire[], paths: KnownPaths): Wire[] {
  return postOrder(
    wires,
    (wire) => dependenciesOf(wire, paths),
    (wire) => {
      throw new RangeError(`${circuit.name} has a combinational loop through ${describeWire(wire)} and an instance`);
    },
  );
}

function pathsOf(circuit: Circuit, order: readonly Wire[], paths: KnownPaths): CombinationalPaths {
  const labels = [...circuit.inputs.keys()];
  const masks = new Map([...circuit.inputs.values()].map((wire, i) => [wire, 1n << BigInt(i)]));
  for (const wire of order) {
    if (wire.kind !== "input")
      masks.set(
        wire,
        dependenciesOf(wire, paths).reduce((mask, from) => mask | masks.get(from)!, 0n),
      );
  }
  const labelsIn = (mask: bigint): string[] =>
    [...mask.toString(2)].reverse().flatMap((digit, i) => (digit === "1" ? [labels[i]!] : []));
  return new Map([...circuit.outputs].map(([label, wire]) => [label, labelsIn(masks.get(wire)!)]));
}
