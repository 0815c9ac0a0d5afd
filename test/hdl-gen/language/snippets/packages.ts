// Code from npm, compiled as published.
import adler32 from "adler-32";
import twiddle from "bit-twiddle";
import blake from "blakejs";
import { xxHash32 } from "js-xxhash";
import Long from "long";
import MersenneTwister from "mersenne-twister";
import { uniformInt } from "pure-rand/distribution/uniformInt";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { Bench } from "./bench.js";

const bytesOf = (...words) => Uint8Array.from(words.flatMap((word) => [word, word >> 8, word >> 16, word >> 24]));

export const snippets = {
  "adler-32": class {
    sum = 1;
    step(a, b) { return (this.sum = adler32.buf(bytesOf(a, b), this.sum)); }
  },
  "bit-twiddle": (a, b) => [twiddle.popCount(a), twiddle.log2(a), twiddle.reverse(b), twiddle.interleave2(a, b), twiddle.nextPow2(b & 0xffff), twiddle.countTrailingZeros(a), twiddle.parity(b)],
  "blakejs": (a, b) => blake.blake2s(bytesOf(a, b), undefined, 8),
  "js-xxhash": (a, b) => xxHash32(bytesOf(a, b, a ^ b, 7, a + 1), b),
  "long": (a, b) => {
    const result = new Long(a, b).add(Long.fromInt(b)).shiftLeft(a & 63).xor(new Long(b, a).negate());
    return [result.low, result.high, result.lessThan(Long.ZERO)];
  },
  "mersenne-twister": class {
    generator = new MersenneTwister(2024);
    step() { return this.generator.random_int(); }
  },
  "pure-rand": class {
    generator = xoroshiro128plus(42);
    step() { return [this.generator.next(), uniformInt(this.generator, 1, 6)]; }
  },
};

export default () => new Bench(snippets);
