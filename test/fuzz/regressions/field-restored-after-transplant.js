// platform: wasm
// cycles: 8
// part: tohw 0 [ top[.]dut ];
import { Module, clocked, cycle, log, transplant } from "graftsim";
class Dut extends Module {
  always = 1;
  sometimes = 1;
  change = transplant(() => {
    this.always += 10;
    this.sometimes += 10;
  });
  step = clocked(() => {
    const { always, sometimes } = this;
    log(always, sometimes);
    this.change();
    this.always = always;
    if (cycle() & 1) this.sometimes = sometimes;
  });
}
class Top extends Module {
  dut = new Dut();
}
export default () => new Top();
