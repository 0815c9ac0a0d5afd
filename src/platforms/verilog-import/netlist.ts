// One flattened module, as Yosys writes it in JSON.
import type { Bit, Bits } from "../../frontend/imported/logic.js";
import { addTo } from "../../reflect/collections.js";
import { GraftError } from "../../reflect/diagnostics.js";
import type { Diagnostic, SourcePosition } from "../../reflect/diagnostics.js";
import type { Sources } from "./sources.js";

export type YosysBits = readonly (number | "0" | "1" | "x" | "z")[];
type Attributes = Readonly<Partial<Record<string, string>>>;

export interface YosysCell {
  readonly type: string;
  /** Numbers are in binary. */
  readonly parameters: Attributes;
  readonly attributes: Attributes;
  readonly connections: Readonly<Partial<Record<string, YosysBits>>>;
}

interface YosysNet {
  readonly bits: YosysBits;
  readonly hide_name: number;
  readonly attributes: Attributes;
}

export interface YosysModule {
  readonly attributes: Attributes;
  readonly parameter_default_values?: Attributes;
  readonly ports: Readonly<Record<string, { readonly direction: string; readonly signed?: number; readonly bits: YosysBits }>>;
  readonly cells: Readonly<Record<string, YosysCell>>;
  readonly memories?: Readonly<Record<string, { readonly width: number; readonly start_offset: number; readonly size: number }>>;
  readonly netnames: Readonly<Record<string, YosysNet>>;
}

/** An x is 0. */
export const plain = (bits: YosysBits = []): Bits => bits.map((bit) => (typeof bit === "number" ? bit : Number(bit === "1")));
export const numberOf = (binary: string = "0"): number => parseInt(binary, 2);
export const bitsOf = (binary: string = ""): Bits => Array.from(binary, (digit) => Number(digit === "1")).reverse();

export class Netlist {
  readonly cells: readonly YosysCell[];
  readonly position: SourcePosition | undefined;
  /** Bits of registers that start as 1. */
  readonly initialOnes = new Set<Bit>();
  /** The user's names for each bit, the outermost first. */
  private readonly names = new Map<Bit, string[]>();
  private lastBit = 1;

  constructor(
    readonly module: YosysModule,
    private readonly sources: Sources,
  ) {
    this.cells = Object.values(module.cells);
    this.position = this.positionOf(module);
    const depthOf = (name: string): number => name.split(".").length;
    for (const [name, net] of Object.entries(module.netnames).sort(([a], [b]) => depthOf(a) - depthOf(b))) {
      const initial = bitsOf(net.attributes.init);
      plain(net.bits).forEach((bit, i) => {
        this.lastBit = Math.max(this.lastBit, bit);
        if (initial[i]) this.initialOnes.add(bit);
        if (!net.hide_name) addTo(this.names, bit, name);
      });
    }
  }

  /** Where z is driven. Undefined if nowhere. */
  findTristate(): Pick<Diagnostic, "position"> | undefined {
    const cell = this.cells.find(({ connections }) => Object.values(connections).some((bits) => bits!.includes("z")));
    const port = Object.keys(this.module.ports).find((name) => this.module.ports[name]!.bits.includes("z"));
    if (!cell && port === undefined) return undefined;
    const driven = port ?? this.namesOf(plain(cell!.connections.Y))[0]!;
    return { position: (cell && this.positionOf(cell)) ?? this.declarationOf(driven) ?? this.position };
  }

  /** Where the net is driven, or else declared. */
  driverOf(name: string): SourcePosition | undefined {
    const bits = new Set(this.module.netnames[name]?.bits);
    const cell = this.cells.findLast(({ connections: { Y, Q } }) => (Y ?? Q)?.some((bit) => bits.has(bit)));
    return (cell && this.positionOf(cell)) ?? this.declarationOf(name);
  }

  newBits(count: number): Bits {
    return Array.from({ length: count }, () => ++this.lastBit);
  }

  namesOf([first]: Bits): readonly string[] {
    return this.names.get(first!) ?? [];
  }

  /** The name of a net that is just these bits. */
  exactName(bits: Bits): string | undefined {
    return this.namesOf(bits).find((name) => this.module.netnames[name]!.bits.length === bits.length);
  }

  positionOf({ attributes }: { readonly attributes: Attributes }): SourcePosition | undefined {
    return this.sources.positionIn(attributes.src);
  }

  /** To the end of its last line. */
  textOf({ attributes }: YosysCell): string {
    const { lines, count } = this.sources.linesFrom(attributes.src);
    return lines.slice(0, count).join("\n");
  }

  restOfModule({ attributes }: YosysCell): string {
    return this.sources
      .linesFrom(attributes.src)
      .lines.join("\n")
      .split(/\bendmodule\b/)[0]!;
  }

  declarationOf(name: string): SourcePosition | undefined {
    const net = this.module.netnames[name];
    return net && this.positionOf(net);
  }

  refuse(cell: YosysCell, message: string, hint: string): never {
    throw new GraftError({ message, position: this.positionOf(cell) ?? this.position, hint });
  }
}
