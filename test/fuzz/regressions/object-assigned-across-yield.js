// platform: wasm
// cycles: 32
// part: tohw 0 (ALL - ALL) | [ top[.]u23 ];
import { Module, array, bigsint, biguint, bool, bounded, clocked, comb, connect, cycle, dynamic, final, input, log, output, signal, sint, stop, struct, thread, transplant, uint } from "graftsim";
const show = (state) => JSON.stringify(state, (_, v) => (typeof v === "bigint" ? `${v}n` : ArrayBuffer.isView(v) ? v.join() : v));
const foldNumber = (x) => x ^ Math.floor(x / 4294967296);
class Numbered extends Module { constructor(id) { super(); this.id = id; } }
class M20 extends Numbered {
  *g19() {
    const v15 = { reg: 0 }, v16 = { reg: 0 };
    for (;;) {
      (v15.reg = (0 | (true ? (yield, 0) : 0)));
      yield;
    }
  }
  s18 = thread(this.g19.bind(this));
}
class Top extends Module {
  u23 = new M20(37174);
  constructor() {
    super();
  }
}
export default () => new Top();
