// Waveforms in target time: one unit of time is one cycle. Nothing in the file depends on the cut, or on when it was made.
import type { Design } from "../../sim/elaborate.js";
import type { Place } from "../../sim/hierarchy.js";
import { boundOf } from "../../sim/markers.js";
import { Module } from "../../sim/module.js";
import type { Net } from "../../sim/net.js";
import { Port } from "../../sim/ports.js";
import { leafValue } from "../../sim/types.js";
import type { Leaf, Type } from "../../sim/types.js";
import { PendingFile } from "../output-files.js";

export interface VcdWriter {
  /** Records the settled signals, and the fields as they were at the start of the cycle. */
  sample(cycle: number): void;
  /** Makes the file appear. Further calls do nothing. */
  close(cycles: number): void;
}

const FIRST_LINE = "$version Graft $end\n";
const BUFFERED_CHARACTERS = 2 ** 16;
/** For fields that `bounded` gives no type. */
const FIELD_BITS: Partial<Record<string, number>> = { boolean: 1, number: 64, bigint: 128 };
const UNSAMPLED = Symbol("unsampled");

interface Trace {
  readonly id: string;
  readonly bits: number;
  readonly signed: boolean;
  readonly read: () => unknown;
  last: unknown;
}

export function openVcd(path: string, design: Design): VcdWriter {
  const file = new PendingFile(path, (existing) => existing.startsWith(FIRST_LINE));
  let isOpen = true;
  let buffered = "";
  let traces: readonly Trace[] | undefined;
  let end = 0;

  const flush = (): void => {
    // A write that fails discards the file.
    isOpen = false;
    file.write(buffered);
    isOpen = true;
    buffered = "";
  };
  const emit = (text: string): void => {
    if ((buffered += text).length >= BUFFERED_CHARACTERS) flush();
  };

  return {
    sample(cycle) {
      const isFirst = traces === undefined;
      // Fields that hardware owns can be read only now.
      traces ??= new Header(design, emit).write({ withFields: true });
      const changes = changesOf(traces);
      if (isFirst) emit(`#${cycle}\n$dumpvars\n${changes}$end\n`);
      else if (changes) emit(`#${cycle}\n${changes}`);
      end = cycle + 1;
    },
    close(cycles) {
      if (!isOpen) return;
      traces ??= new Header(design, emit).write({ withFields: false });
      emit(`#${Math.max(cycles, end)}\n`);
      flush();
      isOpen = false;
      file.commit();
    },
  };
}

function changesOf(traces: readonly Trace[]): string {
  let changes = "";
  for (const trace of traces) {
    const value = trace.read();
    if (value === trace.last) continue;
    trace.last = value;
    changes += trace.bits === 1 ? `${digitsOf(value, trace)}${trace.id}\n` : `b${digitsOf(value, trace)} ${trace.id}\n`;
  }
  return changes;
}

/** Two's complement, or `x` for a value that the variable cannot show. */
function digitsOf(value: unknown, { bits, signed }: Trace): string {
  if (typeof value === "boolean") return value ? "1" : "0";
  if (typeof value === "number" && value >= 0 && value < 2 ** (signed ? bits - 1 : bits)) return value.toString(2);
  if (typeof value !== "number" && typeof value !== "bigint") return "x";
  const whole = BigInt(value);
  const pattern = BigInt.asUintN(bits, whole);
  return (signed ? BigInt.asIntN(bits, whole) : pattern) === whole ? pattern.toString(2) : "x";
}

/** Undefined unless the field holds a boolean or an integer that the host may read. */
function readField(module: object, key: string): unknown {
  try {
    const value: unknown = Reflect.get(module, key);
    return typeof value === "boolean" || typeof value === "bigint" || Number.isInteger(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** Declares the variables, in scopes that follow the model's hierarchy. */
class Header {
  private readonly traces: Trace[] = [];
  private readonly tracesOfNets = new Map<Net, Map<string, Trace>>();
  /** The way down to what is being declared. A scope is printed only once it has a variable. */
  private readonly scopes: { readonly name: string; readonly place?: Place }[] = [];
  private printedScopes = 0;

  constructor(
    private readonly design: Design,
    private readonly emit: (text: string) => void,
  ) {}

  write({ withFields }: { withFields: boolean }): Trace[] {
    this.emit(`${FIRST_LINE}$timescale 1ns $end\n`);
    for (const place of this.design.places.values()) {
      while (this.scopes.at(-1)?.place !== place.parent) this.leaveScope();
      const { key, value } = place;
      if (value instanceof Port) this.declarePort(key, value.type, value.net, []);
      else this.scopes.push({ name: key, place });
      if (withFields && value instanceof Module) this.declareFields(value);
    }
    while (this.scopes.length > 0) this.leaveScope();
    this.emit("$enddefinitions $end\n");
    return this.traces;
  }

  private declarePort(name: string, type: Type<unknown>, net: Net, path: Leaf["path"]): void {
    const { layout } = type;
    if (layout.kind === "bool" || layout.kind === "integer") return this.declare("wire", name, this.traceOfLeaf(net, path, type));
    const members =
      layout.kind === "struct" ? layout.fields : Array.from({ length: layout.length }, (_, i) => [i, layout.element] as const);
    this.scopes.push({ name });
    for (const [key, member] of members) this.declarePort(String(key), member, net, [...path, key]);
    this.leaveScope();
  }

  private traceOfLeaf(net: Net, path: Leaf["path"], type: Type<unknown>): Trace {
    const known = this.tracesOfNets.get(net) ?? new Map<string, Trace>();
    const key = JSON.stringify(path);
    const trace = known.get(key) ?? this.addTrace(type.bits, isSigned(type), () => leafValue(net.peek(), path));
    this.tracesOfNets.set(net, known.set(key, trace));
    return trace;
  }

  private declareFields(module: Module): void {
    for (const key of Object.keys(module)) {
      const bits = FIELD_BITS[typeof readField(module, key)];
      if (bits === undefined) continue;
      const bound = boundOf(module, key);
      this.declare(
        "reg",
        key,
        this.addTrace(bound?.bits ?? bits, bound ? isSigned(bound) : bits > 1, () => readField(module, key)),
      );
    }
  }

  private addTrace(bits: number, signed: boolean, read: () => unknown): Trace {
    const trace = { id: this.traces.length.toString(36), bits, signed, read, last: UNSAMPLED };
    this.traces.push(trace);
    return trace;
  }

  private declare(kind: "wire" | "reg", name: string, { id, bits }: Trace): void {
    for (; this.printedScopes < this.scopes.length; this.printedScopes++) {
      this.emit(`$scope module ${escapeName(this.scopes[this.printedScopes]!.name)} $end\n`);
    }
    this.emit(`$var ${kind} ${bits} ${id} ${escapeName(name)}${bits > 1 ? ` [${bits - 1}:0]` : ""} $end\n`);
  }

  private leaveScope(): void {
    this.scopes.pop();
    if (this.printedScopes <= this.scopes.length) return;
    this.printedScopes--;
    this.emit("$upscope $end\n");
  }
}

function isSigned({ layout }: Type<unknown>): boolean {
  return layout.kind === "integer" && layout.signed;
}

/** Percent-encodes whatever a reader could take for a keyword, a separator or a range. */
function escapeName(name: string): string {
  return (
    name.replace(/[^\p{L}\p{N}_$-]|\$(?!$)/gu, (character) =>
      Buffer.from(character).toString("hex").toUpperCase().replace(/../g, "%$&"),
    ) || "%"
  );
}
