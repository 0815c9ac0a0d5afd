import { inspect } from "node:util";
import { CallSite } from "../reflect/call-site.js";
import { GraftError } from "../reflect/diagnostics.js";
import { Part } from "./construction.js";
import type { Module } from "./module.js";
import { Board, Net, isUnboxed } from "./net.js";
import { WrongValue, requireType } from "./types.js";
import type { Type } from "./types.js";

export interface Input<T> {
  read(): T;
}

export interface Output<T> extends Input<T> {
  /** Wraps the value to the port's width. */
  write(value: T): void;
}

export type PortKind = "input" | "output" | "signal";

export interface Connection {
  readonly from: Port<unknown>;
  readonly latency: number;
  readonly site: CallSite;
}

const NOT_RUNNING = new Board(0, 0, {
  readUnsettled() {
    throw new GraftError({
      message: "A port was read outside a run of its model",
      hint: "Read ports in a process, not in a constructor.",
    });
  },
  claim() {
    throw new GraftError({
      message: "A port was written outside a run of its model",
      hint: "Give a first value as output(type, initial).",
    });
  },
});

export abstract class Port<T> extends Part implements Output<T> {
  net: Net;
  /** `net` if this port is its source. Otherwise a net that nothing drives, so that every write goes to the supervisor. */
  target: Net;
  /** The nearest module above it. Set by elaboration. */
  module!: Module;
  readonly connections: Connection[] = [];

  /** `preset` is an input's fallback, or the initial value of anything else. */
  constructor(
    readonly kind: PortKind,
    readonly type: Type<T>,
    readonly preset: T | undefined,
    site: CallSite,
  ) {
    super(site);
    this.net = this.target = new Net(NOT_RUNNING, this, 0);
    this.net.settledAt = 0;
  }

  abstract read(): T;
  abstract write(value: T): void;

  protected readable(): Net {
    const { net } = this;
    if (net.settledAt < net.board.stamp) net.board.supervisor.readUnsettled(net, this);
    return net;
  }

  protected writable(): Net {
    const { target } = this;
    const { board } = target;
    if (target.driver !== board.process) board.supervisor.claim(target, this);
    target.writtenIn = board.run;
    return target;
  }

  protected wrap(value: unknown): T {
    return wrapFor(this.name || "A port", this.type, value);
  }
}

/** `type.wrap`, with an error that names what the value was for. */
export function wrapFor<T>(name: string, type: Type<T>, value: unknown): T {
  try {
    return type.wrap(value);
  } catch (error) {
    throw error instanceof WrongValue ? new GraftError(`${name}${error.path} ${error.message}`) : error;
  }
}

// One class for each representation keeps every call site in a model monomorphic.
class BoolPort extends Port<boolean> {
  read(): boolean {
    const net = this.readable();
    return net.board.numbers[net.slot] !== 0;
  }

  write(value: boolean): void {
    if (typeof value !== "boolean") this.wrap(value);
    const net = this.writable();
    net.board.numbers[net.writeSlot] = value ? 1 : 0;
  }
}

class NumberPort extends Port<number> {
  read(): number {
    const net = this.readable();
    return net.board.numbers[net.slot]!;
  }

  write(value: number): void {
    const wrapped = this.wrap(value);
    const net = this.writable();
    net.board.numbers[net.writeSlot] = wrapped;
  }
}

class WordPort extends NumberPort {
  private readonly spareBits: number = 32 - this.type.bits;
  private readonly signed: boolean = this.type.wrap(-1) < 0;

  override write(value: number): void {
    if (!Number.isInteger(value)) this.wrap(value);
    const net = this.writable();
    const { spareBits } = this;
    const high = value << spareBits;
    if (this.signed) net.board.numbers[net.writeSlot] = high >> spareBits;
    else net.board.numbers[net.writeSlot] = high >>> spareBits;
  }
}

class ObjectPort<T> extends Port<T> {
  read(): T {
    const net = this.readable();
    return this.type.wrap(net.board.objects[net.slot]);
  }

  write(value: T): void {
    const wrapped = this.wrap(value);
    const { board, slot, writeSlot } = this.writable();
    board.objects[writeSlot] = wrapped;
    if (writeSlot !== slot) board.changedObjects.push(slot);
  }
}

function makePort<T>(kind: PortKind, type: Type<T>, preset: T | undefined): Port<T> {
  requireType(`${kind}()`, type);
  const wrapped = preset === undefined ? undefined : wrapFor(`The second argument of ${kind}()`, type, preset);
  const unboxed = type.layout.kind === "bool" ? BoolPort : type.bits <= 32 ? WordPort : NumberPort;
  const Representation = (isUnboxed(type) ? unboxed : ObjectPort) as unknown as typeof ObjectPort<T>;
  // Taken here, since the constructors of the class and its ancestors would crowd the user's line out of a short stack.
  return new Representation(kind, type, wrapped, new CallSite());
}

/** Left unconnected it reads `fallback`. With no fallback, it must be connected. */
export function input<T>(type: Type<T>, fallback?: NoInfer<T>): Input<T> {
  return makePort("input", type, fallback);
}

export function output<T>(type: Type<T>, initial?: NoInfer<T>): Output<T> {
  return makePort("output", type, initial);
}

/** Like an output, for use inside one module. */
export function signal<T>(type: Type<T>, initial?: NoInfer<T>): Output<T> {
  return makePort("signal", type, initial);
}

export const LONGEST_LATENCY = 2 ** 20;

/** Makes `to` carry the value of `from`; with a latency, its value that many cycles ago, and zero until then. */
export function connect<T>(from: Input<T>, to: Input<T>, options: { latency?: number } = {}): void {
  if (!(from instanceof Port) || !(to instanceof Port)) {
    throw new GraftError({
      message: `The ${from instanceof Port ? "second" : "first"} argument of connect() is not a port`,
      hint: "Check that its field is set before this line runs.",
    });
  }
  if (typeof options !== "object" || options === null || Object.keys(options).some((key) => key !== "latency")) {
    throw new GraftError(`The third argument of connect() is { latency }, but got ${inspect(options)}`);
  }
  const { latency = 0 } = options;
  if (!Number.isInteger(latency) || latency < 0 || latency > LONGEST_LATENCY) {
    throw new GraftError(`A latency is a whole number of cycles from 0 to ${LONGEST_LATENCY}, but got ${inspect(latency)}`);
  }
  if (to.name) throw new GraftError(`${to.name} cannot be connected once its model is running`);
  to.connections.push({ from, latency, site: new CallSite() });
}
