/** A small seeded generator (a Weyl sequence through an integer mixer). */
export class SeededRandom {
  private state: number;

  constructor(seed: number) {
    this.state = Math.imul(seed, 0x2c1b3c6d) + 1;
  }

  word(): number {
    let mixed = (this.state = (this.state + 0x9e3779b9) | 0);
    mixed = Math.imul(mixed ^ (mixed >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return (mixed ^ (mixed >>> 16)) >>> 0;
  }

  /** Both ends included. */
  between(least: number, most: number): number {
    return least + (this.word() % (most - least + 1));
  }

  chance(probability: number): boolean {
    return this.word() < probability * 2 ** 32;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.between(0, items.length - 1)]!;
  }

  /** Favours the values at which carries and signs change. */
  bits(width: number): bigint {
    const edge = 1n << BigInt(this.between(0, width));
    if (this.chance(0.35)) return BigInt.asUintN(width, this.pick([0n, 1n, -1n, edge, edge - 1n, -edge, 1n << BigInt(width - 1)]));
    let value = 0n;
    for (let filled = 0; filled < width; filled += 32) value = (value << 32n) | BigInt(this.word());
    return BigInt.asUintN(width, value);
  }
}
