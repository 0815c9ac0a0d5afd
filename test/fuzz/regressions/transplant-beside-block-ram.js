// platform: wasm
// cycles: 39
// part: tohw 0 (ALL - ALL) | [ top[.]u68 ];
import { Module, array, bigsint, biguint, bool, bounded, clocked, comb, connect, cycle, dynamic, final, input, log, output, signal, sint, stop, struct, thread, transplant, uint } from "graftsim";
const show = (state) => JSON.stringify(state, (_, v) => (typeof v === "bigint" ? `${v}n` : ArrayBuffer.isView(v) ? v.join() : v));
const foldNumber = (x) => x ^ Math.floor(x / 4294967296);
class Numbered extends Module { constructor(id) { super(); this.id = id; } }
class M43 extends Numbered {
  h6 = 1;
  f7 = Uint8Array.from({ length: 2048 }, (_, i) => Math.imul(i + this.id, 1606048959));
  f8 = new Int32Array(this.f7.buffer, 0);
  m37() {
    let v28 = (-2446890535);
    this.f8[((v28 & 4095) % 1024) - 2] = 0;
  }
  s36 = clocked(this.m37.bind(this));
  m42() {
    this.h6 = (this.f8[(this.f7[1844] & 3) + 508] + (this.h6 << 5) - this.h6) | 0;
  }
  s41 = clocked(this.m42.bind(this));
  m44() {
    log(show(this.h6));
  }
  report = final(this.m44.bind(this));
}
class M65 extends Numbered {
  h45 = 1;
  u49 = new M43(this.id >> 1);
  m62(a55) {
    new Map().set(Math.sqrt(2), cycle());
    let h54 = 1;
    h54 = (this.h45 + (h54 << 5) - h54) | 0;
    return (0 ^ h54) % 4294967296;
  }
  t53 = transplant(sint(32), this.m62.bind(this));
  m64() {
    this.h45 = (this.t53(0) + (this.h45 << 5) - this.h45) | 0;
  }
  s63 = clocked(this.m64.bind(this));
}
class Top extends Module {
  u68 = new M65(32768);
  constructor() {
    super();
  }
}
export default () => new Top();
