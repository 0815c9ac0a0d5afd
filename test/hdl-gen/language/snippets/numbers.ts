import { Bench } from "./bench.js";

const MASK64 = (1n << 64n) - 1n;

export const snippets = {
  "exact sums and products": (a, b) => [a + b, a - b, (a & 0xfffff) * b, -a, +b],
  "bit operators": (a, b) => [a & b, a | b, a ^ b, ~a, a << b, a >> b, a >>> b, ~~b],
  "signed against unsigned comparison": (a, b) => [(a | 0) < b, a < (b | 0), (a | 0) <= (b | 0), a >= b, (a | 0) === a, (a << 24) >> 24 > (b & 255), -1 < a],
  "negative division and remainder": (a, b) => {
    const [x, y] = [a | 0, (b << 20) >> 20 || -3];
    return [(x / y) | 0, Math.trunc(x / y), Math.floor(x / y), Math.ceil(x / y), Math.round(x / y), x % y, x % 8, x % -5, Math.floor(x / 8), (x / 8) | 0];
  },
  "division by zero under a bit operator": (a, b) => [(a / (b & 3)) | 0, (a % (b & 3)) | 0, (a / (b & 1)) >>> 0, b === 0 ? -1 : a % b],
  "a constant shifted by a variable": (a) => [1 << a, -1 >>> a, 0x80000000 >> a, 3 << (a & 63), 1n << BigInt(a & 127), 2 ** (a & 31)],
  "carries of narrow intermediates": (a, b) => [((a & 255) + (b & 255)) >> 1, ((a & 15) - (b & 15)) >>> 28, a + b > 0xffffffff, Math.floor((a + b) / 2 ** 32), ((a & 255) * (b & 255)) >> 8],
  "Math": (a, b) => [Math.min(a, b, 77), Math.max(a | 0, -b), Math.abs(a | 0), Math.sign(b | 0), Math.imul(a, b), Math.clz32(a), Math.pow(a & 15, 3), Math.max(...[a, b, 9])],
  "Number": (a, b) => [Number(a > b), Number.isInteger(a), Number.isNaN(b), Boolean(a & 1), Number(BigInt(a) >> 4n), a < Number.MAX_SAFE_INTEGER],
  "booleans as numbers": (a, b) => [+(a > b) + +!a, (a > 1) !== (b > 1), (a & 1) && b, (a & 2) || b, !!(a & b)],
  "Infinity as a first minimum": (a, b) => {
    let [least, most] = [Infinity, -Infinity];
    for (const value of [a, b, a ^ b]) {
      if (value < least) least = value;
      most = Math.max(most, value);
    }
    return [least, most, most - least];
  },
  "comparison with a fraction": (a) => [a < 0.3 * 2 ** 32, (a & 7) >= 2.5, (a & 3) === 1.5],
  "compound assignment": (a, b) => {
    let x = a;
    x += b; x >>>= 1; x ^= b; x <<= 3; x %= 1000; x *= 7; x -= b; x |= 5; x &= ~2; x >>= 1;
    let y = a & 1 ? undefined : b & 3;
    y ??= 9; y ||= 4; y &&= y + 1;
    return [x++, ++x, x--, --x, x, y];
  },
  "64-bit arithmetic": (a, b) => {
    const x = (BigInt(a) << 32n) | BigInt(b);
    const y = BigInt.asIntN(64, x * 0x9e3779b97f4a7c15n);
    return [y, (x + y) & MASK64, BigInt.asUintN(64, ~x), y >> BigInt(b & 63), (x * x) >> 64n, -x < y, x === y, Number(x & 0xffffn), x > a];
  },
  "bigint division": (a, b) => [BigInt(a | 0) * 1000003n / (BigInt(b | 0) || 1n), -BigInt(a) % 97n],
  "splitmix64": class {
    state = 1n;
    step(a) {
      let z = (this.state = (this.state + 0x9e3779b97f4a7c15n + BigInt(a)) & MASK64);
      z = ((z ^ (z >> 30n)) * 0xbf58476d1ce4e5b9n) & MASK64;
      return z ^ (z >> 31n);
    }
  },
  "counters without masks": class {
    events = 0;
    total = 0n;
    step(a, b) {
      this.events += a;
      this.total += BigInt(a) * BigInt(b);
      return [this.events, this.total];
    }
  },
  "text and fractions that are only printed": (a, b) => [`0x${a.toString(16).padStart(8, "0")}`, "b=" + b, (a / (b + 1)).toFixed(2), String(a > b), Math.sqrt(a), JSON.stringify({ a, list: [b] })],
};

export default () => new Bench(snippets);
