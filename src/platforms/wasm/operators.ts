import type { Operator } from "../../hdl-gen/netlist/netlist.js";
import { addOrSubtract, equal, isZero, less, multiply, shift, signExtend } from "./arithmetic.js";
import { fromWords, join, slice, toLimbs, toWord } from "./bits.js";
import type { Bits } from "./bits.js";
import { limbWidths } from "./memory-map.js";
import type { MemoryMap, Table } from "./memory-map.js";
import { ones } from "./words.js";
import type { Word, WordGraph } from "./words.js";

/** Up to this many options, a few muxes beat a jump. */
const MOST_MUXED_OPTIONS = 4;
/** Bounds the size of one jump table, and of the function around it. */
const JUMP_TABLE_BITS = 7;

/** Turns the netlist's operators into words. */
export class OperatorLowering {
  private readonly lookUpTables = new Map<string, Table>();

  constructor(
    private readonly graph: WordGraph,
    private readonly map: MemoryMap,
  ) {}

  lower(operator: Operator, width: number, operands: readonly Bits[]): Bits {
    const { graph } = this;
    const [a, b, c] = operands as readonly [Bits, Bits, Bits];
    switch (operator) {
      case "not": {
        const widths = limbWidths(width);
        return this.limbwise(width, [a], ([limb], i) => graph.binary("xor", limb!, ones(widths[i]!)));
      }
      case "and":
      case "or":
      case "xor":
        return this.limbwise(width, operands, ([left, right]) => graph.binary(operator, left!, right!));
      case "add":
      case "sub":
        return addOrSubtract(graph, operator, a, b);
      case "mul":
      case "smul":
        return multiply(graph, a, b);
      case "eq":
        return fromWords([equal(graph, a, b)], 1);
      case "ult":
      case "slt":
        return fromWords([less(graph, operator, a, b)], 1);
      case "shl":
      case "lshr":
      case "ashr":
        return shift(graph, operator, a, b);
      case "mux": {
        const condition = toWord(graph, a);
        if (condition.value !== undefined) return condition.value ? b : c;
        return this.limbwise(width, [b, c], ([whenTrue, whenFalse]) => graph.mux(condition, whenTrue!, whenFalse!));
      }
      case "select": {
        const index = graph.mux(isZero(graph, slice(a, 32)), toWord(graph, slice(a, 0, 32)), graph.constant(operands.length));
        return this.limbwise(width, operands.slice(1), (options) => this.select(index, options));
      }
      case "concat":
        return join(operands.toReversed());
      case "sext":
        return signExtend(graph, a, width);
    }
  }

  private limbwise(width: number, operands: readonly Bits[], combine: (limbs: Word[], position: number) => Word): Bits {
    const split = operands.map((bits) => toLimbs(this.graph, bits));
    return fromWords(
      split[0]!.map((_, i) =>
        combine(
          split.map((limbs) => limbs[i]!),
          i,
        ),
      ),
      width,
    );
  }

  private select(index: Word, options: readonly Word[]): Word {
    const { graph } = this;
    if (index.value !== undefined || options.every((option) => option === options[0])) return graph.select(index, options);
    if (options.length <= MOST_MUXED_OPTIONS) {
      return options.reduceRight((later, option, i) => graph.mux(graph.binary("eq", index, i), option, later));
    }
    if (options.every((option) => option.value !== undefined)) return this.lookUp(this.clamp(index, options.length), options);
    const groupSize = 2 ** JUMP_TABLE_BITS;
    if (options.length <= groupSize) return graph.select(index, options);
    const clamped = this.clamp(index, options.length);
    const groups = Array.from({ length: Math.ceil(options.length / groupSize) }, (_, i) =>
      this.select(graph.mask(clamped, JUMP_TABLE_BITS), options.slice(i * groupSize, (i + 1) * groupSize)),
    );
    return this.select(graph.binary("lshr", clamped, JUMP_TABLE_BITS), groups);
  }

  private clamp(index: Word, count: number): Word {
    return this.graph.mux(this.graph.binary("ult", index, count), index, this.graph.constant(count - 1));
  }

  private lookUp(index: Word, constants: readonly Word[]): Word {
    const { graph, map } = this;
    const key = constants.map(({ id }) => id).join();
    let table = this.lookUpTables.get(key);
    if (!table) {
      table = map.table(
        constants.reduce((widest, { width }) => Math.max(widest, width), 1),
        constants.length,
      );
      for (const [row, { value }] of constants.entries()) map.initialise(table.columns[0]!, row * table.stride, value!);
      this.lookUpTables.set(key, table);
    }
    return graph.convert(graph.load(table.columns[0]!, graph.binary("mul", index, table.stride)), constants[0]!.type);
  }
}
