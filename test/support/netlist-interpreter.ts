// The slow, plain meaning of a netlist, for back ends to be compared with.
import { foldOperator } from "../../src/hdl-gen/netlist/fold.js";
import type { Circuit, ClockedRead, Instance, Memory, Wire } from "../../src/hdl-gen/netlist/netlist.js";
import { END_OF_REPLY, bufferedFrames } from "../../src/host-runtime/device.js";
import type { Device, FrameWidths } from "../../src/host-runtime/device.js";

/** Stands for an unspecified value. It is not zero, so that a design that leans on one differs between back ends. */
const junk = (width: number) => BigInt.asUintN(width, BigInt(`0x${"a5".repeat(Math.ceil(width / 8))}`));

/** One occurrence of a circuit in the design. */
class Scope {
  readonly children = new Map<Instance, Scope>();
  readonly registers = new Map<Wire, bigint>();
  readonly words = new Map<Memory, Map<number, bigint>>();
  readonly readRegisters = new Map<ClockedRead, bigint>();
  /** This cycle's values; `undefined` while one waits for its operands. */
  readonly values = new Map<Wire, bigint | undefined>();

  constructor(readonly circuit: Circuit, readonly parent?: Scope, readonly instance?: Instance) {
    for (const memory of circuit.memories) this.words.set(memory, new Map());
  }
}

type Place = readonly [Scope, Wire];

export class Interpreter {
  private readonly root: Scope;
  private readonly scopes: Scope[];
  private inputs: Record<string, bigint> = {};

  constructor(top: Circuit) {
    this.root = new Scope(top);
    this.scopes = [this.root];
    for (const scope of this.scopes) {
      for (const instance of scope.circuit.instances) {
        const child = new Scope(instance.circuit, scope, instance);
        scope.children.set(instance, child);
        this.scopes.push(child);
      }
    }
  }

  setInputs(inputs: Record<string, bigint>): void {
    this.inputs = inputs;
    for (const scope of this.scopes) scope.values.clear();
  }

  output(label: string): bigint {
    return this.value(this.root, this.root.circuit.outputs.get(label)!);
  }

  clock(): void {
    const changes = this.scopes.flatMap((scope) => this.changesAtEdge(scope));
    for (const change of changes) change();
    this.setInputs(this.inputs);
  }

  private changesAtEdge(scope: Scope): (() => void)[] {
    const changes: (() => void)[] = [];
    const value = (wire: Wire) => this.value(scope, wire);
    for (const wire of scope.circuit.registers) {
      const update = wire.kind === "register" ? wire.register.updates.findLast(({ enable }) => value(enable)) : undefined;
      if (!update) continue;
      const next = value(update.value);
      changes.push(() => scope.registers.set(wire, next));
    }
    for (const memory of scope.circuit.memories) {
      const writes = memory.writes.filter(({ enable }) => value(enable))
        .map(({ address, data }) => ({ address: Number(value(address)), data: value(data) }));
      for (const { address, data } of writes) {
        if (address >= memory.depth) throw new RangeError(`A write past the end of ${memory.name}`);
        changes.push(() => scope.words.get(memory)!.set(address, data));
      }
      for (const port of memory.clockedReads.filter(({ enable }) => value(enable))) {
        const address = Number(value(port.address));
        const word = writes.some((write) => write.address === address) ? junk(memory.width) : this.word(scope, memory, address);
        changes.push(() => scope.readRegisters.set(port, word));
      }
    }
    return changes;
  }

  private word(scope: Scope, memory: Memory, address: number): bigint {
    if (address >= memory.depth) return junk(memory.width);
    const written = scope.words.get(memory)!.get(address);
    if (written !== undefined) return written;
    if (!("kind" in memory.initial)) return memory.initial[address] ?? 0n;
    return BigInt.asUintN(memory.width, this.value(scope, memory.initial) >> BigInt(address * memory.width));
  }

