import type { CircuitBuilder } from "../../src/hdl-gen/netlist/circuit-builder.js";
import type { Wire } from "../../src/hdl-gen/netlist/netlist.js";
import type { SeededRandom } from "./seeded-random.js";

const WIDEST = 200;
const EDGE_WIDTHS = [1, 2, 8, 31, 32, 33, 63, 64, 65, 96, 127, 128, 129, 192, WIDEST];

/** Grows random combinational cells over a pool of wires whose values are always specified. */
export class RandomLogic {
  readonly pool: Wire[] = [];
  /** Wires that nothing reads yet. */
  readonly unused: Wire[] = [];
  private readonly conditions: Wire[] = [];

  constructor(readonly builder: CircuitBuilder, readonly random: SeededRandom) {}

  add(wire: Wire): Wire {
    this.pool.push(wire);
    this.unused.push(wire);
    return wire;
  }

  width(): number {
    const { random } = this;
    return random.pick([random.between(1, 8), random.between(1, 64), random.between(1, WIDEST), random.pick(EDGE_WIDTHS)]);
  }

  /** Mostly a wire with no reader yet, so that the logic has private cones as well as shared ones. */
  any(): Wire {
    const { random, unused } = this;
    if (unused.length === 0 || random.chance(0.45)) return random.pick(this.pool);
    return unused.splice(random.chance(0.6) ? -1 : random.between(0, unused.length - 1), 1)[0]!;
  }

  ofWidth(width: number): Wire {
    const { builder, random } = this;
    if (random.chance(0.1)) return builder.constant(random.bits(width), width);
    let wire = this.any();
    while (wire.width < width && random.chance(0.7)) wire = builder.concat([random.pick(this.pool), wire]);
    if (wire.width < width) return builder.resize(wire, width, random.chance(0.5));
    return builder.slice(wire, random.chance(0.4) ? 0 : random.between(0, wire.width - width), width);
  }

  /** Often one used before, or a conjunction with one, as enables are. */
  condition(): Wire {
    const { builder, random, conditions } = this;
    if (conditions.length > 0 && random.chance(0.4)) return random.pick(conditions);
    let condition = this.ofWidth(1);
    if (conditions.length > 0 && random.chance(0.5)) {
      const other = random.pick(conditions);
      condition = random.pick([builder.and(other, condition), builder.and(builder.not(other), condition), builder.or(other, condition)]);
    }
    conditions.push(condition);
    return condition;
  }

  /** Every bit of the wires, xor-ed down to `width`. */
  digest(wires: readonly Wire[], width: number): Wire {
    const { builder } = this;
    const whole = builder.concat([builder.constant(0), ...wires]);
    let digest = builder.constant(0, width);
    for (let low = 0; low < whole.width; low += width) {
      digest = builder.xor(digest, builder.resize(builder.slice(whole, low, Math.min(width, whole.width - low)), width));
    }
    return digest;
  }

  grow(cells: number): void {
    for (let i = 0; i < cells; i++) this.add(this.cell());
  }

  private cell(): Wire {
    const { builder, random } = this;
    const a = random.chance(0.6) ? this.any() : this.ofWidth(this.width());
    const other = () => this.ofWidth(a.width);
    // Unrelated wide values are never equal, and their order hangs on the top word alone.
    const near = () => {
      if (random.chance(0.4)) return other();
      return builder.xor(a, builder.shift("shl", builder.resize(this.ofWidth(1), a.width), builder.constant(random.between(0, a.width - 1), 8)));
    };
    return random.pick([
      () => builder.not(a),
      () => builder[random.pick(["and", "or", "xor"] as const)](a, other()),
      () => builder.add(a, other()),
      () => builder.sub(a, other()),
      () => builder.mul(a, other(), random.chance(0.5)),
      () => builder.eq(a, near()),
      () => builder.less(a, near(), random.chance(0.5)),
      () => builder.shift(random.pick(["shl", "lshr", "ashr"] as const), a, this.shiftAmount()),
      () => builder.mux(this.condition(), a, other()),
      () => builder.mux(this.condition(), other(), a),
      () => builder.select(this.shiftAmount(4), [a, ...Array.from({ length: random.between(2, 9) }, () => random.chance(0.15) ? a : other())]),
      () => builder.resize(builder.concat([a, this.any(), this.ofWidth(random.between(1, 9))]), this.width()),
      () => builder.resize(a, Math.max(a.width, this.width()), true),
    ])();
  }

  /** Mostly small, sometimes small in a wide wire, and sometimes huge. */
  private shiftAmount(usualWidth = 8): Wire {
    const { builder, random } = this;
    const small = this.ofWidth(random.between(1, usualWidth));
    if (random.chance(0.75)) return small;
    const rarelySet = builder.is(this.ofWidth(2), 0);
    return builder.concat([rarelySet, builder.constant(0, random.between(1, 80)), small]);
  }
}
