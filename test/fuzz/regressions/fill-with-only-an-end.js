// platform: wasm
// cycles: 47
// part: tohw 0 (ALL - ALL) | ([ top[.]u44 ] - [ top[.]u44[.]c20 ]);
import { Module, array, bigsint, biguint, bool, bounded, clocked, comb, connect, cycle, dynamic, final, input, log, output, signal, sint, stop, struct, thread, transplant, uint } from "graftsim";
const show = (state) => JSON.stringify(state, (_, v) => (typeof v === "bigint" ? `${v}n` : ArrayBuffer.isView(v) ? v.join() : v));
const foldOne = (x) => (typeof x === "number" ? x | 0 : typeof x === "string" ? x.length + 20 : x === true ? 31 : x === false ? 32 : x === null ? 33 : x === undefined ? 34 : x.length + 40);
const foldAny = (x) => { if (typeof x !== "object" || x === null) return foldOne(x); let sum = x.mark ?? 1; for (let i = 0; i < x.length; i++) sum = ((sum << 3) - sum + (i in x ? foldOne(x[i]) : 35)) | 0; return sum; };
class Ring extends Array { get mark() { return 2; } findIndex() { return 9; } }
class Sized extends Array { constructor(count) { super(count); this.mark = count + 3; } }
const foldNumber = (x) => x ^ Math.floor(x / 4294967296);
class Numbered extends Module { constructor(id) { super(); this.id = id; } }
class M41 extends Numbered {
  h6 = 1;
  p8 = input(uint(32), 1831950919);
  p12 = output(uint(32));
  m19() {
    let h15 = 1;
    {
      const v16 = Math.imul(this.p8.read() ^ h15, 1938601083);
      let h17 = 1;
      const v18 = Uint8Array.of(((v16 >>> 1) & 7), ((v16 >>> 2) & 7), ((v16 >>> 3) & 7), ((v16 >>> 4) & 7));
      try { (h17 = ((h17 << 5) - h17 + foldAny(v18.fill(((v16 >>> 5) & 7), undefined, (((v16 >>> 6) & 1) === 1) ? undefined : ((v16 >>> 7) & 3)))) | 0); } catch (error) { (h17 = (h17 * 3 + ((error instanceof RangeError ? 1 : 2) ?? 9)) & 65535); }
      h15 = (h15 + h17) | 0;
    }
    this.p12.write(0 + h15);
  }
  c14 = comb(this.m19.bind(this));
  m30() {
    let h21 = 1;
  }
  c20 = comb(this.m30.bind(this));
  m40() {
    this.h6 = (this.p12.read() + (this.h6 << 5) - this.h6) | 0;
  }
  s39 = clocked(this.m40.bind(this));
  m42() {
    log(show(this.h6));
  }
  report = final(this.m42.bind(this));
}
class Top extends Module {
  u44 = new M41(65472);
  constructor() {
    super();
  }
}
export default () => new Top();
