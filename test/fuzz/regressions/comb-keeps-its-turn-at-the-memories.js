// platform: wasm
// cycles: 25
// part: tohw 0 (ALL - ALL) | [ top[.]u46 ];
// stalls: 9415
import { Module, array, bigsint, biguint, bool, bounded, clocked, comb, connect, cycle, dynamic, final, input, log, output, signal, sint, stop, struct, thread, transplant, uint } from "graftsim";
const show = (state) => JSON.stringify(state, (_, v) => (typeof v === "bigint" ? `${v}n` : ArrayBuffer.isView(v) ? v.join() : v));
const foldNumber = (x) => x ^ Math.floor(x / 4294967296);
class Numbered extends Module { constructor(id) { super(); this.id = id; } }
class M43 extends Numbered {
  f7 = Array.from({ length: 40 }, (_, i) => Math.imul(i + 1, -175371661) >> 16);
  f9 = new Uint8Array(100);
  p11 = output(uint(32), 0);
  p12 = output(sint(16), 0);
  p15 = output(sint(16), 3);
  m28(a25) {
    new Map().set(Math.sqrt(2), cycle());
    let h24 = 1;
    return ((this.f9[Math.min(this.f7[((0 & 15) % 4)] & 7, 3)] & 7) ^ h24) % 8;
  }
  t23 = transplant(sint(3), this.m28.bind(this));
  m39() {
    let h30 = 1;
    let v31 = (0 > this.f7[(this.p12.read() & 3)]);
    h30 = (foldNumber(Math.floor(this.f7[0] / -3)) + (h30 << 5) - h30) | 0;
    this.p11.write((v31 ? 0 : 6) + h30);
    if ((((4 / (this.f9[((0 & 3) + 0) + 96] << 29 >> 29)) | 0) !== 0)) {
      this.p15.write(0);
    } else {
      this.p15.write(0 + h30);
    }
  }
  c29 = comb(this.m39.bind(this));
  m42() {
    this.f9[(199 - (this.t23(2) & 7)) - 2] = 0;
  }
  s41 = clocked(this.m42.bind(this));
}
class Top extends Module {
  u46 = new M43(60437);
  m47() {
    log("ports", this.u46.p15.read());
  }
  watch = clocked(this.m47.bind(this));
  constructor() {
    super();
  }
}
export default () => new Top();
