// The longest path between two clock edges, through every level of a design. Each circuit is analysed once.
import type { Circuit, Instance, Memory, Wire } from "../../hdl-gen/netlist/netlist.js";
import { circuitsOf, describeWire, effectiveUpdates, liveWires } from "../../hdl-gen/netlist/traverse.js";
import { addTo, postOrder } from "../../reflect/collections.js";
import type { CellDelays } from "./cell-delays.js";

export type Delays = Pick<CellDelays, "launch" | "through" | "capture">;

/** A cell on the path. The first step leaves state, and the last enters it. */
export interface Step {
  /** The instances that lead to it from the top. */
  readonly place: readonly Instance[];
  readonly delay: number;
  readonly cell: Wire | undefined;
  /** The register, memory or top-level port at either end. */
  readonly state: string | undefined;
}

/** Stand for all of a circuit's state, that of its instances included, at the start and at the end of a cycle. */
const LAUNCH = Symbol("launch");
const CAPTURE = Symbol("capture");

/** A port's label, or one of the above. */
type Terminal = string | symbol;
/** Outputs are known by their labels, since several may share a wire. */
type Point = Wire | Memory | Terminal;

interface Edge {
  readonly from: Point;
  readonly to: Point;
  readonly delay: number;
  readonly cell?: Wire;
  readonly state?: string;
  readonly inside?: { readonly instance: Instance; readonly from: Terminal; readonly to: Terminal };
}

interface Arrival {
  readonly time: number;
  readonly by: Edge | undefined;
}

/** Empty for a design that has no path. The top's ports count as registers. */
export function longestPath(top: Circuit, delays: Delays): Step[] {
  const graphs = new Map<Circuit, DelayGraph>();
  for (const circuit of circuitsOf(top)) graphs.set(circuit, new DelayGraph(circuit, circuit === top, delays, graphs));
  const stepsIn = (circuit: Circuit, place: readonly Instance[], from: Terminal, to: Terminal): Step[] =>
    graphs
      .get(circuit)!
      .path(from, to)
      .flatMap(({ inside, delay, cell, state }) => {
        if (inside) return stepsIn(inside.instance.circuit, [...place, inside.instance], inside.from, inside.to);
        return delay > 0 ? [{ place, delay, cell, state }] : [];
      });
  return stepsIn(top, [], LAUNCH, CAPTURE);
}

class DelayGraph {
  private readonly leaving = new Map<Point, Edge[]>();
  private crossings: { from: Terminal; to: Terminal; delay: number }[] | undefined;

  constructor(
    private readonly circuit: Circuit,
    isTop: boolean,
    private readonly delays: Delays,
    graphs: ReadonlyMap<Circuit, DelayGraph>,
  ) {
    const wires = liveWires(circuit);
    for (const wire of wires) this.addCell(wire);
    for (const memory of new Set(wires.flatMap((wire) => ("memory" in wire ? wire.memory : [])))) this.addWrites(memory);
    for (const [label, wire] of circuit.inputs)
      this.add(
        isTop ? { from: LAUNCH, to: wire, delay: delays.launch(wire), state: label } : { from: label, to: wire, delay: 0 },
      );
    for (const [label, wire] of circuit.outputs)
      this.add(isTop ? { from: wire, to: CAPTURE, delay: delays.capture(), state: label } : { from: wire, to: label, delay: 0 });
    const outputs = new Map(circuit.instances.map((instance) => [instance, new Map<Terminal, Point>([[CAPTURE, CAPTURE]])]));
    for (const wire of wires) if (wire.kind === "instanceOutput") outputs.get(wire.instance)!.set(wire.label, wire);
    for (const [instance, used] of outputs) {
      for (const { from, to, delay } of graphs.get(instance.circuit)!.summary()) {
        const start = typeof from === "string" ? instance.inputs.get(from)! : LAUNCH;
        if (used.has(to)) this.add({ from: start, to: used.get(to)!, delay, inside: { instance, from, to } });
      }
    }
  }

  /** The edges of the slowest way between two terminals. */
  path(from: Terminal, to: Terminal): Edge[] {
    const arrivals = this.arrivalsFrom(from);
    const edges: Edge[] = [];
    for (let edge = arrivals.get(to)?.by; edge; edge = arrivals.get(edge.from)!.by) edges.push(edge);
    return edges.reverse();
  }

  /** All that a parent needs to know: the longest delay between each pair of terminals that are joined. */
  private summary(): readonly { from: Terminal; to: Terminal; delay: number }[] {
    return (this.crossings ??= [LAUNCH, ...this.circuit.inputs.keys()].flatMap((from) =>
      [...this.arrivalsFrom(from)].flatMap(([to, { time }]) =>
        typeof to === "object" || to === from ? [] : [{ from, to, delay: time }],
      ),
    ));
  }

  private arrivalsFrom(start: Terminal): Map<Point, Arrival> {
    const edgesOf = (point: Point): readonly Edge[] => this.leaving.get(point) ?? [];
    const reached = postOrder<Point>(
      [start],
      (point) => edgesOf(point).map(({ to }) => to),
      (point) => {
        throw new RangeError(`${this.circuit.name} has a combinational loop through ${describeWire(point as Wire)}`);
      },
    );
    const arrivals = new Map<Point, Arrival>([[start, { time: 0, by: undefined }]]);
    for (const point of reached.reverse()) {
      for (const edge of edgesOf(point)) {
        const time = arrivals.get(point)!.time + edge.delay;
        if (time > (arrivals.get(edge.to)?.time ?? -1)) arrivals.set(edge.to, { time, by: edge });
      }
    }
    return arrivals;
  }

  private add(edge: Edge): void {
    addTo(this.leaving, edge.from, edge);
  }

  private addCell(cell: Wire): void {
    const { delays } = this;
    const delay = delays.through(cell);
    for (const from of cell.operands) this.add({ from, to: cell, delay, cell });
    if (cell.kind === "register") {
      const updates = effectiveUpdates(cell.register);
      const inputs = updates.flatMap(({ enable, value }) => [enable, value]);
      if (updates.length > 0) this.add({ from: LAUNCH, to: cell, delay: delays.launch(cell), state: cell.register.name });
      this.addCaptures(inputs, cell.register.name, updates.length);
    } else if (cell.kind === "readRegister") {
      this.add({ from: LAUNCH, to: cell, delay: delays.launch(cell), state: cell.memory.name });
      this.addCaptures([cell.port.enable, cell.port.address], cell.memory.name, 1);
    } else if (cell.kind === "read" && cell.memory.writes.length > 0) {
      // The words change at the clock edge, even under a fixed address.
      const words = cell.memory;
      this.add({ from: LAUNCH, to: words, delay: delays.launch(cell), state: cell.memory.name });
      this.add({ from: words, to: cell, delay, cell });
    }
  }

  private addWrites({ name, writes }: Memory): void {
    for (const { enable, address, data } of writes) this.addCaptures([enable, address, data], name, writes.length);
  }

  private addCaptures(inputs: readonly Wire[], state: string, choices: number): void {
    for (const from of inputs) this.add({ from, to: CAPTURE, delay: this.delays.capture(choices), state });
  }
}
