// The result of a sort and its calls of the comparator are the engine's, whatever the comparator does.
/* eslint-disable no-sparse-arrays */
import { Bench } from "./bench.js";

const digits = (word, length) => Array.from({ length }, (_, i) => (Math.imul(word, 2 * i + 1) >>> (i & 15)) & 7);

/** The answers follow no order, and each call is mixed into a checksum. */
function traced(seed, sort) {
  let trace = seed;
  const sorted = sort((x, y) => ((trace = (Math.imul(trace, 31) + x * 8 + y) | 0), ((trace >>> 4) & 3) - 2));
  return [sorted, trace];
}

export const snippets = {
  "the oldest, by a comparator that never gives 0": class {
    queue = [0, 1, 2, 3].map((id) => ({ id, age: 0 }));
    step(a, b) {
      this.queue[a & 3].age = b & 1;
      return [[...this.queue].sort((x, y) => (x.age < y.age ? -1 : 1))[0].id, this.queue.toSorted((x, y) => (x.age > y.age ? 1 : -1)).map(({ id }) => id)];
    }
  },
  "comparators that give no number": (a) => [digits(a, 4).sort((x, y) => x > y), digits(a, 3).sort((x, y) => (x < y ? "-1" : undefined))],
  "the calls, for a few values": (a, b) => [traced(b, (compare) => digits(a, 5).sort(compare)), traced(b, (compare) => digits(a, 5).toSorted(compare))],
  "the calls, in a rolled loop": (a, b) => traced(b, (compare) => digits(a, 20).sort(compare)),
  "the calls, for a length that varies": (a, b) => traced(b, (compare) => digits(a, 9).filter((x) => x !== 3).sort(compare)),
  "the calls, past undefined and holes": (a, b) => traced(b, (compare) => [a & 7, , b & 1 ? undefined : 1, 2, undefined, b & 7].sort(compare)),
  "the calls, for a typed array": (a, b) => traced(b, (compare) => Uint8Array.from(digits(a, 7)).sort(compare)),
  "a comparator that reads the array, or throws": (a) => {
    const [list, other] = [digits(a, 4), digits(a, 4)];
    try {
      other.sort((x, y) => { if (x === 5) throw x; return x - y; });
    } catch { /* The array is as it was. */ }
    return [list.sort((x, y) => (x ^ list[0]) - (y ^ list[0])), other];
  },
  "text by default": (a) => [["b", "a", "c"][a % 3], undefined, "b", 10, 9].sort(),
  "long arrays": class {
    plain = Array.from({ length: 66 }, (_, i) => (i * 37) & 255);
    typed = Uint8Array.from(this.plain);
    step(a, b) {
      this.plain[a & 63] = this.typed[b & 63] = (a ^ b) & 255;
      if ((a & 15) !== 5) return 0;
      return [this.plain.sort((x, y) => (x >> 4 > y >> 4 ? 1 : -1)), this.typed.sort((x, y) => (x >> 4 < y >> 4 ? -1 : 1))];
    }
  },
};

export default () => new Bench(snippets, 70);
