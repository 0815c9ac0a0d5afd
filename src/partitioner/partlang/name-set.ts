/** A set of a model's names, one bit for each index. Operators give new sets, so variables may share one. */
export class NameSet {
  private constructor(private readonly words: Int32Array) {}

  static empty(capacity: number): NameSet {
    return new NameSet(new Int32Array(Math.ceil(capacity / 32)));
  }

  static full(capacity: number): NameSet {
    const { words } = NameSet.empty(capacity);
    words.fill(-1);
    if (capacity % 32 !== 0) words[words.length - 1] = ~(-1 << (capacity % 32));
    return new NameSet(words);
  }

  has(index: number): boolean {
    return ((this.words[index >>> 5] ?? 0) & (1 << (index & 31))) !== 0;
  }

  /** Only for a set that is still being built. */
  add(index: number): void {
    this.words[index >>> 5] = (this.words[index >>> 5] ?? 0) | (1 << (index & 31));
  }

  union(other: NameSet): NameSet {
    return this.combine(other, (left, right) => left | right);
  }

  intersection(other: NameSet): NameSet {
    return this.combine(other, (left, right) => left & right);
  }

  difference(other: NameSet): NameSet {
    return this.combine(other, (left, right) => left & ~right);
  }

  indices(): number[] {
    const indices: number[] = [];
    for (let at = 0; at < this.words.length; at++) {
      for (let rest = this.words[at] ?? 0; rest !== 0; rest &= rest - 1) indices.push(at * 32 + 31 - Math.clz32(rest & -rest));
    }
    return indices;
  }

  private combine(other: NameSet, operator: (left: number, right: number) => number): NameSet {
    const words = new Int32Array(this.words.length);
    for (let at = 0; at < words.length; at++) words[at] = operator(this.words[at] ?? 0, other.words[at] ?? 0);
    return new NameSet(words);
  }
}