  private value(start: Scope, wanted: Wire): bigint {
    const stack: Place[] = [[start, wanted]];
    while (stack.length > 0) {
      const [scope, wire] = stack.at(-1)!;
      if (scope.values.get(wire) !== undefined) {
        stack.pop();
        continue;
      }
      const sources = sourcesOf(scope, wire);
      const missing = sources.filter(([owner, source]) => owner.values.get(source) === undefined);
      if (missing.length === 0) {
        scope.values.set(wire, this.compute(scope, wire, sources.map(([owner, source]) => owner.values.get(source)!)));
      } else if (scope.values.has(wire)) {
        throw new RangeError(`A combinational loop in ${scope.circuit.name}`);
      } else {
        scope.values.set(wire, undefined);
        for (const place of missing) stack.push(place);
      }
    }
    return start.values.get(wanted)!;
  }

  private compute(scope: Scope, wire: Wire, sources: bigint[]): bigint {
    switch (wire.kind) {
      case "constant": return wire.value;
      case "slice": return BigInt.asUintN(wire.width, sources[0]! >> BigInt(wire.low));
      case "input": case "parameter": return sources[0] ?? this.inputs[wire.label] ?? junk(wire.width);
      case "instanceOutput": case "forward": return sources[0]!;
      case "register": return scope.registers.get(wire) ?? sources[0]!;
      case "read": return this.word(scope, wire.memory, Number(sources[0]));
      case "readRegister": return scope.readRegisters.get(wire.port) ?? junk(wire.width);
      default: return foldOperator(wire.kind, wire.width, wire.operands.map(({ width }, i) => ({ width, value: sources[i]! })));
    }
  }
}

function sourcesOf(scope: Scope, wire: Wire): Place[] {
  switch (wire.kind) {
    case "input": return scope.parent ? [[scope.parent, scope.instance!.inputs.get(wire.label)!]] : [];
    case "parameter": return scope.parent ? [[scope.parent, scope.instance!.parameters.get(wire.label)!]] : [];
    case "instanceOutput": return [[scope.children.get(wire.instance)!, wire.instance.circuit.outputs.get(wire.label)!]];
    case "register": return [[scope, wire.register.initial]];
    default: return wire.operands.map((operand) => [scope, operand]);
  }
}

/** `up_ready` is set in every cycle that runs, and `down_data` is unspecified while `down_valid` is clear. */
export function interpretDevice(top: Circuit, widths: FrameWidths): Device {
  const { downWords, upWords } = widths;
  const capacity = bufferedFrames(widths);
  const down = new Uint32Array(capacity * downWords);
  const up = new Uint32Array(capacity * upWords);
  const interpreter = new Interpreter(top);
  let submitted = 0;
  let sent = 0;
  let cycles = 0;

  function offerFrame() {
    const words = down.subarray(sent * downWords, (sent + 1) * downWords);
    const frame = words.reduceRight((high, word) => (high << 32n) | BigInt(word), 0n);
    interpreter.setInputs(sent < submitted ? { up_ready: 1n, down_valid: 1n, down_data: frame } : { up_ready: 1n, down_valid: 0n });
  }

  return {
    down,
    up,
    submit(frames) {
      submitted = frames;
      sent = 0;
    },
    collect(clockLimit) {
      let received = 0;
      let ended = false;
      for (let clock = 0; clock < clockLimit && received < capacity && !ended; clock++) {
        offerFrame();
        if (sent < submitted && interpreter.output("down_ready")) sent++;
        if (interpreter.output("up_valid")) {
          const frame = interpreter.output("up_data");
          for (let i = 0; i < upWords; i++) up[received * upWords + i] = Number(BigInt.asUintN(32, frame >> BigInt(32 * i)));
          ended = (up[received++ * upWords]! & END_OF_REPLY) !== 0;
        }
        interpreter.clock();
        cycles++;
      }
      return received;
    },
    fpgaCycles: () => cycles,
    close() {},
  };
}
