import { Module, clocked, comb, cycle, log, output, rtl, uint } from "graftsim";
import { expect, test } from "vitest";
import { runWith } from "../../src/flow/run/run.js";
import { deviceOpener } from "../../fuzz/devices.js";
import { outcome } from "./language/support.js";

class Machine extends Module {
  state = 0;
  code = output(uint(8));

  step = clocked(() => {
    log(this.state, this.code.read());
    switch (this.state) {
      case 0: this.state = 5; break;
      case 5: if (cycle() & 1) this.state = 2; break;
      case 2: this.state = (cycle() >> 1) & 7; break;
      default: this.state = 0;
    }
  });

  decode = comb(() => {
    const now = cycle() & 15;
    if (now < 3) this.code.write(7);
    else if (now > 12) this.code.write(now * 3);
    else if (now & 4) this.code.write(this.state);
    else this.code.write(99);
  });
}

const model = () => new Machine();

test("a switch and a chain of ifs come out as case and if, and run under Icarus as in Node", async () => {
  const { text } = (await rtl(model, { hw: "top" })).files.find(({ name }) => name === "Machine.v");
  expect(text).toMatch(/case \(state\)[^]*3'd5: begin\s+if \(.*\) state <= 3'd2;[^]*endcase/);
  expect(text).toMatch(/function [^]*?if \(.*\) choose_\w+ = \d'd7;.*\n\s+else if .*\n\s+else if .*'d99;.*\n\s+else choose_/);
  let printed = "";
  await runWith(model, { hw: "top", cycles: 40, output: (more) => (printed += more) }, deviceOpener("icarus"));
  expect(printed).toBe((await outcome(model, { cycles: 40 })).text);
});
